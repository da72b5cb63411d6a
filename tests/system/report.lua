-- What the statistics hold for a report, the block diagram, and what `report` refuses.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local json = require "dkjson"
local debugger = require "support.debugger"
local guest = require "report.guest"
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local function equal(actual, expected, what)
  assert(actual == expected, ("%s is %s, not %s"):format(what, actual, expected))
end

local function sum(list, count)
  local total = 0
  for index = 1, count or #list do
    total = total + list[index]
  end
  return total
end

-- The first `count` intervals hold all that the cores of `statistics` have counted.
local function expect_sums(timeline, statistics, count)
  for name, list in pairs(timeline.counters) do
    local total = 0
    for _, core in ipairs(statistics.cores) do
      total = total + (core[name] or core.cycles - core.cycles_by_cause.idle)
    end
    equal(sum(list, count), total, "the sum of " .. name)
  end
end

local whole = machine.expect_status(machine.run(guest.run), 0)
local timeline = whole.statistics.timeline

suite.test("the interval doubles until the run fits, and nothing is lost", function()
  equal(timeline.interval_ns, 4000, "the interval") -- the run takes between 256 and 512 us
  equal(#timeline.counters.loads, whole.statistics.sim_time_ns // 4000 + 1, "the length")
  expect_sums(timeline, whole.statistics)
  equal(timeline.counters.busy_cycles[50], 0, "the work in mid-sleep")
end)

suite.test("a sample is what a run that ends at its time has counted", function()
  for _, count in ipairs { 1, 40, 76, 77 } do
    local limit = count * timeline.interval_ns .. "ns"
    expect_sums(timeline, machine.run { guest.run, "--max-time", limit }.statistics, count)
  end
end)

suite.test("no engine, quantum, checkpoint or debugger changes the timeline", function()
  machine.expect_same_run(whole, machine.run_engines(guest.run))
  for _, quantum in ipairs { "7ns", "1us", "1s" } do
    machine.expect_same_run(whole, machine.run { guest.run, "--set", "quantum=" .. quantum })
  end
  machine.expect_same_run(whole, machine.run_in_stages(machine.virt(), { "--elf", guest.elf }, {
    { "--max-time", "4us" }, { "--max-time", "130us" }, { "--max-instructions", 5000 },
  }))
  machine.expect_same_run(whole, debugger.run(guest.run,
    { "connect", "stepi 9", "reverse-stepi", "detach" }))
end)

suite.test("several cores are sampled by the quantum", function()
  local run = machine.run {
    guest.run, "--set", "harts=3", "--set", "quantum=3us", "--max-time", "200us",
  }
  equal(run.statistics.timeline.interval_ns, 3000, "the interval")
  expect_sums(run.statistics.timeline, run.statistics)
  assert(run.statistics.timeline.counters.instructions[2] > 0, "the second interval is empty")
end)

suite.test("a script's reset starts the timeline again", function()
  local script = shell.write(suite.path("reset.lua"),
    [[
    local sim = require("tactus").simulation
    sim.run_for "302500ns"; sim.reset_statistics(); sim.run_for "5us"]])
  local statistics = machine.run { guest.run, "--script", script }.statistics
  equal(statistics.timeline.start_ns, 302000, "the start")
  expect_sums(statistics.timeline, statistics)
end)

suite.test("a profile adds the hottest functions, in order", function()
  local run = machine.run { guest.run, "--profile", suite.path("profile") }
  local hottest, core = run.statistics.host_functions.hottest, run.statistics.cores[1]
  equal(hottest[1].name, guest.HOTTEST, "the first")
  equal(hottest[1].loads, 4 * 256, "its loads")
  equal(hottest[2].name, "count", "the second")
  equal(hottest[2].instructions, 1 + 2 * 2000 + 1, "its instructions")
  equal(run.statistics.host_functions.cycles, core.cycles - core.cycles_by_cause.idle, "the total")
  equal(whole.statistics.host_functions, nil, "the key without a profile")
end)

-- The place of each box, by its title, and the whole text.
local function diagram(platform)
  local path, boxes = suite.path("it's a diagram.svg"), {}
  shell.check { suite.tactus, "check", platform, "-o", path }
  local svg = shell.read(path)
  for x, y, title in svg:gmatch('<text x="(%d+)" y="(%d+)" font%-weight[^>]*>([^<]*)') do
    boxes[title] = { x = tonumber(x), y = tonumber(y) }
  end
  return boxes, svg
end

suite.test("the diagram folds like components, and leads from cores to memory", function()
  local boxes, svg = diagram(machine.virt("harts=64", "l2=1MiB", "entropy=true"))
  local way = { "cpu0 … cpu63", "bus", "l2", "ram" }
  for index = 2, #way do
    assert(boxes[way[index - 1]].x < boxes[way[index]].x, way[index] .. " is out of place")
  end
  assert(svg:find("64 × riscv", 1, true) and svg:find("ram at 0x80000000", 1, true), svg)
  equal(select(2, svg:gsub("dasharray", "")), 1, "the number of ways back, for DMA")
end)

suite.test("a thousand cores on a network are one box", function()
  local boxes = diagram { "mesh", "--set", "cores=1024" }
  local count = 0
  for _ in pairs(boxes) do
    count = count + 1
  end
  assert(boxes["cpu0 … cpu1023"].x < boxes.ram.x and count < 10, count .. " boxes")
end)

local function report(text)
  local page = shell.write(suite.path("it's a page.html"), "earlier")
  local run = shell.run {
    suite.tactus, "report", text and shell.write(suite.path("input"), text) or suite.path("input"),
    "-o", page,
  }
  return run, shell.read(page)
end

local function edited(change)
  local statistics = json.decode(json.encode(whole.statistics))
  change(statistics)
  return json.encode(statistics)
end

suite.test("a page holds its library and the licence, and no markup from its data", function()
  local run, page = report(edited(function(statistics)
    statistics.platform, statistics.layout.components[1].name = guest.MARKUP, guest.MARKUP
  end))
  machine.expect_status(run, 0)
  assert(page:find("Chart.js Contributors", 1, true), "there is no notice")
  assert(not page:find("<img", 1, true), "a name has become markup")
end)

local function expect_refusal(text, cause)
  local run, page = report(text)
  machine.expect(machine.expect_status(run, 2), run.errors:find(cause), "it does not say " .. cause)
  machine.expect(run, run.errors:find(suite.path("input"), 1, true) == 1, "it names no file")
  equal(page, "earlier", "the page")
end

suite.test("wrong, damaged and newer statistics are refused with the cause", function()
  expect_refusal("", "the file is empty")
  expect_refusal(json.encode(whole.statistics):sub(1, 900), "whole JSON")
  expect_refusal("[1]", "not from %-%-stats")
  for cause, change in pairs {
    ["format is 2, from a newer"] = function(all) all.format = 2 end,
    ["damaged.*cores"] = function(all) all.cores = nil end,
    ["cores: Expected integer"] = function(all) all.cores[1].cycles = "many" end,
    ["timeline: loads"] = function(all) table.remove(all.timeline.counters.loads) end,
    ["layout: component 1"] = function(all) all.layout.components[2].targets = { 5 } end,
    ["layout: window 0"] = function(all) all.layout.memory_map[1].component = nil end,
  } do
    expect_refusal(edited(change), cause)
  end
  os.remove(suite.path("input"))
  expect_refusal(nil, "No such file")
end)

suite.test("wrong, damaged and newer databases are refused with the cause", function()
  local function database(sql)
    os.remove(suite.path("made.db"))
    shell.check { "sqlite3", suite.path("made.db"), "CREATE TABLE other (x);" .. sql }
    return shell.read(suite.path("made.db"))
  end
  local ours = "PRAGMA application_id = 1952539508; PRAGMA user_version = "
  expect_refusal(database "", "not a sweep's")
  expect_refusal(database(ours .. 2), "version 2, from a newer")
  expect_refusal(database(ours .. 1), "no such table")
  expect_refusal(database(ours .. 1):sub(1, 150), "malformed")
end)

suite.test("a page does not replace its own input", function()
  local path = shell.write(suite.path("input"), json.encode(whole.statistics))
  machine.expect_status(shell.run { suite.tactus, "report", path, "-o", path }, 2)
  equal(json.decode(shell.read(path)).format, 1, "the format")
end)

suite.finish()
