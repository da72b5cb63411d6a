-- Semihosting and HTIF, on every engine and across checkpoints.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local debugger = require "support.debugger"
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local folder = suite.path("granted")
shell.check { "mkdir", "-p", folder }
shell.check { "ln", "-sf", "../secret", folder .. "/link" }
shell.write(folder .. "/given", "hello world\n")
local secret = shell.write(suite.path("secret"), "secret")
local input = shell.write(suite.path("input"), "k")

for xlen, platform in pairs { [32] = { "mcu" }, [64] = machine.virt() } do
  suite.test("picolibc has its console, arguments, files, time and exit on RV" .. xlen, function()
    local elf = suite.path("semihosted.elf")
    shell.check {
      "riscv64-unknown-elf-gcc", "--specs=picolibc.specs", "--oslib=semihost", "--crt0=semihost",
      "-march=rv" .. xlen .. "imac", xlen == 64 and "-mabi=lp64" or "-mabi=ilp32", "-O1",
      "-mcmodel=medany", "-Wl,--defsym=__flash=0x80000000,--defsym=__ram=0x80080000",
      "-Wl,--defsym=__ram_size=512K",
      suite.source .. "/host/semihosted.c", "-o", elf,
    }
    local images, granted = { "--elf", elf, "--append", "one 42" }, { "--host-dir", folder }
    local run = machine.expect_status(machine.run_engines({ platform, images, granted }, input), 42)
    local text, microseconds = run.output:match("^(.*) (%d+)\n$")
    machine.expect(run, text == "one, 42\n0 -1 -1 -1\n../secret is refused\nlink is refused\n"
      .. "missing fails\nk 1735689600", "the output is wrong")
    -- The loop has at least four instructions, and lies within the run.
    local least = 20000 * 4 * 1e6 / run.statistics.cores[1].clock_hz
    machine.expect(run, tonumber(microseconds) >= least
      and microseconds * 1000 < run.statistics.sim_time_ns, "clock() is not simulated time")
    assert(shell.read(folder .. "/kept") == "world\n!" and shell.read(secret) == "secret")

    local stops = {}
    for index = 1, 6 do
      stops[index] = { "--max-instructions", 3 ^ (index + 3) // 2 | 0 }
    end
    machine.expect_same_run(run, machine.run_in_stages({ platform, granted }, images, stops, input))
    machine.expect_status(machine.run { platform, images }, 100 + 13) -- EACCES
  end)

  for _, harts in ipairs { 1, 3 } do
    suite.test(("HTIF writes and exits on %d harts of RV%d"):format(harts, xlen), function()
      local board = machine.virt("xlen=" .. xlen, "harts=" .. harts)
      local images = {
        "--elf", machine.compile("htif", xlen,
          { "-DHARTS=" .. harts, suite.source .. "/host/htif.S" }),
      }
      local run = machine.expect_status(machine.run_engines { board, images }, 21)
      machine.expect(run, run.output == ("hi!!"):rep(harts), "the output is wrong")
      local stops = {}
      for index = 1, 8 do
        stops[index] = { "--max-instructions", run.statistics.instructions - 45 + 5 * index }
      end
      machine.expect_same_run(run, machine.run_in_stages(board, images, stops))
    end)
  end
end

-- The call would exit with 0. The handler exits with the cause, which for a breakpoint is 3.
local TRAP = [[
#include "support/guest.h"
.option norvc
.globl _start
_start: la t0, handler; csrw mtvec, t0; li t0, -1; csrw pmpaddr0, t0; csrw pmpcfg0, 15
  li t0, %d << 11; csrw mstatus, t0; la t0, 1f; csrw mepc, t0; li a0, 0x18; li a1, 0x20026; mret
1: slli x0, x0, 0x1f; ebreak; srai x0, x0, %d
handler: csrr t0, mcause; slli t0, t0, 16; li t1, FINISHER_FAIL; or t0, t0, t1
  li t1, FINISHER; sw t0, (t1)]]

suite.test("only the whole sequence calls the host, and never from user mode", function()
  for _, case in ipairs { { 3, 7, 0 }, { 1, 7, 0 }, { 0, 7, 3 }, { 3, 6, 3 } } do
    local elf = machine.assemble("trap", 32, TRAP:format(case[1], case[2]))
    machine.expect_status(machine.run { machine.virt("xlen=32"), "--elf", elf }, case[3])
  end
end)

suite.test("what a program has done to the host's files is never promised back", function()
  local elf = suite.path("scratch.elf")
  shell.check {
    "riscv64-unknown-elf-gcc", "--specs=picolibc.specs", "--oslib=semihost", "--crt0=semihost",
    "-march=rv32imac", "-mabi=ilp32", "-Wl,--defsym=__flash=0x80000000,--defsym=__ram=0x80080000",
    "-Wl,--defsym=__ram_size=512K",
    shell.write(suite.path("scratch.c"), [[
      #include <stdio.h>
      int main(void) { fopen("scratch", "w"); remove("scratch"); puts("gone"); return 5; }
    ]]), "-o", elf,
  }
  local arguments = { "mcu", "--elf", elf, "--host-dir", folder }
  local saved = machine.expect_status(machine.run { arguments, "--save", suite.path("saved") }, 2)
  machine.expect(saved, saved.errors:find("'scratch' open, which no longer"), "it is not named")
  local commands = {
    "file " .. elf, "connect", "break puts", "continue", "reverse-stepi", "continue",
  }
  debugger.expect_said(debugger.run(arguments, commands),
    { "cannot be undone", "exited with code 05" })
end)

suite.finish()
