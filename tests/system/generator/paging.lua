-- Two address spaces that show RAM at several addresses, and items that change them under way.
local control = require "generator.control"
local layout = require "generator.layout"
local memory = require "generator.memory"
local random = require "generator.random"

local paging = {}

local V, R, W, X, U, G, A, D = 1, 2, 4, 8, 16, 32, 64, 128
local EVERYTHING = V | R | W | X | A | D

-- Where RAM appears. Without translation there is nothing at any but the first.
local VIEWS = {
  { address = layout.RAM, level = 1, flags = G },
  { address = 0xa0000000, level = 0, flags = 0 },
  { address = 0xa4000000, level = 0, flags = U },
  { address = 0xa8000000, level = 1, flags = U },
  { address = -0x40000000, level = 2, flags = 0 },
}

paging.SUPERVISOR_VIEWS = { VIEWS[1].address, VIEWS[2].address, VIEWS[2].address, VIEWS[5].address }
paging.USER_VIEWS = { VIEWS[3].address, VIEWS[3].address, VIEWS[4].address }

local DEVICES = { 0x2000000, 0x10000000 }

local function entry_for(address, flags)
  return address >> 12 << 10 | flags
end

local function new_table(p)
  local page_table = { offset = layout.PAGE_TABLES + #p.page_tables * layout.PAGE, entries = {} }
  table.insert(p.page_tables, page_table)
  return page_table
end

local function pointer_to(page_table)
  return entry_for(layout.RAM + page_table.offset, V)
end

-- Returns the table and the index of the entry for an address, making the tables above it.
local function walk(p, root, address, level)
  local bits, top = p.xlen == 64 and 9 or 10, p.xlen == 64 and 2 or 1
  local page_table = root
  for current = top, 0, -1 do
    local index = address >> (12 + bits * current) & ((1 << bits) - 1)
    if current <= level then
      return page_table, index
    end
    page_table[index] = page_table[index] or new_table(p)
    page_table.entries[index] = pointer_to(page_table[index])
    page_table = page_table[index]
  end
end

local function map(p, root, address, level, entry)
  local page_table, index = walk(p, root, address, level)
  page_table.entries[index] = entry
end

-- The group of interchangeable pages that an offset is in: its start and how many it has.
local function movable_group(offset)
  if offset >= layout.DATA and offset < layout.DATA + layout.DATA_PAGES * layout.PAGE then
    return layout.DATA, random.pick { 6, layout.DATA_PAGES }
  elseif offset >= layout.MOVABLE_CODE and offset < layout.DATA then
    return layout.MOVABLE_CODE, layout.MOVABLE_CODE_PAGES
  end
end

local function movable_entry(p, view, offset)
  local start, pages = movable_group(offset)
  local address = layout.RAM + start + layout.PAGE * math.random(0, pages - 1)
  local flags = EVERYTHING | view.flags
  if random.chance(0.2) then
    -- A hart may set the accessed and dirty bits or may fault, so only a timed program clears them.
    flags = flags ~ random.pick { V, R, W, W, X, U, R | W, W | X, p.timed and A | D or W,
      p.timed and D or X, R | W | X | A | D | view.flags }
  elseif random.chance(0.03) and (p.timed or start == layout.DATA) then
    address = 0xb0000000 -- where nothing is; QEMU 7.2 aborts if half an instruction lies there
  end
  return entry_for(address, flags)
end

local function new_space(p, identifier)
  local root = new_table(p)
  for _, view in ipairs(VIEWS) do
    for offset = 0, view.level == 0 and layout.END - 1 or 0, layout.PAGE do
      map(p, root, view.address + offset, view.level,
        movable_group(offset) and movable_entry(p, view, offset)
        or entry_for(layout.RAM + offset, EVERYTHING | view.flags))
    end
  end
  for _, address in ipairs(DEVICES) do
    map(p, root, address, 1, entry_for(address, V | R | W | U | A | D))
  end

  local page = (layout.RAM + root.offset) >> 12
  if p.xlen == 32 then
    return { root = root, identifier = identifier, satps = { 1 << 31 | identifier << 22 | page } }
  end
  -- Sv48 reaches the Sv39 table from both ends of its address space.
  local above = new_table(p)
  above.entries[0], above.entries[511] = pointer_to(root), pointer_to(root)
  return { root = root, identifier = identifier, satps = {
    8 << 60 | identifier << 44 | page,
    9 << 60 | identifier << 44 | (layout.RAM + above.offset) >> 12,
  } }
end

function paging.prepare(p)
  p.paged, p.page_tables, p.views = true, {}, {}
  p.spaces = { new_space(p, 1), new_space(p, 2) }
  for index, view in ipairs(VIEWS) do
    p.views[index] = view.address
  end
end

function paging.emit_tables(p)
  for _, page_table in ipairs(p.page_tables) do
    for index = 0, 1023 do
      if page_table.entries[index] then
        p:emit(".org 0x%x; .%dbyte 0x%x", page_table.offset + index * p.xlen // 8, p.xlen // 8,
          page_table.entries[index])
      end
    end
  end
end

-- A hart without Sv48 ignores the second write and stays with Sv39.
function paging.emit_switch(p, temporary)
  local satps = random.pick(p.spaces).satps
  for index = 1, math.random(#satps) do
    p:emit("li %s, %s; csrw satp, %s", temporary, p:constant(satps[index]), temporary)
  end
end

local function switch_space(p)
  paging.emit_switch(p, (p:temporaries()))
end

local function emit_fence(p, space, address)
  local page, identifier = p:temporaries()
  if p.may_be_user and not (p.timed and random.chance(0.5)) then
    p:emit("ebreak")
  else
    p:emit("li %s, %s; li %s, %d", page, p:constant(address), identifier, space.identifier)
    p:emit("sfence.vma %s, %s", random.pick { page, "x0" }, random.pick { identifier, "x0" })
  end
end

local function emit_remap(p, offset)
  local space, view = random.pick(p.spaces), VIEWS[math.random(2, 3)]
  local page_table, index = walk(p, space.root, view.address + offset, 0)
  local chosen, after = p:label(), p:label()
  if random.chance(0.6) then
    control.emit_branch_on_most_passes(p, after)
  end
  local address, entry = p:temporaries()
  p:emit("li %s, %d; andi %s, %s, %d; beqz %s, %s", entry, movable_entry(p, view, offset), address,
    p.sum, 1 << math.random(0, 10), address, chosen)
  p:emit("li %s, %d; %s:", entry, movable_entry(p, view, offset), chosen)
  memory.emit_address(p, address, page_table.offset + index * p.xlen // 8)
  p:emit("%s %s, (%s)", p.store, entry, address)
  if not p.timed or random.chance(0.6) then
    emit_fence(p, space, view.address + offset)
  end
  p:emit("%s:", after)
end

local function remap_data(p)
  emit_remap(p, layout.DATA + layout.PAGE * math.random(0, 4))
end

local function remap_code(p)
  emit_remap(p, layout.MOVABLE_CODE + layout.PAGE * math.random(0, 2))
end

local function needless_fence(p)
  emit_fence(p, random.pick(p.spaces), random.pick(p.views) + math.random(0, layout.END))
end

paging.items = { { 3, remap_data }, { 3, remap_code }, { 1, switch_space }, { 1, needless_fence } }

return paging
