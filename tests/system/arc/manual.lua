-- The computing instructions, after the pseudo-code in chapter 9 of the Programmer's Reference.
--
-- Each takes its operands and the flags, as a table of Z, N, C, V (0 or 1) and S, which it changes
-- as .f would. It returns the result.
local manual = { dual = {}, single = {}, conditions = {} }

local MASK, S1, S2 = 0xffffffff, 1 << 9, 1 << 4

local function bit(condition) return condition and 1 or 0 end

local function signed(value, width)
  local sign = 1 << (width or 32) - 1
  return ((value & 2 * sign - 1) ~ sign) - sign
end

local function zn(f, value)
  f.Z, f.N = bit(value & MASK == 0), value >> 31 & 1
  return value & MASK
end

local function add(b, c, f, carry)
  local sum = b + c + carry
  f.C, f.V = sum >> 32, bit(signed(b) + signed(c) + carry ~= signed(sum))
  return zn(f, sum)
end

local function sub(b, c, f, borrow)
  local difference = b - c - borrow
  f.C, f.V = bit(difference < 0), bit(signed(b) - signed(c) - borrow ~= signed(difference))
  return zn(f, difference)
end

local function clamp(value, width)
  local limit = 1 << width - 1
  local clamped = math.max(-limit, math.min(limit - 1, value))
  return clamped, clamped ~= value
end

local function saturate(f, value, width)
  local result, saturated = clamp(value, width)
  f.V, f.S = bit(saturated), f.S | (saturated and S1 | S2 or 0)
  return zn(f, result)
end

local dual, single = manual.dual, manual.single

function dual.add(b, c, f) return add(b, c, f, 0) end
function dual.adc(b, c, f) return add(b, c, f, f.C) end
function dual.sub(b, c, f) return sub(b, c, f, 0) end
function dual.sbc(b, c, f) return sub(b, c, f, f.C) end
function dual.rsub(b, c, f) return sub(c, b, f, 0) end
for scale = 1, 3 do
  dual["add" .. scale] = function(b, c, f) return add(b, c << scale & MASK, f, 0) end
  dual["sub" .. scale] = function(b, c, f) return sub(b, c << scale & MASK, f, 0) end
end

dual["and"] = function(b, c, f) return zn(f, b & c) end
dual["or"] = function(b, c, f) return zn(f, b | c) end
function dual.bic(b, c, f) return zn(f, b & ~c) end
function dual.xor(b, c, f) return zn(f, b ~ c) end
function dual.bset(b, c, f) return zn(f, b | 1 << c % 32) end
function dual.bclr(b, c, f) return zn(f, b & ~(1 << c % 32)) end
function dual.bxor(b, c, f) return zn(f, b ~ 1 << c % 32) end
function dual.bmsk(b, c, f) return zn(f, b & (1 << c % 32 + 1) - 1) end

for name, sign in pairs { max = 1, min = -1 } do
  dual[name] = function(b, c, f)
    sub(b, c, f, 0)
    f.C = bit(sign * signed(c) >= sign * signed(b))
    return f.C == 1 and c or b
  end
end

function dual.asl(b, c, f)
  f.C = b >> 32 - c % 32 & 1
  return zn(f, b << c % 32)
end

for name, extended in pairs {
  lsr = function(b) return b end, asr = signed, ror = function(b) return b << 32 | b end,
} do
  dual[name] = function(b, c, f)
    f.C = c % 32 == 0 and 0 or b >> c % 32 - 1 & 1
    return zn(f, extended(b) >> c % 32)
  end
  single[name] = function(c, f) return dual[name](c, 1, f) end
end

local function product(f, result, negative, overflow)
  f.Z, f.N, f.V = bit(result & MASK == 0), bit(negative), bit(overflow)
  return result & MASK
end

function dual.mpy(b, c, f)
  local whole = signed(b) * signed(c)
  return product(f, whole, whole < 0, whole ~= signed(whole))
end

function dual.mpyh(b, c, f)
  local whole = signed(b) * signed(c)
  return product(f, whole >> 32, whole < 0, false)
end

function dual.mpyu(b, c, f) return product(f, b * c, false, b * c >> 32 ~= 0) end
function dual.mpyhu(b, c, f) return product(f, b * c >> 32, false, false) end

for name, sign in pairs { add = 1, sub = -1 } do
  dual[name .. "s"] = function(b, c, f)
    f.C = 0
    return saturate(f, signed(b) + sign * signed(c), 32)
  end
  dual[name .. "sdw"] = function(b, c, f)
    local high, first = clamp(signed(b >> 16, 16) + sign * signed(c >> 16, 16), 16)
    local low, second = clamp(signed(b, 16) + sign * signed(c, 16), 16)
    f.V, f.S = bit(first or second), f.S | (first and S1 or 0) | (second and S2 or 0)
    return zn(f, high << 16 | low & 0xffff)
  end
end

for name, sign in pairs { asls = 1, asrs = -1 } do
  dual[name] = function(b, c, f)
    local left, value = sign * signed(c), signed(b)
    return saturate(f, left < 0 and value // (1 << math.min(-left, 31))
      or value * (1 << math.min(left, 32)), 32)
  end
end

function dual.divaw(b, c)
  local doubled = b << 1 & MASK
  return b == 0 and 0 or doubled >= c and doubled - c | 1 or doubled
end

function single.asl(c, f) return add(c, c, f, 0) end
single["not"] = function(c, f) return zn(f, ~c) end
function single.sexb(c, f) return zn(f, signed(c, 8)) end
function single.sexw(c, f) return zn(f, signed(c, 16)) end
function single.extb(c, f) return zn(f, c & 0xff) end
function single.extw(c, f) return zn(f, c & 0xffff) end
function single.swap(c, f) return zn(f, c << 16 | c >> 16) end
function single.swape(c, f) return zn(f, (string.unpack(">I4", string.pack("<I4", c)))) end

function single.rlc(c, f)
  local result = c << 1 | f.C
  f.C = c >> 31
  return zn(f, result)
end

function single.rrc(c, f)
  local result = c >> 1 | f.C << 31
  f.C = c & 1
  return zn(f, result)
end

function single.abs(c, f)
  f.C, f.V = c >> 31, bit(c == 0x80000000)
  return zn(f, math.abs(signed(c)))
end

for name, width in pairs { norm = 32, normw = 16 } do
  single[name] = function(c, f)
    local value, count = signed(c, width), 0
    zn(f, value)
    while count < width - 1 and signed(value << count + 1, width) == value << count + 1 do
      count = count + 1
    end
    return count
  end
end

function single.sat16(c, f) return saturate(f, signed(c), 16) end
function single.rnd16(c, f) return saturate(f, (signed(c) + 0x8000) // 0x10000, 16) end

for ending, width in pairs { [""] = 32, w = 16 } do
  single["negs" .. ending] = function(c, f) return saturate(f, -signed(c, width), width) end
  single["abss" .. ending] = function(c, f)
    local result = saturate(f, math.abs(signed(c, width)), width)
    zn(f, c)
    return result
  end
end

-- Those that keep only the flags, with the instruction that each is otherwise.
manual.tests = {
  cmp = dual.sub, rcmp = dual.rsub, tst = dual["and"],
  btst = function(b, c, f) return zn(f, b & 1 << c % 32) end,
}

-- Tables 85 and 86.
for name, holds in pairs {
  eq = function(f) return f.Z == 1 end,
  pl = function(f) return f.N == 0 end,
  cs = function(f) return f.C == 1 end,
  vs = function(f) return f.V == 1 end,
  gt = function(f) return f.N == f.V and f.Z == 0 end,
  ge = function(f) return f.N == f.V end,
  hi = function(f) return f.C == 0 and f.Z == 0 end,
  pnz = function(f) return f.N == 0 and f.Z == 0 end,
  ss = function(f) return f.S ~= 0 end,
} do
  local opposite = ({ eq = "ne", pl = "mi", cs = "cc", vs = "vc", gt = "le", ge = "lt", hi = "ls",
    ss = "sc" })[name]
  manual.conditions[name] = holds
  manual.conditions[opposite or name] = opposite and function(f) return not holds(f) end or holds
end

-- Of BRcc and BBITn.
manual.comparisons = {
  breq = function(b, c) return b == c end,
  brne = function(b, c) return b ~= c end,
  brlt = function(b, c) return signed(b) < signed(c) end,
  brge = function(b, c) return signed(b) >= signed(c) end,
  brlo = function(b, c) return b < c end,
  brhs = function(b, c) return b >= c end,
  bbit0 = function(b, c) return b >> c % 32 & 1 == 0 end,
  bbit1 = function(b, c) return b >> c % 32 & 1 == 1 end,
}

-- In a fixed order, which `pairs` has not.
function manual.names(set)
  local names = {}
  for name in pairs(set) do
    names[#names + 1] = name
  end
  table.sort(names)
  return names
end

return manual
