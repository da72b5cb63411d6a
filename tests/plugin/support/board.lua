-- Runs a piece of C on a small platform to which a piece of Lua has added plug-ins' components.
-- The core runs at 1 GHz, so a cycle is a nanosecond.
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local board = {}

local here = suite.source
suite.source = here .. "/../system"

local PLATFORM = [[
local t = require "tactus"
t.plugin(%q)
local soc = t.platform { name = "board", quantum = %q }
soc.bus = t.router { width = 512 }
local harts, cached = {}, %s
for i = 1, %d do
  harts[i] = t.riscv {
    isa = "rv64gc_zicntr", memory = soc.bus, dmi = %s,
    icache = cached and t.cache { size = "1KiB", ways = 1 } or nil,
    dcache = cached and t.cache { size = "1KiB", ways = 1 } or nil,
  }
end
soc.plic = t.plic { harts = harts }
soc.bus:map(0x100000, t.finisher {})
soc.bus:map(0xc000000, soc.plic)
local function place(...)
  for i, component in ipairs { ... } do
    soc.bus:map(0x10000000 * (i + 1), component)
  end
end
local main
%s
soc.ram = main or t.ram { size = "64KiB" }
soc.bus:map(0x80000000, soc.ram)
return soc
]]

function board.library(name)
  return ("%s/%s.so"):format(suite.options.plugins, name)
end

-- In `text`, place(A, B, C) maps FIRST, SECOND and THIRD, and `main` may replace the RAM.
-- Options: plugin, quantum, cached, harts, dmi.
function board.platform(text, options)
  options = options or {}
  return shell.write(suite.path("board.lua"), PLATFORM:format(
    board.library(options.plugin or "samples"), options.quantum or "100us", options.cached,
    options.harts or 1, options.dmi ~= false, text))
end

function board.guest(body)
  local source = shell.write(suite.path("guest.c"),
    '#include "support/prelude.h"\nstatic void test(void) {\n' .. body .. "}\n")
  return { "--elf", machine.compile("guest", 64, { "-I", here, source }) }
end

-- The guest must pass, the same on every engine. A status under 200 is a line of guest.c.
function board.passes(text, body, options)
  return machine.expect_status(
    machine.run_engines { board.platform(text, options), board.guest(body) }, 0)
end

function board.says(run, status, message)
  return machine.expect(machine.expect_status(run, status), run.errors:find(message, 1, true),
    "it did not say: " .. message)
end

function board.ends(text, body, status, message, arguments)
  return board.says(machine.run { board.platform(text), board.guest(body), arguments or {} },
    status, message)
end

return board
