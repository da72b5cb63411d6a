-- tactus sweep on a real Slurm, which support/with-slurm starts.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"
local sweep = require "sweep.support"

assert(os.getenv("SLURM_CONF"), "run this under support/with-slurm")

local ELF = { "--elf", sweep.guest("loads", 100) }
local expect = sweep.expect

local function await(condition)
  for _ = 1, 1200 do
    if condition() then
      return
    end
    shell.check { "sleep", 0.1 }
  end
  error("it never happened", 2)
end

local function is_empty()
  return shell.check { "squeue", "--noheader" } == ""
end

-- An action that tells that it has begun, and waits until it is let go.
local function gate(name)
  local reached, open = sweep.path(name .. ".reached"), sweep.path(name .. ".open")
  local wait = ("touch %s; until [ -e %s ]; do sleep 0.1; done"):format(shell.quote(reached),
    shell.quote(open))
  return ("os.execute(%q)"):format(wait),
    function() await(function() return io.open(reached) end) end,
    function() shell.write(open, "") end
end

-- Gives the process's number, and a function that waits for its end and gives its status.
local function start(database, arguments)
  local pipe = assert(io.popen("echo $$; exec " .. shell.quote(sweep.command(database, arguments))
    .. " 2> /dev/null"))
  return pipe:read("l"), function() return select(3, pipe:close()) end
end

suite.test("Slurm, one job and single runs agree, and short points are batched", function()
  local grid = { "mcu", ELF, "--vary", "core=inorder5,hazard3", "--vary", "dcache=0,1KiB",
    "--vary", "memory_latency=20ns,40ns,80ns" }
  sweep.run("slurm.db", { grid, "--slurm", "--slurm-partition", "other", "--slurm-time", "7" })
  sweep.run("local.db", { grid, "--jobs", 1 })
  sweep.expect_as_single_runs({ "slurm.db", "local.db" }, 12)
  local tasks, others = shell.check { "squeue", "--noheader", "--array", "--states=all",
    "--format=%P %l" }:gsub("other 7:00\n", "")
  assert(tasks == "" and others > 2 and others < 12, others)
  assert(not io.open(sweep.path("slurm.db.work")))
end)

suite.test("more tasks than an array holds outlive the terminal and the collector", function()
  local note, take = sweep.journal("survive")
  local wait, await_gate, open_gate = gate("survive")
  local arguments = { sweep.board("survive", note .. " if p.n == 4 then " .. wait .. " end"), ELF,
    "--vary", "n=1,2,3,4", "--vary", "text=$(false); 'x'", "--slurm", "--slurm-batch", 1 }
  local pid, finish = start("survive.db", arguments)
  await_gate()
  shell.check { "sh", "-c", "kill -HUP " .. pid }
  await(function() return #sweep.rows("survive.db", "SELECT * FROM results") == 3 end)
  shell.check { "sh", "-c", "kill -KILL " .. pid }
  assert(finish() == 9)
  local run = sweep.run("survive.db", { table.unpack(arguments, 1, 6) }, 2)
  machine.expect(run, run.errors:find("still has jobs on Slurm"), "a local sweep joined in")
  open_gate()
  sweep.run("survive.db", arguments)
  expect("survive.db", "SELECT sum(n), text FROM results", "10|$(false); 'x'")
  assert(table.concat(take(), " ") == "1 2 3 4")
end)

suite.test("lost tasks are tried again, and a point that always loses one is recorded", function()
  local note, take = sweep.journal("lost")
  local board = sweep.board("lost", note .. [[
    if p.n == 2 then os.execute("kill -KILL " .. parent .. " " .. pid) end]])
  sweep.run("lost.db", { board, ELF, "--vary", "n=1,2,3", "--slurm", "--slurm-batch", 3 }, 3)
  expect("lost.db", "SELECT status, cause LIKE 'its task was lost 3 times%' FROM tactus_runs "
    .. "ORDER BY position", "finished| lost|1 finished|")
  assert(table.concat(take(), " ") == "1 2 2 2 3")
end)

suite.test("a sweep is cancelled on request, and keeps what had finished", function()
  local wait, await_gate = gate("cancel")
  local board = sweep.board("cancel", "if p.n > 1 then " .. wait .. " end")
  local _, finish = start("cancel.db",
    { board, ELF, "--vary", "n=1,2,3", "--slurm", "--slurm-batch", 3 })
  await_gate()
  sweep.run("cancel.db", "--cancel")
  assert(finish() == 3)
  await(is_empty)
  expect("cancel.db", "SELECT parameters, status FROM tactus_runs", '{"n":1}|finished')
end)

suite.test("Slurm's refusal is passed on", function()
  local run = sweep.run("refused.db",
    { "mcu", ELF, "--vary", "line=32", "--slurm", "--slurm-partition", "none" }, 2)
  machine.expect(run, run.errors:find("invalid partition"), "no cause")
end)

suite.finish()
