-- Every computing instruction in every format, as { text, model }.
--
-- A text finds b in r0 and r1, and c in r2, and leaves its result in r0. A model is as
-- manual.lua's.
local manual = require "arc.manual"
local random = require "generator.random"

local MASK = 0xffffffff
local CONDITIONS = manual.names(manual.conditions)

local function without_flags(model)
  return function(b, c, f) return model(b, c, { Z = f.Z, N = f.N, C = f.C, V = f.V, S = f.S }) end
end

local function keeping_b(model)
  return function(b, c, f)
    model(b, c, f)
    return b
  end
end

local function under(condition, model)
  return function(b, c, f) return manual.conditions[condition](f) and model(b, c, f) or b end
end

local function with(first, second, model)
  return function(b, c, f) return model(first or b, second and second & MASK or c, f) end
end

local function long_immediate()
  return random.pattern(32) ~ 0x40000000 + (math.random(0, 1) << 29)
end

local function add_dual(add, name, model)
  local plain = without_flags(model)
  local flagged, f = name == "divaw" and plain or model, name == "divaw" and "" or ".f"
  local u6, s12, limm = random.between(0, 63), random.between(-2048, -1), long_immediate()
  local condition, other = random.pick(CONDITIONS), random.pick(CONDITIONS)
  add(("%s r0,r1,r2"):format(name), plain)
  add(("%s%s r0,r1,r2"):format(name, f), flagged)
  add(("%s%s r2,r1,r2\nmov r0,r2"):format(name, f), flagged)
  add(("%s%s r0,r1,%d"):format(name, f, u6), with(nil, u6, flagged))
  add(("%s%s r0,r0,%d"):format(name, f, s12), with(nil, s12, flagged))
  add(("%s%s r0,%d,r2"):format(name, f, limm), with(limm, nil, flagged))
  add(("%s%s 0,r1,%d"):format(name, f, limm), keeping_b(with(nil, limm, flagged)))
  add(("%s.%s r0,r0,r2"):format(name, condition), under(condition, plain))
  add(("%s.%s%s r0,r0,r2"):format(name, other, f), under(other, flagged))
end

local function add_single(add, name, model)
  local function of_c(_, c, f) return model(c, f) end
  local u6, limm = random.between(0, 63), long_immediate()
  add(("%s r0,r2"):format(name), without_flags(of_c))
  add(("%s.f r0,r2"):format(name), of_c)
  add(("%s.f r0,%d"):format(name, u6), with(nil, u6, of_c))
  add(("%s.f 0,%d"):format(name, limm), keeping_b(with(nil, limm, of_c)))
end

local function add_short(add)
  local dual, single, tests = manual.dual, manual.single, manual.tests
  for name in ("add sub and or bic xor add1 add2 add3 asl lsr asr"):gmatch("%S+") do
    add(name .. "_s r0,r0,r2", without_flags(dual[name]))
  end
  for name in ("add sub asl asr"):gmatch("%S+") do
    add(name .. "_s r0,r1,7", with(nil, 7, without_flags(dual[name])))
  end
  for name in ("add sub asl lsr asr bset bclr bmsk"):gmatch("%S+") do
    add(name .. "_s r0,r0,31", with(nil, 31, without_flags(dual[name])))
  end
  for name in ("sexb sexw extb extw abs not asl asr lsr"):gmatch("%S+") do
    add(name .. "_s r0,r2", without_flags(function(_, c, f) return single[name](c, f) end))
  end
  add("add_s r0,r1,r2", without_flags(dual.add))
  add("add_s r0,r0,0x12345678", with(nil, 0x12345678, without_flags(dual.add)))
  add("neg_s r0,r2", with(0, nil, without_flags(dual.sub)))
  add("sub_s.ne r0,r0,r0", under("ne", function() return 0 end))
  add("mov_s r7,r2\nmov_s r0,r7", function(_, c) return c end)
  add("mov_s r0,255", function() return 255 end)
  add("cmp_s r1,r2", keeping_b(tests.cmp))
  add("cmp_s r1,127", keeping_b(with(nil, 127, tests.cmp)))
  add("tst_s r1,r2", keeping_b(tests.tst))
  add("btst_s r1,31", keeping_b(with(nil, 31, tests.btst)))
end

-- Gives 1 or 0 as a branch, whose target is left off, is taken or not.
local function taken(branch)
  return ("mov r0,1\n%s1f\nmov r0,0\n1:"):format(branch)
end

local function add_condition(add, name)
  local function verdict(_, _, f) return manual.conditions[name](f) and 1 or 0 end
  local function after(model)
    return function(b, c, f)
      model(b, c, f)
      return verdict(b, c, f)
    end
  end
  add(taken(("b.%s "):format(name)), verdict)
  add(("mov.%s r0,r2"):format(name), under(name, function(_, c) return c end))
  add(("mov r0,1\nj.%s [blink]\nmov r0,0"):format(name), verdict)
  -- An engine may use what it knows of flags that have just been set.
  add(taken(("cmp r1,r2\nb.%s "):format(name)), after(manual.tests.cmp))
  add(taken(("tst r1,r2\nb.%s "):format(name)), after(manual.tests.tst))
  add(("mov r0,0\nsbc.f 0,r1,r2\nmov.%s r0,1"):format(name), after(manual.dual.sbc))
  local short = ({ cs = "lo", cc = "hs" })[name] or ("eq ne gt ge lt le hi ls"):match(name)
  if short then
    add(taken(("b%s_s "):format(short)), verdict)
  end
end

return function()
  local forms = {}
  local function add(text, model)
    forms[#forms + 1] = { text = text, model = model }
  end
  for _, name in ipairs(manual.names(manual.dual)) do
    add_dual(add, name, manual.dual[name])
  end
  for _, name in ipairs(manual.names(manual.single)) do
    add_single(add, name, manual.single[name])
  end
  for _, name in ipairs(manual.names(manual.tests)) do
    local model, condition = keeping_b(manual.tests[name]), random.pick(CONDITIONS)
    add(name .. " r1,r2", model)
    add(name .. " r1,-5", with(nil, -5, model))
    add(("%s.%s r1,r2"):format(name, condition), under(condition, model))
  end
  for _, name in ipairs(manual.names(manual.comparisons)) do
    local function verdict(b, c) return manual.comparisons[name](b, c) and 1 or 0 end
    add(taken(name .. " r1,r2,"), verdict)
    add(taken(name .. " r1,31,"), with(nil, 31, verdict))
    if name:find("^br") then
      add(taken(name .. " 0x80000000,r2,"), with(0x80000000, nil, verdict))
    end
    if name == "breq" or name == "brne" then
      add(taken(name .. "_s r1,0,"), with(nil, 0, verdict))
    end
  end
  for _, name in ipairs(CONDITIONS) do
    add_condition(add, name)
  end
  add("mov.f r0,r2", function(_, c, f) return manual.dual["or"](0, c, f) end)
  add_short(add)
  return forms
end
