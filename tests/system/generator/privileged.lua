-- Items that trap, protect memory, raise interrupts and read counters, and each loop's set-up.
local control = require "generator.control"
local layout = require "generator.layout"
local paging = require "generator.paging"
local random = require "generator.random"

local privileged = { USER = 0, SUPERVISOR = 1, MACHINE = 3 }

local SIE, MIE, SPIE, MPIE, SPP = 1 << 1, 1 << 3, 1 << 5, 1 << 7, 1 << 8
local MPP_SHIFT, FS, MPRV, SUM, MXR = 11, 3 << 13, 1 << 17, 1 << 18, 1 << 19
local TVM, TW, TSR = 1 << 20, 1 << 21, 1 << 22

local MACHINE_TIMER, ALL_INTERRUPTS, SUPERVISOR_INTERRUPTS = 0x80, 0x8aa, 0x22
-- All but breakpoints and calls from supervisor mode, which the runtime needs in machine mode.
local DELEGABLE_EXCEPTIONS = 0xb1f7
local LOAD_FAULTS = 1 << 5 | 1 << 13
local EVENTS = 23

local function maybe(probability, bits)
  return random.chance(probability) and bits or 0
end

local function rarely(item)
  return function(p)
    local after = p:label()
    control.emit_branch_on_most_passes(p, after)
    item(p)
    p:emit("%s:", after)
  end
end

local function trap(p)
  p:emit(random.pick {
    "ecall", "ecall", "ebreak", "c.ebreak", "c.unimp", ".4byte 0xffffffff", "csrw cycle, x0",
    "csrr x0, 0x7ff", "csrr x0, mscratch", "csrr x0, sscratch",
  })
end

local function access_nothing(p)
  local address, value = p:temporaries()
  local nowhere = random.pick { 0xb0000000, 0xb0000ff8, p.xlen == 64 and 1 << 50 or 0xf0000000 }
  p:emit("li %s, %s; %s %s, (%s)", address, p:constant(nowhere), random.pick { "lw", "sw", "lb" },
    value, address)
end

-- Rights are taken away only for a few instructions, or most of the loop would be faults.
local function toggle_status(p)
  local bits = random.pick { SUM, SUM, MXR, FS, SIE }
  local function emit_change(operation)
    local temporary = p:temporaries()
    p:emit("li %s, %d; %s sstatus, %s", temporary, bits, operation, temporary)
  end
  emit_change("csrc")
  p:emit_items(math.random(0, 3))
  emit_change("csrs")
end

local function supervisor_software_interrupt(p)
  p:emit("csrsi sip, 2")
end

local function return_in_place(p)
  local temporary, after = p:temporaries(), p:label()
  local machine = p.modes[1] == privileged.MACHINE
  if machine and #p.modes > 1 then
    return
  end
  local prefix = machine and "m" or "s"
  p:emit("csrci %sstatus, %d; lla %s, %s; csrw %sepc, %s", prefix, machine and MIE or SIE,
    temporary, after, prefix, temporary)
  p:emit("li %s, %d; csrs %sstatus, %s; %sret; %s:", temporary,
    machine and MPIE | 3 << MPP_SHIFT or SPIE | SPP, prefix, temporary, prefix, after)
end

-- Entries 0 to 3 guard parts of the movable code and of the first data pages.
local function emit_protection(p, temporary)
  local configuration = 0
  for entry = 0, 3 do
    -- How a data access across the edge of a range ends is left open: only a timed program has one.
    local start = layout.RAM + layout.PAGE * math.random(0, 3)
      + (p.timed and random.chance(0.7) and layout.DATA or layout.MOVABLE_CODE)
    local size = p.timed and random.pick { 4, 8, 64, 256, 4096, 8192 } or 4096
    local address = (start + (p.timed and random.pick { 0, 32, 0x100, 0xff8 } or 0)) // size * size
    local matching = size == 4 and 2 or entry > 0 and p.timed and random.chance(0.2) and 1 or 3
    p:emit("li %s, %d; csrw pmpaddr%d, %s", temporary, address >> 2 | (size - 1) >> 3, entry,
      temporary)
    configuration = configuration
      | maybe(0.5, matching << 3 | random.pick { 0, 1, 3, 4, 5, 7 }) << 8 * entry
  end
  p:emit("li %s, %d; csrw pmpcfg0, %s", temporary, configuration, temporary)
end

local function change_protection(p)
  if p.modes[1] == privileged.MACHINE then
    emit_protection(p, (p:temporaries()))
    p:emit(p.timed and random.chance(0.5) and "" or "sfence.vma")
  end
end

local function read_counter(p)
  local result = p:destination()
  p:emit("csrr %s, %s", result, random.pick {
    "cycle", "cycle", "instret", "instret", "time", "hpmcounter" .. math.random(3, 10), "sip",
    "sstatus", p.xlen == 32 and "cycleh" or "mcycle",
  })
  p:fold(result)
end

local function write_counter(p)
  local temporary = p:temporaries()
  p:emit(random.pick {
    ("csrw %s, %s"):format(random.pick { "mcycle", "minstret", "mhpmcounter3" }, p:source()),
    ("csrwi mcountinhibit, %d"):format(maybe(0.5, math.random(0, 31))),
    ("li %s, %d; csrw mhpmevent4, %s"):format(temporary, math.random(0, EVENTS), temporary),
  })
end

local function device_access(p)
  local address, value = p:temporaries()
  p:emit(random.pick {
    ("li %s, CLINT_MTIME; lw %s, (%s)"):format(address, value, address),
    ("li %s, UART; lbu %s, UART_LSR(%s)"):format(address, value, address),
    ("li %s, CLINT_MSIP; li %s, 1; sw %s, (%s)"):format(address, value, value, address),
    ("li %s, UART; li %s, UART_IER_TRANSMIT; sb %s, UART_IER(%s)"):format(address, value, value,
      address),
  })
  p:fold(value)
end

-- If the time cannot be read the timer is set in the past, and fires at once.
local function arm_timer(p)
  local address, time = p:temporaries()
  p:emit("li %s, 0; csrr %s, time; addi %s, %s, %d", time, time, time, time,
    random.pick { 0, 1, 1, 2, 3, 9 })
  if random.chance(0.5) then
    p:emit("csrw stimecmp, %s", time)
  else
    p:emit("li %s, CLINT_MTIMECMP; %s %s, (%s)", address, p.store, time, address)
  end
end

-- The runtime keeps the machine timer armed, so this always ends.
local function wait(p)
  if random.chance(0.7) then
    arm_timer(p)
  end
  p:emit("wfi")
end

local function mask_interrupts(p)
  p:emit("csrci mstatus, %d", MIE)
  p:emit_items(math.random(0, 3))
  p:emit("csrsi mstatus, %d", MIE)
end

privileged.items = {
  { 3, rarely(trap) }, { 1, trap }, { 1, access_nothing }, { 2, toggle_status },
  { 1, rarely(supervisor_software_interrupt) }, { 1, return_in_place },
  { 1, rarely(change_protection) },
}

privileged.timed_items = {
  { 6, read_counter }, { 0.5, write_counter }, { 1, device_access }, { 2, rarely(device_access) },
  { 3, rarely(arm_timer) }, { 0.5, arm_timer }, { 0.7, rarely(wait) }, { 1, mask_interrupts },
}

local function emit_csr(p, name, value)
  p:emit("li t0, %s; csrw %s, t0", p:constant(value), name)
end

local function emit_vector(p, name, handler, view)
  p:emit("lla t0, %s; li t1, %s; add t0, t0, t1; csrw %s, t0", handler,
    p:constant(view - layout.RAM + math.random(0, 1)), name)
end

local function emit_delegation(p, delegating)
  local chosen = delegating and random.pick { -1, math.random(0) } or 0
  if not p.timed then
    -- The runtime does not tell the faults of stores from those of loads, so they go the same way.
    chosen = chosen & ~(LOAD_FAULTS << 2) | (chosen & LOAD_FAULTS) << 2
  end
  emit_csr(p, "medeleg", chosen & DELEGABLE_EXCEPTIONS)
  emit_csr(p, "mideleg", chosen >> 16 & SUPERVISOR_INTERRUPTS)
end

-- Sets up the hart at random, and runs a loop in `mode`.
function privileged.emit_step(p, loop, mode, passes)
  local machine = mode == privileged.MACHINE
  local translated = machine or random.chance(0.85)
  local views = mode == privileged.USER and paging.USER_VIEWS or paging.SUPERVISOR_VIEWS
  local code_view, data_view = layout.RAM, layout.RAM
  local status = mode << MPP_SHIFT | maybe(0.95, random.pick { 1 << 13, FS }) | maybe(0.8, MPIE)
    | maybe(0.8, SIE) | maybe(0.7, SUM) | maybe(0.3, MXR) | maybe(0.1, TW)
  -- The supervisor's handler could not return with TSR set, and TVM cancels fences.
  local delegating = random.chance(0.75)
  status = status | (delegating and 0 or maybe(0.3, TSR) | maybe(p.timed and 0.3 or 0, TVM))

  if machine and p.timed and random.chance(0.3) then
    -- Returning to machine mode leaves user mode in MPP, for loads and stores to use. QEMU 7.2 lets
    -- them through to any page that it has fetched from.
    status, data_view = status | MPRV, random.pick(paging.USER_VIEWS)
  elseif translated and not machine then
    code_view = random.pick(views)
    data_view = random.pick(status & SUM ~= 0 and random.chance(0.3) and paging.USER_VIEWS or views)
  end

  if translated then
    paging.emit_switch(p, "t0")
  else
    p:emit("csrw satp, x0")
  end
  if random.chance(0.5) then
    emit_protection(p, "t0")
  else
    p:emit("csrw pmpcfg0, x0")
  end
  p:emit(p.timed and random.chance(0.5) and "" or "sfence.vma")
  emit_vector(p, "mtvec", "machine_trap", layout.RAM)
  emit_vector(p, "stvec", "supervisor_trap",
    translated and random.pick(paging.SUPERVISOR_VIEWS) or layout.RAM)
  emit_delegation(p, delegating)
  emit_csr(p, "mie", p.timed and MACHINE_TIMER | random.pick { -1, math.random(0) } & ALL_INTERRUPTS
    or 2)
  if p.timed then
    emit_csr(p, "scounteren", random.pick { -1, -1, math.random(0) } & 0x7ff)
    for counter = 3, 10 do
      emit_csr(p, "mhpmevent" .. counter, math.random(EVENTS))
    end
    p:emit("csrw mcountinhibit, x0; csrw stimecmp, x0; li t0, CLINT_MTIMECMP; sw x0, (t0)")
  end
  -- MPRV does not affect the step's own stores, as MPP is still machine mode.
  emit_csr(p, "mstatus", status)
  p:emit_step(loop, passes, code_view, data_view)
end

-- Runs a loop in machine mode, with the timer's interrupts if the program is timed.
function privileged.emit_plain_step(p, loop, passes)
  emit_csr(p, "mie", p.timed and MACHINE_TIMER or 0)
  emit_csr(p, "mstatus", privileged.MACHINE << MPP_SHIFT | FS | MPIE)
  p:emit("csrwi frm, 0")
  p:emit_step(loop, passes, layout.RAM, layout.RAM)
end

return privileged
