-- The clusters platform: its timing, locks and checks, and that no way of running it changes them.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local guest = require "clusters.guest"
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local ROUNDS = 6

local function image(program, isa, cores, options)
  local elf = suite.path(("%s-%s-%d.elf"):format(program, isa, cores))
  local source = ("%s/clusters/%s.c"):format(suite.source, program)
  guest.compile(suite.source, elf, isa, cores, { "-DROUNDS=" .. ROUNDS, options or {}, source })
  return { "--elf", elf }
end

local function set(settings)
  local arguments = {}
  for name, value in pairs(settings) do
    arguments[#arguments + 1] = { "--set", ("%s=%s"):format(name, value) }
  end
  return arguments
end

local function clusters(isa, settings)
  local name = isa == "arc" and "arc700" or nil
  return { "clusters", set { ram = "16MiB", isa = name }, set(settings) }
end

local function pick(...)
  return (select(math.random(select("#", ...)), ...))
end

-- Returns the platform's arguments, and its number of cores.
local function random_platform(isa)
  local count, each = math.random(2, 3), math.random(1, 3)
  return clusters(isa, {
    clusters = count, cores = each, banks = math.random(3), fifo_depth = pick(1, 2, 16),
    stages = pick("rr", "cc", "rc", "crc"), contiguous = pick(true, false),
    link_width = pick(32, 64),
    clock_ratio = pick("1:1", "2:1", "1:2", "3:2"), dcache = pick("1KiB", "8KiB"),
    quantum = math.random(20) .. "us",
  }), count * each
end

-- The sum of i + core over 512 words, from every core in every round. tally exits with the cores.
local function expect_tally(run, cores)
  local total = ROUNDS * (cores * 511 * 512 // 2 + 512 * cores * (cores - 1) // 2)
  machine.expect_status(run, cores)
  return machine.expect(run, run.output == ("%08x\n"):format(total), "the total is not " .. total)
end

local function network_of(run)
  return run.statistics.components.network
end

suite.test("on an idle network, an access takes the cycles that the manual gives", function()
  local elf = image("latency", "riscv", 1)
  -- `rows` counts the registers and FIFOs on the way out and back. The bank takes 40 ns.
  local function expect(settings, rows, bank, beats, ratio)
    local run = machine.expect_status(machine.run { clusters("riscv", settings), elf }, 0)
    local read = rows + 1 + bank
    local index, expected = 0, { read + beats, read + beats + 2, read + 1 }
    for line in run.output:gmatch "%x+" do
      index = index + 1
      local edge = tonumber(line, 16) - ratio * expected[index] -- the wait for the network's clock
      machine.expect(run, edge >= 0 and edge < ratio, ("line %d is %d out"):format(index, edge))
    end
    machine.expect(run, index == 3, "a figure is missing")
  end
  expect({}, 6, 10, 8, 1)
  expect({ clusters = 1, cores = 1, banks = 1 }, 4, 10, 8, 1)
  expect({ clusters = 5, cores = 1, link_width = 64, memory_latency = "0ns" }, 8, 0, 4, 1)
  expect({ clusters = 5, cores = 1, registered = false }, 4, 10, 8, 1)
  expect({ stages = "rccr" }, 6, 10, 8, 1)
  expect({ clock_ratio = "2:1" }, 6, 5, 8, 2)
end)

for _, isa in ipairs { "riscv", "arc" } do
  suite.seeded_test(isa .. " cores keep a total under a lock, on any engine and threads", function()
    local platform, cores = random_platform(isa)
    local arguments = { platform, image("tally", isa, cores), "--max-time", "1s" }
    local expected = expect_tally(machine.run_engines(arguments), cores)
    machine.expect_same_run(expected, machine.run { arguments, set { threads = 2 } })
    machine.expect_same_run(expected,
      machine.run { arguments, set { threads = 3 }, "--engine", "baseline" })
    local network = network_of(expected)
    machine.expect(expected, network.write_address_packets == network.write_response_packets and
      network.read_address_packets + network.write_address_packets == network.transactions,
      "a packet was lost")

    local untimed = expect_tally(machine.run { arguments, "--timing", "off" }, cores)
    machine.expect(untimed, network_of(untimed).active_cycles == 0, "the network was stepped")
    machine.expect_same_run(untimed,
      machine.run { arguments, "--timing", "off", set { threads = 2 } })
  end)

  suite.seeded_test(isa .. " runs are the same across a save and restore", function()
    local platform, cores = random_platform(isa)
    local elf = image("tally", isa, cores)
    local expected = expect_tally(machine.run { platform, elf }, cores)
    local stops = {
      { "--max-instructions", math.random(expected.statistics.instructions // 4) },
      { "--max-time", math.random(math.floor(expected.statistics.sim_time_ns * 0.75)) .. "ns" },
    }
    for _, stop in ipairs(stops) do
      machine.expect_same_run(expected, machine.run_in_stages(platform, elf, { stop }))
    end
  end)

  suite.test("checked " .. isa .. " caches name a missing flush, and only that", function()
    local platform = clusters(isa, { clusters = 2, cores = 2, coherence = "checked" })
    local right = expect_tally(machine.run { platform, image("tally", isa, 4) }, 4)
    machine.expect(right, #right.statistics.hazards == 0, "a false alarm")
    local wrong = machine.run { platform, image("tally", isa, 4, "-DFORGETS") }
    local hazard = wrong.statistics.hazards[1] or {}
    machine.expect(wrong, wrong.output ~= right.output and hazard.kind == "stale_read" and
      hazard.symbol == "total" and hazard["function"] == "add", "the mistake is not named")
  end)
end

suite.seeded_test("timers and interrupts reach cores across the network", function()
  local platform, cores = random_platform("riscv")
  local elf = image("interrupts", "riscv", cores)
  local expected = machine.expect_status(machine.run_engines { platform, elf }, 0)
  machine.expect(expected, tonumber(expected.output, 16) == ROUNDS * cores, "a pass was lost")
  machine.expect_same_run(expected, machine.run { platform, elf, set { threads = 2 } })
  local half = math.floor(expected.statistics.sim_time_ns / 2) .. "ns"
  machine.expect_same_run(expected,
    machine.run_in_stages(platform, elf, { { "--max-time", half } }))
end)

suite.test("64 cores fill the network, and more banks relieve it", function()
  local elf = image("tally", "riscv", 64)
  local function mean_cycles(banks)
    local network = network_of(expect_tally(machine.run {
      clusters("riscv", { clusters = 8, cores = 8, banks = banks, dcache = "1KiB" }), elf,
    }, 64))
    assert(network["link_cluster7_to_outlet" .. banks - 1 .. "_transactions"] > 0)
    return network.transaction_cycles / network.transactions
  end
  assert(mean_cycles(4) < mean_cycles(1) / 2)
end)

suite.test("a script switches the network's timing with the cores'", function()
  local script = shell.write(suite.path("switch.lua"), [[
    local sim = require("tactus").simulation
    for _, timing in ipairs { false, true, false, true } do
      sim.set_timing(timing)
      local before = sim.statistics().components.network.active_cycles
      sim.run_for "4us"
      assert((sim.statistics().components.network.active_cycles > before) == timing)
    end
    sim.run()]])
  expect_tally(machine.run {
    clusters("riscv", { cores = 2, quantum = "1us" }), image("tally", "riscv", 4),
    "--script", script,
  }, 4)
end)

suite.test("the manual's own topology runs, with a cache for each cluster", function()
  local manual = shell.read(suite.source .. "/../../docs/clusters.md")
  local script = shell.write(suite.path("own.lua"), manual:match "```lua\n(.-)```")
  local run = expect_tally(machine.run_engines { script, image("tally", "riscv", 4) }, 4)
  local components = run.statistics.components
  machine.expect(run,
    components.l2_1.hits > 0 and components.network.link_cluster1_to_outlet1_cycles > 0,
    "the second cluster's cache or the second bank is idle")
end)

suite.test("a topology that cannot be built is refused with the cause", function()
  local function expect(arguments, cause)
    local run = machine.expect_status(shell.run { suite.tactus, "check", arguments }, 2)
    machine.expect(run, run.errors:find(cause), "the cause is not " .. cause)
  end
  for cause, settings in pairs {
    ["cores=9.*from 1 to 8"] = { cores = 9 },
    ["clusters=65.*from 1 to 64"] = { clusters = 65 },
    ["5 clusters to 3 outlets takes from 3 to 6 stages"] = { clusters = 5, stages = "rr" },
    ["each must be r %(registered%)"] = { stages = "rx" },
    ["'fifo_depth'.*1"] = { fifo_depth = 0 },
    ["power of two"] = { link_width = 24 },
    ["as in 2:1"] = { clock_ratio = "0:1" },
    ["no room for its uncached alias"] = { ram = "1GiB" },
  } do
    expect({ "clusters", set(settings) }, cause)
  end
  for cause, text in pairs {
    ["4 banks do not fit on 3 outlets"] = "t.multistage { clusters = 1, banks = 4, outlets = 3 }",
    ["more than the 64"] = "t.multistage { clusters = 1, banks = 64 }",
    ["no port 6; it has 0 to 5"] = "return t.multistage { clusters = 2, cores = 3 }.port[6]",
    ["no outlet 2"] = "t.multistage { clusters = 1 }:map(0, t.locks {}, { outlet = 2 })",
  } do
    expect(shell.write(suite.path("wrong.lua"), 'local t = require "tactus"\n' .. text),
      "wrong.lua:2: .*" .. cause)
  end
end)

suite.finish()
