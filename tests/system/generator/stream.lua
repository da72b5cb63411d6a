-- Random unprivileged instructions in loops: a program with one right output on any machine.
local Program = require "generator.program"
local compute = require "generator.compute"
local control = require "generator.control"
local memory = require "generator.memory"
local privileged = require "generator.privileged"
local random = require "generator.random"

local LOOPS = 40

local STRAIGHT = { { 1, compute.integer }, { 1, compute.float }, { 0.2, memory.near } }
local EVERYTHING = { { 0.1, memory.far }, { 0.3, control.items }, table.unpack(STRAIGHT) }

-- Returns the assembly text.
return function(xlen)
  local p = Program.new(xlen, false)
  p:emit_start()
  control.emit_leaves(p, STRAIGHT)
  for _ = 1, LOOPS do
    local loop
    p:choose_items(EVERYTHING)
    p:aside(function() loop = p:emit_loop(random.pick { 3, 20, 60, 120 }) end)
    privileged.emit_plain_step(p, loop, random.pick { 64, 130 })
  end
  p:emit_finish()
  p:emit_operands()
  return p:text()
end
