-- A sweep's SQLite database, and beside it, in a temporary table, the plan of what is left to run.
local native = require "sweep.native"
local text = require "sweep.text"

local refuse = text.refuse

local APPLICATION = tonumber(native.schema:match("application_id = (%d+)"))
local VERSION = tonumber(native.schema:match("user_version = (%d+)"))

-- With these few pages in memory, and the rest on disk, a sweep's size costs no memory.
local PLAN = [[
  PRAGMA temp_store = FILE;
  PRAGMA cache_size = -1024;
  CREATE TEMP TABLE plan (
    position INTEGER PRIMARY KEY, parameters TEXT UNIQUE, words, command, inputs, fingerprint,
    done DEFAULT 0, submitted DEFAULT 0, tries DEFAULT 0
  );
  PRAGMA temp.cache_size = -1024;
  PRAGMA temp.journal_mode = OFF;
]]

local STORE = [[
  INSERT OR REPLACE INTO tactus_runs VALUES (
    coalesce((SELECT run FROM tactus_runs WHERE parameters = :parameters), :run), :position,
    :parameters, :command, :inputs, :version, :fingerprint, :status, :cause, :exit_code,
    :statistics ->> 'instructions', :statistics ->> 'cycles', json(:statistics), :derived, :console,
    :messages, :host_name, :host_process_seconds, :host_end_unix_seconds)
]]

---@class sweep.database
---@field path string
---@field is_new boolean
---@field space sweep.space
---@field total integer points in the plan
---@field left integer of them
---@field last_run integer the highest number of a run from before the plan
---@field strays integer runs recorded since, for which the plan has no place
local Database = {}
Database.__index = Database

---The statement is for a <close> variable, which resets it.
---@param sql string
---@param values? table
---@return any statement
function Database:start(sql, values)
  local statement = self.statements[sql] or self.connection:prepare(sql)
  self.statements[sql] = statement
  statement:bind(values)
  return statement
end

---@param sql string
---@param values? table
---@return table? row the first
function Database:run(sql, values)
  local statement <close> = self:start(sql, values)
  return (statement:step())
end

---For a `for`.
---@param sql string
function Database:rows(sql)
  local statement = self:start(sql)
  return statement.step, statement, nil, statement
end

---@param body function
function Database:atomically(body)
  self:run "BEGIN"
  body()
  self:run "COMMIT"
end

---A file that does not exist, or is empty, is a new database.
---@param path string
---@return sweep.database
local function open(path)
  local kind = native.kind_of(path)
  if kind and kind ~= "file" then
    refuse("%s: a database must be a plain file", path)
  end
  local self = setmetatable({ path = path, statements = {} }, Database)
  self.connection = native.open_database(path)
  local header = self:run [[
    SELECT *, (SELECT count(*) FROM sqlite_schema) AS tables
    FROM pragma_application_id, pragma_user_version]]
  self.is_new = header.tables == 0 and header.application_id == 0
  if not self.is_new and header.application_id ~= APPLICATION then
    refuse("%s: this is not the database of a sweep", path)
  elseif not self.is_new and header.user_version ~= VERSION then
    refuse("%s: its schema has version %d, and this tactus knows version %d", path,
      header.user_version, VERSION)
  end
  return self
end

---@param kind "parameter"|"derived"
---@return string[]
function Database:columns(kind)
  local names = {}
  for row in self:rows "SELECT name, kind FROM tactus_columns ORDER BY position" do
    names[#names + 1] = row.kind == kind and row.name or nil
  end
  return names
end

---Refuses the database of a different sweep, and begins an empty plan.
---@param identity { platform: string, options: string, directory: string }
---@param space sweep.space
function Database:claim(identity, space)
  local function compare(what, theirs, ours)
    if theirs ~= ours then
      refuse("%s holds a different sweep: its %s '%s', not '%s'; give -o another name", self.path,
        what, theirs, ours)
    end
  end
  local function listed(names)
    names = { table.unpack(names) }
    table.sort(names)
    return table.concat(names, ", ")
  end
  if not self.is_new then
    local theirs = self:run "SELECT * FROM tactus_sweep" or {}
    compare("platform is", theirs.platform, identity.platform)
    compare("parameters are", listed(self:columns "parameter"), listed(space.columns))
    compare("options are", theirs.options, identity.options)
  end
  self.identity, self.space = identity, space
  self.connection:execute(PLAN)
end

---@param parameters string
---@return boolean
function Database:is_planned(parameters)
  return self:run("SELECT 1 FROM plan WHERE parameters = :key", { key = parameters }) ~= nil
end

---@param point sweep.point
function Database:add_to_plan(point)
  self:run([[
    INSERT INTO plan (parameters, words, command, inputs, fingerprint)
    VALUES (:parameters, CAST(:words AS BLOB), :command, :inputs, :fingerprint)]], point)
end

function Database:define_results()
  local selected = {
    "run, instructions, cycles, exit_code",
    "json_extract(statistics, '$.sim_time_ns') AS sim_time_ns",
  }
  local function add(names, kind, format)
    for _, name in ipairs(names) do
      self:run("INSERT INTO tactus_columns (name, kind) VALUES (:name, :kind)",
        { name = name, kind = kind })
      local path = ("'$.%s'"):format(text.identifier(name))
      selected[#selected + 1] = format:gsub("PATH", path) .. " AS " .. text.identifier(name)
    end
  end
  self:run "DELETE FROM tactus_columns"
  add(self.space.columns, "parameter", "CASE json_type(parameters, PATH) WHEN 'true' THEN 'true' "
    .. "WHEN 'false' THEN 'false' ELSE json_extract(parameters, PATH) END")
  add(text.sorted_keys(self.space.derived), "derived", "json_extract(derived, PATH)")
  self.connection:execute(([[
DROP VIEW IF EXISTS results;
CREATE VIEW results AS SELECT
  %s
FROM tactus_runs WHERE status = 'finished' AND position IS NOT NULL ORDER BY position]])
    :format(table.concat(selected, ",\n  ")))
end

---Makes the plan the database's own. Of the runs that it has, those that still hold count as done.
---@param retry boolean whether those that did not finish are run again
function Database:adopt_plan(retry)
  self:atomically(function()
    if self.is_new then
      self.connection:execute(native.schema)
    end
    self:run "DELETE FROM tactus_sweep"
    self:run("INSERT INTO tactus_sweep VALUES (:platform, :options, :directory)", self.identity)
    self:define_results()
    self:run [[
      UPDATE tactus_runs SET position = (SELECT position FROM plan
        WHERE plan.parameters = tactus_runs.parameters
          AND plan.fingerprint = tactus_runs.fingerprint)]]
    self:run([[
      UPDATE plan SET done = 1 WHERE position IN (
        SELECT position FROM tactus_runs
        WHERE status = 'finished' OR status <> 'lost' AND NOT :retry)]],
      { retry = retry and 1 or 0 })
    for row in self:rows [[
      SELECT run, parameters, statistics, derived FROM tactus_runs NOT INDEXED
      WHERE status = 'finished' AND position IS NOT NULL]] do
      local derived = self.space:derive(row.parameters, row.statistics)
      if derived ~= row.derived then
        self:run("UPDATE tactus_runs SET derived = :new WHERE run = :run",
          { new = derived, run = row.run })
      end
    end
  end)
  local counts = self:run "SELECT count(*) AS total, sum(NOT done) AS left FROM plan"
  self.is_new, self.total, self.left = false, counts.total, counts.left
  self.last_run, self.strays = self:run("SELECT max(run) AS run FROM tactus_runs").run or 0, 0
end

---Gives the points that are neither done nor submitted, in order.
---@return fun(): sweep.point?
function Database:pending()
  local last = { position = 0 }
  return function()
    local point = last and self:run([[
      SELECT position, parameters, words, command, inputs, fingerprint FROM plan
      WHERE position > :position AND NOT done AND submitted IS 0 ORDER BY position LIMIT 1]], last)
    last = point
    return point
  end
end

---A run that the plan has no place for is kept too, unless it would replace another.
---@param point sweep.point
function Database:record(point)
  local planned = self:run([[
    SELECT position, done FROM plan WHERE parameters = :parameters AND fingerprint = :fingerprint
  ]], point)
  if planned and planned.done == 1
    or not planned
    and self:run("SELECT 1 FROM tactus_runs WHERE parameters = :parameters", point) then
    return
  end
  point.position = planned and planned.position
  -- By its place, so that the order in which points end makes no difference.
  self.strays = self.strays + (planned and 0 or 1)
  point.run = self.last_run + (point.position or self.total + self.strays)
  point.derived = planned and point.status == "finished"
    and self.space:derive(point.parameters, point.statistics)
  self:run(STORE, point)
  if planned then
    self:run("UPDATE plan SET done = 1 WHERE position = :position", point)
    self.left = self.left - 1
  end
end

---With a log, a commit needs no wait for the disk and readers delay nothing. Without, the database
---is one file that can be read anywhere. A reader prevents the change, which does no harm.
---@param logged boolean
function Database:write_ahead(logged)
  pcall(self.connection.execute, self.connection, logged
    and "PRAGMA main.journal_mode = WAL; PRAGMA synchronous = NORMAL"
    or "PRAGMA busy_timeout = 1000; PRAGMA main.journal_mode = DELETE")
end

return { open = open }
