-- tactus under GDB, with its history kept, and a breakpoint and a watchpoint that are never met.
local measure = require "measure"
local shell = require "support.shell"

local debugged = { WORKLOADS = { boot = true, parser = true, sort = true, tree = true } }

-- In a bare kernel, the breakpoint shares a page with the hot code, and the watchpoint one with the
-- stack. GDB's own start is part of the time.
local function script_for(guest)
  return table.concat({
    guest.elf and "file " .. guest.elf or "", "connect", "break *$pc",
    "watch -location *(long *) " .. (guest.elf and "&stack_top" or "$pc"), "continue", "",
  }, "\n")
end

---@param options table as bench/run reads them
---@return table simulators as in measure.lua: without GDB, and then with it
function debugged.simulators(options)
  local arguments = { "--engine", options.engines:match("[^,]+") }
  local attached = measure.tactus("under GDB", options.tactus, "empty", arguments)
  local command = attached.command
  function attached.command(guest, ...)
    return {
      options.root .. "/tests/system/support/with-gdb",
      shell.write(options.work .. "/commands.gdb", script_for(guest)),
      options.work .. "/transcript.txt", command(guest, ...),
    }
  end
  return { measure.tactus("alone", options.tactus, "empty", arguments), attached }
end

return debugged
