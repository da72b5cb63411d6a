-- Items that rewrite code, and that call code which is rewritten, remapped or not there at all.
local control = require "generator.control"
local layout = require "generator.layout"
local memory = require "generator.memory"
local random = require "generator.random"

local modify = {}

-- Every movable page has a function at each of these, so any of them can stand in for another.
-- The last is cut in two by the end of the page.
local ENTRIES = { 0x100, 0x600, 0xb00, layout.PAGE - 6, layout.PAGE - 2 }

local function number(register)
  return tonumber(register:sub(2))
end

local function add_to_sum(p, amount)
  return amount << 20 | number(p.sum) << 15 | number(p.sum) << 7 | 0x13
end

-- Four bytes that may replace each other: one instruction, two short ones, a jump or a trap.
local function replacement(p)
  local short_add = number(p.sum) << 7 | math.random(31) << 2 | 1
  return random.weighted {
    { 4, add_to_sum(p, math.random(0, 2047)) },
    { 2, short_add << 16 | short_add },
    { 1, 0x0040006f }, -- j . + 4
    { 1, 0x0001a009 }, -- c.j . + 2; c.nop
    { 1, 0x02000133 | number(p.counter) << 20 | number(p.sum) << 15 }, -- mul x2, sum, counter
    { 0.3, 0x00000073 }, -- ecall
  }
end

local function emit_entry(p, offset)
  p:emit(".org 0x%x; movable_%x:", offset, offset)
end

function modify.emit_movable_code(p, groups)
  for page = 0, layout.MOVABLE_CODE_PAGES - 1 do
    local start = layout.MOVABLE_CODE + page * layout.PAGE
    p:emit_at(start)
    p:emit(".2byte 0x%x; ret", add_to_sum(p, math.random(0, 2047)) >> 16)
    for index = 1, 3 do
      emit_entry(p, start + ENTRIES[index])
      p:emit(".4byte 0x%x", add_to_sum(p, math.random(0, 2047)))
      p:choose_items(groups)
      p:emit_items(math.random(0, 4))
      -- A direct jump to the next page, whose mapping is its own.
      local onward = index == 3 and page < layout.MOVABLE_CODE_PAGES - 1
      p:emit(onward and "j movable_%x" or "ret", start + layout.PAGE + ENTRIES[1])
    end
    emit_entry(p, start + ENTRIES[4])
    p:emit(".4byte 0x%x", add_to_sum(p, page + 1))
    emit_entry(p, start + ENTRIES[5])
    p:emit(".2byte 0x%x", add_to_sum(p, 0) & 0xffff)
  end
end

local function emit_fetch_fence(p)
  if not p.timed or random.chance(0.4) then
    p:emit("fence.i")
  end
end

local function movable_page()
  return layout.MOVABLE_CODE + layout.PAGE * math.random(0, 2)
end

local function call_movable(p)
  local target, offset = p:temporaries(), movable_page() + random.pick(ENTRIES)
  p:emit(random.pick {
    ("jal movable_%x"):format(offset),
    ("lla %s, movable_%x; jalr %s"):format(target, offset, target),
    ("li %s, %s; jalr %s"):format(target, p:constant(random.pick(p.views) + offset), target),
  })
end

-- The same code at another address, which this mode may have no right to run.
local function call_alias(p)
  local target = p:temporaries()
  p:emit("li %s, %d; lla ra, %s", target, layout.SIZE - 1, random.pick(p.leaves))
  p:emit("and ra, ra, %s; li %s, %s; add %s, %s, ra; jalr %s", target, target,
    p:constant(random.pick(p.views)), target, target, target)
end

local function call_nothing(p)
  local target = p:temporaries()
  local address = random.pick { 0xb0000000, 0xb0000ffe, p.xlen == 64 and 1 << 50 or 0xf0000000 }
  p:emit("li %s, %s; jalr %s", target, p:constant(address), target)
end

-- The top byte of an addi is immediate, so any value may be stored there.
local function emit_new_immediate(p, address, offset)
  local _, value, other = p:temporaries()
  value = value == address and other or value
  p:emit("srli %s, %s, %d; sb %s, %d(%s)", value, p.counter, math.random(0, 5), value, offset,
    address)
end

local function emit_maybe_rarely(p, generate)
  local after = p:label()
  if random.chance(0.7) then
    control.emit_branch_on_most_passes(p, after)
  end
  generate()
  p:emit("%s:", after)
end

local function patch_movable(p)
  emit_maybe_rarely(p, function()
    local address = p:temporaries()
    -- At offset one is the top of the instruction that began on the page before.
    local offset = random.pick { ENTRIES[1] + 3, ENTRIES[2] + 3, ENTRIES[4] + 3, 1 }
    memory.emit_address(p, address, movable_page() + offset)
    emit_new_immediate(p, address, 0)
    emit_fetch_fence(p)
  end)
end

local function emit_patch(p, site, whole)
  local address, value, bit = p:temporaries()
  p:emit("lla %s, %s", address, site)
  if random.chance(0.3) then
    p:emit("li %s, %d; and %s, %s, %s; li %s, %s; add %s, %s, %s", value, layout.SIZE - 1, address,
      address, value, value, p:constant(random.pick { layout.RAM, p.views[4], p.views[5] }),
      address, address, value)
  end
  if whole then
    local first = replacement(p)
    p:emit("bexti %s, %s, %d; li %s, %d; mul %s, %s, %s; li %s, %d; add %s, %s, %s", bit,
      p.counter, math.random(0, 5), value, replacement(p) - first, value, value, bit, bit, first,
      value, value, bit)
    p:emit(random.pick { "sw %s, (%s)", "amoswap.w x0, %s, (%s)", "fmv.w.x f0, %s; fsw f0, (%s)" },
      value, address)
  else
    emit_new_immediate(p, address, 3)
  end
  emit_fetch_fence(p)
end

-- The patched instruction is in the block that is running: just ahead of the store, or behind it.
local function patch_nearby(p)
  local site, whole, ahead = p:label(), random.chance(0.5), random.chance(0.6)
  local function emit_site()
    p:emit("%s%s: .4byte 0x%x", whole and ".balign 4; " or "", site, add_to_sum(p, 1))
  end
  if not ahead then
    emit_site()
  end
  emit_maybe_rarely(p, function() emit_patch(p, site, whole) end)
  if ahead then
    p:emit_items(math.random(0, 1))
    emit_site()
  end
end

-- A variable among the instructions: written often, and never run.
local function data_beside_code(p)
  local address, word, after = p:temporaries(), p:label(), p:label()
  p:emit("lla %s, %s; sw %s, (%s); j %s; %s: .4byte 0", address, word, p.sum, address, after, word)
  p:emit("%s: lh %s, 2(%s)", after, address, address)
  p:fold(address)
end

modify.calls = { { 6, call_movable }, { 2, call_alias }, { 0.3, call_nothing } }

local function noted(item)
  return function(p, ...)
    p.rewrites_code = true
    return item(p, ...)
  end
end

modify.patches = {
  { 3, noted(patch_movable) }, { 4, noted(patch_nearby) }, { 1, noted(data_beside_code) },
}

return modify
