-- Debian's kernel on four harts: parallel work, threads, a checkpoint and GDB.
-- Options: guest=FOLDER, which holds Image and initrd.cpio.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local debugger = require "support.debugger"
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local guest = assert(suite.options.guest, "guest=FOLDER is missing")

local PLATFORM = { "virt", "--set", "harts=4", "--max-time", "60s" }
local BOOT = { PLATFORM, "--kernel", guest .. "/Image", "--initrd", guest .. "/initrd.cpio" }

local WORK = "seq $((n * 3000)) | gzip | gunzip | sha256sum"
local input = shell.write(suite.path("commands.txt"), ([[
grep -w kernel_power_off /proc/kallsyms; echo $(nproc)-harts
for n in 1 2 3 4; do taskset $((1 << n - 1)) sh -c "n=$n; "'%s' >$n & done; wait; cat 1 2 3 4
poweroff -f
]]):format(WORK))

local expected = machine.expect_status(machine.run(BOOT, input), 0)

suite.test("each hart's share of the work is right", function()
  machine.expect(expected, expected.output:find("4-harts", 1, true), "harts are missing")
  for n, core in ipairs(expected.statistics.cores) do
    local digest = shell.check { "sh", "-c", ("n=%d; %s"):format(n, WORK) }:match("%x+")
    machine.expect(expected, expected.output:find(digest, 1, true), "a digest is wrong")
    machine.expect(expected, core.coherence_misses > 0 and core.dcache_invalidations > 0,
      "nothing shared")
  end
end)

suite.seeded_test("saved on two threads and restored on another engine, it is the same", function()
  local file = suite.path("four.checkpoint")
  local limit = math.random(expected.statistics.instructions // 2, expected.statistics.instructions)
  local first = machine.run({
    BOOT, "--set", "threads=2", "--max-instructions", limit - 1, "--save", file,
  }, input)
  local second = machine.run({ PLATFORM, "--restore", file, "--engine", "baseline" }, input)
  second.output = first.output .. second.output
  machine.expect_same_run(expected, second)
end)

suite.test("GDB sees four threads, steps back, and changes nothing", function()
  local run = debugger.run(BOOT, ([[
    connect
    break *0x%s
    continue
    info threads
    delete
    set $here = $pc
    reverse-stepi
    stepi
    printf "back again: %%d\n", $pc == $here
    continue
  ]]):format(expected.output:match("(ffff%x+) %a kernel_power_off")), input)
  debugger.expect_said(run, { "cpu0", "cpu3", "back again: 1", "exited normally" })
  machine.expect_same_run(expected, run)
end)

suite.finish()
