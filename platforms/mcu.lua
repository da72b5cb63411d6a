-- An RV32 microcontroller. By default nothing waits for the bus or for memory, so only the core
-- costs cycles.
local t = require "tactus"

local p = t.parameters {
  core    = { default = "inorder5", help = "timing model: a name or a path" },
  isa     = { default = "rv32imac_zicsr_zifencei_zicntr_zba_zbb_zbs", help = "instruction set" },
  quantum = { default = "100us", help = "how far the core may run ahead of the SystemC kernel" },
  dmi     = { default = true, help = "whether the core reaches memory directly" },

  clock             = { default = "100MHz", help = "frequency of the core" },
  predictor         = { help = "branch predictor, such as gshare; the core's by default" },
  predictor_entries = { help = "its counters; by default the core's, or 512" },
  icache            = { default = "0", help = "size of the instruction cache, or 0 for none" },
  icache_ways       = { default = 4, help = "its associativity" },
  dcache            = { default = "0", help = "size of the data cache, or 0 for none" },
  dcache_ways       = { default = 4, help = "its associativity" },
  line              = { default = 32, help = "bytes in a line of any cache" },
  memory_latency    = { help = "puts memory behind the bus, as a cache does, with this delay" },

  extensions = { help = "plug-ins that add instructions: names or paths, divided by commas" },
}

---@param size tactus.size
---@param ways integer
---@return tactus.cache?
local function cache(size, ways)
  return t.size(size) > 0 and t.cache { size = size, ways = ways, line = p.line } or nil
end

local icache, dcache = cache(p.icache, p.icache_ways), cache(p.dcache, p.dcache_ways)
local behind_bus = icache or dcache or p.memory_latency

local soc = t.platform { name = "mcu", quantum = p.quantum }

soc.bus = t.router { width = 32 }
soc.cpu = t.riscv {
  isa = p.isa, clock = p.clock, memory = soc.bus, dmi = p.dmi, icache = icache, dcache = dcache,
  core = t.with_predictor(p.core, { kind = p.predictor, entries = p.predictor_entries }),
  extensions = p.extensions,
}

soc.finisher = t.finisher {}
soc.clint    = t.clint { harts = { soc.cpu } }
soc.plic     = t.plic { harts = { soc.cpu } }
soc.uart     = t.ns16550 { irq = soc.plic.irq[10] }
soc.ram      = t.ram { size = "1MiB", latency = p.memory_latency }

soc.bus:map(0x00100000, soc.finisher)
soc.bus:map(0x02000000, soc.clint)
soc.bus:map(0x0c000000, soc.plic)
soc.bus:map(0x10000000, soc.uart)
soc.bus:map(0x80000000, soc.ram, { region = behind_bus and "cached" or "tight" })

return soc
