-- Writes values as JSON, SQL and shell words, so that each stays a value.
local text = {}

---Ends the command with a message, as bad input.
---@param format string
function text.refuse(format, ...)
  error(format:format(...), 0)
end

---@param map table<string, any>
---@return string[]
function text.sorted_keys(map)
  local keys = {}
  for key in pairs(map) do
    keys[#keys + 1] = key
  end
  table.sort(keys, function(a, b) return tostring(a) < tostring(b) end)
  return keys
end

---Replaces zero bytes, and whatever is not UTF-8.
---@param bytes string
---@return string
function text.valid(bytes)
  local pieces, from = {}, 1
  while true do
    local whole, bad = utf8.len(bytes, from)
    pieces[#pieces + 1] = bytes:sub(from, whole and -1 or bad - 1)
    if whole then
      return (table.concat(pieces, "\u{fffd}"):gsub("\0", "\u{fffd}"))
    end
    from = bad + 1
  end
end

---A number gets the digits that bring it back exactly.
---@param value string|number|boolean
---@return string
function text.plain(value)
  local short = tostring(value)
  return math.type(value) == "float" and tonumber(short) ~= value and ("%.17g"):format(value)
    or short
end

---@param character string
---@return string
local function escape(character)
  return (character == '"' or character == "\\") and "\\" .. character
    or ("\\u%04x"):format(character:byte())
end

---A table becomes an object, with its keys in order.
---@param value any
---@return string
function text.json(value)
  if type(value) == "string" then
    return '"' .. text.valid(value):gsub('[%c"\\]', escape) .. '"'
  elseif type(value) == "table" then
    local members = text.sorted_keys(value)
    for index, key in ipairs(members) do
      members[index] = text.json(key) .. ":" .. text.json(value[key])
    end
    return "{" .. table.concat(members, ",") .. "}"
  end
  local finite = value == value and value ~= math.huge and value ~= -math.huge
  return value ~= nil and finite and text.plain(value) or "null"
end

---@param name string
---@return string
function text.identifier(name)
  return '"' .. name:gsub('"', '""') .. '"'
end

---@param words string[]
---@return string
function text.command(words)
  local quoted = {}
  for index, word in ipairs(words) do
    quoted[index] = word:match("^[%w_./=,+:@-]+$") or "'" .. word:gsub("'", [['\'']]) .. "'"
  end
  return table.concat(quoted, " ")
end

---@param lines string
---@return string
function text.last_line(lines)
  return (lines:reverse():match("[^\n]+") or ""):reverse()
end

---Strings, each after its length. Unlike a line of text, the whole shows when it is cut short.
---@param strings string[]
---@return string
function text.pack(strings)
  return ("<s4"):pack(("<" .. ("s4"):rep(#strings)):pack(table.unpack(strings)))
end

---@param bytes string
---@param at? integer
---@return string[]? strings nil unless all of them are there
---@return integer? after
function text.unpack(bytes, at)
  local whole, body, after = pcall(string.unpack, "<s4", bytes, at)
  local strings, position = {}, 1
  while whole and position <= #body do
    whole, strings[#strings + 1], position = pcall(string.unpack, "<s4", body, position)
  end
  return whole and #strings > 0 and strings or nil, after
end

return text
