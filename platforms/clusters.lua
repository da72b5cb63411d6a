-- Clusters of cores whose caches are not coherent, on a multistage network to banks of memory.
local t = require "tactus"

local p = t.parameters {
  clusters  = { default = 2, range = { 1, 64 }, help = "number of clusters, up to 64" },
  cores     = { default = 4, range = { 1, 8 }, help = "number of cores in each cluster, up to 8" },
  threads   = { default = 1, help = "host threads to spread the cores over" },
  isa       = { default = "rv64gc_zicbom", help = "instruction set: of RISC-V, or arc700" },
  core      = { help = "timing model: a name or a path; by default inorder5, or encore3 for arc" },
  clock     = { default = "250MHz", help = "frequency of the cores" },
  coherence = { default = "none", choices = { "none", "checked" },
                help = "none; or checked, where caches hold data and mistakes are reported" },
  quantum   = { default = "100us", help = "how far a core may run ahead of the SystemC kernel" },

  predictor         = { help = "branch predictor, such as gshare; the core's by default" },
  predictor_entries = { help = "its counters; by default the core's, or 512" },
  extensions = { help = "plug-ins that add instructions: names or paths, divided by commas" },

  icache      = { default = "8KiB", help = "size of each instruction cache" },
  icache_ways = { default = 2, help = "its associativity" },
  dcache      = { default = "8KiB", help = "size of each data cache" },
  dcache_ways = { default = 2, help = "its associativity" },
  line        = { default = 32, help = "bytes in a line of any cache" },

  ram            = { default = "64MiB", help = "size of main memory, up to 768MiB" },
  banks          = { default = 2, range = { 1, 63 }, help = "memory banks, interleaved by line" },
  memory_latency = { default = "40ns", help = "time from a request to a bank's first beat" },

  clock_ratio = { default = "1:1", help = "the cores' clock to the network's, as in 2:1" },
  link_width  = { default = 32, help = "bits that the network moves in a beat" },
  registered  = { default = true, help = "whether the network's switches have FIFOs" },
  stages      = { help = "instead of registered, for each stage: r if it is, c if combinatorial" },
  fifo_depth  = { default = 2, help = "packets that each FIFO of a switch holds" },
  contiguous  = { default = false, help = "whether arbiters stay with a burst to the end" },
}

local RAM, BYPASS, MOST_RAM = 0x80000000, 0xc0000000, "768MiB"
local is_arc = p.isa:lower() == "arc700"

if t.size(p.ram) > t.size(MOST_RAM) then
  error(("ram=%s leaves no room for its uncached alias; the most is %s"):format(p.ram, MOST_RAM))
end

local soc = t.platform {
  name = "clusters", quantum = p.quantum, threads = p.threads, coherence = p.coherence,
}

soc.network = t.multistage {
  clusters = p.clusters, cores = p.cores, banks = p.banks, interleave = p.line,
  width = p.link_width, clock_ratio = p.clock_ratio, registered = p.registered, stages = p.stages,
  fifo_depth = p.fifo_depth, contiguous = p.contiguous,
}

local core = t.with_predictor(p.core or is_arc and "encore3" or "inorder5",
  { kind = p.predictor, entries = p.predictor_entries })
local cores = {}
for number = 0, p.clusters * p.cores - 1 do
  cores[number + 1] = (is_arc and t.arc or t.riscv) {
    isa = not is_arc and p.isa or nil, core = core, clock = p.clock,
    extensions = p.extensions, memory = soc.network.port[number],
    icache = t.cache { size = p.icache, ways = p.icache_ways, line = p.line },
    dcache = t.cache { size = p.dcache, ways = p.dcache_ways, line = p.line },
  }
  soc["cpu" .. number] = cores[number + 1]
end

soc.ram      = t.ram { size = p.ram, latency = p.memory_latency }
soc.finisher = t.finisher {}
soc.locks    = t.locks {}
soc.network:map(RAM, soc.ram)
soc.network:map(BYPASS, soc.ram, { region = "uncached" })

-- The devices share the outlet after the banks.
local devices = { outlet = p.banks }
if is_arc then
  soc.uart = t.ns16550 { irq = soc.cpu0.irq[24], clock = "50MHz", spacing = 4 }
  soc.network:map(0xf0000000, soc.uart, devices)
  soc.network:map(0xf0001000, soc.finisher, devices)
  soc.network:map(0xf0100000, soc.locks, devices)
else
  soc.uart  = t.ns16550 {}
  soc.clint = t.clint { harts = cores }
  soc.network:map(0x00100000, soc.finisher, devices)
  soc.network:map(0x02000000, soc.clint, devices)
  soc.network:map(0x03000000, soc.locks, devices)
  soc.network:map(0x10000000, soc.uart, devices)
end

return soc
