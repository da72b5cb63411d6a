-- Debian's kernel boots, runs commands from standard input and powers off, the same in every way.
-- Options: guest=FOLDER, which holds Image and initrd.cpio.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local guest = assert(suite.options.guest, "guest=FOLDER is missing")

-- Each answer differs from its command, which the console echoes.
local DIALOGUE = {
  { "echo $((6 * 7))-$(uname -m)", "42-riscv64" },
  -- The first test vector of FIPS 180.
  { "printf abc | sha256sum", "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad" },
  { "seq 2000 | gzip | gunzip | awk '{ sum += $1 } END { print sum }'", "2001000" },
  { [[awk 'BEGIN { printf "%.12f\n", 355 / 113 }']], "3.141592920354" },
  { "sleep 1 && echo slept | tr a-z A-Z", "SLEPT" },
  { "poweroff -f", "Power down" },
}

local commands = {}
for index, exchange in ipairs(DIALOGUE) do
  commands[index] = exchange[1] .. "\n"
end
local input = shell.write(suite.path("commands.txt"), table.concat(commands))

-- The limit turns a boot that never ends into a failure.
local BOOT = {
  "virt", "--kernel", guest .. "/Image", "--initrd", guest .. "/initrd.cpio", "--max-time", "60s",
}

local function expect_answers(run)
  machine.expect_status(run, 0)
  machine.expect(run, run.statistics.stop_reason == "exit", "the guest did not power off")
  for _, exchange in ipairs(DIALOGUE) do
    machine.expect(run, run.output:find(exchange[2], 1, true), "no answer to " .. exchange[1])
  end
  return run
end

suite.test("it boots and answers, the same with a quantum of 1us and of 10ms", function()
  local expected = expect_answers(machine.run({ BOOT, "--set", "quantum=10ms" }, input))
  machine.expect_same_run(expected, machine.run({ BOOT, "--set", "quantum=1us" }, input))
end)

for _, timing in ipairs { "on", "off" } do
  suite.test("every engine agrees with timing " .. timing, function()
    expect_answers(machine.run_engines({ BOOT, "--timing", timing }, input))
  end)
end

suite.finish()
