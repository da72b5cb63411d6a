-- A seeded stream of ARCompact instructions for stream_runtime.S, which gives the rules.
--
-- It crowds faults, traps and the ends of pages into delay slots and the ends of loops.
local manual = require "arc.manual"
local random = require "generator.random"

local ITEMS, FUNCTIONS = 110, 6
local DUAL, SINGLE = manual.names(manual.dual), manual.names(manual.single)
local TESTS, CONDITIONS = manual.names(manual.tests), manual.names(manual.conditions)
local COMPARISONS = manual.names(manual.comparisons)
local pick = random.pick

local labels, crossings

local function label()
  labels = labels + 1
  return ".L" .. labels
end

-- What each `$name` in a template stands for.
local FIELDS = {
  r = function() return "r" .. (random.chance(0.6) and math.random(0, 4) or math.random(0, 19)) end,
  s = function() return "r" .. pick { 0, 1, 2, 3, 12, 13, 14, 15 } end,
  source = function()
    return random.chance(0.9) and "r" .. math.random(0, 15) or pick { "pcl", "lp_count", "blink" }
  end,
  u = function() return random.between(0, 31) end,
  limm = function() return random.pattern(32) ~ 0x40000000 end,
  cc = function() return pick(CONDITIONS) end,
  f = function() return pick { "", ".f" } end,
  dual = function() return pick(DUAL):gsub("divaw", "add") end,
  simple = function() return pick { "add", "sub", "xor", "or", "adc", "ror" } end,
  single = function() return pick(SINGLE) end,
  test = function() return random.chance(0.6) and "cmp" or pick(TESTS) end,
  size = function() return pick { "", "w", "b" } end,
  extended = function() return pick { "", "w", "w.x", "b", "b.x" } end,
  di = function() return random.chance(0.05) and ".di" or "" end,
  offset = function() return 4 * math.random(0, 63) end,
  near = function() return 4 * math.random(0, 31) end,
}

-- `$name` is chosen afresh each time, and `@name` once. Any other `@name` is a label.
local function fill(template)
  local chosen = setmetatable({}, { __index = function(known, name)
    known[name] = (FIELDS[name] or label)()
    return known[name]
  end })
  return (template:gsub("%$(%a+)", function(name) return (FIELDS[name]()) end):gsub("@(%a+)",
    chosen))
end

-- These fit in a delay slot.
local SHORT = {
  "$dual$f $r,$source,$source", "$simple$f $r,$r,$u", "$simple$f @r,@r,-$offset",
  "$dual.$cc$f @r,@r,$source", "mov.$cc$f $r,$r", "mov.$cc $r,$u", "$single$f $r,$source",
  "$test $r,$r", "$test $r,$u", "$test.$cc $r,$r", "divaw $r,$r,$r", "add_s $s,$s,$s",
  "xor_s @s,@s,$s", "cmp_s $s,$r", "mov_s $s,$source", "asl_s @s,@s,$u", "sub_s.ne @s,@s,@s",
  "ld$extended$di $r,[r21,$offset]", "st$size$di $r,[r21,$offset]", "ld_s r0,[gp,$offset]",
  "ld_s $s,[sp,$near]", "st_s $s,[sp,$near]", "ex $r,[gp]", "ld_s $s,[pcl,$near]", "nop_s",
  "lr $r,[0xa]", "lr $r,[6]", "lr $r,[0x41]", "flag.$cc 6", "sr $r,[0x41]",
}
local LONG = {
  "$dual$f $r,$r,$limm", "mov_s $s,$limm", "st $limm,[r21,$offset]",
  "flag $offset * 64 & 0xf00 | 6",
  "push_s $s\npop_s $s", "and r20,$r,0xfc\nld$extended $r,[r21,r20]",
  "mov r20,gp\nld.ab $r,[r20,$near]\nst.aw $r,[r20,-$near]\nld.as $r,[r20,$u]\nsub $r,r20,gp",
  "@again: llock r20,[r21]\nadd r20,r20,$u\nscond r20,[r21]\nbne @again",
}

-- Each is what must come earlier, and the instruction that traps. `@on` is where to go on.
local TRAPPING = {
  { "add r20,gp,$u", "ld.ab $r,[r20,4]" }, { "add r20,gp,$u", "stw $r,[r20]" },
  { "", "trap_s 9" }, { "", "trap0" }, { "", "unimp_s" }, { "", "lr $r,[0x3ff]" },
  { "", "lr r20,[0x404]\nmov r20,0" }, { "trap_s 2", "ld $r,[r21,$offset]" },
}
local BARRED = { ".short 0xf000", ".short 0x70cf,1,2", ".short 0x20a8,0x0100",
  ".short 0x246f,0x3f" }

local function address_in(register, target)
  return ("add %s,pcl,%s\1pcl"):format(register, target)
end

-- What follows starts just short of a page's end, now and then.
local function near_page_end()
  if crossings == 0 or random.chance(0.7) then
    return ""
  end
  crossings = crossings - 1
  return fill(("b @l\n.balign 4096\n.skip 4096 - %d\n@l:"):format(2 * math.random(0, 14)))
end

local function plain(count)
  local lines = {}
  for index = 1, count do
    lines[index] = fill(pick(random.chance(0.85) and SHORT or LONG))
  end
  return table.concat(lines, "\n")
end

-- An instruction for a place where it matters, and what must come before the whole construct.
local function placed(on, in_slot)
  if random.chance(0.7) then
    return fill(pick(SHORT)), ""
  end
  local trapping = in_slot and random.chance(0.2) and { "", pick(BARRED) .. "\nnop_s" }
    or pick(TRAPPING)
  return fill(trapping[2]), address_in("r22", on) .. "\n" .. fill(trapping[1])
end

local function branch_to(target, delayed)
  local d = delayed and ".d" or ""
  return fill(pick {
    "b.$cc" .. d .. " ", "cmp $r,$r\nb.$cc" .. d .. " ", "b" .. d .. " ",
    pick(COMPARISONS) .. d .. pick { " $r,$r,", " $r,$u," },
    not delayed and pick { "breq_s $s,0,", "bne_s ", "brlo $r,$limm," } or nil,
  }) .. target
end

local function forward(inner)
  local target, delayed = label(), random.chance(0.6)
  local slot, before = "", ""
  if delayed then
    slot, before = placed(target, true)
  end
  local transfer = random.chance(0.8) and branch_to(target, delayed)
    or address_in("r22", target) .. fill(("\nj%s%s [r22]"):format(pick { "", ".$cc" }, delayed
      and ".d" or ""))
  return table.concat({ before, inner and "" or near_page_end(), transfer, slot,
    plain(math.random(0, 2)), target .. ":" }, "\n")
end

local function call(inner)
  local callee, after, delayed = "function" .. math.random(FUNCTIONS), label(), random.chance(0.6)
  local d, slot, before = delayed and ".d" or "", "", ""
  if delayed then
    slot, before = placed(after, true)
  end
  local transfer = fill(pick {
    "bl" .. d .. " " .. callee, "bl.$cc" .. d .. " " .. callee,
    address_in("r12", callee) .. "\n" .. pick { "jl", "jl.$cc", "jl_s" } .. d .. " [r12]",
  })
  return table.concat({ before, inner and "" or near_page_end(), transfer, slot, after .. ":" },
    "\n")
end

local function body(count)
  local parts = {}
  for index = 1, count do
    parts[index] = random.weighted { { 6, plain }, { 2, forward }, { 1, call } }(1)
  end
  return table.concat(parts, "\n")
end

-- Gives the last of a loop that ends at `finish`, and what must come before that.
local function loop_end(finish)
  return random.weighted {
    { 5, function() return placed(finish) end },
    { 2, function() return branch_to(finish), "" end },
    { 2, function()
      local slot, before = placed(finish, true)
      return branch_to(finish, true) .. "\n" .. slot, before
    end },
    { 1, function() return fill(pick { "mov.$cc lp_count,1", "sub lp_count,lp_count,1" }), "" end },
    { 1, function() return fill("bl.$cc function1"), "" end },
    { 0.5, function() return ".short 0x0004,0x0020", address_in("r22", finish) end }, -- b.d
  }()
end

local function loop()
  local start, second, finish, after = label(), label(), label(), label()
  local last, before = loop_end(finish)
  local function by_registers(first)
    return fill("mov lp_count,1\nlp @l\nnop\n@l:\n") .. address_in("r22", first)
      .. "\nsr r22,[2]\n" .. address_in("r22", finish) .. "\nsr r22,[3]"
      .. fill("\nbmsk lp_count,$r,2\nadd lp_count,lp_count,1")
  end
  local counted = fill("bmsk lp_count,$r,$u % 5\nadd lp_count,lp_count,1\n")
  local way = math.random(10)
  local short = way <= 3
  local setup = way > 8 and by_registers(pick { start, second })
    or counted .. (short and fill("lp.$cc ") or "lp ") .. finish
  local parts = {
    "mov fp,1", near_page_end(), setup, start .. ":", short and plain(1) or body(math.random(0, 2)),
    second .. ":", short and "" or body(math.random(0, 2)), before, last, finish .. ":",
  }
  -- The same code runs once more: as a loop with another start, or as no loop at all.
  if random.chance(0.3) then
    parts[#parts + 1] = ("breq fp,0,%s\nmov fp,0\n%s\nb %s\n%s:"):format(after,
      random.chance(0.5) and by_registers(second) or fill("mov lp_count,1\nlp @l\nnop\n@l:"),
      start, after)
  end
  return table.concat(parts, "\n")
end

local function backward()
  local start, after = label(), label()
  local slot, before = placed(after, true)
  return table.concat({ "mov fp," .. math.random(20), near_page_end(), start .. ":",
    body(math.random(2)), before, "sub.f fp,fp,1", pick { "bne.d ", "brne.d fp,0," } .. start, slot,
    after .. ":" }, "\n")
end

-- Changes the length of a call's delay slot, between mov_s with nop_s, and a 32-bit nop.
local function rewrite()
  return fill(address_in("r20", "@slot") .. [[

    ldw r0,[r20]
    xor r0,r0,0xd905 ^ 0x264a
    stw r0,[r20]
    ldw r0,[r20,2]
    xor r0,r0,0x78e0 ^ 0x7000
    stw r0,[r20,2]
    bl.d function1
    @slot: .short 0xd905,0x78e0
    nop]])
end

-- Nothing in one uses r20 or r22, which its caller may be keeping.
local function leaf(index)
  local function simple() return fill(pick { table.unpack(SHORT, 1, 23) }):gsub("blink", "r1") end
  return table.concat({ ".balign 4", "function" .. index .. ":", simple(), simple(),
    fill(pick { "j.$cc [blink]", "jne_s [blink]", "j.$cc.d [blink]", "" }), simple(),
    pick { "j_s [blink]", "j_s.d [blink]", "j.d [blink]" }, (simple()) }, "\n")
end

-- Interrupts come up to `period` cycles apart, which is a power of two.
return function(period, tlb_entries)
  labels, crossings = 0, 14
  local text = {
    "#define PERIOD " .. period, "#define TLB_ENTRIES " .. tlb_entries,
    '#include "arc/stream_runtime.S"', ".extCondCode ss,0x10\n.extCondCode sc,0x11", ".balign 8192",
  }
  for index = 1, FUNCTIONS do
    text[#text + 1] = leaf(index)
  end
  text[#text + 1] = "stream:"
  for number = 0, 19 do
    text[#text + 1] = ("xor r%d,r%d,%d"):format(number, number, random.pattern(32))
  end
  for index = 1, ITEMS do
    text[#text + 1] = index == ITEMS // 2 and rewrite() or random.weighted {
      { 3, function() return plain(math.random(4)) end }, { 3, forward }, { 1.5, call },
        { 3, loop },
      { 1, backward },
    }()
  end
  text[#text + 1] = "trap_s 1"
  return (table.concat(text, "\n"):gsub("\1", "@"))
end
