-- Items that branch, loop, call and jump. Their conditions change from pass to pass.
local layout = require "generator.layout"
local random = require "generator.random"

local control = {}

-- Branches to `target` except on one pass in every few.
function control.emit_branch_on_most_passes(p, target)
  local temporary = p:temporaries()
  p:emit("andi %s, %s, %d; bnez %s, %s", temporary, p.counter, random.pick { 1, 3, 7, 15, 31 },
    temporary, target)
end

local function emit_branch(p, target)
  local temporary = random.pick(p.compressible)
  random.pick {
    function() control.emit_branch_on_most_passes(p, target) end,
    function()
      p:emit("bexti %s, %s, %d; %s %s, %s", temporary, random.pick { p.sum, p.counter },
        math.random(0, 5), random.pick { "beqz", "bnez" }, temporary, target)
    end,
    function()
      p:emit("%s %s, %s, %s", random.pick { "beq", "bne", "blt", "bge", "bltu", "bgeu" },
        p:source(), p:source(), target)
    end,
  }()
end

function control.conditional(p)
  local otherwise, after = p:label(), p:label()
  emit_branch(p, otherwise)
  p:emit_items(math.random(0, 3))
  if random.chance(0.3) then
    p:emit("j %s; %s:", after, otherwise)
    p:emit_items(math.random(2))
    p:emit("%s:", after)
  else
    p:emit("%s:", otherwise)
  end
end

local function inner_loop(p)
  if p.in_inner_loop then
    return
  end
  local top, after = p:label(), p:label()
  p:emit("andi %s, %s, %d; %s:", p.inner, random.pick { p.sum, p.counter },
    random.pick { 1, 3, 7, 15 }, top)
  p.in_inner_loop = true
  p:emit_items(math.random(0, 3))
  p.in_inner_loop = false
  if random.chance(0.2) then
    emit_branch(p, after)
  end
  p:emit("addi %s, %s, -1; bgez %s, %s; %s:", p.inner, p.inner, p.inner, top, after)
end

local function switch(p)
  local target, index = p:temporaries()
  local cases, table_label, after = random.pick { 2, 4, 8 }, p:label(), p:label()
  p:emit("lla %s, %s; andi %s, %s, %d; sh2add %s, %s, %s", target, table_label, index,
    random.pick { p.sum, p.counter }, cases - 1, target, index, target)
  -- The lowest bit of a target is ignored, and the link may overwrite the base.
  p:emit("jalr %s, %d(%s)", random.pick { "x0", "x0", target, "x1" }, math.random(0, 1), target)
  local labels = {}
  p:emit("%s: .option push; .option norvc", table_label)
  for case = 1, cases do
    labels[case] = p:label()
    p:emit("j %s", labels[case])
  end
  p:emit(".option pop")
  for _, label in ipairs(labels) do
    p:emit("%s:", label)
    p:emit_items(math.random(0, 1))
    p:emit(random.chance(0.7) and "j " .. after or "")
  end
  p:emit("%s:", after)
end

local function emit_call(p, target, link)
  local temporary = p:temporaries()
  p:emit("%s", random.pick {
    ("jal %s, %s"):format(link, target),
    ("lla %s, %s; jalr %s, (%s)"):format(temporary, target, link, temporary),
    ("1: auipc %s, %%pcrel_hi(%s); jalr %s, %%pcrel_lo(1b)(%s)"):format(link, target, link, link),
  })
end

-- A function with one caller, so that it needs no stack to find its way back.
local function nested_call(p)
  local callee, back, link = p:label(), p:label(), random.pick { "x1", "x1", "x5" }
  emit_call(p, callee, link)
  if random.chance(0.1) then
    p:emit("c.unimp") -- the return address is then not the one that the call left
  end
  p:emit("%s:", back)
  p:aside(function()
    p:emit("%s:", callee)
    p:emit_items(math.random(3))
    p:emit("lla %s, %s; jr %s", link, back, link)
  end)
end

-- Deeper than any return stack.
local function call_chain(p)
  local backs = {}
  for depth = 1, random.pick { 2, 5, 20, 40 } do
    local callee = p:label()
    backs[depth] = p:label()
    p:emit("jal %s; %s:", callee, backs[depth])
    p:emit(depth == 1 and "j %s_end" or "lla ra, %s; ret", backs[math.max(depth - 1, 1)])
    p:emit("%s:", callee)
  end
  p:emit("ret; %s_end:", backs[1])
end

local function shared_call(p)
  emit_call(p, random.pick(p.leaves), "x1")
end

-- Each call goes to one of two functions.
local function virtual_call(p)
  local target, chosen = p:temporaries(), p:label()
  p:emit("lla ra, %s", random.pick(p.leaves))
  emit_branch(p, chosen)
  p:emit("lla ra, %s; %s: mv %s, ra; jalr %s", random.pick(p.leaves), chosen, target, target)
end

-- Puts what follows across the end of a page, or of a cache line.
local function straddle(p)
  p.straddles = (p.straddles or 0) + 1
  local boundary = p.straddles <= 24 and layout.PAGE or 64
  local there, back = p:label(), p:label()
  p:emit("j %s; %s:", there, back)
  p:aside(function()
    p:emit(".balign %d, 0; .skip %d; %s:", boundary, boundary - random.pick { 2, 2, 4, 6, 10, 22 },
      there)
    p:emit_items(math.random(3))
    p:emit("j %s", back)
  end)
end

-- Functions with many callers. `groups` holds items that leave the return address alone.
function control.emit_leaves(p, groups)
  p.leaves = {}
  p:aside(function()
    for index = 1, 8 do
      p.leaves[index] = p:label()
      p:choose_items(groups)
      p:emit(".balign %d, 0; %s:", random.pick { 2, 4, 64, 1024 }, p.leaves[index])
      p:emit_items(math.random(0, 5))
      p:emit(index > 1 and random.chance(0.2) and "j " .. p.leaves[index - 1] or "ret")
    end
  end)
end

control.items = {
  { 8, control.conditional }, { 2, inner_loop }, { 1.5, switch }, { 1.5, nested_call },
  { 0.3, call_chain }, { 2, shared_call }, { 1, virtual_call }, { 0.5, straddle },
}

return control
