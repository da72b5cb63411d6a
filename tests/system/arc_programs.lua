-- Compiled C gives the same checksums on ARC as on RISC-V cores and on the host.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local c_program = require "arc.c_program"
local guest = require "arc.guest"
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local MAIN, TIMING = suite.source .. "/arc/checksum.c", suite.source .. "/../timing/"
local LEVELS = { "-O0", "-O2", "-Os" }

-- The byte orders take turns, and `turn` says which has the first.
local function expect_at_each_level(name, sources, checksum, turn)
  for index, level in ipairs(LEVELS) do
    local endian = guest.ENDIANS[(index + turn) % 2 + 1]
    local run = machine.run_engines {
      "encore", guest.compile(name .. level, endian, { level, MAIN, sources }),
    }
    machine.expect(run, run.status == 0 and run.output == checksum, "the checksum is not "
      .. checksum)
  end
end

local seen, count = {}, 0
for program, checksum in shell.read(TIMING .. "cycles.csv"):gmatch("\n%w+,([%w-]+),%w+,(%x+),") do
  if not program:find("^micro") and not seen[program] then
    seen[program], count = true, count + 1
    suite.test("measured program " .. program, function()
      expect_at_each_level(program, { TIMING .. "src/harness.c", TIMING .. "src/" .. program
        .. ".c" },
        checksum .. " ", count)
    end)
  end
end

suite.seeded_test("generated program", function(name)
  local source = { "-w", "-fwrapv", "-fsigned-char",
    shell.write(suite.path(name .. ".c"), c_program()) }
  shell.check { "cc", source, MAIN, "-o", suite.path(name) }
  expect_at_each_level(name, source, shell.check { suite.path(name) }, math.random(2))
end)

suite.finish()
