-- What a sweep adds to its runs: short points beside the bare runs, and its own memory.
local shell = require "support.shell"

local sweeps = {}

local POINTS, MANY_POINTS, JOBS = 2000, 20000, 2
local CLOCKS = 100
local GUEST = [[
.globl _start
_start: li t0, 10000
1: addi t0, t0, -1; bnez t0, 1b
li t0, 0x100000; li t1, 0x5555; sw t1, 0(t0)
]]

-- GNU time would count the children's memory too, so the peak is read while the sweep runs.
local WATCH = [[
start=$EPOCHREALTIME; "$@" & pid=$!
(while grep VmHWM /proc/$pid/status; do sleep 0.2; done) 2> /dev/null &
wait $pid && echo "wall $start $EPOCHREALTIME"; status=$?; wait; exit $status]]

local function watch(command)
  local output = shell.check { "env", "LC_ALL=C", "bash", "-c", WATCH, "watch", command }
  local start, finish = output:match("wall (%S+) (%S+)")
  return finish - start, (output:match(".*VmHWM:%s*(%d+)") or 0) / 1024
end

local function numbers(count, unit)
  local list = {}
  for index = 1, count do
    list[index] = index .. unit
  end
  return list
end

-- Returns the sweep's rate as a part of the bare one, and its growth in MiB. So many runs need
-- no repeats.
function sweeps.measure(options)
  local work = options.work
  local elf, database = work .. "/point.elf", work .. "/sweep.db"
  shell.check {
    "riscv64-unknown-elf-gcc", "-march=rv32imac", "-mabi=ilp32", "-nostdlib", "-Ttext=0x80000000",
    shell.write(work .. "/point.S", GUEST), "-o", elf,
  }
  local shared = { "mcu", "--elf", elf, "--cache-dir", work .. "/sweep-cache" }
  local clocks = numbers(CLOCKS, "MHz")
  local function latencies(points)
    return numbers(math.max(1, points * options.percent // 100 // CLOCKS), "ns")
  end
  local function sweep(points)
    shell.check { "rm", "-f", database }
    return watch {
      options.tactus, "sweep", shared, "--jobs", JOBS, "-o", database,
      "--vary", "clock=" .. table.concat(clocks, ","),
      "--vary", "memory_latency=" .. table.concat(latencies(points), ","),
    }
  end

  local lines = {}
  for _, clock in ipairs(clocks) do
    for _, latency in ipairs(latencies(POINTS)) do
      lines[#lines + 1] = ("--set clock=%s --set memory_latency=%s\n"):format(clock, latency)
    end
  end
  local list = shell.write(work .. "/points", table.concat(lines))
  local bare = watch {
    "sh", "-c", 'exec "$@" > /dev/null 2>&1', "quiet", "xargs", "-a", list, "-L", 1, "-P", JOBS,
    options.tactus, "run", shared, "--stats", "/dev/null",
  }
  local swept, memory = sweep(POINTS)
  local long, long_memory = sweep(MANY_POINTS)

  print(("\nShort points, %d at a time\n"):format(JOBS))
  print("|           | points |     time | points/s | own memory |")
  print("| --------- | -----: | -------: | -------: | ---------: |")
  local function row(name, points, seconds, mebibytes)
    print(("| %-9s | %6d | %6.2f s | %8.0f | %10s |"):format(name, points, seconds,
      points / seconds, mebibytes and ("%.1f MiB"):format(mebibytes) or ""))
  end
  row("bare runs", #lines, bare)
  row("sweep", #lines, swept, memory)
  row("sweep", CLOCKS * #latencies(MANY_POINTS), long, long_memory)
  return { rate = bare / swept, growth = long_memory - memory }
end

return sweeps
