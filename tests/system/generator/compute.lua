-- Items that compute: every instruction of I, M, F, D, C, Zba, Zbb and Zbs that stays in registers.
--
-- An item is a function that emits a few instructions which are safe to run in any state.
local layout = require "generator.layout"
local random = require "generator.random"

-- Each row: operands, mnemonics for both widths, mnemonics for RV64 alone.
local INTEGER_FORMS = {
  { "$d, $s, $s", [[add sub sll slt sltu xor srl sra or and mul mulh mulhsu mulhu div divu rem remu
      sh1add sh2add sh3add andn orn xnor max maxu min minu rol ror bclr bext binv bset]],
    [[addw subw sllw srlw sraw mulw divw divuw remw remuw add.uw sh1add.uw sh2add.uw sh3add.uw rolw
      rorw]] },
  { "$d, $s, $immediate", "addi addi slti sltiu xori ori andi", "addiw" },
  { "$d, $s, $shift", "slli srli srai rori bclri bexti binvi bseti", "slli.uw" },
  { "$d, $s, $wordshift", "", "slliw srliw sraiw roriw" },
  { "$d, $s", "clz ctz cpop sext.b sext.h zext.h orc.b rev8", "clzw cpopw" },
  { "$d, $word", "", "ctzw" },
  { "$d, $upper", "lui auipc", "" },
  { "$nonzero, $small", "c.li c.addi", "c.addiw" },
  { "$nonzero, $any", "c.mv c.add", "" },
  { "$nonzero, $smallshift", "c.slli", "" },
  { "$notstack, $smallupper", "c.lui", "" },
  { "$cd, $smallshift", "c.srli c.srai", "" },
  { "$cd, $small", "c.andi", "" },
  { "$cd, $cs", "c.sub c.xor c.or c.and", "c.subw c.addw" },
  { "$stack, $stackstep", "c.addi16sp", "" },
  { "$cd, sp, $stackoffset", "c.addi4spn", "" },
}

-- A question mark stands for s or d.
local FLOAT_FORMS = {
  { "$fd, $fs, $fs$rounding", "fadd.? fsub.? fmul.? fdiv.? fadd.? fmul.?", "" },
  { "$fd, $fs, $fs, $fs$rounding", "fmadd.? fmsub.? fnmadd.? fnmsub.?", "" },
  { "$fd, $fs$rounding", "fsqrt.?", "" },
  { "$fd, $fs, $fs", "fsgnj.? fsgnjn.? fsgnjx.? fmin.? fmax.?", "" },
  { "$d, $fs, $fs", "feq.? flt.? fle.?", "" },
  { "$d, $fs", "fclass.? fmv.x.w", "fmv.x.d" },
  { "$d, $fs$rounding", "fcvt.w.? fcvt.wu.?", "fcvt.l.? fcvt.lu.?" },
  { "$fd, $s$rounding", "fcvt.s.w fcvt.s.wu", "fcvt.?.l fcvt.?.lu" },
  { "$fd, $s", "fcvt.d.w fcvt.d.wu fmv.w.x", "fmv.d.x" },
  { "$single, $fs$rounding", "fcvt.s.d", "" },
  { "$double, $fs", "fcvt.d.s", "" },
}

local function by_width(forms)
  local lists = { [32] = {}, [64] = {} }
  for _, form in ipairs(forms) do
    for xlen, list in pairs(lists) do
      for mnemonic in (form[2] .. " " .. (xlen == 64 and form[3] or "")):gmatch("%S+") do
        list[#list + 1] = { mnemonic = mnemonic, operands = form[1] }
      end
    end
  end
  return lists
end

local INTEGER, FLOAT = by_width(INTEGER_FORMS), by_width(FLOAT_FORMS)

local function fresh_integer(p, register)
  if random.chance(0.15) then
    p:emit("li %s, %s", register, p:constant(random.integer()))
  else
    p:emit("%s %s, %d(%s)", p.load, register, layout.INTEGERS + 8 * math.random(0, 63), p.window)
  end
  return register
end

local function fresh_float(p, kind)
  local register = p:float_destination(kind)
  local offset = (kind == "s" and layout.SINGLES or layout.DOUBLES) + 8 * math.random(0, 63)
  p:emit("%s %s, %d(%s)", kind == "s" and random.chance(0.7) and "flw" or "fld", register, offset,
    p.window)
  return register
end

local function nonzero(low, high)
  local value = random.between(low, high)
  return value == 0 and high or value
end

-- Each gives an operand's text, and true if the instruction writes it.
local OPERANDS = {
  d = function(p) return p:destination(), true end,
  nonzero = function(p) return p:written(random.pick(p.integers)), true end,
  notstack = function(p) return random.pick(p.compressible), true end,
  stack = function() return "x2", true end,
  cd = function(p) return p:written(random.pick(p.compressible)), true end,
  cs = function() return "x" .. math.random(8, 15) end,
  any = function() return "x" .. math.random(31) end,
  s = function(p)
    return random.chance(0.35) and fresh_integer(p, random.pick(p.integers)) or p:source()
  end,
  -- QEMU 7.2 counts on into the upper half for ctzw.
  word = function(p)
    local register = p:temporaries()
    p:emit(p.timed and "mv %s, %s" or "zext.w %s, %s", register, p:source())
    return register
  end,
  immediate = function() return random.between(-2048, 2047) end,
  upper = function() return random.pattern(20) end,
  shift = function(p) return random.between(0, p.xlen - 1) end,
  wordshift = function() return random.between(0, 31) end,
  small = function() return nonzero(-32, 31) end,
  smallshift = function(p) return random.between(1, p.xlen - 1) end,
  smallupper = function() return nonzero(-32, 31) & 0xfffff end,
  stackstep = function() return 16 * nonzero(-32, 31) end,
  stackoffset = function() return 4 * random.between(1, 255) end,
  fd = function(p, kind) return p:float_destination(kind), true end,
  single = function(p) return p:float_destination("s"), true end,
  double = function(p) return p:float_destination("d"), true end,
  fs = function(p, kind)
    return random.chance(0.55) and fresh_float(p, kind) or p:float_source(kind)
  end,
  rounding = function(p)
    local usual = random.chance(p.float_style == "ordinary" and 0.8 or 0.3)
    return usual and "" or ", " .. random.pick { "rne", "rtz", "rdn", "rup", "rmm" }
  end,
}

local function emit_instruction(p, form)
  local mnemonic = form.mnemonic:gsub("%?", random.pick { "s", "d" })
  local kind = mnemonic:match("%.([sd])$") or mnemonic:match("%.([sd])%.") or "s"
  local result
  local operands = form.operands:gsub("%$(%a+)", function(name)
    local text, written = OPERANDS[name](p, kind)
    result = written and text or result
    return text
  end)
  p:emit("%s %s", mnemonic, operands)
  if random.chance(p.fold_chance) then
    (result:find("^f") and p.fold_float or p.fold)(p, result)
  end
end

local function integer_instruction(p)
  emit_instruction(p, random.pick(INTEGER[p.xlen]))
end

-- Flags are sticky, so they are read and cleared often. An ordinary program has inexact set.
local function sample_flags(p)
  local temporary = p:temporaries()
  p:emit("csrrwi %s, fflags, %d", temporary, p.float_style == "ordinary" and 1 or 0)
  p:fold(temporary)
end

local function float_instruction(p)
  emit_instruction(p, random.pick(FLOAT[p.xlen]))
  if random.chance(0.5) then
    sample_flags(p)
  end
end

local function set_rounding(p)
  local usual = p.float_style == "ordinary" and random.chance(0.7)
  p:emit("csrwi frm, %d", usual and 0 or math.random(0, 4))
end

-- It may leave a reserved rounding mode, which makes the next instruction illegal.
local function float_csr_access(p)
  local result, operation = p:destination(), random.pick { "csrrw", "csrrs", "csrrc" }
  local name = random.pick { "fflags", "frm", "fcsr" }
  if random.chance(0.5) then
    p:emit("%s %s, %s, %s", operation, result, name, p:source())
  else
    p:emit("%si %s, %s, %d", operation, result, name, random.between(0, 31))
  end
  p:fold(result)
  float_instruction(p)
  set_rounding(p)
end

-- Idioms that a translator may fuse or fold.
local function idiom(p)
  local a, b, c = p:temporaries()
  local shift = random.pick { 8, 16, 24, p.xlen - 16, p.xlen // 2, math.random(p.xlen - 1) }
  local source = p:source()
  p:emit(random.pick {
    ("slli %s, %s, %d; srli %s, %s, %d"):format(a, source, shift, a, a, shift),
    ("slli %s, %s, %d; srai %s, %s, %d"):format(b, source, shift, a, b, shift),
    ("slli %s, %s, %d; srli %s, %s, %d"):format(a, source, shift, a, a, shift - 1),
    ("slli %s, %s, %d; add %s, %s, %s"):format(a, source, math.random(3), a, a, b),
    ("mulh %s, %s, %s; mul %s, %s, %s"):format(a, b, c, b, b, c),
    ("div %s, %s, %s; rem %s, %s, %s"):format(a, b, c, b, b, c),
    ("mv %s, %s; mv %s, %s; mv %s, %s"):format(a, b, b, c, c, a),
    ("lui %s, %d; addi %s, %s, %d"):format(a, random.pattern(20), b, a, math.random(-2048, 2047)),
  })
  p:fold(a)
  p:fold(b)
end

-- A word of an arithmetic opcode with its other fields at random, so that many are illegal.
local function arbitrary_encoding(p)
  local opcode = random.pick { 0x13, 0x1b, 0x33, 0x3b, 0x53, 0x53, 0x43, 0x4f }
  local result = p:destination()
  local funct7 = random.pick {
    0, 1, 4, 5, 0x10, 0x14, 0x20, 0x24, 0x30, 0x34, 0x35, 0x50, 0x60, 0x61, 0x68, 0x70, 0x78,
    math.random(0, 127),
  }
  local rs2 = random.pick { math.random(0, 7), math.random(0, 31) }
  rs2 = opcode == 0x1b and rs2 == 1 and 0 or rs2 -- never ctzw
  p:emit(".4byte 0x%x", funct7 << 25 | rs2 << 20 | math.random(0, 255) << 12
    | tonumber(result:sub(2)) << 7 | opcode)
  p:fold(result)
end

return {
  integer_instruction = integer_instruction,
  integer = { { 20, integer_instruction }, { 2, idiom }, { 0.3, arbitrary_encoding } },
  float = { { 20, float_instruction }, { 1, set_rounding }, { 0.7, float_csr_access } },
}
