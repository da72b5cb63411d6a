-- The folder beside a database, through which its owner and Slurm's tasks exchange files.
--
-- NAME.task has a task's points. Its worker adds each result to NAME.part, and at last renames that
-- to NAME.done. No file has two writers, and no worker opens the database.
local native = require "sweep.native"
local runner = require "sweep.runner"
local text = require "sweep.text"

local NUMBERS = { exit_code = true, host_process_seconds = true, host_end_unix_seconds = true }

---@class sweep.spool
---@field folder string
---@field offsets table<string, integer> how much of each task's results has been read
local Spool = {}
Spool.__index = Spool

---@param point sweep.point
---@return string
local function encode(point)
  local strings = {}
  for key, value in pairs(point) do
    table.move({ key, text.plain(value) }, 1, 2, #strings + 1, strings)
  end
  return text.pack(strings)
end

---@param bytes string
---@param at integer
---@return sweep.point?
---@return integer? after
local function decode(bytes, at)
  local strings, after = text.unpack(bytes, at)
  local point = strings and {}
  for index = 1, strings and #strings or 0, 2 do
    local key, value = strings[index], strings[index + 1]
    point[key] = NUMBERS[key] and tonumber(value) or value
  end
  return point, after
end

---@param path string
---@param mode string
---@return file*
local function open_file(path, mode)
  local file, complaint = io.open(path, mode)
  return file or text.refuse("%s", complaint)
end

---@param name string
---@return string
function Spool:path(name)
  return self.folder .. "/" .. name
end

---@param name string
---@param offset? integer
---@return string?
function Spool:read(name, offset)
  local file <close> = io.open(self:path(name), "rb")
  return file and file:seek("set", offset or 0) and file:read("a")
end

---@param name string
---@param bytes string
function Spool:write(name, bytes)
  local file = open_file(self:path(name), "wb")
  local written, complaint = file:write(bytes)
  if written then
    written, complaint = file:close()
  end
  return written or text.refuse("%s: %s", self:path(name), complaint)
end

---@param name string
---@param points sweep.point[]
function Spool:write_task(name, points)
  local encoded = {}
  for index, point in ipairs(points) do
    encoded[index] = encode(point)
  end
  self:write(name .. ".task", table.concat(encoded))
end

---Makes this process the database's one owner, until `release`.
function Spool:lock()
  native.make_folder(self.folder)
  local file = open_file(self:path("lock"), "a")
  if not native.lock(file) then
    text.refuse("%s: another tactus sweep is at work on it", self.database_path)
  end
  self.held = file
end

---The folder stays while it has work of Slurm's.
function Spool:release()
  if self.held then
    os.remove(self:path("lock"))
    self.held:close()
    os.remove(self.folder)
  end
end
Spool.__close = Spool.release

---Records what the workers have written since the last time.
---@param database sweep.database
function Spool:collect(database)
  local ended = {}
  database:atomically(function()
    for _, file in ipairs(native.list_folder(self.folder)) do
      local name, ending = file:match("^([%d-]+)%.(%a+)$")
      local bytes = (ending == "part" or ending == "done") and self:read(file, self.offsets[name])
      if bytes then
        local at = 1
        local point, after = decode(bytes, at)
        while point do
          database:record(point)
          at = after
          point, after = decode(bytes, at)
        end
        self.offsets[name] = (self.offsets[name] or 0) + at - 1
        ended[#ended + 1] = ending == "done" and name or nil
      end
    end
  end)
  for _, name in ipairs(ended) do
    os.remove(self:path(name .. ".done"))
    os.remove(self:path(name .. ".task"))
    self.offsets[name] = nil
  end
end

---For when no task is left in the queue, and all has been collected.
function Spool:clear()
  for _, file in ipairs(native.list_folder(self.folder)) do
    if file:find("^%d+%-%d+%.%a+$") or file == "job.sh" then
      os.remove(self:path(file))
    end
  end
  self.offsets = {}
end

local spool = {}

---@param database_path string
---@return sweep.spool
function spool.beside(database_path)
  local folder, name = database_path:match("^(.-)([^/]*)$")
  local real = native.kind_of(database_path) and native.real_path(database_path)
    or native.real_path(folder .. ".") .. "/" .. name
  return setmetatable({ folder = real .. ".work", database_path = database_path, offsets = {} },
    Spool)
end

---A worker. A point that something outside has ended is left out, to be tried again.
---@param path string of a task
---@param timeout? number
function spool.work(path, timeout)
  local stem = path:match("^(.*)%.task$") or text.refuse("%s: this is not a sweep's task", path)
  local task <close> = open_file(path, "rb")
  local results = open_file(stem .. ".part", "wb")
  local bytes, at = task:read("a"), 1
  runner.run(function()
    local point, after = decode(bytes, at)
    at = point and after or at
    return point
  end, 1, timeout, function(point)
    if point.status == "lost" then
      return native.say(("%s: %s"):format(point.parameters, point.cause))
    end
    assert(results:write(encode(point)))
    assert(results:flush())
  end, function() end)
  assert(results:close())
  assert(os.rename(stem .. ".part", stem .. ".done"))
end

return spool
