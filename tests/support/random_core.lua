-- Prints a random but valid core table: lua5.4 random_core.lua SEED
local state = math.tointeger(tonumber(arg[1] or ""))
if not state then
  io.stderr:write("usage: random_core.lua SEED\n")
  os.exit(2)
end

-- SplitMix64, so that a seed means the same table under any build of Lua.
local function between(least, most)
  state = state + 0x9e3779b97f4a7c15
  local z = (state ~ state >> 30) * 0xbf58476d1ce4e5b9
  z = (z ~ z >> 27) * 0x94d049bb133111eb
  return least + ((z ~ z >> 31) >> 1) % (most - least + 1)
end

local function one_in(n)
  return between(1, n) == 1
end

local function pick(list)
  return list[between(1, #list)]
end

local function sometimes(n, value)
  return one_in(n) and value or nil
end

local CLASSES = {
  "alu", "shift", "mul", "mul_high", "div", "load", "store", "atomic", "branch", "jump",
  "jump_register", "csr", "csr_status", "fence", "system", "float_load", "float_store",
  "float_move", "float_convert", "float_add", "float_mul", "float_fma", "float_div",
}
local UNITS = { "north", "east", "south", "west" }

local core = { stages = {}, units = {}, classes = {} }
local stages = core.stages
for stage = 1, between(2, 10) do
  stages[stage] = "stage" .. stage
end
local issue = between(2, #stages)
core.issue = stages[issue]
core.width = one_in(2) and 1 or between(2, 4)
core.interlock = pick { "sources", "destination", "fields" }
core.forwarding = not one_in(6)
core.group_bypass = one_in(3)
core.regroup = not one_in(3)
core.trap_penalty = sometimes(2, between(0, 12))
core.store_buffer = sometimes(3, { depth = between(1, 8), drain = between(1, 5) })
for _, unit in ipairs(UNITS) do
  core.units[unit] = between(1, core.width)
end

local function random_fetch()
  local fetch = {
    width = 1 << between(1, 5),
    aligned = one_in(2),
    straddling = sometimes(5, between(0, 2)),
    straddling_target = sometimes(3, between(1, 2)),
    wrong_path = sometimes(2, between(1, 4)),
  }
  if fetch.straddling_target and core.width == 1 then
    fetch.buffer = sometimes(2, fetch.width + 2 * between(0, 4))
  end
  if fetch.aligned then
    fetch.leftover_penalty = sometimes(2, between(1, 2))
    fetch.full_queue_penalty = sometimes(2, between(1, 3))
    fetch.split_penalty = fetch.full_queue_penalty and sometimes(2, 1)
  end
  return fetch
end

local function random_predictor()
  local kind = pick { "none", "static", "loop", "last_outcome", "bimodal", "gshare" }
  local resolves = between(2, #stages)
  local predictor = {
    kind = kind,
    index_shift = between(1, 3),
    returns = sometimes(2, 1 << between(0, 6)),
    resolves = stages[resolves],
    predicts = sometimes(2, stages[between(1, resolves)]),
  }
  if kind ~= "loop" and one_in(2) then
    local bits = between(0, 7)
    predictor.btb = {
      entries = 1 << bits, ways = 1 << between(0, bits), replacement = pick { "fifo", "random" },
    }
  end
  if kind == "last_outcome" or kind == "bimodal" or kind == "gshare" then
    local bits = between(1, 16)
    predictor.entries = 1 << bits
    predictor.initial = between(0, kind == "last_outcome" and 1 or 3)
    predictor.history = kind == "gshare" and between(1, bits) or nil
    if predictor.btb and core.fetch.aligned and not one_in(3) then
      predictor.per_word = true
      predictor.wrong_path_lookups = between(0, 3)
    end
  end
  return predictor
end

local function random_class(name)
  local class, last = { operands = {} }, 1
  for source = 1, 3 do
    local stage = one_in(4) and between(issue - 1, #stages) or issue
    class.operands[source] = stages[stage]
    last = math.max(last, stage)
  end
  if one_in(4) then
    class.latency = between(1, one_in(8) and 60 or 6)
  else
    class.result = stages[between(last, math.min(last + 2, #stages))]
  end
  if one_in(2) then
    local unit = between(1, #UNITS)
    class.unit = UNITS[unit]
    class.cycles = sometimes(4, between(2, one_in(4) and 40 or 4))
    class.steer = sometimes(4, { to = UNITS[unit % #UNITS + 1], when = pick { "busy", "grouped" } })
  end
  class.cost = sometimes(6, between(2, one_in(4) and 40 or 4))
  class.drains = sometimes(4, true)
  class.break_before = sometimes(6, true)
  class.break_after = sometimes(6, true)
  class.not_after = sometimes(6, { pick(CLASSES), pick { "alu", "load", "store", "branch" } })
  if name == "div" and one_in(2) then
    class.extra = {
      per_divisor_zero = between(0, 1), per_quotient_bit = between(0, 2),
      negative_dividend = between(0, 2), unless_repeated = between(0, 32),
    }
  end
  if name == "branch" or name == "jump" or name == "jump_register" then
    class.resolves = sometimes(3, pick(stages))
    class.penalty = sometimes(6, between(0, 12))
  end
  return class
end

core.fetch = random_fetch()
core.predictor = random_predictor()
for _, name in ipairs(CLASSES) do
  core.classes[name] = not one_in(3) and random_class(name) or nil
end

local function format(value, indent)
  if type(value) ~= "table" then
    return string.format("%q", value)
  end
  local parts = {}
  if #value > 0 then
    for position, element in ipairs(value) do
      parts[position] = format(element)
    end
    return "{ " .. table.concat(parts, ", ") .. " }"
  end
  for key, member in pairs(value) do
    parts[#parts + 1] = indent .. "  " .. key .. " = " .. format(member, indent .. "  ") .. ",\n"
  end
  table.sort(parts)
  return "{\n" .. table.concat(parts) .. indent .. "}"
end

print("return " .. format(core, ""))
