-- The translation cache serves the same code wherever it is, and never serves any other.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local engines = require "support.engines"
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

-- It exits with the low bits of STEP * 3 * PASSES, from a callee that only a pointer leads to.
local PROGRAM = [[
#include "support/guest.h"
  .globl _start
_start:
  li s0, PASSES; li a0, 0; li a1, 3; lla s1, 2f; lla s2, 3f
1: jalr s1; addi s0, s0, -1; bnez s0, 1b
  andi a0, a0, 255; slli a0, a0, 16; li t0, FINISHER_FAIL; or a0, a0, t0
  li t0, FINISHER; sw a0, (t0); j .
2: lw t0, (s2); addi t0, t0, STEP; mul t0, t0, a1; add a0, a0, t0; ret
  .data
3: .word 0
]]
local PASSES = 1001

local function program(step, options, passes)
  passes = passes or PASSES
  return {
    status = step * 3 * passes % 256,
    arguments = { "--elf", machine.compile("step-" .. step, 64, {
      "-s", "-DSTEP=" .. step, "-DPASSES=" .. passes, options or {},
      shell.write(suite.path("program.S"), PROGRAM),
    }) },
  }
end

-- Every run here is held against the interpreter's.
local function run(way, guest, ...)
  local arguments = { machine.virt(), guest.arguments, ... }
  local expected = machine.expect_status(machine.run_as(engines.interp, arguments), guest.status)
  local actual = machine.run_as(way, arguments)
  machine.expect_same_run(expected, actual)
  return actual
end

local function expect_served(result)
  local engine_counters = result.engine_counters
  machine.expect(result, engine_counters.regions_cached > 0
    and engine_counters.regions_compiled == 0, "it was not served from the cache alone")
end

local function expect_compiled(result)
  machine.expect(result, result.engine_counters.regions_compiled > 0, "it compiled nothing")
end

local function entries()
  local paths = {}
  for path in shell.check {
    "find", machine.CACHE, "-mindepth", 2, "-maxdepth", 2, "-type", "f", "!", "-name", "ledger",
  }:gmatch("[^\n]+") do
    paths[#paths + 1] = path
  end
  return paths
end

local function core_with_multiplier(cycles)
  local core = shell.check { suite.tactus, "list", "inorder5" }
  return "core=" .. shell.write(suite.path("core.lua"), ([[
    local core = (function() %s end)()
    core.classes.mul = { cost = %d }
    return core]]):format(core, cycles))
end

for _, name in ipairs { "forced", "aot" } do
  local cold = engines[name]
  -- Without `shows`, since some runs are meant to find nothing.
  local warm = { engine = cold.engine, settings = engines[name .. "_warm"].settings }

  suite.test(name .. ": a second run compiles nothing, even at another address", function()
    run(cold, program(1))
    expect_served(run(warm, program(1)))
    expect_served(run(warm, program(1, "-Ttext=0x80237000")))
  end)

  suite.test(name .. ": a changed byte is compiled afresh", function()
    run(cold, program(1))
    expect_compiled(run(warm, program(2)))
    expect_served(run(warm, program(1)))
  end)

  suite.test(name .. ": a changed core table or timing is compiled afresh", function()
    local guest = program(1)
    local fast = run(cold, guest, "--set", core_with_multiplier(2))
    local slow = run(warm, guest, "--set", core_with_multiplier(7))
    expect_compiled(slow)
    machine.expect(slow, slow.statistics.cycles > fast.statistics.cycles, "the table is unheeded")
    expect_compiled(run(warm, guest, "--timing", "off"))
  end)

  suite.test(name .. ": damaged entries are rebuilt", function()
    local guest = program(1)
    run(cold, guest)
    for index, path in ipairs(entries()) do
      local bytes = shell.read(path)
      local half = #bytes // 2
      shell.write(path, bytes:sub(1, half) .. (index % 2 == 0 and ""
        or string.char(bytes:byte(half + 1) ~ 1) .. bytes:sub(half + 2)))
    end
    expect_compiled(run(warm, guest))
    expect_served(run(warm, guest))
  end)
end

suite.test("a run keeps the cache within its limit, and leaves it alone if told to", function()
  local guest = program(1)
  local cores = { "inorder5", "inorder7", "hazard3", "cv32e40p", "biriscv" }
  local function count_entries(...)
    shell.check { "rm", "-rf", machine.CACHE }
    for _, core in ipairs(cores) do
      run({ engine = "jit", settings = "optimise-everything" }, guest,
        "--set", "core=" .. core, ...)
    end
    return #entries()
  end
  assert(count_entries() >= #cores, "each core has entries of its own")
  assert(count_entries("--cache-limit", "64KiB") < #cores, "nothing was evicted")
  expect_compiled(run({ engine = "jit", settings = "optimise-everything" }, guest, "--no-cache"))
end)

suite.test("runs that fill one cache at once all agree", function()
  local guest = program(1)
  shell.check { "rm", "-rf", machine.CACHE }
  local statuses = shell.check {
    "sh", "-c", [[for each in 1 2 3 4; do { "$@"; echo $?; } & done; wait]], "sh", suite.tactus,
    "run", machine.virt(), guest.arguments, "--engine", "aot", "--cache-dir", machine.CACHE,
  }
  assert(statuses == (guest.status .. "\n"):rep(4), "the exit statuses are\n" .. statuses)
  expect_served(run(engines.aot_warm, guest))
end)

-- No run waits for the compiler, so the loop is made longer until one has lasted long enough.
for _, name in ipairs { "jit", "portable" } do
  suite.test(name .. ": a hot loop is optimised in the background, and kept", function()
    shell.check { "rm", "-rf", machine.CACHE }
    for bits = 20, 30, 2 do
      local guest = program(1, {}, (1 << bits) + 1)
      local arguments = { machine.virt(), guest.arguments }
      local first = machine.expect_status(machine.run_as(engines[name], arguments), guest.status)
      local second = machine.run_as(engines[name], arguments)
      machine.expect_same_run(first, second)
      if second.engine_counters.regions_cached > 0 then
        return machine.expect_same_run(second, machine.run_as(engines.baseline, arguments))
      end
    end
    error("nothing was ever served from the cache", 0)
  end)
end

suite.finish()
