-- Builds guest programs, runs them on tactus or QEMU, and compares the runs.
local json = require "dkjson"
local engines = require "support.engines"
local shell = require "support.shell"
local suite = require "support.suite"

local machine = {}

-- What is held against the interpreter, by the names in engines.lua.
local ENGINES = suite.options.engines or "baseline,jit"

machine.CACHE = suite.path("cache")

-- Only against a hang: every run is far shorter.
local WATCHDOG = { "timeout", "--signal=KILL", suite.options.watchdog or "900" }

-- `sources` may hold options too. GCC 12 crashes on some C for RV32 with Zbs, so that is not on.
function machine.compile(name, xlen, sources)
  local elf = suite.path(name .. ".elf")
  shell.check {
    "riscv64-unknown-elf-gcc", "-march=rv" .. xlen .. "gc",
    xlen == 64 and "-mabi=lp64" or "-mabi=ilp32", "-mcmodel=medany", "-mno-relax", "-O1",
    "-Wall", "-Wextra", "-Werror", "-ffreestanding", "-nostdlib",
    "-T", suite.source .. "/support/guest.ld", "-I", suite.source, sources, "-o", elf,
  }
  return elf
end

function machine.assemble(name, xlen, text)
  local source = shell.write(suite.path(name .. ".S"), text .. "\n")
  return machine.compile(name, xlen, { "-march=rv" .. xlen .. "gc_zba_zbb_zbs", source })
end

-- The arguments that choose virt with the RAM that QEMU is given, and parameters as "name=value".
function machine.virt(...)
  local arguments = { "virt", "--set", "ram=16MiB" }
  for _, setting in ipairs { ... } do
    arguments[#arguments + 1] = { "--set", setting }
  end
  return arguments
end

-- Returns shell.run's result with `statistics`, if the run wrote any. `wrapper` runs tactus.
function machine.run(arguments, input, settings, wrapper)
  local path = suite.path("statistics.json")
  os.remove(path)
  local run = shell.run({
    WATCHDOG, settings and { "env", "TACTUS_JIT=" .. settings } or {}, wrapper or {}, suite.tactus,
    "run", "--cache-dir", machine.CACHE, arguments, "--stats", path,
  }, input)
  local written, text = pcall(shell.read, path)
  run.statistics = written and json.decode(text) or nil
  run.engine_counters = run.statistics and run.statistics.host_engine_counters
  return machine.expect(run, not run.statistics or run.engine_counters.regions_failed == 0,
    "LLVM failed on a region")
end

function machine.run_qemu(xlen, elf)
  return shell.run {
    WATCHDOG, "qemu-system-riscv" .. xlen, "-M", "virt", "-m", "16M", "-bios", "none",
    "-cpu", "rv" .. xlen .. ",h=false,zbc=false,debug=false", "-display", "none",
    "-monitor", "none", "-serial", "stdio", "-kernel", elf,
  }
end

function machine.expect(run, condition, complaint)
  if not condition then
    error(("%s\n  %s\n%s\n%s"):format(complaint, run.command, run.output:sub(-1500), run.errors), 0)
  end
  return run
end

function machine.expect_status(run, status)
  return machine.expect(run, run.status == status,
    ("the exit status is %d, not %d"):format(run.status, status))
end

function machine.expect_pass(run)
  machine.expect_status(run, 0)
  return machine.expect(run, run.statistics.stop_reason == "exit", "the guest did not finish")
end

-- Of one statistic, over all cores.
function machine.total(run, key)
  local sum = 0
  for _, core in ipairs(run.statistics.cores) do
    sum = sum + core[key]
  end
  return sum
end

local function differ(expected, actual, difference)
  error(("%s\n  first:  %s\n  second: %s\n%s"):format(difference, expected.command,
    actual.command, actual.errors), 0)
end

local function first_different_line(expected, actual)
  local next_actual, number = actual:gmatch("[^\n]*\n?"), 0
  for line in (expected .. "\n"):gmatch("[^\n]*\n?") do
    local other = next_actual() or ""
    number = number + 1
    if line ~= other then
      return ("output line %d is %q, then %q"):format(number, line:gsub("\n", ""),
        (other:gsub("\n", "")))
    end
  end
  return "the second output is longer"
end

function machine.expect_same_output(expected, actual)
  if expected.output ~= actual.output then
    differ(expected, actual, first_different_line(expected.output, actual.output))
  elseif expected.status ~= actual.status then
    differ(expected, actual, ("the exit status is %d, then %d"):format(expected.status,
      actual.status))
  end
end

local function list_differences(expected, actual, path, found)
  if type(expected) ~= "table" or type(actual) ~= "table" then
    if expected ~= actual then
      found[#found + 1] = ("%s is %s, then %s"):format(path, expected, actual)
    end
    return found
  end
  local keys = {}
  for _, side in ipairs { expected, actual } do
    for key in pairs(side) do
      keys[key] = not tostring(key):find("^host") or nil
    end
  end
  for key in pairs(keys) do
    list_differences(expected[key], actual[key], path .. "." .. key, found)
  end
  return found
end

-- Output, exit status and every simulated statistic.
function machine.expect_same_run(expected, actual)
  machine.expect_same_output(expected, actual)
  machine.expect(expected, expected.statistics, "the run wrote no statistics")
  local differences = list_differences(expected.statistics, actual.statistics, "statistics", {})
  if #differences > 0 then
    table.sort(differences)
    differ(expected, actual, table.concat(differences, "\n"))
  end
end

-- `way` is as those in engines.lua.
function machine.run_as(way, arguments, input)
  if way.cold then
    shell.check { "rm", "-rf", machine.CACHE }
  end
  local run = machine.run({ arguments, "--engine", way.engine }, input, way.settings)
  return machine.expect(run, not way.shows or run.statistics and run.engine_counters[way.shows] > 0,
    ("%s is not above zero, and the exit status is %d"):format(way.shows, run.status))
end

-- Runs every engine, requires that they agree, and returns the interpreter's run.
function machine.run_engines(arguments, input)
  local reference = machine.run_as(engines.interp, arguments, input)
  for name in ENGINES:gmatch("[^,]+") do
    local way = assert(engines[name], "there is no such engine in engines.lua")
    machine.expect_same_run(reference, machine.run_as(way, arguments, input))
  end
  return reference
end

-- Runs to each of `stops`, which are limits, and saves; goes on from there on the next engine, with
-- no images. Returns the last run, with the output of them all.
function machine.run_in_stages(platform, images, stops, input, ways)
  ways = ways or { "interp", "baseline", "jit", "aot" }
  local path, outputs, run = suite.path("stage.checkpoint"), {}, nil
  for index = 1, #stops + 1 do
    run = machine.run({ platform, index == 1 and images or { "--restore", path }, "--engine",
      ways[index % #ways + 1], stops[index] and { stops[index], "--save", path } or {} }, input)
    machine.expect(run, run.statistics and not run.errors:find("cold"), "a stage failed")
    outputs[index] = run.output
  end
  run.output = table.concat(outputs)
  return run
end

return machine
