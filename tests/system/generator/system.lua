-- A random program that mixes everything a hart does: modes, traps, paging and changing code.
--
-- A timed one adds interrupts, counters, and changes that it does not fence, so that its output
-- depends on the platform, though never on the engine. Any other has one right output.
local Program = require "generator.program"
local compute = require "generator.compute"
local control = require "generator.control"
local memory = require "generator.memory"
local modify = require "generator.modify"
local paging = require "generator.paging"
local privileged = require "generator.privileged"
local random = require "generator.random"

local LOOPS, STEPS = 16, 28

local USER, SUPERVISOR, MACHINE = privileged.USER, privileged.SUPERVISOR, privileged.MACHINE
-- The modes in which one loop may run, highest first.
local MODES = {
  { MACHINE }, { SUPERVISOR }, { SUPERVISOR }, { MACHINE, SUPERVISOR }, { SUPERVISOR, USER },
  { USER }, { MACHINE, SUPERVISOR, USER },
}

local STRAIGHT = { { 1, compute.integer }, { 0.3, compute.float }, { 0.3, memory.near } }

local function all_groups(timed)
  return {
    { 0.6, memory.far }, { 0.8, control.items }, { 0.4, modify.calls }, { 0.15, modify.patches },
    { 0.25, paging.items }, { 0.25, privileged.items },
    { timed and 0.4 or 0, privileged.timed_items }, table.unpack(STRAIGHT),
  }
end

-- Returns the assembly text. `rewrites`, if given, is the number of passes of any loop that writes
-- to a page of code: with LLVM forced onto every block, each such pass compiles the page again.
return function(xlen, timed, rewrites)
  local p = Program.new(xlen, timed)
  paging.prepare(p)
  p:emit_start()
  control.emit_leaves(p, STRAIGHT)

  local loops = {}
  for index = 1, LOOPS do
    p.modes = random.pick(MODES)
    p.may_be_user = p.modes[#p.modes] == USER
    p:choose_items(all_groups(timed))
    p:aside(function()
      p.rewrites_code = false
      loops[index] = { label = p:emit_loop(random.pick { 2, 6, 15, 40 }), modes = p.modes }
      loops[index].passes = p.rewrites_code and rewrites
    end)
  end
  for step = 1, STEPS do
    local loop = loops[step] or random.pick(loops)
    local mode, passes = random.pick(loop.modes), random.pick { 20, 70, 200 }
    privileged.emit_step(p, loop.label, mode, loop.passes or passes)
  end

  -- One loop is short and runs long, with little to make translated code come back.
  p:choose_items { { 1, { { 5, control.conditional } } }, table.unpack(STRAIGHT) }
  p:aside(function() loops.long = p:emit_loop(math.random(0, 2)) end)
  privileged.emit_step(p, loops.long, random.pick { MACHINE, SUPERVISOR, USER }, 20000)
  p:emit_finish()

  modify.emit_movable_code(p, STRAIGHT)
  p:emit_operands()
  paging.emit_tables(p)
  return p:text()
end
