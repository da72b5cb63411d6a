-- Where the fixtures are, and what this build's formats are. Commands run in a fixture's folder.
local json = require "dkjson"
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local fixtures = {}

local TACTUS = shell.check { "realpath", suite.tactus }:sub(1, -2)

fixtures.HOME = shell.check { "realpath", suite.source .. "/formats" }:sub(1, -2)
fixtures.STATUS = 21 -- with which each guest ends

function fixtures.tactus(folder, arguments, status, input)
  return machine.expect_status(shell.run({
    "env", "-C", folder, "XDG_CACHE_HOME=" .. machine.CACHE, "timeout", "600", TACTUS, arguments,
  }, input), status or 0)
end

local function split(text, pattern)
  local parts = {}
  for part in text:gmatch(pattern) do
    parts[#parts + 1] = part
  end
  return parts
end

function fixtures.list(pattern)
  return split(shell.run { "sh", "-c", 'ls -d "$0"/' .. pattern, fixtures.HOME }.output, "[^\n]+")
end

-- Those that give the platform of NAME.checkpoint.
function fixtures.arguments(folder, name)
  return split(shell.read(("%s/%s.arguments"):format(folder, name)), "%S+")
end

function fixtures.restore(folder, name, options)
  return fixtures.tactus(folder, {
    "run", fixtures.arguments(folder, name), "--restore", name .. ".checkpoint", options,
  }, fixtures.STATUS)
end

-- The same, with all that adds keys to the statistics.
function fixtures.write_statistics(folder, name, path)
  fixtures.restore(folder, name, {
    "--stats", path, "--histograms", "mix,registers,latency", "--profile", "/dev/null",
  })
end

-- `folder` has mcu.checkpoint. At each clock one point finishes, and one with another ISA fails.
function fixtures.sweep(folder, clocks)
  shell.write(folder .. "/space.lua",
    "return { derived = { status_again = function(_, s) return s.exit_code end } }")
  return fixtures.tactus(folder, {
    "sweep", "mcu", "--restore", "mcu.checkpoint", "--space", "space.lua", "--jobs", 1,
    "--vary", "clock=" .. clocks, "--vary", "isa=rv32imac_zicsr_zifencei_zicntr_zba_zbb_zbs,rv32i",
    "-o", "sweep.db",
  }, 3)
end

function fixtures.empty_folder(name)
  shell.check { "rm", "-rf", suite.path(name) }
  shell.check { "mkdir", suite.path(name) }
  return suite.path(name)
end

-- By format, as the files that this build writes give them.
function fixtures.versions()
  local folder = fixtures.empty_folder("versions")
  shell.write(folder .. "/image", "\x6f\0\0\0") -- j .
  local run = { "mcu", "--firmware", "image", "--max-instructions", 1 }
  fixtures.tactus(folder, { "run", run, "--save", "checkpoint", "--stats", "statistics" })
  fixtures.tactus(folder, { "sweep", run, "--vary", "clock=1MHz", "-o", "sweep" })
  return {
    checkpoint = ("<I8"):unpack(shell.read(folder .. "/checkpoint"), 9),
    statistics = json.decode(shell.read(folder .. "/statistics")).format,
    sweep = (">I4"):unpack(shell.read(folder .. "/sweep"), 61), -- SQLite's user_version
  }
end

return fixtures
