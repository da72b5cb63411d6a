-- Both reports in a browser: what is drawn is held against the statistics and the database.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local json = require "dkjson"
local browser = require "report.browser"
local guest = require "report.guest"
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local function equal(actual, expected, what)
  assert(actual == expected or type(expected) == "number" and math.abs(actual - expected) < 1e-4,
    ("%s is %s, not %s"):format(what, actual, expected))
end

local function number(text)
  return tonumber((text:gsub(",", "")))
end

local function select(database, sql)
  return assert(json.decode(shell.check { "sqlite3", "-json", database, sql }), "no rows: " .. sql)
end

-- The dots of the datasets are the rows, which have `x` and `y`, in any order.
local function expect_dots(datasets, rows, across)
  local drawn, stored = {}, {}
  for _, dataset in ipairs(datasets) do
    for _, dot in ipairs(dataset.dots) do
      drawn[#drawn + 1] = ("%s %.2f"):format(across == "tick" and dot.tick
        or math.floor(dot.x + 0.5), dot.y + 1e-4)
    end
  end
  for index, row in ipairs(rows) do
    stored[index] = ("%s %.2f"):format(row.x, row.y + 1e-4)
  end
  equal(#drawn, #stored, "the number of dots")
  table.sort(drawn)
  table.sort(stored)
  for index = 1, #stored do
    equal(drawn[index], stored[index], "a dot")
  end
end

suite.test("a run's page draws its statistics", function()
  local statistics = machine.run { guest.run, "--profile", suite.path("callgrind") }.statistics
  statistics.components.grid = { link_0_0_east_flits = 5, link_1_0_west_flits = 90,
    link_0_0_south_flits = 0 }
  statistics.components.tree = { link_in0_to_out1_wait_cycles = 7 }
  local seen = browser.visit(shell.write(suite.path("run.json"), json.encode(statistics)), [[
    const links = name => (user.pick("link-counter", name), Object.fromEntries(
      [...document.querySelectorAll("#links title")]
        .map(title => [title.textContent, title.parentNode.getAttribute("fill")])));
    return { cycles: user.drawn("cycles"), cpi: user.drawn("cpi"), misses: user.drawn("misses"),
      functions: user.rows("functions"), map: user.rows("map"), diagram: user.text("diagram"),
      grid: links("grid: flits"), tree: links("tree: wait cycles") };]])

  local core, counters, reached = statistics.cores[1], statistics.timeline.counters, 0
  for _, bar in ipairs(seen.cycles) do
    reached = reached + core.cycles_by_cause[bar.label:match("^(.*) "):gsub(" ", "_")]
    equal(bar.dots[1].x, reached, "the end of " .. bar.label)
  end
  equal(reached, core.cycles, "the whole bar")
  local dots = 0
  for index, instructions in ipairs(counters.instructions) do
    if instructions > 0 then
      dots = dots + 1
      equal(seen.cpi[1].dots[dots].y, counters.busy_cycles[index] / instructions, "a CPI")
      equal(seen.cpi[1].dots[dots].x // statistics.timeline.interval_ns, index - 1, "its interval")
      equal(seen.misses[2].dots[dots].y, 100 * counters.icache_misses[index] / instructions,
        "a miss rate")
    end
  end
  equal(#seen.cpi[1].dots, dots, "the number of CPIs")
  equal(seen.functions[1]["function"], guest.HOTTEST, "the hottest function")
  equal(number(seen.functions[2].instructions), 4002, "the instructions of count")
  equal(seen.map[#seen.map].last, "0x80ffffff", "the end of RAM")
  equal(seen.map[#seen.map].size, "16MiB", "the size of RAM")
  assert(seen.diagram:find("ns16550 at 0x10000000"), "the diagram has no UART")
  equal(seen.grid["(1, 0) → west: 90"], "rgb(177,0,38)", "the hottest link")
  equal(seen.grid["(0, 0) → south: 0"], "#e9edf3", "an idle link")
  equal(seen.tree["in0 → out1: 7"], "rgb(177,0,38)", "a named link")
end)

suite.test("a sweep's page draws its database, through a filter", function()
  local database = suite.path("sweep.db")
  os.remove(database)
  shell.check {
    suite.tactus, "sweep", guest.run, "--vary", "dcache=4KiB,32KiB,8KiB", "--vary",
    "memory_latency=20ns,100ns", "-o", database,
  }
  local seen = browser.visit(database, [[
    const seen = { all: user.drawn("scatter"), painted: user.painted("scatter") };
    user.tick("memory_latency", "20ns");
    user.sort("dcache");
    document.querySelector("#points tbody tr").click();
    return { ...seen, some: user.drawn("scatter"), rows: user.rows("points"),
      command: user.text("command"), console: user.text("console") };]])

  local query = "SELECT dcache AS x, cycles AS y FROM results"
  assert(seen.painted, "the canvas is blank")
  expect_dots(seen.all, select(database, query), "tick")
  expect_dots(seen.some, select(database, query .. " WHERE memory_latency = '100ns'"), "tick")
  equal(seen.rows[2].dcache .. " " .. seen.rows[3].dcache, "8KiB 32KiB", "the order")
  assert(seen.console:find(guest.MARKUP, 1, true), "the console is " .. seen.console)
  local path = ("PATH=%s:%s"):format(suite.tactus:match("^(.*)/"), os.getenv "PATH")
  local again = shell.run { "env", path, "sh", "-c", seen.command }
  equal(tonumber(again.errors:match("(%d+) cycles")), number(seen.rows[1].cycles), "the rerun")
end)

suite.test("20,000 points are all drawn, and the table stays small", function()
  local database = suite.path("large.db")
  os.remove(database)
  for _, script in ipairs { "/../../lua/sweep/schema.sql", "/report/large.sql" } do
    machine.expect_status(shell.run({ "sqlite3", "-bail", database }, suite.source .. script), 0)
  end
  local seen = browser.visit(database, [[
    const seen = { all: user.drawn("pareto"), elements: document.querySelectorAll("*").length };
    user.tick("note", "plain");
    user.enter(user.filter("latency").elements[1], "99");
    user.pick("limit", "cycles");
    user.enter(user.filter("cycles").elements[0], "9,000");
    user.pick("metric", "D-cache misses, %");
    user.sort("cycles"), user.sort("cycles");
    document.getElementById("next").click();
    return { ...seen, rates: user.drawn("scatter"), front: user.drawn("pareto")[0],
      rows: user.rows("points"), failures: user.rows("failures") };]])

  local kept = "WITH kept AS MATERIALIZED (SELECT * FROM results WHERE note <> 'plain' "
    .. "AND latency <= 99 AND cycles >= 9000) "
  expect_dots(seen.all, select(database, "SELECT area AS x, cycles AS y FROM results"))
  assert(seen.elements < 2000, "the document grows with the points")
  expect_dots(seen.rates,
    select(database, kept .. "SELECT size AS x, (run - 1) % 250 / 2.5 AS y FROM kept"), "tick")
  expect_dots({ seen.front }, select(database, kept .. [[
    SELECT area AS x, cycles AS y FROM kept AS a WHERE exit_code = 0 AND NOT EXISTS (
      SELECT * FROM kept AS b WHERE exit_code = 0 AND b.area <= a.area AND b.cycles <= a.cycles
        AND b.area + b.cycles < a.area + a.cycles)]]))
  equal(number(seen.rows[1].cycles),
    select(database, kept .. "SELECT cycles FROM kept ORDER BY cycles DESC")[101].cycles,
    "the top of the second page")
  equal(seen.rows[1].note, "</script><img src=x>", "a parameter")
  equal(seen.failures[1].cause, "<img src=x> signal 11", "the crash")
end)

suite.finish()
