-- A boot to the shell's prompt, beside a restore from there. Each then runs one command.
local measure = require "measure"
local shell = require "support.shell"

local restored = {}

local PROMPT = 'require("tactus").simulation.expect("~ # ")\n'
local COMMAND = [[
local sim = require("tactus").simulation
sim.type("echo answer $((6 * 7))\n")
sim.expect("answer 42")
]]

---@param options table those of bench/run
---@return table workload
function restored.workload(options)
  return { name = "prompt", prepare = function()
    return {
      kernel = options.guest .. "/Image", initrd = options.guest .. "/initrd.cpio",
      append = "console=ttyS0", result = "answer 42",
    }
  end }
end

---The boot has a warm translation cache, which is its fastest way, and the restore an empty one.
---@param options table
---@return table[] simulators
function restored.simulators(options)
  local function script(name, text)
    return { "--script", shell.write(("%s/%s.lua"):format(options.work, name), text) }
  end
  local guest, path = restored.workload(options).prepare(), options.work .. "/booted.checkpoint"
  shell.check {
    options.tactus, "run", "virt", "--kernel", guest.kernel, "--initrd", guest.initrd, "--append",
    guest.append, "--no-cache", "--save", path, script("prompt", PROMPT),
  }
  local restore = { name = "restore", cache = "empty", command = function(_, _, folder)
    return {
      options.tactus, "run", "virt", "--restore", path, "--cache-dir", folder,
      script("command", COMMAND),
    }
  end }
  local boot = measure.tactus("boot", options.tactus, "warm", script("boot", PROMPT .. COMMAND))
  return { boot, restore }
end

return restored
