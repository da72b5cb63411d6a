-- Items that load and store: every width, compressed, atomic, misaligned, and across many pages.
local layout = require "generator.layout"
local random = require "generator.random"

-- Mnemonic and size, then the width that alone has it.
local ACCESSES = {
  { "lb", 1 }, { "lbu", 1 }, { "lh", 2 }, { "lhu", 2 }, { "lw", 4 }, { "lwu", 4, 64 },
  { "ld", 8, 64 }, { "flw", 4 }, { "fld", 8 }, { "sb", 1 }, { "sh", 2 }, { "sw", 4 },
  { "sd", 8, 64 }, { "fsw", 4 }, { "fsd", 8 },
}

local COMPRESSED = {
  { "lw", 4 }, { "sw", 4 }, { "ld", 8, 64 }, { "sd", 8, 64 }, { "flw", 4, 32 }, { "fsw", 4, 32 },
  { "fld", 8 }, { "fsd", 8 },
}

local ATOMICS = { "swap", "add", "xor", "and", "or", "min", "max", "minu", "maxu" }

local function scratch_offset(alignment)
  return layout.SCRATCH + math.random(0, 0x1f0) // alignment * alignment
end

local function pick_access(p, accesses)
  while true do
    local mnemonic, size, only = table.unpack(random.pick(accesses))
    if only == nil or only == p.xlen then
      return mnemonic, size
    end
  end
end

local function fold_if_loaded(p, mnemonic, register, kept)
  if mnemonic:find("^f?l") and random.chance(p.fold_chance) then
    (mnemonic:find("^f") and p.fold_float or p.fold)(p, register, kept)
  end
end

-- `offset_for` gives the offset for an access of some size. A load spares the register `kept`.
local function emit_access(p, base, offset_for, kept)
  local mnemonic, size = pick_access(p, ACCESSES)
  local kind = size == 4 and "s" or "d"
  local register = mnemonic:find("^fl") and p:float_destination(kind)
    or mnemonic:find("^fs") and p:float_source(kind)
    or mnemonic:find("^l") and p:destination() or p:source()
  register = register == kept and "x0" or register
  p:emit("%s %s, %d(%s)", mnemonic, register, offset_for(size), base)
  fold_if_loaded(p, mnemonic, register, kept)
end

local function scratch_access(p)
  local near = scratch_offset(16)
  for _ = 1, math.random(3) do
    emit_access(p, p.window, function(size)
      return near + (random.chance(0.2) and math.random(0, 7) or math.random(0, 7) // size * size)
    end)
  end
end

local function compressed_access(p)
  local mnemonic, size = pick_access(p, COMPRESSED)
  local on_stack, float = random.chance(0.5), mnemonic:find("^f")
  local base = on_stack and "x2" or random.pick(p.compressible)
  local register = float and "f" .. (on_stack and math.random(0, 31) or math.random(8, 15))
    or random.pick(on_stack and p.integers or p.compressible)
  p:emit("addi %s, %s, %d", base, p.window, layout.SCRATCH)
  p:emit("c.%s%s %s, %d(%s)", mnemonic, on_stack and "sp" or "", register,
    size * random.between(0, on_stack and 63 or 31), base)
  fold_if_loaded(p, mnemonic, register)
end

local function emit_atomic(p, base)
  local suffix = (p.xlen == 64 and random.pick { ".w", ".d" } or ".w")
    .. random.pick { "", ".aq", ".rl", ".aqrl" }
  local result = p:destination()
  if random.chance(0.7) then
    p:emit("amo%s%s %s, %s, (%s)", random.pick(ATOMICS), suffix, result, p:source(), base)
  else
    result = result == base and "x0" or result
    p:emit("lr%s %s, (%s)", suffix, result, base)
    p:fold(result)
    -- The second has no reservation. Whether it then checks its address is left open.
    for _ = 1, (p.timed or not p.paged) and math.random(2) or 1 do
      p:fold(result)
      p:emit("sc%s %s, %s, (%s)", suffix, result, p:source(), base)
    end
  end
  p:fold(result)
end

local function scratch_atomic(p)
  local base = p:temporaries()
  local misaligned = p.timed and random.chance(0.05)
  p:emit("addi %s, %s, %d", base, p.window, scratch_offset(misaligned and 1 or 8))
  emit_atomic(p, base)
end

local function fence(p)
  p:emit(random.pick { "fence", "fence r, rw", "fence.tso", "fence w, w" })
end

-- Points a register at an offset in RAM, usually as the loop's own data sees it.
local function emit_address(p, register, offset)
  if p.views and random.chance(0.2) then
    p:emit("li %s, %s", register, p:constant(random.pick(p.views) + offset))
  else
    p:emit("li %s, %d; add %s, %s, %s; andi %s, %s, -0x800", register,
      (offset & -0x800) - layout.WINDOW, register, register, p.window, register, register)
    p:emit("addi %s, %s, %d", register, register, offset & 0x7ff)
  end
end

-- The first few pages are the ones most often remapped and protected.
local function data_page()
  return layout.DATA + layout.PAGE * math.random(1, random.pick { 4, layout.DATA_PAGES - 2 })
end

local function page_access(p)
  local base = p:temporaries()
  emit_address(p, base, data_page())
  for _ = 1, math.random(3) do
    emit_access(p, base, function(size)
      local boundary = random.pick { 0, 0, 32, 64 }
      return random.chance(0.25) and boundary - math.random(0, 8) or size * math.random(-16, 16)
    end, base)
  end
  emit_access(p, base, function(size) return size * math.random(0, 7) end)
end

local function page_atomic(p)
  local base = p:temporaries()
  emit_address(p, base, data_page() + 8 * math.random(0, 7))
  if p.timed then
    emit_atomic(p, base)
  else
    p:emit("amoadd.w %s, %s, (%s)", p:destination(), p:source(), base)
  end
end

local function scattered_access(p)
  local base, index = p:temporaries()
  emit_address(p, base, layout.DATA + layout.PAGE)
  p:emit("li %s, %d; and %s, %s, %s; add %s, %s, %s", index,
    random.pick { 0x1f000, 0x1f038, 0x1ff8, 0x1ffff, 0x7040 }, index, index, p.sum, base, base,
    index)
  emit_access(p, base, function() return 0 end)
end

-- A tight loop whose stride fills cache sets or the TLB.
local function sweep(p)
  if p.in_inner_loop then
    return
  end
  local base, top = p:temporaries(), p:label()
  local stride = random.pick { 1, 8, 24, 64, 1024, 4096, 4096 + 64, 4095 }
  emit_address(p, base, layout.DATA + math.random(0, 63) * 64)
  p:emit("li %s, %d; %s:", p.inner, math.random(2, 40), top)
  for _ = 1, math.random(2) do
    emit_access(p, base, function(size) return size * math.random(0, 3) end, base)
  end
  for left = stride, 1, -2047 do
    p:emit("addi %s, %s, %d", base, base, math.min(left, 2047))
  end
  p:emit("addi %s, %s, -1; bnez %s, %s", p.inner, p.inner, p.inner, top)
end

return {
  emit_address = emit_address,
  scratch_access = scratch_access,
  near = { { 20, scratch_access }, { 8, compressed_access }, { 8, scratch_atomic }, { 1, fence } },
  far = { { 8, page_access }, { 2, page_atomic }, { 5, scattered_access }, { 1, sweep } },
}
