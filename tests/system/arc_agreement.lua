-- On ARC too the engine never changes the result, and timing changes no computed value.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local guest = require "arc.guest"
local machine = require "support.machine"
local random = require "generator.random"
local shell = require "support.shell"
local stream = require "arc.stream"
local suite = require "support.suite"

local ENCORE_TLB_ENTRIES, BOARD_TLB_ENTRIES = 512, 8

local BOARD = [[
local t = require "tactus"
local p = t.parameters { endian = { default = "little", help = "byte order" } }
local soc = t.platform { name = "random", quantum = "$quantum" }
soc.bus = t.router { width = 32 }
soc.ram = t.ram { size = "16MiB", latency = "$latency" }
soc.cpu = t.arc {
  clock = "100MHz", core = "$core", memory = soc.bus, endian = p.endian,
  icache = $icache, dcache = $dcache, mmu = t.mmu { mode = "v3", entries = $entries, ways = 4 },
}
soc.uart = t.ns16550 { irq = soc.cpu.irq[24], spacing = 4, endian = p.endian }
soc.bus:map(0x80000000, soc.ram)
soc.bus:map(0xf0000000, soc.uart)
return soc
]]

local function random_cache()
  local ways, line = random.pick { 1, 2, 4 }, random.pick { 16, 32, 64 }
  return random.chance(0.15) and "nil"
    or ("t.cache { size = %d, ways = %d, line = %d, replacement = %q }")
    :format(ways * line * random.pick { 2, 8, 128 }, ways, line, random.pick { "random", "lru" })
end

-- A core table made at random has rules and predictors that no EnCore has.
local function random_board(name)
  local core = shell.write(suite.path(name .. "-core.lua"), shell.check {
    arg[-1], suite.source .. "/../support/random_core.lua", math.random(1 << 30),
  })
  return shell.write(suite.path(name .. "-board.lua"), (BOARD:gsub("%$(%w+)", {
    core = core, icache = random_cache(), dcache = random_cache(), entries = BOARD_TLB_ENTRIES,
    quantum = random.pick { "777ns", "100us" }, latency = random.pick { "0ns", "10ns", "40ns" },
  })))
end

local function new_program(name, tlb_entries)
  return guest.assemble(name, random.pick(guest.ENDIANS),
    stream(random.pick { 1024, 4096 }, tlb_entries))
end

-- Agreement means little unless the program ran to its end and met what it was made to meet.
local function run_to_the_end(arguments)
  local run = machine.expect_status(machine.run_engines(arguments), 0)
  local in_slots, in_loops = run.output:match("^%x+ %x+ (%x+) (%x+) $")
  return machine.expect(run, in_slots and tonumber(in_slots, 16) > 0 and tonumber(in_loops, 16) > 0
    and run.statistics.cores[1].exceptions > 200, "the program did not run as it was meant to")
end

local function expect_same_values(run, arguments)
  local other = machine.run { arguments, "--engine", "baseline" }
  machine.expect(other, other.output:sub(1, 8) == run.output:sub(1, 8),
    "other timing gave other values than " .. run.command)
end

for _, core in ipairs { "encore3", "encore5", "encore7" } do
  suite.seeded_test("core " .. core, function(name)
    local arguments = { "encore", "--set", "core=" .. core, "--set",
      "predictor=" .. random.pick { "static", "bimodal" }, new_program(name, ENCORE_TLB_ENTRIES) }
    local run = run_to_the_end(arguments)
    local counts = run.statistics.cores[1]
    machine.expect(run, counts.delay_slots > 0 and counts.loop_iterations > 0,
      "nothing was counted")
    expect_same_values(run, { arguments, "--timing", "off" })
  end)
end

suite.seeded_test("timing off", function(name)
  run_to_the_end { "encore", "--timing", "off", new_program(name, ENCORE_TLB_ENTRIES) }
end)

suite.seeded_test("random core and caches", function(name)
  local program = new_program(name, BOARD_TLB_ENTRIES)
  expect_same_values(run_to_the_end { random_board(name), program },
    { random_board(name .. "-other"), program })
end)

suite.seeded_test("limits", function(name)
  local arguments = { "encore", new_program(name, ENCORE_TLB_ENTRIES) }
  local whole = machine.expect_status(machine.run(arguments), 0)
  for _ = 1, 3 do
    local instructions = math.random(whole.statistics.instructions // 2)
    local run = machine.run_engines { arguments, "--max-instructions", instructions }
    machine.expect(run, run.statistics.instructions == instructions, "it missed the limit")
  end
end)

suite.finish()
