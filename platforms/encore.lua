-- An ARC700 system that boots Linux, with the caches and bus of the EnCore. Its map and clocks are
-- those of Linux's nsim_700 device tree.
local t = require "tactus"

local p = t.parameters {
  core       = { default = "encore5", help = "timing model: a name or a path" },
  extensions = { help = "plug-ins that add instructions: names or paths, divided by commas" },
  ram        = { default = "256MiB", help = "size of main memory" },
  endian     = { default = "little", choices = { "little", "big" },
                 help = "byte order: little or big" },
  page       = { default = "8KiB", help = "size of the MMU's pages: 4, 8 or 16 KiB" },
  host_calls = { default = "auto", choices = { "auto", "on", "off" },
                 help = "whether trap0 calls the host: on, off, or auto, until vectors are set" },
  quantum    = { default = "100us", help = "how far the core may run ahead of the SystemC kernel" },
  dmi        = { default = true, help = "whether the core reaches memory directly" },

  clock             = { default = "80MHz", help = "frequency of the core" },
  bus_clock         = { default = "40MHz", help = "frequency of the bus" },
  predictor         = { help = "branch predictor, such as gshare; the core's by default" },
  predictor_entries = { help = "its counters; by default the core's, or 512" },
  icache            = { default = "32KiB", help = "size of the instruction cache" },
  icache_ways       = { default = 4, help = "its associativity" },
  dcache            = { default = "32KiB", help = "size of the data cache" },
  dcache_ways       = { default = 4, help = "its associativity" },
  line              = { default = 64, help = "bytes in a line of any cache" },
  memory_latency    = { default = "200ns", help = "time of an access to main memory" },
}

local core = t.with_predictor(p.core, { kind = p.predictor, entries = p.predictor_entries })

local soc = t.platform { name = "encore", quantum = p.quantum }

-- By default 32 bits at half the core's clock, and 16 of the core's cycles to the first word.
soc.bus = t.router { width = 32, clock = p.bus_clock }
soc.ram = t.ram { size = p.ram, latency = p.memory_latency }

soc.cpu = t.arc {
  clock = p.clock, core = core, memory = soc.bus, dmi = p.dmi,
  endian = p.endian, page = p.page, host_calls = p.host_calls, extensions = p.extensions,
  icache = t.cache { size = p.icache, ways = p.icache_ways, line = p.line, replacement = "random" },
  dcache = t.cache { size = p.dcache, ways = p.dcache_ways, line = p.line, replacement = "random" },
  mmu    = t.mmu { mode = "v3", entries = 512, ways = 4 },
}
soc.uart = t.ns16550 { irq = soc.cpu.irq[24], clock = "50MHz", spacing = 4, endian = p.endian }

soc.bus:map(0x80000000, soc.ram)
soc.bus:map(0xf0000000, soc.uart)

return soc
