-- Hands a sweep's points to Slurm as job arrays, and collects until none is left.
--
-- The jobs have a name that follows from the database's path, so the queue itself tells what is
-- under way, and a collector that was killed at any moment leaves nothing to mend.
local native = require "sweep.native"
local runner = require "sweep.runner"
local text = require "sweep.text"

local slurm = {}

local TRIES = 3
local TASK_SECONDS = 30 -- what a batch should take; Slurm's shortest limit is a minute
local FIRST_POINTS = 2 -- which run alone, to show how long a point takes
local MOST_TO_A_TASK = 1000
local LEAST_PAUSE, MOST_PAUSE = 0.25, 10
local PATIENCE_SECONDS = 600 -- with a controller that has answered before
local LATE_FILE_SECONDS = 2 -- a network file system may show a file after its job has gone

---@param words string[]
---@return string? output
---@return string? complaint
local function ask(words)
  local started, complaint = pcall(native.spawn, words, 1 << 24)
  if not started then
    text.refuse("Slurm's commands are needed: %s", complaint)
  end
  local ending
  repeat
    ending = select(2, native.wait(1))
  until ending or native.interrupted()
  if ending and ending.status == 0 then
    return ending.output
  end
  return nil, words[1] .. ": " .. (ending and ending.errors:gsub("%s+$", "") or "interrupted")
end

---@param words string[]
---@return string
local function demand(words)
  local output, complaint = ask(words)
  return output or error(complaint, 0)
end

---@param spool sweep.spool
---@return string
local function name_option(spool)
  return "name=tactus-" .. native.hash(spool.folder):sub(1, 12)
end

---@param spool sweep.spool
---@return string[] words that print a line for each job: its state and the reason for it
local function queue_command(spool)
  return { "squeue", "--noheader", "--all", "--me", "--" .. name_option(spool), "--format=%T %r" }
end

---@param spool sweep.spool
---@return boolean
function slurm.is_busy(spool)
  return spool:read("job.sh") ~= nil and demand(queue_command(spool)) ~= ""
end

---The mark keeps a running collector from taking the tasks for lost.
---@param spool sweep.spool
function slurm.cancel(spool)
  if not native.kind_of(spool.folder) then
    return native.say(spool.database_path .. " has no jobs on Slurm")
  end
  spool:write("cancelled", "")
  demand { "scancel", "--me", "--" .. name_option(spool) }
  native.say("cancelled; the sweep's own command collects what has finished, and goes on")
end

---@return { array: integer, tasks: integer } limits the tasks in one array, and in the queue
function slurm.read_limits()
  local configuration = demand { "scontrol", "show", "config" }
  local function number(pattern, default)
    return tonumber(configuration:match(pattern)) or default
  end
  local array = number("MaxArraySize%s*=%s*(%d+)", 1001)
  if array == 0 then
    text.refuse("this cluster has no job arrays: its MaxArraySize is 0")
  end
  local tasks = math.max(1, number("MaxJobCount%s*=%s*(%d+)", 10000) // 2)
  return { array = math.min(array, number("max_array_tasks=(%d+)", array), tasks), tasks = tasks }
end

---@class sweep.collector
---@field database sweep.database
---@field spool sweep.spool
---@field options table
---@field limits table
---@field arrays integer how many it has submitted
local Collector = {}
Collector.__index = Collector

function Collector:write_script()
  local timeout = self.options["--timeout"]
  self.spool:write("job.sh", ([[
#!/bin/sh
cd %s || exit
exec %s --internal-task %s"$1-$SLURM_ARRAY_TASK_ID.task"
]]):format(text.command { native.real_path(".") },
    text.command { runner.program(), "sweep", timeout and "--timeout=" .. timeout or nil },
    text.command { self.spool:path("") }))
end

---@param tasks integer
---@return string? output
---@return string? complaint
function Collector:submit_array(tasks)
  -- In the name of a log % is special, and a backslash cannot be written at all.
  local log = self.spool.folder:find("\\") and "/dev/null"
    or self.spool:path(self.arrays):gsub("%%", "%%%%") .. "-%a.log"
  local words = { "sbatch", table.unpack(self.options["--sbatch"]) }
  for _, name in ipairs { "partition", "time" } do
    local value = self.options["--slurm-" .. name]
    words[#words + 1] = value and ("--%s=%s"):format(name, value)
  end
  for _, word in ipairs {
    "--job-" .. name_option(self.spool), "--array=0-" .. tasks - 1, "--output=" .. log,
    "--no-requeue", self.spool:path("job.sh"), tostring(self.arrays),
  } do
    words[#words + 1] = word
  end
  return ask(words)
end

---Once the queue has some of ours, a refusal is taken for a limit on jobs: the rest can wait.
---@param batch integer points to a task
---@param most_tasks integer
---@param queued boolean
function Collector:submit(batch, most_tasks, queued)
  local database, pending, size = self.database, self.database:pending(), self.limits.array
  if not queued then
    self:write_script()
  end
  while most_tasks > 0 and not self:is_stopped() do
    local tasks = 0
    self.arrays = self.arrays + 1
    while tasks < math.min(size, most_tasks) do
      local points = {}
      repeat
        local point = pending()
        points[#points + 1] = point
      until not point or #points == batch
      if #points == 0 then
        break
      end
      local name = self.arrays .. "-" .. tasks
      self.spool:write_task(name, points)
      tasks = tasks + 1
      database:run([[
        UPDATE plan SET submitted = :name
        WHERE position BETWEEN :first AND :last AND NOT done AND submitted IS 0]],
        { name = name, first = points[1].position, last = points[#points].position })
    end
    if tasks == 0 then
      return
    end
    local accepted, complaint = self:submit_array(tasks)
    if accepted then
      queued, most_tasks = true, most_tasks - tasks
    else
      database:run("UPDATE plan SET submitted = 0 WHERE submitted LIKE :array",
        { array = self.arrays .. "-%" })
      if queued or native.interrupted() then
        return
      elseif tasks == 1 or not complaint:find("MaxSubmit") then
        error(complaint, 0)
      end
      pending, size = database:pending(), tasks // 2
    end
  end
end

---@return boolean
function Collector:is_stopped()
  return native.interrupted() or self.spool:read("cancelled") ~= nil
end

---@return integer? points nil until one has shown how long it takes
function Collector:batch_size()
  local seconds = self.database:run [[
    SELECT avg(host_process_seconds) AS mean FROM tactus_runs
    WHERE status IN ('finished', 'timeout')]].mean
  return self.options.batch
    or seconds and math.floor(math.max(1, math.min(TASK_SECONDS / seconds, MOST_TO_A_TASK)))
end

---What was submitted and has not come back, now that the queue is empty, gets another try.
---@return integer tries the most that any point which is left has had
function Collector:count_losses()
  local database, lost = self.database, 0
  database:atomically(function()
    database:run "UPDATE plan SET tries = tries + 1 WHERE submitted IS NOT 0 AND NOT done"
    for point in database:rows(([[
      SELECT * FROM plan NOT INDEXED WHERE tries >= %d AND NOT done]]):format(TRIES)) do
      local log = text.valid((self.spool:read(point.submitted .. ".log") or ""):sub(-4096))
      point.status, point.version, point.console, point.messages = "lost", native.version, "", log
      point.cause = ("its task was lost %d times%s%s"):format(TRIES, log ~= "" and ": " or "",
        text.last_line(log))
      point.host_name, point.host_process_seconds = "", 0
      point.host_end_unix_seconds = os.time()
      database:record(point)
    end
    lost = database:run "SELECT count(*) AS n FROM plan WHERE submitted IS NOT 0 AND NOT done".n
    database:run "UPDATE plan SET submitted = 0"
  end)
  if lost > 0 then
    native.say(("%d points were lost with their tasks; submitting them again"):format(lost))
  end
  return database:run "SELECT coalesce(max(tries), 0) AS n FROM plan WHERE NOT done".n
end

---@return string jobs
function Collector:read_queue()
  while true do
    local jobs, complaint = ask(queue_command(self.spool))
    if jobs or native.interrupted() then
      self.answered = native.now()
      return jobs or "unknown"
    elseif not self.answered or native.now() - self.answered > PATIENCE_SECONDS then
      error(complaint, 0)
    end
    native.wait(MOST_PAUSE)
  end
end

---Says once why jobs wait, unless it is only for their turn.
---@param jobs string
function Collector:explain(jobs)
  for reason in jobs:gmatch("PENDING ([^\n]+)") do
    if not self.explained[reason] then
      self.explained[reason] = true
      native.say("Slurm holds jobs back: " .. reason)
    end
  end
end

---With the queue empty. Later tries have smaller batches, so that a point takes no others with it.
---@return boolean probing whether only the first points were submitted
function Collector:begin_round()
  if self.database:run "SELECT 1 FROM plan WHERE submitted IS NOT 0 AND NOT done" then
    native.wait(LATE_FILE_SECONDS)
    self.spool:collect(self.database)
  end
  if self:is_stopped() then
    return false
  end
  local tries, batch = self:count_losses(), self:batch_size()
  self.spool:clear()
  local probing = not batch and self.arrays == 0
  batch = (not batch or tries == TRIES - 1) and 1 or tries > 0 and math.ceil(batch ^ 0.5) or batch
  if self.database.left > 0 then
    self:submit(batch, probing and FIRST_POINTS or self.limits.tasks, false)
  end
  return probing
end

---@param database sweep.database
---@param spool sweep.spool
---@param options table
---@param limits table
---@param tick fun()
function slurm.run(database, spool, options, limits, tick)
  local self = setmetatable({
    database = database, spool = spool, options = options, limits = limits, arrays = 0,
    explained = { None = true, Resources = true, Priority = true },
  }, Collector)
  local start, probing, first_running = native.now(), false, nil
  while not self:is_stopped() do
    local jobs = self:read_queue()
    spool:collect(database)
    tick()
    if jobs == "" then
      probing = self:begin_round()
      if database.left == 0 then
        return
      end
    elseif probing then
      first_running = first_running or jobs:find("RUNNING") and native.now()
      local batch = self:batch_size()
      if batch or first_running and native.now() - first_running > TASK_SECONDS then
        probing = false
        self:submit(batch or 1, limits.tasks, true)
      end
    end
    self:explain(jobs)
    native.wait(math.max(LEAST_PAUSE, math.min((native.now() - start) / 20, MOST_PAUSE)))
  end
  if native.interrupted() then
    native.say("the jobs go on; the same command collects them, and with --cancel ends them")
  else
    slurm.cancel(spool) -- for any array that was on its way
  end
  spool:collect(database)
end

return slurm
