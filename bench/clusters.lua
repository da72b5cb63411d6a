-- The clusters platform beside the published simulator, and its network beside the Verilog.
local guest = require "clusters.guest"
local json = require "dkjson"
local measure = require "measure"
local shell = require "support.shell"

local clusters = {}

-- As the platform's, with 8 clusters of 8 cores and 4 banks, less the outlet for devices.
local SHAPE =
  { clusters = 8, cores = 8, outlets = 4, stages = 3, registered = 7, depth = 2, contiguous = 0 }
local SATURATED = { jobs = 1000, pause = 1, latency = 8, seed = 1 }

local ROWS = {
  { title = "1 core, in its cache", clusters = 1, cores = 1, words = 1024, passes = 200000 },
  { title = "64 cores, in their caches", clusters = 8, cores = 8, words = 1024, passes = 4000 },
  { title = "64 cores, always missing", clusters = 8, cores = 8, words = 8192, passes = 8,
    stride = 8 },
}

-- On a server with 32 cores at 1.8 GHz, and a thread for each simulated core.
local PUBLISHED = {
  { "published: the best, in the caches", 378, 117 },
  { "published: the mean of its designs", 5.7, 10.1 },
  { "published: 64 cores, always missing", 0.107, 0.285 },
}

local LAYOUT = "| %-38s | %9s | %13s |"

local function heading(title, first, second)
  print(("\n%s\n"):format(title))
  print(LAYOUT:format("", first, second))
  print(LAYOUT:format(("-"):rep(38), ("-"):rep(8) .. ":", ("-"):rep(12) .. ":"))
end

local function row(title, first, second)
  print(LAYOUT:format(title, ("%.4g"):format(first), ("%.4g"):format(second)))
end

-- Returns the model's speed over the Verilog's. Every run checks that they agree.
local function measure_network(options)
  local verilog = dofile(options.root .. "/tests/bus/multistage/verilog.lua")
  local run = verilog.build(options.root, options.work .. "/multistage", SHAPE, "-O2")
  local cycles, theirs, ours = nil, {}, {}
  for turn = 1, options.repeats do
    cycles, theirs[turn], ours[turn] = run(SATURATED)
  end
  table.sort(theirs)
  table.sort(ours)
  local middle = (options.repeats + 1) // 2
  heading("A saturated network of 64 ports, without cores", "speed", "simulated MHz")
  row("Verilator", 1, cycles / theirs[middle] / 1e6)
  row("tactus", theirs[middle] / ours[middle], cycles / ours[middle] / 1e6)
  return theirs[middle] / ours[middle]
end

-- Returns its MIPS.
local function measure_row(options, each)
  local elf = guest.compile(options.root .. "/tests/system", options.work .. "/clusters.elf",
    "riscv", each.clusters * each.cores, {
      "-O2", "-DWORDS=" .. each.words, "-DSTRIDE=" .. (each.stride or 1),
      "-DPASSES=" .. math.max(1, each.passes * options.percent // 100),
      options.root .. "/bench/clusters.c",
    })
  local simulator = measure.tactus(each.title, options.tactus, "empty", {
    "--engine", options.engines:match("[^,]+"), "--set", "clusters=" .. each.clusters,
    "--set", "cores=" .. each.cores, "--set", "banks=4",
  }, "clusters")
  local summary = measure.compare({ simulator }, { elf = elf, result = "%x+" }, options.repeats,
    options.work)[1]
  local cycles = json.decode(shell.read(options.work .. "/statistics.json")).cycles
  row(each.title, summary.instructions / summary.seconds / 1e6, cycles / summary.seconds / 1e6)
  return summary.instructions / summary.seconds / 1e6
end

function clusters.measure(options)
  local network, mips = measure_network(options), {}
  heading("The clusters platform, timed, on one thread", "MIPS", "simulated MHz")
  for index, each in ipairs(ROWS) do
    mips[index] = measure_row(options, each)
  end
  for _, published in ipairs(PUBLISHED) do
    row(table.unpack(published))
  end
  return { network = network, scaling = mips[2] / mips[1] }
end

return clusters
