-- The Lua half of tactus.with_predictor: keeps of a core's predictor what suits the new kind.
local native = ...

local HAS_COUNTERS = { last_outcome = true, bimodal = true, gshare = true }
local USUAL_ENTRIES = 512

---@param original table
---@return table
local function copy(original)
  local result = {}
  for key, value in pairs(original) do
    result[key] = value
  end
  return result
end

---@param core string|table
---@param options { kind?: string, entries?: integer|string }
---@return string|table
return function(core, options)
  if type(options) ~= "table" then
    native.raise("with_predictor takes a core and a table: { kind = ..., entries = ... }")
  end
  for key in pairs(options) do
    if key ~= "kind" and key ~= "entries" then
      native.raise(("with_predictor has no option '%s'; choose from entries, kind"):format(key))
    end
  end
  local kind, entries = options.kind, options.entries
  if kind == nil and entries == nil then
    return core
  end
  if entries ~= nil and not tonumber(entries) then
    native.raise(("a predictor's entries are a number such as 1024, not '%s'"):format(entries))
  end
  core = type(core) == "table" and core or native.core(core)
  local own = core.predictor or { kind = "none" }
  local new = copy(own)
  new.kind, new.entries = kind or own.kind, tonumber(entries) or own.entries
  if new.kind ~= own.kind or new.entries ~= own.entries then
    new.history = nil
  end
  if new.kind ~= own.kind then
    new.initial = nil
  end
  if HAS_COUNTERS[new.kind] then
    new.entries = new.entries or USUAL_ENTRIES
  else
    new.entries, new.per_word, new.wrong_path_lookups = nil, nil, nil
  end
  if new.kind ~= own.kind and (new.kind == "none" or new.kind == "loop") then
    new.btb, new.returns, new.predicts = nil, nil, nil
  end
  core = copy(core)
  core.predictor = new
  return core
end
