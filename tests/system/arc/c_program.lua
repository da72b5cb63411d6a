-- A seeded C program with no undefined behaviour, whose checksum is the same on any machine.
--
-- It defines what the programs of tests/timing do: `setup`, and `kernel`, which gives the checksum.
local random = require "generator.random"

local FUNCTIONS, ARRAY = 8, 32
local TYPES = {
  "uint8_t", "int8_t", "uint16_t", "int16_t", "uint32_t", "uint32_t", "int32_t", "int32_t",
  "uint64_t", "int64_t",
}

local PRELUDE = [[
#include <stdint.h>
#define ROTATE(x, n) ((uint32_t)(x) >> ((n) & 31) | (uint32_t)(x) << (-(uint32_t)(n) & 31))
#define MIN(x, y) ({ __auto_type p = (x); __auto_type q = (y); p < q ? p : q; })
#define MAX(x, y) ({ __auto_type p = (x); __auto_type q = (y); p > q ? p : q; })
#define ABS(x) ({ int32_t p = (x); p < 0 ? -(uint32_t)p : (uint32_t)p; })
static uint32_t sum;
static void note(uint64_t value) { sum = ROTATE(sum, 27) * 33 + value + (value >> 32); }
static struct { unsigned a : 3; signed b : 11; unsigned c : 17; } bits;
]]

local function constant()
  local value = random.pick { random.between(-70, 70), random.between(-2100, 2100),
    random.pattern(32) }
  return value < 0 and ("(%d)"):format(value) or value .. (value > 0x7fffffff and "u" or "")
end

local expression

local function place(depth)
  return random.weighted {
    { 6, function() return "v" .. math.random(6) end },
    { 3, function()
      return ("a%d[(%s) & %d]"):format(math.random(#TYPES), expression(depth - 1), ARRAY - 1)
    end },
    { 1, function() return "bits." .. random.pick { "a", "b", "c" } end },
  }()
end

-- Signed arithmetic wraps, by -fwrapv. No divisor is 0 or -1.
local SHAPES = {
  "($ + $)", "($ - $)", "($ * $)", "($ & $)", "($ | $)", "($ ^ $)", "($ & ~$)", "(-$)", "(!$)",
  "($ + $ * 4)", "($ - $ * 8)", "((uint32_t)$ << ($ & 31))", "($ >> ($ & 31))",
  "((uint64_t)$ << ($ & 63))", "((int64_t)$ >> ($ & 63))", "($ | 1u << ($ & 31))",
  "($ / (($ & 0xffff) + 1))", "($ % (($ & 0xfffffff) + 1))", "($ / 7)", "($ < $)", "($ >= $)",
  "($ == $)", "($ != $ && $ > $)", "($ <= $ ? $ : $)", "($ & 64 ? $ : $)", "MIN($, $)", "MAX($, $)",
  "ABS($)", "ROTATE($, $)", "(int32_t)((int64_t)(int32_t)$ * (int32_t)$ >> 32)",
  "((uint64_t)(uint32_t)$ * (uint32_t)$)", "__builtin_bswap32($)", "__builtin_clz($ | 1)",
  "__builtin_ctz($ | 1u << 31)", "__builtin_clrsb($)", "(int8_t)$", "(uint16_t)$", "(int32_t)$",
}

function expression(depth)
  if depth <= 0 or random.chance(0.15) then
    return random.chance(0.25) and constant() or depth < -1 and "i" or "(+" .. place(depth) .. ")"
  end
  return (random.pick(SHAPES):gsub("%$", function() return expression(depth - 1) end))
end

local block

-- A function calls only earlier ones, and only outside loops, so that the work stays small.
local function statement(depth, callees)
  local function value() return expression(math.random(3)) end
  local function assignment()
    return ("%s %s= %s;"):format(place(1), random.pick { "", "", "+", "-", "^" }, value())
  end
  return depth == 0 and assignment() or random.weighted {
    { 5, assignment },
    { 1, function() return ("note(%s);"):format(value()) end },
    { 3, function()
      return ("if (%s) %s else %s"):format(value(), block(depth - 1, callees),
        block(depth - 1, callees))
    end },
    { 3, function()
      return ("for (unsigned i = 0, n = %s; i < n; i++) { %s %s }"):format(
        random.chance(0.5) and math.random(12) or value() .. " & 15", block(depth - 1, 0),
        random.chance(0.4) and ("if (%s) %s;"):format(value(), random.pick { "break", "continue" })
          or "")
    end },
    { 1, function()
      return ("for (int i = 0; i < %d; i++) a%d[i] += a%d[i] * v%d;"):format(math.random(ARRAY),
        math.random(#TYPES), math.random(#TYPES), math.random(6))
    end },
    { 1, function()
      local arms = {}
      for arm = 1, 6 do
        arms[arm] = ("case %d: %s %s"):format(arm, assignment(),
          random.pick { "break;", "break;", "" })
      end
      return ("switch (%s & 7) { %s }"):format(value(), table.concat(arms, "\n"))
    end },
    { callees > 0 and 2 or 0, function()
      local callee = random.chance(0.7) and "f" .. math.random(callees)
        or ("(v1 & 1 ? f%d : f%d)"):format(math.random(callees), math.random(callees))
      return ("{ uint32_t r = %s(%s, %s); v%d += r; }"):format(callee, value(), value(),
        math.random(6))
    end },
    { 0.3, function() return ("if ((%s & 7) == 3) return %s;"):format(value(), value()) end },
  }()
end

function block(depth, callees, count)
  local statements = {}
  for index = 1, count or math.random(2) do
    statements[index] = statement(depth, callees)
  end
  return "{\n" .. table.concat(statements, "\n") .. "\n}"
end

return function()
  local text, fills, notes = { PRELUDE }, {}, {}
  for index, type in ipairs(TYPES) do
    text[#text + 1] = ("static %s a%d[%d];"):format(type, index, ARRAY)
    fills[index] = ("a%d[i] = (seed = seed * 6364136223846793005u + 1) >> i;"):format(index)
    notes[index] = ("note(a%d[i]);"):format(index)
  end
  for index = 1, FUNCTIONS do
    local locals = {}
    for number = 1, 6 do
      locals[number] = ("%s v%d = %s;"):format(random.pick(TYPES), number,
        random.pick { "i", "x", "x ^ " .. constant() })
    end
    text[#text + 1] = ("static uint32_t f%d(uint32_t i, uint64_t x)\n{\n%s\n%s\nreturn %s;\n}")
      :format(index, table.concat(locals, " "), block(2, index - 1, 5),
        "v1 + v2 + v3 + v4 + v5 + v6")
    notes[#notes + 1] = ("note(f%d(sum, a9[i]));"):format(index)
  end
  local each = "for (int i = 0; i < " .. ARRAY .. "; i++) {\n%s\n}"
  text[#text + 1] = ("void setup(void)\n{\nuint64_t seed = 1;\n" .. each .. "\n}"):format(
    table.concat(fills, "\n"))
  text[#text + 1] = ("uint32_t kernel(void)\n{\n" .. each .. "\nreturn sum;\n}\n"):format(
    table.concat(notes, "\n"))
  return table.concat(text, "\n")
end
