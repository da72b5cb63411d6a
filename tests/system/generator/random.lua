-- Seeded choices, and operands that crowd around the places where results go wrong.
local random = {}

function random.chance(probability)
  return math.random() < probability
end

function random.pick(list)
  return list[math.random(#list)]
end

-- From a list of { weight, value }.
function random.weighted(choices)
  local total = 0
  for _, choice in ipairs(choices) do
    total = total + choice[1]
  end
  local point = math.random() * total
  for _, choice in ipairs(choices) do
    point = point - choice[1]
    if point < 0 then
      return choice[2]
    end
  end
  return choices[1][2]
end

function random.shuffled(list)
  local copy = {}
  for index, value in ipairs(list) do
    table.insert(copy, math.random(index), value)
  end
  return copy
end

-- A range's ends, zero and its neighbours come up often.
function random.between(low, high)
  local value = random.pick { low, high, 0, 1, -1, high // 2 + 1 }
  return random.chance(0.3) and value >= low and value <= high and value or math.random(low, high)
end

-- Random bits, a run of ones, a single one, or the complement of those.
function random.pattern(width)
  local mask = -1 >> (64 - width)
  local high, low = math.random(0, width - 1), math.random(0, width - 1)
  local bits = math.random(0) & mask
  local pattern = random.pick {
    0, math.random(0, 3), 1 << high, (mask >> high) ~ (mask >> low), bits << high, bits >> high,
    bits, bits,
  }
  return (random.chance(0.3) and ~pattern or pattern) & mask
end

local INTEGER_LIMITS = {
  0, 1, -1, 0x7fffffff, 0x80000000, 0xffffffff, -0x80000000, math.maxinteger, math.mininteger,
}

function random.integer()
  return random.pick {
    random.pick(INTEGER_LIMITS), random.pattern(64), random.pattern(32) << 32 | random.pattern(32),
  }
end

-- The bits of a binary32 or binary64 value.
function random.float(width)
  local fraction, bias = width == 32 and 23 or 52, width == 32 and 127 or 1023
  local top = 2 * bias + 1
  local sign = math.random(0, 1) << (width - 1)
  if random.chance(0.3) then
    return sign | (bias + math.random(-4, 12)) << fraction | math.random(0) >> (64 - fraction)
  elseif random.chance(0.15) then
    return sign | random.pick { 0, 0, top, bias } << fraction
  end
  -- The range's ends, their square roots, the integers' limits, and binary32's ends.
  local exponent = random.pick {
    0, 1, fraction, bias // 2, bias, bias, bias + fraction, bias + 31, bias + 63, 3 * bias // 2,
    top - 1, top, bias - 126, bias + 127,
  } + random.pick { 0, 0, 0, -1, 1 }
  return sign | math.max(0, math.min(top, exponent)) << fraction | random.pattern(fraction)
end

return random
