-- Up to 1,024 coherent RV64 cores on a 2D mesh. RAM and the devices are where `virt` has them.
local t = require "tactus"

local p = t.parameters {
  cores   = { default = 16, range = { 1, 1024 }, help = "number of cores, up to 1,024" },
  threads = { default = 1, help = "host threads to spread the cores over" },
  isa     = { default = "rv64gc_zba_zbb_zbs_zicntr_zihpm", help = "instruction set" },
  core    = { default = "inorder5", help = "timing model: a name or a path" },
  clock   = { default = "1GHz", help = "frequency of the cores" },
  ram     = { default = "256MiB", help = "size of main memory" },
  quantum = { default = "10us", help = "how far a core may run ahead of the others" },
  dmi     = { default = true, help = "whether cores reach memory directly" },

  predictor         = { help = "branch predictor, such as gshare; the core's by default" },
  predictor_entries = { help = "its counters; by default the core's, or 512" },
  extensions = { help = "plug-ins that add instructions: names or paths, divided by commas" },

  icache      = { default = "32KiB", help = "size of each core's instruction cache" },
  dcache      = { default = "32KiB", help = "size of each core's data cache" },
  icache_ways = { default = 4, help = "its associativity" },
  dcache_ways = { default = 4, help = "its associativity" },
  line        = { default = 64, help = "bytes in a line of every cache" },
  l2          = { default = "128KiB", help = "size of each node's slice of the L2, or 0 for none" },
  l2_ways     = { default = 8, help = "associativity of a slice" },
  l2_latency  = { default = "10ns", help = "time of a look-up in a node's directory and slice" },
  memory_latency = { default = "40ns", help = "time of an access to main memory" },
  memory_node = { help = "the node that has all memory; by default each has its own lines" },

  cores_per_node = { default = 1, range = { 1, 1024 }, help = "cores that share a node" },
  columns       = { default = 0, range = { 0, 1024 }, help = "nodes in a row, or 0 for a square" },
  network_clock = { help = "frequency of the links; by default the cores'" },
  link_width    = { default = 128, help = "bits that a link moves in a cycle" },
  hop_cycles    = { default = 2, help = "cycles from one node to the next" },
  energy = { help = "femtojoules for each event, as in 'link=600 router=900 l2=20000'" },
}

---@param text string
---@return table<string, string>
local function read_costs(text)
  local costs = {}
  for item in text:gmatch "[^%s,]+" do
    local event, cost = item:match "^(.+)=(.+)$"
    costs[event or error(("energy takes EVENT=FEMTOJOULES, not '%s'"):format(item))] = cost
  end
  return costs
end

local nodes = math.ceil(p.cores / p.cores_per_node)
local columns = p.columns > 0 and p.columns or math.ceil(math.sqrt(nodes))

local soc = t.platform { name = "mesh", quantum = p.quantum, threads = p.threads }

soc.mesh = t.mesh_network {
  columns = columns, rows = math.ceil(nodes / columns),
  clock = p.network_clock or p.clock, width = p.link_width, hop_cycles = p.hop_cycles,
  line = p.line, l2 = p.l2, l2_ways = p.l2_ways, l2_latency = p.l2_latency,
  energy = p.energy and read_costs(tostring(p.energy)),
}

local core = t.with_predictor(p.core, { kind = p.predictor, entries = p.predictor_entries })
local harts = {}
for hart = 0, p.cores - 1 do
  harts[hart + 1] = t.riscv {
    isa = p.isa, clock = p.clock, core = core, pmp = 16, dmi = p.dmi, extensions = p.extensions,
    memory = soc.mesh.node[hart // p.cores_per_node],
    icache = t.cache { size = p.icache, ways = p.icache_ways, line = p.line },
    dcache = t.cache { size = p.dcache, ways = p.dcache_ways, line = p.line },
    mmu    = t.mmu { mode = "sv39", entries = 32 },
  }
  soc["cpu" .. hart] = harts[hart + 1]
end

soc.finisher = t.finisher {}
soc.clint    = t.clint { harts = harts }
soc.uart     = t.ns16550 {}
soc.ram      = t.ram { size = p.ram, latency = p.memory_latency }

soc.mesh:map(0x00100000, soc.finisher)
soc.mesh:map(0x02000000, soc.clint)
soc.mesh:map(0x10000000, soc.uart)
soc.mesh:map(0x80000000, soc.ram, { node = p.memory_node })

return soc
