-- The engine never changes the result, and nor do the quantum, DMI or where a run is stopped.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local board = require "generator.board"
local machine = require "support.machine"
local random = require "generator.random"
local shell = require "support.shell"
local sprawl = require "generator.sprawl"
local suite = require "support.suite"
local system = require "generator.system"

local function shipped_cores()
  local names = {}
  for name in shell.check { "ls", suite.source .. "/../../models/cores" }:gmatch("(%S+)%.lua") do
    names[#names + 1] = name
  end
  assert(#names > 0, "there are no core tables")
  return names
end

local function random_core(name)
  return shell.write(suite.path(name .. "-core.lua"), shell.check {
    arg[-1], suite.source .. "/../support/random_core.lua", math.random(1 << 30),
  })
end

local function any_core(name)
  return random.chance(0.5) and random.pick(shipped_cores()) or random_core(name)
end

-- The arguments that run a new program on a platform, which `platform_for` gives for its width.
local function new_run(name, timed, platform_for)
  local xlen = random.pick { 64, 64, 32 }
  local platform = platform_for(xlen)
  local text = system(xlen, timed, tonumber(suite.options.rewrites))
  return { platform, "--elf", machine.assemble(name, xlen, text) }
end

local function on_virt(core)
  return function(xlen)
    return machine.virt("xlen=" .. xlen, "core=" .. core)
  end
end

local function on_random_board(name, core, memory)
  return function(xlen)
    return shell.write(suite.path(name .. "-board.lua"), board(xlen, core, memory))
  end
end

-- Agreement means little unless the program ran to its end and met what it was made to meet.
local function run_to_the_end(arguments)
  local run = machine.expect_status(machine.run_engines(arguments), 0)
  local core = run.statistics.cores[1]
  return machine.expect(run, run.output:find("\nmemory %x+\n$") and core.exceptions > 28
    and core.interrupts > 28, "the program did not run as it was meant to")
end

for _, core in ipairs(shipped_cores()) do
  suite.seeded_test("core " .. core, function(name)
    run_to_the_end(new_run(name, true, on_virt(core)))
  end)
end

suite.seeded_test("random core", function(name)
  run_to_the_end(new_run(name, true, on_virt(random_core(name))))
end)

suite.seeded_test("timing off", function(name)
  run_to_the_end { new_run(name, true, on_virt("inorder5")), "--timing", "off" }
end)

for _, core in ipairs { "inorder5", "any" } do
  suite.seeded_test("random caches with " .. core .. " core", function(name)
    run_to_the_end(new_run(name, true,
      on_random_board(name, core == "any" and any_core(name) or core, "cached")))
  end)
end

for _, memory in ipairs { "plain", "uncached", "tight" } do
  suite.seeded_test(memory .. " memory", function(name)
    run_to_the_end(new_run(name, true, on_random_board(name, any_core(name), memory)))
  end)
end

suite.seeded_test("more code than an engine keeps", function(name)
  local xlen = random.pick { 64, 32 }
  machine.expect_status(machine.run_engines {
    on_virt(any_core(name))(xlen), "--elf", machine.assemble(name, xlen, sprawl(xlen)),
  }, 0)
end)

suite.seeded_test("any quantum", function(name)
  local arguments = new_run(name, true, on_random_board(name, any_core(name), "cached"))
  local expected = run_to_the_end { arguments, "--set", "quantum=777ns" }
  for _, quantum in ipairs { "1us", "10ms" } do
    machine.expect_same_run(expected, machine.run { arguments, "--set", "quantum=" .. quantum })
  end
end)

suite.seeded_test("no DMI", function(name)
  local arguments = new_run(name, false, on_random_board(name, any_core(name), "cached"))
  machine.expect_same_output(machine.expect_status(machine.run(arguments), 0),
    machine.run_engines { arguments, "--set", "dmi=false" })
end)

suite.seeded_test("no DMI under interrupts", function(name)
  local platform = on_random_board(name, any_core(name), random.pick { "cached", "uncached" })
  run_to_the_end { new_run(name, true, platform), "--set", "dmi=false" }
end)

suite.seeded_test("limits", function(name)
  local arguments = new_run(name, true, on_virt(any_core(name)))
  local whole = machine.expect_status(machine.run(arguments), 0)
  local function run_until(option, limit)
    local run = machine.expect_status(machine.run_engines { arguments, option, limit }, 0)
    return machine.expect(run, whole.output:sub(1, #run.output) == run.output,
      "the output is not the start of the whole run's")
  end
  for _ = 1, 2 do
    local instructions = math.random(whole.statistics.instructions // 2)
    local run = run_until("--max-instructions", instructions)
    machine.expect(run, run.statistics.instructions == instructions, "it missed the limit")

    local nanoseconds = math.random(whole.statistics.sim_time_ns // 2)
    run = run_until("--max-time", nanoseconds .. "ns")
    machine.expect(run, run.statistics.stop_reason == "time_limit"
      and run.statistics.cycles >= nanoseconds and run.statistics.cycles < nanoseconds + 2000,
      "it did not stop with the instruction that crosses the limit")
  end
end)

suite.finish()
