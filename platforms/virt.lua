-- A RISC-V system that boots Linux, with the memory map of QEMU's `virt`.
local t = require "tactus"

local p = t.parameters {
  harts   = { default = 1, range = { 1, 64 }, help = "number of cores, up to 64" },
  threads = { default = 1, help = "host threads to spread the cores over" },
  xlen    = { default = 64, choices = { 32, 64 }, help = "width of the registers: 32 or 64" },
  isa     = { help = "instruction set; by default gc_zba_zbb_zbs_zicntr_zihpm_sstc of that width" },
  core    = { default = "inorder5", help = "timing model: a name or a path" },
  ram     = { default = "256MiB", help = "size of main memory" },
  l2      = { default = "0", help = "size of a second-level cache, or 0 for none" },
  quantum = { default = "100us", help = "how far a core may run ahead of the SystemC kernel" },
  dmi     = { default = true, help = "whether cores reach memory directly" },

  clock             = { default = "1GHz", help = "frequency of the cores" },
  predictor         = { help = "branch predictor, such as gshare; the core's by default" },
  predictor_entries = { help = "its counters; by default the core's, or 512" },
  icache            = { default = "32KiB", help = "size of the instruction cache" },
  icache_ways       = { default = 4, help = "its associativity" },
  dcache            = { default = "32KiB", help = "size of the data cache" },
  dcache_ways       = { default = 4, help = "its associativity" },
  line              = { default = 64, help = "bytes in a line of any cache" },
  l2_ways           = { default = 8, help = "associativity of the second-level cache" },
  l2_latency        = { default = "10ns", help = "time of a hit in the second-level cache" },
  memory_latency    = { default = "40ns", help = "time of an access to main memory" },

  extensions = { help = "plug-ins that add instructions: names or paths, divided by commas" },

  disk       = { help = "a raw disk image" },
  disk_mode  = { default = "write", choices = { "write", "read_only", "discard" },
                 help = "what becomes of writes to the disk: write, read_only or discard" },
  network    = { default = false, help = "whether it has a network; allow and forward imply it" },
  allow      = { help = "what the guest may reach: PORT, udp:PORT, loopback, lan, internet" },
  forward    = { help = "ports of 127.0.0.1 that lead to the guest: [udp:]HOST_PORT:GUEST_PORT" },
  entropy    = { default = false, help = "whether it gives random bytes; seed implies it" },
  seed       = { help = "what the random bytes follow from; by default 0" },
  share      = { help = "a folder that the guest can mount by 9P, with the tag 'share'" },
  share_mode = { default = "write", choices = { "write", "read_only" },
                 help = "whether the guest may change that folder: write or read_only" },
  share_host_time = { default = false, help = "whether its files show the host's dates" },

  flash          = { help = "an image for 32 MiB of CFI flash at 0x20000000" },
  flash_mode     = { default = "discard", choices = { "write", "read_only", "discard" },
                     help = "what becomes of writes to that flash: write, read_only or discard" },
  spi_flash      = { help = "an image for 16 MiB of NOR flash on an SPI controller" },
  spi_flash_mode = { default = "discard", choices = { "write", "read_only", "discard" },
                     help = "what becomes of writes to that flash: write, read_only or discard" },
  gpio           = { default = false, help = "whether it has 16 general-purpose pins" },
  watchdog       = { default = false, help = "whether it has a watchdog" },
  entry          = { help = "where the cores start, such as in flash; by default as images say" },
}

local isa = p.isa or ("rv%dgc_zba_zbb_zbs_zicntr_zihpm_sstc"):format(p.xlen)
local translation = isa:lower():find "^rv32" and "sv32" or "sv48"

local soc = t.platform { name = "virt", quantum = p.quantum, threads = p.threads }

soc.bus = t.router { width = 64 }

local core = t.with_predictor(p.core, { kind = p.predictor, entries = p.predictor_entries })
local harts = {}
for hart = 0, p.harts - 1 do
  harts[hart + 1] = t.riscv {
    isa = isa, clock = p.clock, core = core, pmp = 16, memory = soc.bus, dmi = p.dmi,
    entry = p.entry, extensions = p.extensions,
    icache = t.cache { size = p.icache, ways = p.icache_ways, line = p.line },
    dcache = t.cache { size = p.dcache, ways = p.dcache_ways, line = p.line },
    mmu    = t.mmu { mode = translation, entries = 256, ways = 4 },
  }
  soc["cpu" .. hart] = harts[hart + 1]
end

soc.finisher = t.finisher {}
soc.clint    = t.clint { harts = harts }
soc.plic     = t.plic { harts = harts }
soc.rtc      = t.goldfish_rtc { irq = soc.plic.irq[11] }
soc.uart     = t.ns16550 { irq = soc.plic.irq[10] }
soc.ram      = t.ram { size = p.ram, latency = p.memory_latency }

local memory = soc.ram
if t.size(p.l2) > 0 then
  soc.l2 = t.cache {
    size = p.l2, ways = p.l2_ways, line = p.line, latency = p.l2_latency, memory = soc.ram,
  }
  memory = soc.l2
end

soc.bus:map(0x00100000, soc.finisher)
soc.bus:map(0x00101000, soc.rtc)
soc.bus:map(0x02000000, soc.clint)
soc.bus:map(0x0c000000, soc.plic)
soc.bus:map(0x10000000, soc.uart)
soc.bus:map(0x80000000, memory)

---Puts a device in one of QEMU's eight virtio slots, which are empty unless they are asked for.
---@param slot integer from 1, as its interrupt is
---@param make fun(parameters: table): tactus.target
---@param parameters table
---@return tactus.target
local function virtio(slot, make, parameters)
  parameters.dma, parameters.irq = soc.bus, soc.plic.irq[slot]
  local device = make(parameters)
  soc.bus:map(0x10000000 + slot * 0x1000, device)
  return device
end

if p.disk then
  soc.disk = virtio(1, t.virtio_block, { image = p.disk, mode = p.disk_mode })
end
if p.network or p.allow or p.forward then
  soc.network = virtio(2, t.virtio_net, { allow = p.allow, forward = p.forward })
end
if p.entropy or p.seed then
  soc.entropy = virtio(3, t.virtio_entropy, { seed = p.seed })
end
if p.share then
  soc.share = virtio(4, t.virtio_share, {
    folder = p.share, mode = p.share_mode, host_time = p.share_host_time,
  })
end

if p.flash then
  soc.flash = t.cfi_flash { size = "32MiB", chips = 1, image = p.flash, mode = p.flash_mode }
  soc.bus:map(0x20000000, soc.flash)
  -- QEMU has a second bank, and U-Boot built for it faults if it finds only one.
  soc.spare_flash = t.cfi_flash { size = "32MiB", chips = 1 }
  soc.bus:map(0x22000000, soc.spare_flash)
end
if p.spi_flash then
  soc.spi = t.sifive_spi { irq = soc.plic.irq[12], image = p.spi_flash, mode = p.spi_flash_mode }
  soc.bus:map(0x10040000, soc.spi)
end
if p.gpio then
  local interrupts = {}
  for pin = 0, 15 do
    interrupts[pin + 1] = soc.plic.irq[64 + pin]
  end
  soc.gpio = t.sifive_gpio { interrupts = interrupts }
  soc.bus:map(0x10060000, soc.gpio)
end
if p.watchdog then
  soc.watchdog = t.sunxi_watchdog { irq = soc.plic.irq[13] }
  soc.bus:map(0x10070000, soc.watchdog)
end

return soc
