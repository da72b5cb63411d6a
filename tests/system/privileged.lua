-- Runs the directed guest programs in privileged/, and guests that cannot go on.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local machine = require "support.machine"
local suite = require "support.suite"

local PASSES = 40
local CYCLES_PER_TICK = 100 -- virt's 1 GHz over its timer's 10 MHz

local function expect_pass(name, program, xlen, options, arguments, platform)
  local folder = suite.source .. "/privileged/"
  local elf = machine.compile(name:gsub("%W+", "-"), xlen, {
    "-I", suite.source .. "/../..", "-DPASSES=" .. PASSES, options,
    folder .. "entry.S", folder .. "harness.c", folder .. program .. ".c",
  })
  local run = machine.run_engines {
    platform or machine.virt("xlen=" .. xlen), "--elf", elf, arguments,
  }
  machine.expect(run, run.status == 0 and run.output == "passed\n", "the guest's checks failed")
end

local function test(name, ...)
  local arguments = { ... }
  suite.test(name, function() expect_pass(name, table.unpack(arguments)) end)
end

for _, xlen in ipairs { 64, 32 } do
  local width = "RV" .. xlen .. " "
  for _, program in ipairs { "traps", "registers", "protection", "counters" } do
    test(width .. program, program, xlen, {}, {})
  end
  for timing, setting in pairs { [0] = "off", "on" } do
    test(width .. "interrupts with timing " .. setting, "interrupts", xlen,
      { "-DTIMING=" .. timing, "-DCYCLES_PER_TICK=" .. CYCLES_PER_TICK }, { "--timing", setting })
  end
end

test("no supervisor", "no_supervisor", 32, {}, {}, "mcu")
test("Sv32", "paging", 32, "-DLEVELS=2", {})
test("Sv39", "paging", 64, "-DLEVELS=3", {})
test("Sv48", "paging", 64, "-DLEVELS=4", {})

for _, isa in ipairs {
  "rv64imafdc_zicsr_zifencei_zicntr_zihpm_zba_zbb_zbs_sstc", "rv64i_zicsr", "rv32i_zicsr",
  "rv64imc_zicsr_zicntr_zbb", "rv64iafd_zicsr_zifencei_zba", "rv32imafc_zicsr_zbs",
} do
  local xlen = tonumber(isa:match("%d+"))
  local options = { ('-DISA="%s"'):format(isa), "-march=rv" .. xlen .. "i_zicsr_zifencei" }
  test(isa, "extensions", xlen, options, { "--set", "isa=" .. isa })
end

-- The lines on both sides of a multiple of 4 GiB share an entry of the lookaside.
suite.test("a store just past RAM that ends at 4 GiB faults", function()
  local elf = machine.assemble("past-the-end", 64, [[
    .globl _start
    _start: la t0, finish; csrw mtvec, t0
      li a0, 0x100000000
      li a1, 0x13333
      ld t0, -128(a0); ld t0, -64(a0); sd a0, 0(a0)
      j 1f
    .balign 4
    finish: li a1, 0x5555
    1: li t0, 0x100000; sw a1, 0(t0)]])
  machine.expect_status(machine.run_engines { "virt", "--set", "ram=2GiB", "--elf", elf }, 0)
end)

local function test_dead_end(name, code, ...)
  local patterns = { ... }
  suite.test(name, function()
    local elf = machine.assemble(name:gsub("%W+", "-"), 64, ".globl _start; _start: " .. code)
    local run = machine.expect_status(machine.run_engines { machine.virt(), "--elf", elf }, 3)
    for _, pattern in ipairs(patterns) do
      machine.expect(run, run.errors:lower():find(pattern), "the message lacks " .. pattern)
    end
  end)
end

test_dead_end("a trap with no handler ends the run", ".4byte 0x13; unimp", "80000004", "illegal")
test_dead_end("a handler that traps at once ends the run",
  "lla t0, 1f; csrw mtvec, t0; .balign 64; lw t0, (zero); .balign 4; 1: unimp", "80000040", "load")
test_dead_end("an interrupt with no handler ends the run",
  "li t0, 0x2004000; li t1, 9; sd t1, (t0); li t0, 0x80; csrw mie, t0; csrsi mstatus, 8\n"
  .. ".balign 64; j .", "first cause was machine timer interrupt at pc 0x80000040")
-- The machine handler does as OpenSBI does with an instruction that it cannot emulate.
test_dead_end("a trap loop that passes through firmware ends the run", [[
  li t0, -1; csrw pmpaddr0, t0; csrw pmpcfg0, t0; lla t0, 2f; csrw mtvec, t0
  lla s0, 1f; csrw stvec, s0; li t0, 0x800; csrw mstatus, t0; j 3f
  .balign 4; 2: csrr t0, mepc; csrw sepc, t0; csrr t0, mcause; csrw scause, t0
  3: csrw mepc, s0; mret
  .balign 128; 1: .4byte 0x13; unimp]], "80000084", "illegal")
test_dead_end("sleep with every interrupt disabled ends the run", "1: wfi; j 1b", "8000000[04]",
  "nothing can wake it")
test_dead_end("sleep with no timer armed ends the run",
  "li t0, 0x2004000; li t1, -1; sd t1, (t0); li t0, 0x88; csrw mie, t0; .balign 64; 1: wfi; j 1b",
  "8000004[04]")

suite.finish()
