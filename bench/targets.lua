-- What tactus is meant to achieve, and whether the measurements do.
local targets = {}

-- Geometric means, as multiples of plain QEMU's speed.
local SPEEDS = {
  { title = "bare metal", group = "bare", cache = "empty", on = 1.0, off = 1.5 },
  { title = "Linux programs", group = "linux", cache = "empty", on = 0.8, off = 1.2 },
  { title = "Linux programs", group = "linux", cache = "warm", on = 1.0, off = 1.5 },
  { title = "boot", group = "boot", cache = "empty", on = 0.5, off = 1.0 },
  { title = "boot", group = "boot", cache = "warm", on = 0.8, off = 1.2 },
  { title = "disk reads", group = "disk", cache = "empty", on = 0.5, off = 0.5 },
}
local SLOWEST_TIMED = 0.5
local AOT_OVER_JIT = 1.0
local SLOWEST_CORE = 0.5 -- of inorder5's speed
local NETWORK_OVER_VERILOG = 5.0
local CLUSTERS_OVER_ONE = 0.5 -- in MIPS
local RESTORED = 4.0 -- of a boot's speed
local ARC_OVER_RISCV = 0.6 -- of the MIPS
local SWEPT = 0.85 -- of the rate of bare runs
local MOST_SWEEP_GROWTH_MEBIBYTES = 4
local DEBUGGED = 0.8 -- of the speed alone
local MOST_FOR_IDLE_PLUGIN = 0.03 -- of a boot's time
local MOST_FOR_PLUGIN_ACCESS = 3 -- times a bare b_transport
local SOME_CORES, MANY_CORES = 0.5, 0.25 -- of one core's MIPS, on 64 and on 1,024
local TWO_THREADS = 1.5 -- of one's speed
local MOST_MEBIBYTES_A_CORE = 1e6 / 2 ^ 20
local MOST_STARTUP_BEND = 1.5 -- a core's share at 1,024 over that at 256; a square law gives 4

-- The allowance is 600 MB beyond the guest RAM touched. That is not measured, so it counts as none.
local MOST_MEBIBYTES = 600e6 / 2 ^ 20
-- A longer run touches a little more guest RAM, and gives LLVM time to finish its queue.
local MOST_GROWTH_MEBIBYTES = 32

function targets.simulator_name(engine, timing, cache)
  return ("%s, timing %s, %s"):format(engine, timing, cache)
end

-- `results` has what each group returned. Returns report.targets's lines for
-- whatever was measured.
function targets.judge(results)
  local lines, slowest, peak = {}, nil, nil
  local function at_least(name, target, speed, note)
    lines[#lines + 1] = {
      name = name, target = (">= %sx"):format(target), met = speed >= target,
      measured = ("%s%.2fx"):format(note and note .. ": " or "", speed),
    }
  end
  local function at_most(name, target, mebibytes)
    lines[#lines + 1] = {
      name = name, target = ("<= %.0f MiB"):format(target), met = mebibytes <= target,
      measured = ("%.0f MiB"):format(mebibytes),
    }
  end

  for _, row in ipairs(SPEEDS) do
    for _, timing in ipairs { "on", "off" } do
      local total = (results[row.group] or {})[targets.simulator_name("jit", timing, row.cache)]
      if total then
        at_least(("%s, %s cache, timing %s"):format(row.title, row.cache, timing), row[timing],
          total.speed)
        peak = math.max(peak or 0, total.mebibytes)
        if timing == "on" and (not slowest or total.slowest.speed < slowest.speed) then
          slowest = total.slowest
        end
      end
    end
  end
  if slowest then
    at_least("the slowest timed workload", SLOWEST_TIMED, slowest.speed, slowest.name)
  end
  if results.aot then
    at_least("aot over jit, warm cache", AOT_OVER_JIT,
      results.aot[targets.simulator_name("aot", "on", "warm")].speed)
  end
  if results.cores then
    local name = next(results.cores)
    for core, total in pairs(results.cores) do
      name = total.speed < results.cores[name].speed and core or name
    end
    at_least("the slowest core over inorder5", SLOWEST_CORE, results.cores[name].speed, name)
  end
  if results.arc then
    at_least("ARC's MIPS over RISC-V's, timed", ARC_OVER_RISCV,
      results.arc.ARC.mips / results.arc["RISC-V"].mips)
  end
  if results.clusters then
    at_least("a saturated network over its Verilog", NETWORK_OVER_VERILOG, results.clusters.network)
    at_least("64 cores of clusters over one", CLUSTERS_OVER_ONE, results.clusters.scaling)
  end
  if results.restore then
    at_least("a restore over the boot", RESTORED, results.restore.restore.speed)
  end
  if results.gdb then
    at_least("under GDB over alone", DEBUGGED, results.gdb["under GDB"].speed)
  end
  if results.sweep then
    at_least("a sweep over its bare runs", SWEPT, results.sweep.rate)
    at_most("its growth with ten times the points", MOST_SWEEP_GROWTH_MEBIBYTES,
      results.sweep.growth)
  end
  if results.plugins then
    local idle = results.plugins.idle
    lines[#lines + 1] = {
      name = "what an idle plug-in adds to a boot", met = idle < MOST_FOR_IDLE_PLUGIN,
      target = ("< %.0f%%"):format(100 * MOST_FOR_IDLE_PLUGIN),
      measured = ("%.1f%%"):format(100 * idle),
    }
    for _, way in ipairs { "routed", "guest" } do
      local cost = results.plugins.access[way]
      lines[#lines + 1] = {
        name = ("a %s access to a plug-in over a bare one"):format(way),
        target = ("<= %.1fx"):format(MOST_FOR_PLUGIN_ACCESS), measured = ("%.2fx"):format(cost),
        met = cost <= MOST_FOR_PLUGIN_ACCESS,
      }
    end
  end
  if results.multicore then
    local mesh = results.multicore
    at_least("64 cores' MIPS over one's", SOME_CORES, mesh.some)
    at_least("1,024 cores' MIPS over one's", MANY_CORES, mesh.many)
    at_least("two threads over one, on 64 cores", TWO_THREADS, mesh.threads)
    lines[#lines + 1] = {
      name = "memory for each further core", met = mesh.mebibytes_each <= MOST_MEBIBYTES_A_CORE,
      target = ("<= %.2f MiB"):format(MOST_MEBIBYTES_A_CORE),
      measured = ("%.2f MiB"):format(mesh.mebibytes_each),
    }
    lines[#lines + 1] = {
      name = "start-up for each core, 1,024 over 256", met = mesh.startup <= MOST_STARTUP_BEND,
      target = ("<= %.1fx"):format(MOST_STARTUP_BEND), measured = ("%.2fx"):format(mesh.startup),
    }
  end
  if peak then
    at_most("peak memory, guest RAM included", MOST_MEBIBYTES, peak)
  end
  if results.memory then
    at_most("its growth with ten times the work", MOST_GROWTH_MEBIBYTES, results.memory)
  end
  return lines
end

return targets
