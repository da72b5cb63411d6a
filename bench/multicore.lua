-- How the mesh scales: the same work on more cores and threads, and what a core costs to have.
local measure = require "measure"
local report = require "report"
local shell = require "support.shell"

local multicore = {}

local ROUNDS = 96 * 1024 -- about five thousand million instructions
local MISSING_SHARE = 32 -- of those rounds, for the run that misses
local STARTUP_REPEATS = 5

-- The paper gives figures only for its clusters, on a server with 32 cores at 1.8 GHz.
local PUBLISHED = {
  { name = "published, best", mips = 377, mhz = 117 },
  { name = "published, mean", mips = 5.7, mhz = 10.1 },
  { name = "published, 64 miss", mips = 0.107, mhz = 0.285 },
}

local function build(options, cores, rounds)
  local runtime = options.root .. "/examples/parallel"
  local elf = ("%s/resident-%d-%d.elf"):format(options.work, cores, rounds)
  shell.check {
    "riscv64-unknown-elf-gcc", "-march=rv64gc", "-mabi=lp64", "-mcmodel=medany", "-O2", "-Wall",
    "-Werror", "-ffreestanding", "-nostdlib", "-DCORES=" .. cores, "-DROUNDS=" .. rounds,
    "-I", runtime, "-T", runtime .. "/link.ld", runtime .. "/parallel.c",
    options.root .. "/bench/multicore/resident.c", "-o", elf,
  }
  return elf
end

-- Each has a guest of its own, built for its number of cores.
local function mesh(options, name, cores, rounds, arguments)
  local simulator = measure.tactus(name, options.tactus, "empty",
    { "--set", "cores=" .. cores, arguments or {} }, "mesh")
  local command, guest = simulator.command, { elf = build(options, cores, rounds) }
  simulator.command = function(_, statistics, folder) return command(guest, statistics, folder) end
  return simulator
end

local function compare(options, simulators, result, repeats)
  local rows = measure.compare(simulators, { elf = "resident", result = result }, repeats,
    options.work)
  for index, row in ipairs(rows) do
    row.name = simulators[index].name
    row.mips, row.mhz = row.instructions / row.seconds / 1e6, row.cycles / row.seconds / 1e6
  end
  return rows
end

local function measure_startup(options)
  local simulators = {}
  for index, cores in ipairs { 1, 256, 1024 } do
    simulators[index] = mesh(options, cores, cores, 0, { "--max-instructions", 1 })
  end
  local rows = compare(options, simulators, "^", STARTUP_REPEATS)
  local function seconds_each(row)
    return (row.seconds - rows[1].seconds) / (row.name - 1)
  end
  print(("\nStart-up: %.3f s with one core; %.2f ms more for each up to 256, %.2f ms up to 1,024")
    :format(rows[1].seconds, 1e3 * seconds_each(rows[2]), 1e3 * seconds_each(rows[3])))
  return seconds_each(rows[3]) / seconds_each(rows[2])
end

---@param options table those of bench/run
---@return table ratios
function multicore.measure(options)
  local rounds, threads = ROUNDS * options.percent // 100, { "--set", "threads=2" }
  local rows = compare(options, {
    mesh(options, "1 core", 1, rounds), mesh(options, "64 cores", 64, rounds),
    mesh(options, "1,024 cores", 1024, rounds),
    mesh(options, "64, two threads", 64, rounds, threads),
  }, "result %d+", options.repeats)
  local one, some, many, threaded = table.unpack(rows)
  rows[#rows + 1] = compare(options, {
    mesh(options, "64, 256 B D-cache", 64, rounds // MISSING_SHARE, { "--set", "dcache=256" }),
  }, "result %d+", options.repeats)[1]
  report.rates("The mesh, timed, start-up included: the sum of all cores' MIPS, and one's MHz",
    table.move(PUBLISHED, 1, #PUBLISHED, #rows + 1, rows))
  return {
    some = some.mips / one.mips, many = many.mips / one.mips, threads = threaded.mips / some.mips,
    mebibytes_each = (many.mebibytes - one.mebibytes) / 1023, startup = measure_startup(options),
  }
end

return multicore
