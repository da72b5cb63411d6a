-- A program being generated: its text, its labels and the choice of registers.
local layout = require "generator.layout"
local random = require "generator.random"

local Program = {}
Program.__index = Program

local function numbered(prefix, first, last)
  local names = {}
  for number = first, last do
    names[#names + 1] = prefix .. number
  end
  return names
end

local function is_compressible(register)
  local number = tonumber(register:sub(2))
  return number >= 8 and number <= 15
end

-- A `timed` program lets counters, interrupts and stale translations affect its output.
function Program.new(xlen, timed)
  local self = setmetatable({
    xlen = xlen, timed = timed, lines = {}, out_of_line = {}, labels = 0, depth = 0,
    load = xlen == 64 and "ld" or "lw", store = xlen == 64 and "sd" or "sw",
    float_kinds = {}, recent = { "x0" },
  }, Program)

  -- Four registers hold the program together. The runtime uses x1 and x5 to x7.
  local others = random.shuffled(numbered("x", 8, 31))
  self.sum, self.window, self.counter, self.inner = table.unpack(others, 1, 4)
  self.free = { "x2", "x3", "x4", "x5", "x6", "x7", table.unpack(others, 5) }
  self.compressible = {}
  for _, register in ipairs(self.free) do
    self.compressible[#self.compressible + 1] = is_compressible(register) and register or nil
  end
  self:choose_working_set()
  return self
end

-- Few registers make long chains of hazards; many exhaust a translator's host registers.
function Program:choose_working_set()
  self.integers = { table.unpack(random.shuffled(self.free), 1, random.pick { 4, 8, 26 }) }
  self.floats = { table.unpack(random.shuffled(numbered("f", 0, 31)), 1, random.pick { 4, 32 }) }
end

-- Lines may hold several statements, divided by semicolons.
function Program:emit(format, ...)
  self.lines[#self.lines + 1] = format:format(...)
end

function Program:label()
  self.labels = self.labels + 1
  return ".L" .. self.labels
end

-- What `generate` emits is placed after the main code.
function Program:aside(generate)
  local lines = self.lines
  self.lines = {}
  generate()
  table.move(self.lines, 1, #self.lines, #self.out_of_line + 1, self.out_of_line)
  self.lines = lines
end

-- The value as a register of this width holds it, for `li`.
function Program:constant(value)
  return ("0x%x"):format(self.xlen == 32 and value & 0xffffffff or value)
end

function Program:written(register)
  table.insert(self.recent, 1, register)
  self.recent[4] = nil
  return register
end

-- Distinct registers that may be overwritten.
function Program:temporaries()
  return table.unpack(random.shuffled(self.integers), 1, 3)
end

function Program:destination()
  return self:written(random.chance(0.03) and "x0" or random.pick(self.integers))
end

function Program:source()
  return random.weighted {
    { 8, random.pick(self.recent) }, { 9, random.pick(self.integers) }, { 1, "x0" },
    { 2, random.pick { self.sum, self.counter, self.window, "x1" } },
  }
end

-- `kind` is "s" or "d".
function Program:float_destination(kind)
  local register = random.pick(self.floats)
  self.float_kinds[register] = kind
  return register
end

-- Usually one that last held the right kind of value.
function Program:float_source(kind)
  local register
  for _ = 1, 4 do
    register = random.pick(self.floats)
    if self.float_kinds[register] == kind then
      break
    end
  end
  return register
end

-- Makes a value matter to the output before something overwrites it.
function Program:fold(register)
  self:emit("add %s, %s, %s; rori %s, %s, %d", self.sum, self.sum, register, self.sum, self.sum,
    math.random(1, 31))
end

function Program:fold_float(register, kept)
  local temporary, other = self:temporaries()
  temporary = temporary == kept and other or temporary
  if self.xlen == 64 then
    self:emit("fmv.x.d %s, %s", temporary, register)
  else
    local offset = layout.SCRATCH + 8 * math.random(0, 62)
    self:emit("fsd %s, %d(%s); lw %s, %d(%s)", register, offset, self.window, temporary,
      offset + 4, self.window)
    self:fold(temporary)
    self:emit("fmv.x.w %s, %s", temporary, register)
  end
  self:fold(temporary)
end

-- Emits items from `self.items`, a weighted list of functions, until `self.depth` forbids it.
function Program:emit_items(count)
  self.depth = self.depth + 1
  for _ = 1, self.depth <= 3 and count or 0 do
    random.weighted(self.items)(self)
  end
  self.depth = self.depth - 1
end

-- Takes a random share of each group of items, so that every loop has a character of its own.
function Program:choose_items(groups)
  self.items = {}
  for _, group in ipairs(groups) do
    local share = group[1] * random.pick { 0.02, 0.3, 1, 1, 4 }
    for _, item in ipairs(group[2]) do
      self.items[#self.items + 1] = { share * item[1] * random.pick { 0.2, 1, 2 }, item[2] }
    end
  end
  self.float_style = random.pick { "ordinary", "varied" }
  self.fold_chance = random.pick { 0.1, 0.5, 0.9 }
  self:choose_working_set()
end

-- A loop of `counter` passes. It ends with an environment call, which the runtime answers with a
-- report and the next step.
function Program:emit_loop(item_count)
  local top = self:label()
  self:emit("%s:", top)
  self:emit_items(item_count)
  local temporary = self:temporaries()
  self:emit("addi %s, %s, -1", self.counter, self.counter)
  self:emit("slli %s, %s, 3; andi %s, %s, %d", temporary, self.counter, temporary, temporary,
    layout.WINDOW_SLIDE)
  self:emit("andi %s, %s, %d; or %s, %s, %s", self.window, self.window, ~layout.WINDOW_SLIDE,
    self.window, self.window, temporary)
  self:emit("bnez %s, %s; ecall", self.counter, top)
  return top
end

-- Leaves machine mode's set-up code for a loop; what is emitted next runs after that loop's report.
-- The views are the addresses at which the start of RAM appears for code and for data.
function Program:emit_step(loop, passes, code_view, data_view)
  local after = self:label()
  self:emit("lla t0, %s; %s t0, next_step, t1", after, self.store)
  self:emit("li %s, %d; li %s, %s", self.counter, passes, self.window,
    self:constant(data_view + layout.WINDOW))
  self:emit("lla t0, %s; li t1, %s; add t0, t0, t1; csrw mepc, t0; mret", loop,
    self:constant(code_view - layout.RAM))
  self:emit("%s:", after)
end

function Program:emit_at(offset)
  self:emit(".org 0x%x", offset)
end

function Program:emit_operands()
  self:emit_at(layout.OPERANDS)
  local function single()
    return random.float(32) | (random.chance(0.04) and random.pattern(32) or -1) << 32
  end
  local function double()
    return random.float(64)
  end
  for _, value in ipairs { random.integer, single, double, random.integer } do
    for _ = 1, 128 do
      self:emit(".quad 0x%x", value())
    end
  end
end

-- The runtime, and the label at which it starts the first step.
function Program:emit_start()
  self:emit("#define COUNTER %s\n#define TIMED %d", self.counter, self.timed and 1 or 0)
  for _, name in ipairs { "SIZE", "MOVABLE_CODE", "DATA", "OPERANDS", "END" } do
    self:emit("#define LAYOUT_%s 0x%x", name, layout[name])
  end
  self:emit('#include "generator/runtime.S"\nfirst_step:')
end

function Program:emit_finish()
  self:emit("j finish")
  table.move(self.out_of_line, 1, #self.out_of_line, #self.lines + 1, self.lines)
end

function Program:text()
  self:emit_at(layout.END)
  return table.concat(self.lines, "\n")
end

return Program
