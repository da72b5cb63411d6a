-- Points are met in a loop that was compiled before they were set, in this run or an earlier one.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local debugger = require "support.debugger"
local engines = require "support.engines"
local machine = require "support.machine"
local suite = require "support.suite"

local PERIOD, RARE = 1 << 20, 1000

local elf = machine.compile("hot", 64, { "-g", "-fno-builtin", suite.source .. "/gdb/hot.c" })
local arguments = { machine.virt(), "--elf", elf }

local SCRIPT = {
  "file " .. elf, "connect", [[
  break *rarely
  ignore 1 20
  continue
  print round
  delete
  tbreak *always
  continue
  tbreak *always
  continue
  print round
  break *rarely
  reverse-continue
  reverse-continue
  print round
  delete
  watch words.rare
  continue
  print round
  disable
  tbreak *rarely
  continue
  enable
  continue
  print round
  delete
  continue
]] }

local function is(round)
  return ("%%d = %d\n"):format(round)
end

local SAID = {
  is(20 * PERIOD + RARE), is(20 * PERIOD + RARE + 1), is(19 * PERIOD + RARE),
  "New value = 20\n", is(19 * PERIOD + RARE), "New value = 21\n", is(20 * PERIOD + RARE),
  "exited normally",
}

-- The undisturbed run fills the cache with regions that know no breakpoint.
for _, name in ipairs { "forced", "aot" } do
  suite.test("with regions from " .. name, function()
    local way = engines[name]
    local undisturbed = machine.expect_status(machine.run_as(way, arguments), 0)
    local run = debugger.run({ arguments, "--engine", way.engine }, SCRIPT, nil, way.settings)
    machine.expect_same_run(undisturbed, debugger.expect_said(run, SAID))
  end)
end

suite.finish()
