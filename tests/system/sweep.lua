-- tactus sweep on this machine, and tactus export.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local json = require "dkjson"
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"
local sweep = require "sweep.support"

local ELF = { "--elf", sweep.guest("loads", 100) }
local expect = sweep.expect

local function space(text)
  return { "--space", shell.write(sweep.path("space.lua"), text) }
end

local function expect_notes(take, expected)
  local actual = table.concat(take(), " ")
  assert(actual == expected, ("points '%s' ran, not '%s'"):format(actual, expected))
end

suite.test("one job, two jobs and single runs agree", function()
  local grid = { "virt", ELF, "--set", "xlen=32", "--set", "ram=16MiB",
    "--vary", "core=inorder5,inorder7", "--vary", "memory_latency=20ns,80ns" }
  sweep.run("one.db", { grid, "--jobs", 1 })
  sweep.run("two.db", { grid, "--jobs", 2 })
  sweep.expect_as_single_runs({ "one.db", "two.db" }, 4)
  expect("two.db", "SELECT core, memory_latency, instructions, exit_code FROM results",
    "inorder5|20ns|512|0 inorder5|80ns|512|0 inorder7|20ns|512|0 inorder7|80ns|512|0")
  expect("two.db", "SELECT run FROM results", "1 2 3 4")
  expect("two.db", "SELECT count(DISTINCT cycles) FROM results; PRAGMA journal_mode", "4 delete")
end)

suite.test("a script's own status is a result, and false is no value for an option", function()
  local script = shell.write(sweep.path("ends.lua"), 'require("tactus").simulation.exit(2)')
  sweep.run("ends.db", { "mcu", ELF, "--script", script, "--vary", "core=hazard3" })
  expect("ends.db", "SELECT exit_code FROM results", "2")
  local refused = shell.run { suite.tactus, "sweep", "mcu", "-o", sweep.path("false.db"), ELF,
    space 'return { vary = { core = { "hazard3" } }, workloads = { a = { timing = false } } }' }
  assert(refused.status == 2 and refused.errors:find("timing cannot be false"), refused.errors)
end)

suite.test("the shipped platforms' knobs reach the models", function()
  sweep.run("knobs.db", { "mcu", ELF, "--set", "dcache=1KiB", "--vary", "line=64,128",
    "--vary", "predictor=none,static", "--vary", "clock=50MHz" })
  -- 100 loads 64 bytes apart. The loop's branch is taken 99 times, and then not.
  expect("knobs.db", [[SELECT statistics ->> '$.cores[0].dcache_misses',
    statistics ->> '$.cores[0].mispredicts', statistics ->> 'sim_time_ns' = 20 * cycles
    FROM tactus_runs ORDER BY position]], "100|99|1 100|1|1 50|99|1 50|1|1")
  for _, core in ipairs { "biriscv", "hazard3", "inorder4wide", "cv32e40p", "encore3" } do
    for _, kind in ipairs { "none", "static", "loop", "last_outcome", "bimodal", "gshare" } do
      shell.check { suite.tactus, "check", core == "encore3" and "encore" or "virt", "--set",
        "core=" .. core, "--set", "predictor=" .. kind, "--set", "predictor_entries=64" }
    end
  end
end)

suite.test("the same command does only what is missing or has changed", function()
  local note, take = sweep.journal("again")
  local module = shell.write(sweep.path("module.lua"), "return 1")
  local board = sweep.board("again", note .. " end require 'module' do")
  local function run(values, ran, results)
    sweep.run("again.db", { board, "--elf", sweep.path("again.elf"), "--vary", "n=" .. values })
    expect_notes(take, ran)
    expect("again.db", "SELECT n, instructions FROM results", results)
  end
  sweep.guest("again", 10)
  run("1,2", "1 2", "1|62 2|62")
  run("3,2,2", "3", "3|62 2|62")
  run("1,2", "", "1|62 2|62")
  sweep.guest("again", 20)
  run("1,2", "1 2", "1|112 2|112")
  shell.write(module, "return 2")
  run("1", "1", "1|112")
end)

suite.seeded_test("killed at random, it loses no finished point and repeats none", function(name)
  local note, take = sweep.journal(name)
  local database, values, finished, kills = name .. ".db", {}, {}, 0
  for n = 1, 24 do
    values[n] = n
  end
  local command = sweep.command(database,
    { sweep.board(name, note), ELF, "--jobs", 2, "--vary", "n=" .. table.concat(values, ",") })
  local most_ms = 10
  repeat
    local run = shell.run { "timeout", "--foreground", "--preserve-status", "--signal",
      ({ "KILL", "KILL", "INT" })[math.random(3)], math.random(most_ms) / 1000, command }
    for _, n in ipairs(take()) do
      assert(not finished[n], ("point %d ran again"):format(n))
    end
    local present, rows = pcall(sweep.rows, database, [[
      SELECT n, run || ' ' || host_process_seconds AS mark FROM results
      JOIN tactus_runs USING (run)]])
    local now = {}
    for _, row in ipairs(present and rows or {}) do
      now[row.n] = row.mark
    end
    for n, mark in pairs(finished) do
      assert(now[n] == mark, ("point %d was lost"):format(n))
    end
    machine.expect(run, run.status == 0 or run.status > 128, "it did not start again")
    finished, kills, most_ms = now, kills + 1, most_ms * 5 // 4
  until run.status == 0
  assert(kills > 1)
  expect(database, "SELECT count(*), sum(n) FROM results; PRAGMA integrity_check", "24|300 ok")
end)

suite.test("a crash, a failure and a guest's own status cost only their points", function()
  local note, take = sweep.journal("crash")
  local arguments = { sweep.board("crash", note .. [[
    if p.n == 2 then os.execute("kill -SEGV " .. pid) end
    if p.n == 3 then error("no such luck", 0) end]]),
    "--elf", sweep.guest("three", 1, 3), "--vary", "n=1,2,3,4" }
  sweep.run("crash.db", arguments, 3)
  expect("crash.db", "SELECT status, cause, exit_code FROM tactus_runs ORDER BY position",
    "finished||3 crashed|ended by signal 11 (SIGSEGV)| failed|no such luck|2 finished||3")
  expect("crash.db", "SELECT n FROM results", "1 4")
  sweep.run("crash.db", arguments, 3)
  expect_notes(take, "1 2 3 4")
  sweep.run("crash.db", { arguments, "--retry" }, 3)
  expect_notes(take, "2 3")
end)

suite.test("a point that never ends meets its time limit, and leaves its console's end", function()
  local elf = machine.assemble("endless", 32,
    ".globl _start\n_start: lui t0, 0x10000; li t1, 0xff\n1: sb t1, 0(t0); j 1b")
  sweep.run("endless.db", { "mcu", "--elf", elf, "--vary", "dmi=true,false", "--timeout", "200ms" },
    3)
  expect("endless.db", "SELECT DISTINCT status, cause, count(*) FROM tactus_runs",
    "timeout|passed its time limit of 0.2 s|2")
  sweep.run("tail.db", { "mcu", "--elf", elf, "--vary", "dmi=true", "--max-instructions", 20002 })
  expect("tail.db", "SELECT dmi, length(console), unicode(console) FROM results, tactus_runs",
    "true|4096|65533")
end)

suite.test("a space has grids, a constraint, workloads and derived values", function()
  local note, take = sweep.journal("space")
  sweep.guest("few", 10)
  local text = [[return {
    vary = { { n = { 1, 2, 3 }, text = "1KiB" }, { n = { 3, 2 ^ 2 }, text = { "1KiB", "2KiB" } } },
    where = function(p) return p.n ~= 2 end,
    workloads = { few = { elf = "few.elf" }, cut = { elf = "loads.elf", max_instructions = 7 } },
    derived = { cost = function(p, s) return require("tactus").size(p.text) + %s end },
  }]]
  local board = sweep.board("space_board", note)
  sweep.run("space.db", { board, space(text:format("s.cores[1].instructions")) })
  expect_notes(take, "1 1 3 3 3 3 4 4 4 4")
  expect("space.db", "SELECT workload, text, cost FROM results WHERE n = 4",
    "cut|1KiB|1031 few|1KiB|1086 cut|2KiB|2055 few|2KiB|2110")
  sweep.run("space.db", { board, space(text:format("p.n / 2")) })
  expect("space.db", "SELECT cost FROM results WHERE n = 1", "1024.5 1024.5")
  local run = sweep.run("space.db", { board, space(text:format("p.m")) }, 3)
  machine.expect(run, run.errors:find("space.lua:5: the sweep does not vary 'm'"), "no cause")
  expect_notes(take, "")
end)

suite.test("a sample follows its seed, and a larger one adds to it", function()
  local function sample(database, count, seed)
    sweep.run(database, { sweep.board("sample"), ELF, space(([[
      local many = {}
      for i = 1, 100000 do many[i] = i %% 1000 + 1 end
      return { vary = { n = many, text = many }, where = function(p) return p.n %% 2 == 0 end,
        sample = { count = %d, seed = %d } }]]):format(count, seed)) })
    expect(database, "SELECT count(*), sum(n % 2) FROM results", count .. "|0")
    return sweep.rows(database, [[SELECT group_concat(n || ':' || text) AS points
      FROM (SELECT * FROM results LIMIT 3)]])[1].points
  end
  local first = sample("sample.db", 3, 1)
  assert(first == sample("larger.db", 4, 1) and first ~= sample("other.db", 3, 2))
end)

suite.test("points start from one checkpoint, and write files of their own", function()
  local checkpoint = sweep.path("half.checkpoint")
  machine.expect_status(machine.run { "mcu", ELF, "--max-instructions", 252, "--save", checkpoint },
    0)
  sweep.run("restored.db", { "mcu", "--restore", checkpoint, "--vary", "core=inorder5,hazard3",
    "--trace", sweep.path("{point}.trace") })
  expect("restored.db", "SELECT instructions, console FROM tactus_runs", "512|ok 512|ok")
  assert(select(2, shell.read(sweep.path("core=hazard3.trace")):gsub("lw", "")) == 50)
end)

suite.test("no two points write one port's output", function()
  local board = sweep.board("logged")
  shell.write(board,
    (shell.read(board):gsub("ns16550 {}", "ns16550 { backend = 'file', output = p.text }")))
  local function run(log, status)
    return sweep.run("logged.db", { board, ELF, "--vary", "n=1,2", "--set", "text=" .. log },
      status)
  end
  local refused = run(sweep.path("one.log"), 2)
  machine.expect(refused, refused.errors:find("n=1 and n=2 would both write"), "no cause")
  run(sweep.path("{point}.log"))
  assert(shell.read(sweep.path("n=1.log")) == "ok" and shell.read(sweep.path("n=2.log")) == "ok")
end)

suite.test("bad input is refused before any run, and changes nothing", function()
  local note, take = sweep.journal("bad")
  local board = { sweep.board("bad", note), ELF }
  local function refused(database, message, arguments)
    local _, before = pcall(shell.read, sweep.path(database))
    local run = sweep.run(database, arguments, 2)
    machine.expect(run, run.errors:find(message, 1, true), "the message lacks: " .. message)
    assert(select(2, pcall(shell.read, sweep.path(database))) == before)
    assert(not io.open(sweep.path(database .. ".work")))
  end
  refused("new.db", "did you mean 'text'", { board, "--vary", "test=1" })
  refused("new.db", "at the point n=x", { board, "--vary", "n=1,2,x" })
  refused("new.db", "the space is empty", board)
  refused("new.db", "the space is empty", { board, "--vary", "n=" })
  refused("new.db", "the space is empty",
    { board, "--vary", "n=1", space "return { where = function() end }" })
  refused("new.db", "'1,5GHz' is ambiguous", { "mcu", ELF, "--vary", "clock=1,5GHz,2GHz" })
  refused("new.db", "module 'sweep.native' not found", { board, space "require 'sweep.native'" })
  refused("new.db", "give it as the platform", { board, "--space", board[1] })
  refused("new.db", "space.lua:1: the script is still running", { board, "--vary", "n=1",
    space "return { where = function() while true do end end }" })
  refused("new.db", "ran out of memory", { board, space "return ('x'):rep(1 << 30)" })
  refused("new.db", "give it to --elf, not --dtb", { board, "--vary", "n=1", "--dtb",
    sweep.guest("no_tree", 1) })
  refused("new.db", "are reserved", { board, "--vary", "tactus_n=1" })
  refused("new.db", "two columns named 'Run'", { board, "--vary", "Run=1" })
  refused("new.db", "has no key 'grid'", { board, space "return { grid = {} }" })
  refused("new.db", "--engine: there is no 'jet'",
    { board, space "return { workloads = { a = { engine = 'jet' } } }" })
  refused("new.db", "both set and varied", { board, "--vary", "n=1", "--set", "n=2" })
  refused("new.db", "No such file", { board, "--vary", "n=1", "--restore", "missing" })
  refused("new.db", "put {point} in its name", { board, "--vary", "n=1", "--save", "one" })
  refused("new.db", "serves --slurm", { board, "--vary", "n=1", "--slurm-partition", "short" })
  refused("new.db", "more than 0", { board, "--vary", "n=1", "--jobs", 0 })
  refused("new.db", "every point would write to it", { "virt", "--vary", "harts=1", "--set",
    "disk=" .. shell.write(sweep.path("disk"), ("\0"):rep(512)) })
  refused("loads.elf", "not a database", { board, "--vary", "n=1" })
  shell.check { "sqlite3", sweep.path("foreign.db"), "CREATE TABLE runs (x)" }
  refused("foreign.db", "not the database of a sweep", { board, "--vary", "n=1" })
  expect_notes(take, "")

  sweep.run("old.db", { board, "--vary", "n=1" })
  refused("old.db", "different sweep", { board, "--vary", "text=1" })
  refused("old.db", "different sweep", { board, "--vary", "n=1", "--timing", "off" })
  refused("old.db", "different sweep", { sweep.board("other"), ELF, "--vary", "n=1" })
  shell.check { "sqlite3", sweep.path("old.db"), "PRAGMA user_version = 2" }
  refused("old.db", "has version 2", { board, "--vary", "n=1" })
  expect_notes(take, "1")
end)

suite.test("a database has one owner at a time", function()
  local second = shell.quote(sweep.command("owned.db", { "mcu", ELF, "--vary", "line=32" }))
  sweep.run("owned.db", { sweep.board("owned", ("os.execute(%q)"):format(second)), ELF, "--vary",
    "n=1" })
  expect("owned.db",
    "SELECT messages LIKE '%another tactus sweep is at work%' FROM tactus_runs", "1")
end)

local function export(database, name)
  shell.check { suite.tactus, "export", sweep.path(database), "-o", sweep.path(name) }
  return shell.read(sweep.path(name))
end

suite.test("values stay text in SQL, commands, CSV and JSON", function()
  local values = { "'); DROP TABLE tactus_runs; --", '=1+"2"', "@x", "$(false)\n`x`", "-3", "007" }
  sweep.run("text.db", { sweep.board("text", "io.stdout:write(p.text):flush()"), ELF,
    "--vary", "text=" .. table.concat(values, ",") })
  sweep.expect_as_single_runs({ "text.db" }, #values)
  local wrong = shell.run { suite.tactus, "export", ELF[2], "-o", sweep.path("wrong.csv") }
  machine.expect(wrong, wrong.errors:find("give it to %-%-elf"), "it did not know the file")
  local runs = json.decode(export("text.db", "text.json")).runs
  for index, value in ipairs(values) do
    assert(tostring(runs[index].parameters.text) == value and runs[index].console == value .. "ok")
  end
  local cells = export("text.db", "text.csv"):gsub(("[%w_]+,"):rep(5), ""):gsub("\r\n", "|")
  assert(cells == [[text|"'); DROP TABLE tactus_runs; --"|"'=1+""2"""|'@x|"$(false)]]
    .. '\n`x`"|-3|007|', cells)
end)

suite.finish()
