-- The points of a sweep, from --vary and a space's file. They are made one at a time.
local native = require "sweep.native"
local text = require "sweep.text"

local refuse = text.refuse

local KEYS = { "derived", "sample", "set", "vary", "where", "workloads" }
local RESERVED = { "run", "instructions", "cycles", "exit_code", "sim_time_ns" }
local MOST_REJECTED = 1000000 -- draws in a row

---@alias sweep.value string|number|boolean

---@class sweep.workload
---@field name? string
---@field options string[][] of run: each a name and a value

---@class sweep.space
---@field names string[] of the parameters that are varied
---@field columns string[] those, after "workload" if there are workloads
---@field grids { size: integer, values: table<string, sweep.value[]> }[]
---@field size integer of all the grids
---@field workloads sweep.workload[]
---@field derived table<string, fun(point: table, statistics: table): sweep.value?>
---@field where? fun(point: table): boolean
---@field sample? { count: integer, seed: integer }
local Space = {}
Space.__index = Space

---Calls the user's Lua.
---@param body function
---@return any
local function call(body, ...)
  local ok, result = native.guarded(body, ...)
  return ok and result or not ok and error(result, 0)
end

---@param condition any
---@param place string
---@param wanted string
local function expect(condition, place, wanted)
  return condition or refuse("%s must be %s", place, wanted)
end

---@param map any
---@param place string
---@param allowed? string[]
---@return string[] keys
local function names_in(map, place, allowed)
  expect(type(map) == "table", place, "a table")
  local keys, listed = text.sorted_keys(map), allowed and table.concat(allowed, ", ")
  for _, key in ipairs(keys) do
    expect(type(key) == "string", place, "a table of NAME = VALUE")
    if listed and not (", " .. listed .. ", "):find(", " .. key .. ", ", 1, true) then
      refuse("%s has no key '%s'; choose from %s", place, key, listed)
    end
  end
  return keys
end

---One form for a value, however it was given: "4" and 2 ^ 2 are both 4.
---@param value any
---@param place string
---@return sweep.value
local function canonical(value, place)
  if type(value) == "string" then
    expect(text.valid(value) == value, place, "UTF-8 text")
    local number = tonumber(value)
    if value == "true" or value == "false" then
      return value == "true"
    end
    return number and text.plain(number) == value and number or value
  end
  expect(type(value) == "boolean" or type(value) == "number" and text.json(value) ~= "null", place,
    "a string, a finite number or a boolean")
  return type(value) == "number" and math.tointeger(value) or value
end

---@param path string
---@return table
local function load_file(path)
  local described = call(native.load_space(path))
  names_in(described, path .. ": what it returns", KEYS)
  return described
end

---@param settings any
---@param place string
---@param options string[][]
local function add_settings(settings, place, options)
  for _, name in ipairs(names_in(settings or {}, place)) do
    local value = text.plain(canonical(settings[name], place .. "." .. name))
    options[#options + 1] = { "--set", name .. "=" .. value }
  end
end

---@param path string of the space's file
---@param place string
---@param keys any run's options, with _ for -
---@param options string[][]
local function add_options(path, place, keys, options)
  for _, key in ipairs(names_in(keys, place)) do
    local name = "--" .. key:gsub("_", "-")
    local kind = native.option_value(name) or refuse("%s: tactus run has no %s", place, name)
    if key == "set" then
      add_settings(keys.set, place .. ".set", options)
    elseif keys[key] == false and kind ~= "" then
      refuse("%s.%s cannot be false: %s takes %s", place, key, name, kind)
    elseif keys[key] then
      for _, each in ipairs(type(keys[key]) == "table" and keys[key] or { keys[key] }) do
        local value = kind == "" and "" or text.plain(canonical(each, place .. "." .. key))
        local relative = (kind:find("^FILE") or kind == "DIR") and value:sub(1, 1) ~= "/"
        options[#options + 1] = { name, (relative and path:match("^.*/") or "") .. value }
      end
    end
  end
end

---@param grid table<string, any>
---@param place string
function Space:add_grid(grid, place)
  local values, size = {}, 1
  for _, name in ipairs(self.names) do
    local where, list = ("%s'%s'"):format(place, name), {}
    expect(grid[name] ~= nil, where, "in every grid")
    for index, value in ipairs(type(grid[name]) == "table" and grid[name] or { grid[name] }) do
      list[index] = canonical(value, "a value of " .. where)
    end
    if #list == 0 then
      refuse("%s has no values, so the space is empty", where)
    end
    expect(size < (1 << 56) // #list, "a grid", "smaller than 2^56 points")
    values[name], size = list, size * #list
  end
  self.grids[#self.grids + 1] = { values = values, size = size }
  self.size = self.size + size
end

function Space:check_names()
  local taken = {}
  for _, names in ipairs { RESERVED, self.columns, text.sorted_keys(self.derived) } do
    for _, name in ipairs(names) do
      if not name:find("^[%a_][%w_.-]*$") then
        refuse("'%s' cannot name a column: use letters, digits and _", name)
      elseif name:lower():find("^tactus_") then
        refuse("'%s' cannot name a column: names that start with tactus_ are reserved", name)
      elseif taken[name:lower()] then
        refuse("the results would have two columns named '%s'", name)
      end
      taken[name:lower()] = true
    end
  end
end

---In "1,5GHz" the comma may mark decimals, and in "8,16KiB" the unit may be meant for both.
---@param list string of --vary
---@param values string[]
local function check_commas(list, values)
  for index = 2, #values do
    local bare, after = values[index - 1], values[index]
    if bare:find("^%s*[1-9]%d*$") and after:find("^%s*%d") and not native.quantity("count", after)
      and (native.quantity("size", after) or native.quantity("frequency", after)) then
      refuse("--vary %s: '%s,%s' is ambiguous: give each value its unit, and write '.' "
        .. "for decimals", list, bare, after)
    end
  end
end

---@param lists string[] of --vary
---@param path? string of --space
---@return sweep.space
local function read(lists, path)
  local described, place = path and load_file(path) or {}, path and path .. ": " or ""
  local self = setmetatable({
    names = {}, grids = {}, size = 0, workloads = {}, derived = described.derived or {},
    where = described.where, sample = described.sample,
  }, Space)

  local given, known = {}, {}
  for _, list in ipairs(lists) do
    local name, values = list:match("^([^=]+)=(.*)$")
    if not name or given[name] then
      refuse(name and "--vary %s: that parameter is already varied"
        or "--vary takes NAME=A,B,C, not '%s'", list)
    end
    given[name], known[name], self.names[#self.names + 1] = {}, true, name
    for value in (values == "" and "" or values .. ","):gmatch("([^,]*),") do
      table.insert(given[name],
        value ~= "" and value or refuse("--vary %s: a value is empty", list))
    end
    check_commas(list, given[name])
  end
  local vary = described.vary or {}
  local grids = type(vary) == "table" and vary[1] and vary or { vary }
  for _, grid in ipairs(grids) do
    for _, name in ipairs(names_in(grid, place .. "vary")) do
      self.names[#self.names + 1], known[name] = not known[name] and name or nil, true
    end
  end
  for _, grid in ipairs(grids) do
    self:add_grid(setmetatable({}, { __index = function(_, name)
      return given[name] or grid[name]
    end }), place .. "parameter ")
  end

  local shared = {}
  add_settings(described.set, place .. "set", shared)
  self.columns = { table.unpack(self.names) }
  if described.workloads then
    table.insert(self.columns, 1, "workload")
    for index, name in ipairs(names_in(described.workloads, place .. "workloads")) do
      local options = { table.unpack(shared) }
      add_options(path, place .. "workloads." .. name, described.workloads[name], options)
      self.workloads[index] = { name = name, options = options }
    end
  else
    self.workloads[1] = { options = shared }
  end
  if #self.columns == 0 or #self.workloads == 0 then
    refuse("the space is empty: give --vary NAME=A,B,C, or --space with grids or workloads")
  end

  expect(not self.where or type(self.where) == "function", place .. "where", "a function")
  for _, name in ipairs(names_in(self.derived, place .. "derived")) do
    expect(type(self.derived[name]) == "function", place .. "derived." .. name, "a function")
  end
  if self.sample then
    names_in(self.sample, place .. "sample", { "count", "seed" })
    expect((math.tointeger(self.sample.count) or 0) > 0 and math.tointeger(self.sample.seed or 0),
      place .. "sample", "{ count = N, seed = N }, with a count of at least 1")
  end
  self:check_names()
  return self
end

---The last name changes fastest.
---@param index integer from 0
---@return table<string, sweep.value>
function Space:design_at(index)
  for _, grid in ipairs(self.grids) do
    if index < grid.size then
      local design = {}
      for position = #self.names, 1, -1 do
        local values = grid.values[self.names[position]]
        design[self.names[position]], index = values[index % #values + 1], index // #values
      end
      return design
    end
    index = index - grid.size
  end
end

---Every index once, by a shuffle that remembers only what it has moved. The numbers are
---SplitMix64's, so that a seed means the same with any version of Lua.
---@param size integer
---@param state integer
---@return fun(drawn: integer): integer
local function shuffled(size, state)
  local moved = {}
  return function(drawn)
    state = state + 0x9e3779b97f4a7c15
    local bits = (state ~ state >> 30) * 0xbf58476d1ce4e5b9
    bits = (bits ~ bits >> 27) * 0x94d049bb133111eb
    local place = drawn + ((bits ~ bits >> 31) >> 1) % (size - drawn)
    local index = moved[place] or place
    moved[place], moved[drawn] = moved[drawn] or drawn, nil
    return index
  end
end

---@param point table
---@return table
local function strict(point)
  return setmetatable({}, { __pairs = function() return pairs(point) end, __index = function(_, key)
    local value = point[key]
    return value == nil and error(("the sweep does not vary '%s'"):format(key), 2) or value
  end })
end

---Calls `visit` for each design that passes `where`, until a sample is full. It returns whether
---the design is new, since grids may overlap.
---@param visit fun(design: table<string, sweep.value>): boolean
function Space:each_design(visit)
  local wanted, rejected = self.sample and math.tointeger(self.sample.count) or self.size, 0
  local index_of = self.sample and shuffled(self.size, math.tointeger(self.sample.seed or 0))
  for drawn = 0, self.size - 1 do
    local design = self:design_at(index_of and index_of(drawn) or drawn)
    if (not self.where or call(self.where, strict(design))) and visit(design) then
      wanted, rejected = wanted - 1, 0
    else
      rejected = rejected + 1
    end
    if wanted == 0 or native.interrupted() then
      return
    elseif index_of and rejected == MOST_REJECTED then
      refuse("'where' rejected %d samples in a row; narrow the grid", rejected)
    end
  end
end

---A function that fails leaves its value out, and is reported once: the run is worth keeping.
---@param parameters string JSON
---@param statistics? string JSON
---@return string? values JSON
function Space:derive(parameters, statistics)
  if not statistics or not next(self.derived) then
    return nil
  end
  local point, decoded, values = strict(native.decode(parameters)), native.decode(statistics), {}
  for name, derive in pairs(self.derived) do
    local ok, value = native.guarded(derive, point, decoded)
    if ok and (value == nil or type(value) == "number" or type(value) == "string") then
      values[name] = value
    elseif ok and type(value) == "boolean" then
      values[name] = value and 1 or 0
    elseif not self.faulty then
      self.faulty = true
      native.say(("'%s' cannot be derived at %s: %s"):format(name, parameters,
        ok and "it is a " .. type(value) or tostring(value)))
    end
  end
  return text.json(values)
end

return { read = read }
