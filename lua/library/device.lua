-- The Lua half of tactus.device: the object that a device's functions get, and its saved state.
local native = ...

---@class (exact) tactus.device.register
---@field offset integer
---@field size? 1|2|4|8 bytes; by default 4
---@field access? "rw"|"ro"|"wo"|"w1c" by default rw
---@field reset? integer
---@field mask? integer the bits that a write changes; by default all
---@field read? fun(device: tactus.device.self): integer what a read gives, in place of the value
---@field write? fun(device: tactus.device.self, value: integer) called after the value has changed

---@class (exact) tactus.device.definition
---@field size tactus.size of its range of addresses
---@field registers? table<string, tactus.device.register>
---@field irq? tactus.input where its interrupt goes
---@field inputs? integer how many inputs it has, from irq[0]
---@field latency? tactus.time of an access
---@field compatible? string gives it a node in the device tree
---@field state? table booleans, numbers, strings and tables of them, as they are after a reset
---@field reset? fun(device: tactus.device.self)
---@field wake? fun(device: tactus.device.self)
---@field input? fun(device: tactus.device.self, line: integer, level: boolean)

---@class tactus.device: tactus.target
---@field irq table<integer, tactus.input>

---@class tactus.device.self
---@field state table all that it remembers, besides its registers
---@field registers table<string, integer> their values, which it may also set
local Device = {}

local handles = setmetatable({}, { __mode = "k" })

---Sets the level of its interrupt.
---@param level boolean
function Device:interrupt(level)
  native.interrupt(handles[self], level)
end

---The simulated time of the access or the wake-up that is being served.
---@return integer
function Device:time_ns()
  return native.now(handles[self]) // 1000
end

---Replaces its one pending wake-up.
---@param time? tactus.time from now; nil cancels it
function Device:wake_in(time)
  native.wake_in(handles[self], time)
end

local MAX_DEPTH = 32
local FORMATS = { b = "B", i = "<i8", f = "<d", s = "<s4", t = "<I4" }
local LETTERS = { boolean = "b", integer = "i", float = "f", string = "s", table = "t" }

---A letter for the type and then the value, as docs/checkpoints.md defines them.
---@param value any
---@param path string for messages
---@param depth integer
---@return string
local function encode(value, path, depth)
  local letter = LETTERS[math.type(value) or type(value)]
  if not letter then
    native.raise(("%s is a %s, which a checkpoint cannot keep"):format(path, type(value)))
  elseif letter == "b" then
    return value and "b\1" or "b\0"
  elseif letter ~= "t" then
    return letter .. FORMATS[letter]:pack(value)
  elseif depth > MAX_DEPTH then
    native.raise("state holds itself, or is nested too deeply")
  end
  local entries = {}
  for key, each in next, value do
    if type(key) == "table" then
      native.raise(path .. " has a table as a key, which a checkpoint cannot keep")
    end
    entries[#entries + 1] = encode(key, "a key of " .. path, depth + 1)
      .. encode(each, ("%s.%s"):format(path, key), depth + 1)
  end
  table.sort(entries)
  return letter .. FORMATS.t:pack(#entries) .. table.concat(entries)
end

---A table takes the place of `old`'s contents, so that functions which hold `old` see it.
---@param bytes string
---@param at integer
---@param old any
---@param depth integer
---@return any value
---@return integer after
local function decode(bytes, at, old, depth)
  local letter = bytes:sub(at, at)
  local value, after = FORMATS[depth <= MAX_DEPTH + 1 and letter]:unpack(bytes, at + 1)
  if letter == "b" then
    return value ~= 0, after
  elseif letter ~= "t" then
    return value, after
  end
  local result, present = type(old) == "table" and old or {}, {}
  for _ = 1, value do
    local key, each
    key, after = decode(bytes, after, nil, depth + 1)
    each, after = decode(bytes, after, rawget(result, key), depth + 1)
    rawset(result, key, each)
    present[key] = true
  end
  for key in next, result do
    rawset(result, key, present[key] and rawget(result, key))
  end
  return result, after
end

local kept = setmetatable({}, { __mode = "k" }) -- the tables of every device's first state

---@param state table
local function keep(state)
  kept[state] = true
  for _, each in next, state do
    if type(each) == "table" then
      keep(each)
    end
  end
end

---@param a any
---@param b any
---@return boolean
local function same(a, b)
  return rawequal(a, b) or a ~= a and b ~= b
end

---Notes all that a value leads to. Each check that it adds gives a name, once that has changed.
---@param value any
---@param name string
---@param checks (fun(): string|false|nil)[]
---@param seen table
local function watch(value, name, checks, seen)
  if type(value) ~= "table" and type(value) ~= "function" or seen[value] or kept[value] then
    return
  end
  seen[value] = true
  if type(value) == "function" then
    for index = 1, debug.getinfo(value, "u").nups do
      local variable, first = debug.getupvalue(value, index)
      checks[#checks + 1] = function()
        return not same(select(2, debug.getupvalue(value, index)), first) and variable
      end
      watch(first, variable, checks, seen)
    end
    return
  end
  local copy = {}
  for key, each in next, value do
    copy[key] = each
    watch(each, name == "_ENV" and tostring(key) or name, checks, seen)
  end
  checks[#checks + 1] = function()
    for _, side in ipairs { value, copy } do
      for key in next, side do
        if not same(rawget(value, key), copy[key]) then
          return name == "_ENV" and tostring(key) or name
        end
      end
    end
  end
end

---Gives the functions that lua/device.c calls.
---@param definition tactus.device.definition
---@param registers tactus.device.register[] in the order of the register table
---@param handle lightuserdata
---@return table<string, function>
local function adopt(definition, registers, handle)
  local state, hooks, checks = definition.state or {}, {}, {}
  local first = encode(state, "state", 0)
  keep(state)
  local values = setmetatable({}, {
    __index = function(_, name) return native.register(handle, name) end,
    __newindex = function(_, name, value) native.set_register(handle, name, value) end,
  })
  local members = setmetatable({ state = state, registers = values }, { __index = Device })
  local device = setmetatable({}, {
    __index = members,
    __newindex = function(_, key)
      native.raise(("a device has no '%s'; keep what it remembers in its state"):format(key))
    end,
  })
  handles[device] = handle

  local function call(hook, ...)
    return hook and hook(device, ...)
  end
  hooks.open = function() watch(definition, "definition", checks, {}) end
  hooks.read = function(index)
    local value = call(registers[index + 1].read)
    return math.tointeger(value) or native.blame(registers[index + 1].read,
      ("a register's read must return a whole number, not %s"):format(value))
  end
  hooks.write = function(index, value) call(registers[index + 1].write, value) end
  hooks.input = function(line, level) call(definition.input, line, level ~= 0) end
  hooks.wake = function() call(definition.wake) end
  hooks.reset = function()
    decode(first, 1, state, 0)
    call(definition.reset)
  end
  hooks.save = function()
    for _, check in ipairs(checks) do
      local name = check()
      if name then
        native.raise(("its functions have changed '%s', which is not in its state"):format(name))
      end
    end
    return encode(state, "state", 0)
  end
  hooks.restore = function(bytes)
    if bytes:sub(1, 1) ~= "t" or not pcall(decode, bytes, 1, state, 0) then
      native.raise("its state is damaged")
    end
  end
  return hooks
end

return adopt
