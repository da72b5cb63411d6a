-- Linux boots on encore, runs commands from standard input and halts, the same in every way.
-- Options: guest=FOLDER, which holds arc/vmlinux.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local kernel = assert(suite.options.guest, "guest=FOLDER is missing") .. "/arc/vmlinux"

-- Each answer differs from its command, which the console echoes.
local DIALOGUE = {
  { "echo $((6 * 7))-$(uname -m)", "42%-arc" },
  -- The second test vector of FIPS 180, through a file in memory.
  {
    "printf abcdbcdecdefdefgefghfghighijhijkijkljklmklmnlmnomnopnopq >/tmp/f; sha256sum /tmp/f",
    "248d6a61d20638b8e5c026930c3e6039a33ce45964ff2167f6ecedd419db06c1",
  },
  { "seq 500 | gzip | gunzip | awk '{ sum += $1 } END { print sum / 4 }'", "31312%.5" },
  -- A signal is caught; a timer takes the core from a process that never calls the kernel.
  { "trap 'echo caught | tr a-z A-Z' USR1; kill -USR1 $$", "CAUGHT" },
  { "while :; do :; done & sleep 0.1; kill $!; wait $!; echo status $?", "status 143" },
  -- More pages than the TLB holds, and more processes than there are address spaces.
  { "dd if=/dev/zero bs=5M count=1 of=/dev/null", "1%+0 records out" },
  { "for i in $(seq 260); do (exit $i); done; echo last $?", "last 4" },
  { "cat /proc/interrupts", "3: +[1-9]%d* .*Timer0.*24: +[1-9]%d* .*ttyS0" },
  { "poweroff -f", "reboot: [PS]" },
}

local commands = {}
for index, exchange in ipairs(DIALOGUE) do
  commands[index] = exchange[1] .. "\n"
end
local input = shell.write(suite.path("commands.txt"), table.concat(commands))

-- The limit turns a boot that never ends into a failure.
local ENCORE = { "encore", "--max-time", "60s" }
local BOOT = { ENCORE, "--kernel", kernel }

local function expect_halt(run, pattern)
  machine.expect_status(run, 0)
  machine.expect(run, run.statistics.stop_reason == "exit", "the guest did not halt")
  return machine.expect(run, run.output:find(pattern), "the guest did not say " .. pattern)
end

local function expect_answers(run)
  for _, exchange in ipairs(DIALOGUE) do
    expect_halt(run, exchange[2])
  end
  return run
end

for _, timing in ipairs { "on", "off" } do
  suite.test("every engine agrees with timing " .. timing, function()
    expect_answers(machine.run_engines({ BOOT, "--timing", timing }, input))
  end)
end

suite.test("it is the same with another quantum, from --elf, and across a checkpoint", function()
  local whole, path = expect_answers(machine.run(BOOT, input)), suite.path("checkpoint")
  machine.expect_same_run(whole,
    machine.run({ ENCORE, "--elf", kernel, "--set", "quantum=7us" }, input))
  local stop = whole.statistics.instructions * 4 // 5
  local first = machine.run({ BOOT, "--max-instructions", stop, "--save", path }, input)
  local second = machine.run({ ENCORE, "--restore", path }, input)
  second.output = first.output .. second.output
  machine.expect_same_run(whole, second)
end)

suite.test("the generated tree brings the RAM, the command line and an initrd", function()
  local root, initrd = suite.path("root"), suite.path("initrd.cpio")
  shell.check { "mkdir", "-p", root }
  shell.write(root .. "/mine", "echo $word; busybox dmesg | busybox grep @; busybox halt -f\n")
  shell.check { "sh", "-c", 'cd "$0" && echo mine | cpio --quiet -o -H newc >"$1"', root, initrd }
  expect_halt(machine.run {
    BOOT, "--set", "ram=96MiB", "--set", "core=encore7", "--initrd", initrd,
    "--append", "quiet word=passed rdinit=/bin/busybox -- sh /mine",
  }, "passed.*Memory @ 80000000 %[96M%]")
end)

suite.test("the kernel's built-in tree matches the platform", function()
  -- Firmware that passes no tree: it clears r0, and jumps to the reset vector.
  local source, elf = suite.path("no-tree.s"), suite.path("no-tree.elf")
  shell.check {
    "arc-linux-gnu-gcc", "-mcpu=arc700", "-nostdlib", "-static", "-o", elf,
    "-Wl,-N,--no-warn-rwx-segments,--build-id=none,-Ttext=0x88000000,-e0x88000000",
    shell.write(source, "mov r0, 0\nj 0x80000000\n"),
  }
  expect_answers(machine.run({ BOOT, "--firmware", elf }, input))
end)

suite.finish()
