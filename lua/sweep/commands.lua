-- tactus sweep and tactus export, from their options to their summaries. Each returns whether all
-- went well, and raises a message at bad input.
local native = require "sweep.native"
local databases = require "sweep.database"
local plan = require "sweep.plan"
local runner = require "sweep.runner"
local slurm = require "sweep.slurm"
local spaces = require "sweep.space"
local spools = require "sweep.spool"
local text = require "sweep.text"

local refuse = text.refuse

local commands = {}

local FAILURES_SHOWN = 5

---@param options table
---@param name string
---@param kind string
---@return integer?
local function positive(options, name, kind)
  if not options[name] then
    return nil
  end
  local number, complaint = native.quantity(kind, options[name])
  return number and number > 0 and number
    or refuse("%s: %s", name, complaint or "it must be more than 0")
end

---@param given string[] names and values in turn
---@return table options the sweep's own by name, and in `run` the rest
local function read_options(given)
  local options = { run = {}, ["--vary"] = {}, ["--sbatch"] = {} }
  for index = 1, #given, 2 do
    local name, value = given[index], given[index + 1]
    if native.option_value(name) then
      table.insert(options.run, { name, value })
    elseif type(options[name]) == "table" then
      table.insert(options[name], value)
    else
      options[name] = value
    end
  end
  local timeout_ps = positive(options, "--timeout", "time")
  options.timeout = timeout_ps and timeout_ps / 1e12
  options.jobs, options.batch = positive(options, "--jobs", "count"),
    positive(options, "--slurm-batch", "count")
  if options.jobs and options["--slurm"] then
    refuse("--jobs is for this machine and --slurm for a cluster; give one of them")
  elseif options.jobs and options.jobs > native.most_jobs then
    refuse("--jobs: the most is %d", native.most_jobs)
  end
  for _, name in ipairs { "--slurm-partition", "--slurm-time", "--slurm-batch", "--sbatch" } do
    if options[name] and #options[name] > 0 and not options["--slurm"] then
      refuse("%s serves --slurm; give that too", name)
    end
  end
  return options
end

---@param database sweep.database
---@return boolean complete
local function summarise(database)
  local finished, failed, guests = 0, 0, 0
  for row in database:rows [[
    SELECT parameters, status, cause, exit_code FROM tactus_runs WHERE position IS NOT NULL]] do
    if row.status == "finished" then
      finished, guests = finished + 1, guests + (row.exit_code ~= 0 and 1 or 0)
    else
      failed = failed + 1
      if failed <= FAILURES_SHOWN then
        native.say(("%s: %s: %s"):format(row.parameters, row.status, row.cause:gsub("%c", " ")))
      end
    end
  end
  native.say(("%s: %d of %d points have finished%s%s"):format(database.path, finished,
    database.total, guests > 0 and (", %d with an exit code other than 0"):format(guests) or "",
    failed > 0 and ("; %d did not, and --retry runs them again"):format(failed) or ""))
  return finished == database.total and not database.space.faulty
end

---Checks everything. A sweep that is refused leaves the database as it was, or none.
---@param platform string
---@param options table
---@param spool sweep.spool
---@return sweep.database? database nil after a signal
---@return table? limits Slurm's
local function prepare(platform, options, spool)
  local path, space = options["--output"], spaces.read(options["--vary"], options["--space"])
  local existed, database = native.kind_of(path), databases.open(path)
  local planned, limits = pcall(function()
    database:claim({
      platform = platform, options = plan.identity(options.run), directory = native.real_path("."),
    }, space)
    database:atomically(function() plan.make(platform, space, options.run, database) end)
    if not options["--slurm"] and slurm.is_busy(spool) then
      refuse("%s still has jobs on Slurm; collect them with --slurm, or give --cancel", path)
    end
    return options["--slurm"] and slurm.read_limits()
  end)
  if planned and not native.interrupted() then
    database:adopt_plan(options["--retry"] ~= nil)
    return database, limits
  elseif not existed then
    os.remove(path)
  end
  return not planned and error(limits, 0) or nil
end

---@param platform? string
---@param given string[]
---@return boolean
function commands.sweep(platform, given)
  local options = read_options(given)
  if options["--internal-task"] then
    spools.work(options["--internal-task"], options.timeout)
    return true
  elseif not options["--output"] or not platform and not options["--cancel"] then
    refuse("tactus sweep: %s is needed; usage: tactus sweep PLATFORM --vary NAME=A,B,C -o FILE",
      options["--output"] and "a platform" or "-o FILE")
  end
  local spool <close> = spools.beside(options["--output"])
  if options["--cancel"] then
    slurm.cancel(spool)
    return true
  end
  spool:lock()
  os.remove(spool:path("cancelled"))
  local database, limits = prepare(platform, options, spool)
  if not database then
    return false
  end
  spool:collect(database)

  local wanted = database.left
  local function tick()
    return wanted > 0 and native.progress("points", wanted - database.left, wanted)
  end
  native.say(("%d points, of which %d to run"):format(database.total, wanted))
  native.progress("points", 0, 0)
  if limits then
    slurm.run(database, spool, options, limits, tick)
  else
    spool:clear()
    database:write_ahead(true)
    runner.run(database:pending(), options.jobs or math.min(native.processors, native.most_jobs),
      options.timeout, function(point) database:record(point) end, tick)
  end
  database:write_ahead(false)
  return summarise(database)
end

---@param path? string
---@param given string[]
---@return boolean
function commands.export(path, given)
  local output = read_options(given)["--output"]
  if not path or not output then
    refuse("tactus export: usage: tactus export DATABASE -o FILE.csv|FILE.json")
  end
  native.check_kind(path, "database")
  local exists, complaint = native.kind_of(path)
  local database = databases.open(exists and path or refuse("%s", complaint))
  if database.is_new then
    refuse("%s: this is not the database of a sweep", path)
  end
  require "sweep.export"(database, output)
  return true
end

return commands
