-- Instructions and registers from models/extensions.c, on both ISAs.
--
-- mix gives 100a + 10b + c, adds a to `total`, moves C to V and sets C if a < b. picky gives
-- a + b + the width, and is illegal if a is 0. Each counts itself in `calls`.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. arg[0]:gsub("[^/]*$", "../system/?.lua;")
  .. package.path
local board = require "support.board"
local arc = require "arc.guest"
local debugger = require "support.debugger"
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local LIBRARY = board.library "extensions"

-- A shipped platform with extensions of that library.
local function platform(name, extensions, ...)
  local text = ("require('tactus').plugin(%q)\nreturn dofile(%q)\n"):format(LIBRARY,
    shell.check { "realpath", ("%s/../../platforms/%s.lua"):format(suite.source, name) }:sub(1, -2))
  local arguments = { shell.write(suite.path(name .. ".lua"), text) }
  for _, setting in ipairs { "extensions=" .. extensions, ... } do
    arguments[#arguments + 1] = { "--set", setting }
  end
  return arguments
end

-- Each case is code and the value that it leaves. The exit status is the first wrong one's number.
local function program(frame, step, cases)
  local steps = {}
  for number, case in ipairs(cases) do
    steps[number] = step:format(case[1], number, case[2])
  end
  return (frame:format(table.concat(steps, "\n")):gsub("; ", "\n"))
end

-- The handler notes the cause in r5, and passes over four bytes. The first pass warms the caches.
local function arc_program(endian, cases)
  return arc.assemble("arc", endian, program([[
    .extInstruction mix, 7, 0x21, SUFFIX_COND|SUFFIX_FLAG, SYNTAX_3OP
    .extInstruction picky, 8, 2, SUFFIX_FLAG, SYNTAX_2OP
    .extInstruction tick, 5, 0x2b, SUFFIX_FLAG, SYNTAX_1OP
    .globl main; .balign 1024; vectors: .rept 40; j handler; .endr
    handler: lr r5, [0x403]; lr r6, [0x400]; add r6, r6, 4; sr r6, [0x400]
    lsr r6, r5, 16; brne r6, 0x25, 1f; sr 0, [0x402]; 1: rtie
    .balign 4; main: mov r0, vectors; sr r0, [0x25]; mov r13, 100
    again: mov r1, 1; mov r2, 2; %s
    sub.f r13, r13, 1; bnz again; mov r0, 0
    stop: flag 1]], "%s; mov r0, %d; breq r13, 100, 9f; cmp r4, %d; bne stop; 9:", cases))
end

-- The last of the harts to come through ends the run.
local function riscv_program(xlen, cases, harts)
  local count = ("#define HARTS %d\n"):format(harts or 1)
  return { "--elf", machine.assemble("riscv", xlen, count .. program([[
    #define MIX .insn r CUSTOM_0, 1, 0x41,
    #define PICKY .insn i CUSTOM_1, 2,
    #define MIX3 .insn r4 CUSTOM_3, 7, 2,
    #define TICKET .insn i CUSTOM_2, 0,
    .option norvc; .globl _start; _start: la t0, handler; csrw mtvec, t0; li s1, 100
    again: li a1, 1; li a2, 2; li a3, 3; %s
    addi s1, s1, -1; bnez s1, again; li t0, 0x8000f000; li t1, 1; amoadd.w t1, t1, (t0)
    li t0, HARTS - 1; 1: bne t0, t1, 1b; li a0, 0x5555; j 2f
    stop: slli a0, a0, 16; li t0, 0x3333; or a0, a0, t0
    2: li t0, 0x100000; sw a0, (t0); 1: j 1b
    handler: csrr a5, mcause; csrr t0, mepc; addi t0, t0, 4; csrw mepc, t0; mret]],
    "%s; li a0, %d; li t0, %d; bne a4, t0, stop", cases)) }
end

local function passes(...)
  return machine.expect_status(machine.run_engines { ... }, 0)
end

local FLAGS = "; lr r4, [0xa]; lsr r4, r4, 8; and r4, r4, 15" -- Z, N, C and V
local ARC_ILLEGAL = 0x20000

local function arc_cycles(code)
  return "lr r14, [0x21]; " .. code .. "; lr r15, [0x21]; sub r4, r15, r14; sub r4, r4, 1"
end

local ARC_CASES = {
  { "mix r4, r1, r2", 120 },
  { "mix r4, r2, 63", 830 },
  { "mov r4, 3; mix r4, r4, -2", 280 },
  { "mix r4, r1, 100000", 1000100 },
  { "mix r4, 100000, r1", 10000010 },
  { "mix r4, 100000, 5", 10000050 },
  { "mov r4, 3; cmp r1, r2; mix.ne r4, r4, r2; mix.eq r4, r4, 1", 320 },
  { "sr 0, [0x30]; cmp r1, r2; mix.eq r4, r4, 1; mix 0, r1, r1; lr r4, [0x30]", 1 },
  { "cmp r2, r1; mix.f 0, r1, r2" .. FLAGS, 2 },
  { "cmp r1, r2; mov r3, 0; mix.f r3, r3, r3" .. FLAGS, 8 + 1 },
  { "cmp r2, r1; mix.f 0, -1000, r2" .. FLAGS, 4 },
  { "cmp r1, r1; mix r3, r1, r2" .. FLAGS, 8 },
  { "mov r4, 0; cmp r2, r1; mix.f 0, r1, r2; mov.c r4, 5", 5 },
  { "picky r4, r2", 34 },
  { "picky r4, 100000", 100032 },
  { "sr r1, [0x80000001]; tick r2; tick 9; lr r4, [0x80000001]", 1 + 2 + 9 },
  { "b.d 1f; mix r4, r2, r1; mov r4, 0; 1:", 210 },
  { "mov r4, 0; mov lp_count, 3; lp 1f; nop; mix r4, r4, r1; 1:", 101010 },
  { "mov r5, 0; picky r4, 0; mov r4, r5", ARC_ILLEGAL },
  { "mov r4, 9; sr 0, [0x30]; picky r4, 0; lr r3, [0x30]; add r4, r4, r3", 9 + 1 },
  { "mov r3, 0x1000; sr 0x1234, [r3]; lr r4, [0x1000]", 0x134 },
  { "mov r5, 0; sr r1, [0xc5]; mov r4, r5", ARC_ILLEGAL },
  -- On encore5 a mul holds the execute stage for two cycles, and a select ends a stage late.
  { arc_cycles "tick r1; tick r1", 2 },
  { arc_cycles "mix r3, r1, r2; add r7, r3, 1", 2 + 1 },
  { arc_cycles "picky r3, r2; add r7, r1, 1", 2 },
  { arc_cycles "picky r3, r2; add r7, r3, 1", 2 + 1 },
}

local function riscv_cycles(code)
  return "csrr t1, mcycle; " .. code .. "; csrr t2, mcycle; sub a4, t2, t1; addi a4, a4, -1"
end

local function riscv_cases(xlen)
  return {
    { "MIX a4, a1, a2", 120 },
    { "li a4, -1; MIX a4, a4, a2", -80 },
    { "MIX3 a4, a1, a2, a3", 123 },
    { "MIX3 a4, a1, a2, zero", 120 },
    { "li a4, -1; srli a4, a4, 1; MIX3 a4, a1, zero, a4; slli a4, a4, 1", 198 },
    { "PICKY a4, a2, -2048", 2 - 2048 + xlen },
    { "csrwi 0x800, 5; MIX zero, a3, a1; csrr a4, 0x800", 8 },
    { "li a5, 0; PICKY a4, zero, 1; mv a4, a5", 2 },
    { "li a4, 9; csrwi 0xbc0, 0; PICKY a4, zero, 1; csrr a5, 0xbc0; add a4, a4, a5", 9 + 1 },
    { "li a4, 0x630; csrw 0x7c0, a4; csrsi 0x7c0, 7; csrci 0x7c0, 2; csrrw a4, 0x7c0, a1", 0x135 },
    { "li a5, 0; csrw 0x7c1, a1; mv a4, a5", 2 },
    { "li a5, 0; .insn r CUSTOM_0, 1, 0x40, a4, a1, a2; mv a4, a5", 2 },
    { "csrr a4, 0x7c1; csrr a5, mhartid; sub a4, a4, a5", 0 },
  }
end

for _, endian in ipairs(arc.ENDIANS) do
  suite.test("every form of ARCompact works, " .. endian .. "-endian", function()
    passes(platform("encore", "probe"), arc_program(endian, ARC_CASES))
  end)
end

suite.test("user mode reaches only the auxiliary registers that say so", function()
  passes(platform("encore", "probe"), arc_program("little", {
    -- A trap leads back to kernel mode.
    { "mov r3, 1f; sr r3, [0x400]; sr 0x80, [0x402]; mov r5, 0; rtie; 1: lr r3, [0x80000001]; "
      .. "mov r4, r5; mov r3, 0x1000; lr r3, [r3]; sub r4, r5, r4; trap0; nop", 0x240000 },
  }))
end)

suite.test("RV32 works, with the cycles of its classes", function()
  local cases = riscv_cases(32)
  -- On inorder5 a mul's result is a stage late, and a div takes 34 cycles.
  cases[#cases + 1] = { riscv_cycles "PICKY a5, a1, 1; addi a6, a5, 1", 2 }
  cases[#cases + 1] = { riscv_cycles "MIX a5, a1, a2; addi a6, a1, 1", 2 }
  cases[#cases + 1] = { riscv_cycles "MIX a5, a1, a2; addi a6, a5, 1", 2 + 1 }
  cases[#cases + 1] = { riscv_cycles "MIX a5, a1, a2; MIX3 a6, a1, a2, a5", 1 + 1 + 34 }
  passes(platform("mcu", "probe"), riscv_program(32, cases))
end)

suite.test("RV64 works, and cores on several threads each have their state", function()
  passes(platform("virt", "probe", "ram=16MiB", "harts=3", "threads=2"),
    riscv_program(64, riscv_cases(64), 3))
end)

suite.test("cores call a shared extension in the same order on any threads", function()
  local guest = riscv_program(64, {
    { "TICKET a5, zero, 0; slli a5, a5, 3; 1: addi a5, a5, -1; bgez a5, 1b; li a4, 0", 0 },
  }, 3)
  machine.expect_same_run(passes(platform("virt", "twin", "ram=16MiB", "harts=3"), guest),
    machine.run { platform("virt", "twin", "ram=16MiB", "harts=3", "threads=3"), guest })
end)

suite.test("code that was translated for one extension does not serve another", function()
  local guest = riscv_program(32, { { "MIX a5, a1, a2; li a4, 0", 0 } })
  for _, extension in ipairs { "probe", "twin", "" } do
    local arguments = { platform("mcu", extension), guest }
    machine.expect_same_run(machine.run { arguments, "--engine", "interp" },
      machine.run({ arguments, "--engine", "jit" }, nil, "optimise-everything"))
  end
end)

suite.test("nor does it serve a core beside it that has none", function()
  local text = ([[
    local t = require "tactus"
    t.plugin(%q)
    local soc = t.platform { name = "pair" }
    soc.bus = t.router {}
    soc.cpu0 = t.riscv { isa = "rv64gc", memory = soc.bus }
    soc.cpu1 = t.riscv { isa = "rv64gc", memory = soc.bus, extensions = { "probe" } }
    soc.bus:map(0x100000, t.finisher {})
    soc.bus:map(0x80000000, t.ram { size = "64KiB" })
    return soc]]):format(LIBRARY)
  passes(shell.write(suite.path("pair.lua"), text), riscv_program(64, {
    { "li a5, 0; MIX a4, a1, a2; csrr a4, mhartid; slli a4, a4, 1; add a4, a4, a5", 2 },
  }, 2))
end)

local COUNTING = {
  { "MIX a5, a1, a2; csrr a4, 0xbc0; add a4, a4, s1", 101 },
  { "csrr a4, 0x800; add a4, a4, s1", 7 + 101 },
}

suite.test("a checkpoint keeps the state, and needs the extension", function()
  local guest, path = riscv_program(32, COUNTING), suite.path("stage.checkpoint")
  local stops = { { "--max-instructions", "300" }, { "--max-instructions", "700" } }
  machine.expect_status(machine.run_in_stages(platform("mcu", "probe"), guest, stops), 0)
  board.says(machine.run { "mcu", "--restore", path }, 2,
    "cpu's extensions is not given here, but probe in the checkpoint")
  board.says(machine.run { platform("mcu", "twin"), guest, "--save", path }, 2,
    "the extension twin does not take part in checkpoints")
end)

suite.test("a reset of the system resets the state", function()
  passes(platform("mcu", "probe"), riscv_program(32, {
    { "li t1, 0x80080000; lw t2, (t1); sw a1, (t1); bnez t2, 1f; "
      .. "MIX a5, a1, a2; li t0, 0x100000; li t1, 0x7777; sw t1, (t0); 2: j 2b; "
      .. "1: csrr a4, 0x800; csrr a5, 0xbc0; add a4, a4, a5", 7 },
  }))
end)

suite.test("scripts and GDB see the registers", function()
  local script = shell.write(suite.path("script.lua"), [[
    local sim = require("tactus").simulation
    assert(sim.register "total" == 7)
    sim.set_register("low", 0x234)
    assert(sim.register "low" == 0x134 and not pcall(sim.set_register, "core", 1))]])
  machine.expect_status(machine.run {
    platform("encore", "probe"), arc_program("little", {}), "--script", script,
  }, 0)
  debugger.expect_said(debugger.run({ platform("mcu", "probe"), riscv_program(32, COUNTING) },
    { "connect", "set $total = 40", "stepi 9", "print $total", "kill" }), { "= 41" })
end)

suite.test("traces name the instructions and the registers", function()
  for _, case in ipairs {
    { "mcu", riscv_program(32, riscv_cases(32)), "mix.3 a4,a1,a2,a3", "a4,a2,-2048", ",total," },
    { "encore", arc_program("little", ARC_CASES), "mix.f 0,r1,r2", "mix.ne r4,r4,r2", "tick r2" },
  } do
    local path = suite.path("trace.txt")
    local run = machine.run {
      platform(case[1], "probe"), case[2], "--trace", path, "--max-instructions", "300",
    }
    for index = 3, #case do
      machine.expect(run, shell.read(path):find(case[index], 1, true), "no " .. case[index])
    end
  end
end)

suite.test("they are listed", function()
  local run = shell.run { suite.tactus, "list", LIBRARY }
  machine.expect(run, run.output:find("probe, an extension for arc: for tests.*"
    .. "mix +dual +7, 0x21 +mul +mixes.*total +0x80000001 +read, write +a sum"), "it is not there")
end)

for _, case in ipairs {
  { "encore", "on_asl", "instruction 'mine': its encoding clashes with the built-in 'asl'" },
  { "encore", "escape", "the sub-opcode 0x2f leads to other forms" },
  { "encore", "base", "its major opcode is 4, but must be from 5 to 8" },
  { "encore", "formless", "arc has no form 'R'" },
  { "encore", "named_add", "its mnemonic clashes with the built-in 'add'" },
  { "encore", "on_timer", "its number 0x21 clashes with the built-in 'count0'" },
  { "encore", "named_sp", "its name clashes with a built-in register's" },
  { "encore", "twin", "--set extensions=twin: the extension twin is for riscv, not for arc" },
  { "mcu", "probe,wide", "wide's instruction 'mine': its encoding clashes with probe's 'mix'" },
  { "mcu", "same_csr,probe", "its number clashes with probe's 'total'" },
  { "mcu", "on_mstatus", "its number 0x300 clashes with the built-in 'mstatus'" },
  { "mcu", "standard", "its number 0x3ff is no custom CSR's" },
  { "mcu", "named_mepc", "its name clashes with a built-in register's" },
  { "mcu", "prode", "there is no extension 'prode'; did you mean 'probe'?" },
  { "mcu", "./absent.so", "absent.so: No such file or directory" },
} do
  suite.test("it is refused: " .. case[2], function()
    board.says(shell.run { suite.tactus, "check", platform(case[1], case[2]) }, 2, case[3])
  end)
end

suite.test("a script is blamed by its line", function()
  board.says(shell.run { suite.tactus, "check", board.platform(
    't.riscv { isa = "rv64gc", memory = soc.bus,\n extensions = { "on_asl" } }',
    { plugin = "extensions" }) }, 2, "board.lua:23: riscv's 'extensions': the extension on_asl is")
end)

for fault, message in pairs {
  misspelt = "'mine': an extension has no timing class 'mull'; did you mean 'mul'?",
  loading = "an extension has no timing class 'load'",
  idle = "idle's instruction 'mine': it needs a form and a function",
  wild = "wild's register 'mine': its field must be an integer within state_size",
  newer = "extensions.so: it was built for a newer tactus",
} do
  suite.test("its plug-in is refused: " .. fault, function()
    board.says(shell.run {
      "env", "FAULT=" .. fault, suite.tactus, "check", "encore", "--set", "extensions=" .. LIBRARY,
    }, 2, message)
  end)
end

suite.finish()
