-- Runs a guest on several simulators in turn, checks their output and times the whole processes.
local json = require "dkjson"
local shell = require "support.shell"

local measure = {}

local function linux_arguments(guest, dashes)
  return {
    dashes .. "kernel", guest.kernel, dashes .. "initrd", guest.initrd, dashes .. "append",
    guest.append,
  }
end

-- A simulator has a name, and gives the command for a guest, a file for statistics and a folder for
-- translations. It may have `most_repeats`, and a `cache` that is "empty" or "warm".
function measure.qemu(name, arguments, most_repeats)
  return { name = name, most_repeats = most_repeats, command = function(guest)
    return {
      "qemu-system-riscv64", "-M", "virt", "-m", "256M", "-display", "none", "-monitor", "none",
      "-serial", "stdio", "-no-reboot", arguments,
      guest.elf and { "-bios", "none", "-kernel", guest.elf } or linux_arguments(guest, "-"),
      guest.disk and {
        "-drive", "if=none,id=disk,format=raw,readonly=on,file=" .. guest.disk,
        "-device", "virtio-blk-device,drive=disk",
      } or {},
    }
  end }
end

function measure.tactus(name, program, cache, arguments, platform)
  local function command(guest, statistics, folder)
    return {
      program, "run", platform or "virt", "--set", "ram=256MiB", "--stats", statistics,
      "--cache-dir", folder, arguments,
      guest.elf and { "--elf", guest.elf } or linux_arguments(guest, "--"),
      guest.disk and { "--set", "disk=" .. guest.disk, "--set", "disk_mode=read_only" } or {},
    }
  end
  return { name = name, cache = cache, arguments = shell.quote(arguments), command = command }
end

-- Bash reads the clock without starting a process; GNU time's own figure is too coarse.
local STOPWATCH = [[start=$EPOCHREALTIME; "$@" && echo "wall $start $EPOCHREALTIME" >&2]]

local function run_once(simulator, guest, work, folder)
  local statistics = work .. "/statistics.json"
  os.remove(statistics)
  if simulator.cache == "empty" then
    shell.check { "rm", "-rf", folder }
  end
  local run = shell.run {
    "env", "LC_ALL=C", "bash", "-c", STOPWATCH, "stopwatch", "/usr/bin/time", "-f", "peak %M",
    simulator.command(guest, statistics, folder),
  }
  local result = run.output:match(guest.result)
  if run.status ~= 0 or not result then
    error(("%s\ngave no result, and status %d\n%s%s"):format(run.command, run.status,
      run.output:sub(-2000), run.errors), 0)
  end
  local kibibytes, start, finish = run.errors:match("peak (%d+)\nwall (%S+) (%S+)\n$")
  local written, text = pcall(shell.read, statistics)
  local counts = written and json.decode(text) or {}
  return {
    result = result, seconds = finish - start, mebibytes = kibibytes / 1024,
    instructions = counts.instructions, cycles = counts.cycles,
  }
end

-- A guest may have an `idle` twin, which does all but the work that is measured.
local function run_less_idle(simulator, guest, work, folder)
  local run = run_once(simulator, guest, work, folder)
  if guest.idle then
    local idle = run_once(simulator, guest.idle, work, folder)
    run.seconds = run.seconds - idle.seconds
    run.instructions = run.instructions and run.instructions - idle.instructions
  end
  return run
end

local function summarise(runs)
  table.sort(runs, function(a, b) return a.seconds < b.seconds end)
  local median = (runs[(#runs + 1) // 2].seconds + runs[#runs // 2 + 1].seconds) / 2
  local summary = {
    seconds = median, spread = #runs > 1 and (runs[#runs].seconds - runs[1].seconds) / median,
    mebibytes = 0, instructions = runs[1].instructions, cycles = runs[1].cycles,
  }
  for _, run in ipairs(runs) do
    summary.mebibytes = math.max(summary.mebibytes, run.mebibytes)
  end
  return summary
end

-- Returns for each simulator { seconds, spread, mebibytes, instructions, cycles }. Taking turns
-- spreads any drift in the host's speed over all. A warm cache is filled by one earlier run.
function measure.compare(simulators, guest, repeats, work)
  local runs, expected = {}, nil
  local function folder(index)
    return work .. "/caches/" .. index
  end
  local function checked_run(index)
    local run = run_less_idle(simulators[index], guest, work, folder(index))
    expected = expected or { result = run.result, name = simulators[index].name }
    if run.result ~= expected.result then
      error(("%s: %s gave %s, but %s gave %s"):format(guest.elf or guest.append,
        simulators[index].name, run.result, expected.name, expected.result), 0)
    end
    return run
  end

  -- If the same command has just run with an empty cache, what that left saves a run.
  local function fill_cache(index)
    local earlier = simulators[index - 1] or {}
    if earlier.cache == "empty" and earlier.arguments == simulators[index].arguments then
      shell.check { "mv", folder(index - 1), folder(index) }
    else
      checked_run(index)
    end
  end

  shell.check { "rm", "-rf", work .. "/caches" }
  for turn = 1, repeats do
    for index, simulator in ipairs(simulators) do
      if turn == 1 and simulator.cache == "warm" then
        fill_cache(index)
      end
      runs[index] = runs[index] or {}
      if turn <= (simulator.most_repeats or repeats) then
        runs[index][turn] = checked_run(index)
      end
    end
  end
  for index in ipairs(simulators) do
    runs[index] = summarise(runs[index])
  end
  return runs
end

return measure
