-- Files that earlier releases wrote still open. Those in formats/FORMAT-VERSION never change.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local json = require "dkjson"
local fixtures = require "formats.fixtures"
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local versions = fixtures.versions()
local checkpoints = ("%s/checkpoint-%d"):format(fixtures.HOME, versions.checkpoint)

suite.test("every version of every format has fixtures", function()
  local files = { checkpoint = "*.checkpoint", statistics = "*.json", sweep = "sweep.db" }
  for format, newest in pairs(versions) do
    for version = 1, newest do
      local pattern = ("%s-%d/%s"):format(format, version, files[format])
      assert(fixtures.list(pattern)[1], pattern .. " is missing; formats_make.lua makes it")
    end
  end
end)

local function test_each(pattern, behaviour, body)
  for _, path in ipairs(fixtures.list(pattern)) do
    suite.test(path:sub(#fixtures.HOME + 2) .. " " .. behaviour, function()
      body(path, path:match("^(.*)/(%w+)%.%w+$"))
    end)
  end
end

local function expect_report(path, text)
  fixtures.tactus(suite.directory, { "report", path, "-o", "report.html" })
  assert(shell.read(suite.path("report.html")):find(text, 1, true), "the report lacks " .. text)
end

test_each("checkpoint-*/*.checkpoint", "runs on to its result", function(_, folder, name)
  local run = fixtures.restore(folder, name, {})
  machine.expect(run, not run.errors:find("cold caches"), "its caches were not restored")
end)

-- The elements of a list are alike, so the first stands for all.
local function expect_keys(old, new, path)
  assert(type(old) == type(new), ("%s was a %s, and is a %s"):format(path, type(old), type(new)))
  for key, value in pairs(type(old) == "table" and old or {}) do
    if key ~= "host_engine_counters" and not path:find("latency%.") and
      (key == 1 or not math.type(key)) then
      expect_keys(value, new[key], path .. "." .. key)
    end
  end
end

test_each("statistics-*/*.json", "gives a report, and its keys remain", function(path, _, name)
  local old = json.decode(shell.read(path))
  expect_report(path, tostring(old.sim_time_ns))
  fixtures.write_statistics(checkpoints, name, suite.path("new.json"))
  expect_keys(old, json.decode(shell.read(suite.path("new.json"))), name)
end)

test_each("sweep-*/sweep.db", "is exported, reported and resumed", function(path)
  local folder = fixtures.empty_folder("sweep")
  shell.check { "cp", path, checkpoints .. "/mcu.checkpoint", folder }
  local function expect_rows(clocks)
    fixtures.tactus(folder, { "export", "sweep.db", "-o", "sweep.json" })
    local found = { finished = {}, failed = {} }
    for _, run in ipairs(json.decode(shell.read(folder .. "/sweep.json")).runs) do
      table.insert(found[run.status], run.parameters.clock)
      assert(run.status == "failed" or run.statistics.exit_code == fixtures.STATUS
        and run.derived.status_again == fixtures.STATUS, "a point has lost its results")
    end
    for status, list in pairs(found) do
      assert(table.concat(list, ",") == clocks, status .. ": " .. table.concat(list, ","))
    end
  end
  expect_rows("100MHz,200MHz")
  expect_report(folder .. "/sweep.db", "200MHz")
  fixtures.sweep(folder, "100MHz,200MHz,300MHz")
  expect_rows("100MHz,200MHz,300MHz")
end)

suite.finish()
