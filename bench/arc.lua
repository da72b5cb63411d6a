-- The integer kernels on ARC beside RISC-V. An ARC700 has no floating-point unit for the others.
local measure = require "measure"
local report = require "report"
local shell = require "support.shell"

local arc = {}

local KERNELS = {
  bytecode = true, cipher = true, compress = true, parser = true, paths = true, primes = true,
  sort = true, tree = true,
}

local function build_kernel(options, name, percent)
  local bare, runtime = options.root .. "/bench/bare", options.work .. "/arc-runtime.a"
  local support = options.root .. "/tests/system/arc/"
  local elf = ("%s/%s-%d-arc.elf"):format(options.work, name, percent)
  options.has_arc_runtime = options.has_arc_runtime
    or shell.check { options.root .. "/guests/arc/make-runtime", runtime }
  shell.check {
    "arc-linux-gnu-gcc", "-mcpu=arc700", "-O2", "-Wall", "-Werror", "-ffreestanding", "-fno-pic",
    "-mno-sdata",
    "-nostdlib", "-static", "-Wl,--no-warn-rwx-segments,--build-id=none", "-DPERCENT=" .. percent,
    "-Drun=main", "-Wno-main", "-I", bare, "-T", support .. "link.ld", support .. "start.S",
    bare .. "/run.c", ("%s/bench/kernels/%s.c"):format(options.root, name), runtime, "-o", elf,
  }
  return elf
end

local function on_encore(options, engine)
  local function command(guest, statistics, folder)
    return {
      options.tactus, "run", "encore", "--stats", statistics, "--cache-dir", folder, engine,
      guest.on_arc,
    }
  end
  return { name = "ARC", cache = "empty", command = command }
end

---Prints a table, and returns its totals, as report.speeds does.
---@param options table
---@param workloads table[]
---@param percent integer
---@return table
function arc.measure(options, workloads, percent)
  local engine, kernels = { "--engine", options.engines:match("[^,]+") }, {}
  local simulators = {
    measure.tactus("RISC-V", options.tactus, "empty", engine), on_encore(options, engine),
  }
  for _, workload in ipairs(workloads) do
    kernels[#kernels + 1] = KERNELS[workload.name] and workload or nil
  end
  return report.speeds("The integer kernels on ARC", simulators, kernels, function(workload)
    local guest = workload.prepare(percent)
    guest.on_arc = { "--elf", build_kernel(options, workload.name, percent) }
    return measure.compare(simulators, guest, options.repeats, options.work)
  end)
end

return arc
