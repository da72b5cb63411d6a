-- A program that fills RAM with copies of some random code and runs them all, twice, under timer
-- interrupts. It is more than an engine keeps translations of, so they are thrown away under way.
local Program = require "generator.program"
local compute = require "generator.compute"
local control = require "generator.control"
local layout = require "generator.layout"
local memory = require "generator.memory"
local privileged = require "generator.privileged"

local FIRST, END = layout.RAM + layout.SIZE, layout.RAM + 15 * layout.SIZE

-- Returns the assembly text.
return function(xlen)
  local p = Program.new(xlen, true)
  p:emit_start()

  p:aside(function()
    -- The handlers could not step over a fault in a copy, so these items have none.
    p:choose_items {}
    p.items = { { 4, compute.integer_instruction }, { 2, memory.scratch_access },
      { 2, control.conditional } }
    p:emit(".balign 4; original:")
    p:emit_items(200)
    p:emit(".balign 4; original_end: ret; .balign 4")
  end)
  p:emit([[
    li a0, %s; li a1, %s
    1: lla a2, original; lla a3, original_end
    2: lw t0, (a2); sw t0, (a0); addi a0, a0, 4; addi a2, a2, 4; bltu a2, a3, 2b
    bltu a0, a1, 1b
    lw t0, (a2); sw t0, (a0); fence.i]], p:constant(FIRST), p:constant(END))

  local loop
  p.items = { { 1, function() p:emit("li ra, %s; jalr ra", p:constant(FIRST)) end } }
  p:aside(function() loop = p:emit_loop(1) end)
  privileged.emit_plain_step(p, loop, 2)
  p:emit_finish()
  p:emit_operands()
  return p:text()
end
