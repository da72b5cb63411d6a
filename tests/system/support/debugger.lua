-- Runs tactus under the real GDB.
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local debugger = {}

-- `script` is GDB's commands, as a text or a list; `connect` attaches. Returns the result of
-- machine.run with `transcript`, which a failure shows.
function debugger.run(arguments, script, input, settings)
  local text = type(script) == "table" and table.concat(script, "\n") or script
  local commands = shell.write(suite.path("commands.gdb"), text .. "\necho [script ended]\\n\n")
  local transcript = shell.write(suite.path("transcript.txt"), "")
  local run = machine.run(arguments, input, settings,
    { suite.source .. "/support/with-gdb", commands, transcript })
  run.transcript = shell.read(transcript)
  run.errors = run.errors .. run.transcript:sub(-4000)
  return machine.expect(run, run.transcript:find("[script ended]", 1, true), "GDB gave up")
end

-- Requires that GDB said each of these patterns, in order.
function debugger.expect_said(run, patterns)
  local position = 0
  for _, pattern in ipairs(patterns) do
    position = select(2, run.transcript:find(pattern, position + 1))
    machine.expect(run, position, ("GDB did not go on to say %q"):format(pattern))
  end
  return run
end

return debugger
