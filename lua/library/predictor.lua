-- The Lua half of tactus.with_predictor: keeps of a core's predictor what suits the new kind.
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

---@param core table
---@param kind? string
---@param entries? integer|string
---@return table
return function(core, kind, entries)
  local own = core.predictor or { kind = "none" }
  local new = copy(own)
  new.kind, new.entries = kind or own.kind, tonumber(entries) or entries or own.entries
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
