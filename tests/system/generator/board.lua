-- A platform script with virt's map and everything that affects timing chosen at random.
local random = require "generator.random"

local TEMPLATE = [[
local t = require "tactus"
local p = t.parameters {
  quantum = { default = "100us", help = "quantum" },
  dmi = { default = true, help = "direct memory access" },
}
local soc = t.platform { name = "random", quantum = p.quantum }
soc.bus = t.router { width = $width, latency = "$bus_latency" }
soc.cpu = t.riscv {
  isa = "rv$xlen" .. "gc_zba_zbb_zbs_zicntr_zihpm_sstc", clock = "$clock", core = "$core",
  memory = soc.bus, dmi = p.dmi, miss_transactions = $miss_transactions,
  icache = $icache,
  dcache = $dcache,
  mmu = t.mmu { mode = "$mode", entries = $entries, ways = $ways },
}
soc.finisher = t.finisher {}
soc.clint = t.clint { harts = { soc.cpu } }
soc.plic = t.plic { harts = { soc.cpu } }
soc.uart = t.ns16550 { irq = soc.plic.irq[10] }
soc.ram = t.ram { size = "16MiB", latency = "$ram_latency" }
local l2 = $l2
if l2 then
  soc.l2 = l2
end
soc.bus:map(0x00100000, soc.finisher)
soc.bus:map(0x02000000, soc.clint)
soc.bus:map(0x0c000000, soc.plic)
soc.bus:map(0x10000000, soc.uart)
soc.bus:map(0x80000000, l2 or soc.ram, { region = "$region" })
return soc
]]

local function cache(plain, more)
  local ways, line = random.pick { 1, 2, 4, 8 }, random.pick { 16, 32, 64, 256 }
  return ("t.cache { size = %d, ways = %d, line = %d, replacement = %q, write = %q, "
    .. "allocate = %s%s }"):format(ways * line * random.pick { 1, 2, 8, 64, 256 }, ways, line,
    plain and "random" or random.pick { "random", "fifo", "lru", "plru" },
    plain and "back" or random.pick { "back", "back", "through" }, plain or random.chance(0.6),
    more or "")
end

-- `memory` is "cached", "uncached" or "tight"; or "plain", for a D-cache whose misses the baseline
-- serves by itself. Returns the script's text.
return function(xlen, core, memory)
  local plain = memory == "plain"
  local cached = plain or memory == "cached"
  local ways = random.pick { 1, 2, 4 }
  return (TEMPLATE:gsub("%$([%w_]+)", {
    xlen = xlen,
    core = core,
    clock = random.pick { "1GHz", "1GHz", "333MHz", "47MHz", "2500MHz" },
    width = random.pick { 32, 64, 128 },
    bus_latency = random.pick { "0ns", "0ns", "1500ps" },
    ram_latency = random.pick { "0ns", "3ns", "25ns", "400ns" },
    icache = cached and random.chance(0.9) and cache() or "nil",
    dcache = (plain or cached and random.chance(0.9)) and cache(plain) or "nil",
    l2 = memory == "cached" and random.chance(0.15)
      and cache(false, ', latency = "2ns", memory = soc.ram') or "nil",
    miss_transactions = tostring(not plain and random.chance(0.15)),
    mode = xlen == 32 and "sv32" or random.pick { "sv39", "sv48" },
    ways = ways,
    entries = ways * random.pick { 1, 2, 4, 64 },
    region = memory == "tight" and "tight" or "cached",
  }))
end
