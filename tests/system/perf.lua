-- `perf stat` in Linux reads the core's events, through OpenSBI and the counters of the hart.
-- Options: guest=FOLDER, which holds Image. The first run downloads perf and makes an initrd of it.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local guest = assert(suite.options.guest, "guest=FOLDER is missing")
local initrd = suite.path("perf.cpio")
if shell.run { "test", "-f", initrd }.status ~= 0 then
  shell.check { suite.source .. "/../../guests/make-initrd", initrd, "linux-perf" }
end

local EVENTS = {
  { "cycles", "cycles" }, { "instructions", "instructions" }, { "branches", "branches" },
  { "branch-misses", "mispredicts" }, { "L1-dcache-loads", "loads" },
  { "L1-dcache-stores", "stores" }, { "L1-dcache-load-misses", "dcache_misses" },
  { "L1-icache-load-misses", "icache_misses" }, { "dTLB-load-misses", "dtlb_misses" },
}
local SIZE = 8 << 20

suite.test("perf stat counts a part of what the statistics count", function()
  local names = {}
  for index, event in ipairs(EVENTS) do
    names[index] = event[1]
  end
  local input = shell.write(suite.path("commands.txt"),
    ("head -c %d /dev/zero >/tmp/zeros; perf stat -x, -e %s md5sum /tmp/zeros; poweroff -f\n")
    :format(SIZE, table.concat(names, ",")))
  local run = machine.expect_status(machine.run({
    "virt", "--set", "ram=1GiB", "--kernel", guest .. "/Image", "--initrd", initrd,
    "--max-time", "60s",
  }, input), 0)

  local counts = {}
  for count, name in run.output:gmatch("\n(%d+),,([%w-]+),") do
    counts[name] = tonumber(count)
  end
  for _, event in ipairs(EVENTS) do
    local count, total = counts[event[1]] or 0, run.statistics.cores[1][event[2]]
    machine.expect(run, count > 0 and count < total,
      ("%s is %d, of %d in the whole run"):format(event[1], count, total))
  end

  -- MD5 takes 64 steps, each of at least 4 instructions, for 64 bytes. The file is far larger than
  -- the D-cache, so each of its 64-byte lines misses. The core issues one instruction at a time.
  machine.expect(run, counts.instructions > 4 * SIZE, "too few instructions")
  machine.expect(run, counts["L1-dcache-load-misses"] > SIZE // 64, "too few misses")
  machine.expect(run, counts.cycles > counts.instructions, "too few cycles")
  machine.expect(run, counts.branches > counts["branch-misses"], "too few branches")
end)

suite.finish()
