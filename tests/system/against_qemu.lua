-- Seeded random programs with one right output: every engine must print what QEMU prints.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local machine = require "support.machine"
local stream = require "generator.stream"
local suite = require "support.suite"
local system = require "generator.system"

local function expect_qemu_output(name, xlen, text)
  local elf = machine.assemble(name, xlen, text)
  local expected = machine.expect_status(machine.run_qemu(xlen, elf), 0)
  for _, timing in ipairs { "on", "off" } do
    machine.expect_same_output(expected,
      machine.run_engines { machine.virt("xlen=" .. xlen), "--elf", elf, "--timing", timing })
  end
end

for _, xlen in ipairs { 64, 32 } do
  suite.seeded_test("RV" .. xlen .. " instructions", function(name)
    expect_qemu_output(name, xlen, stream(xlen))
  end)
  suite.seeded_test("RV" .. xlen .. " traps and paging", function(name)
    expect_qemu_output(name, xlen, system(xlen, false, tonumber(suite.options.rewrites)))
  end)
end

suite.finish()
