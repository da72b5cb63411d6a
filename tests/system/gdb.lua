-- What a user does in GDB, on a program whose results follow from arithmetic.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local debugger = require "support.debugger"
local machine = require "support.machine"
local suite = require "support.suite"

local SUM = 1 + 4 + 9 + 16 + 25

local programs = {}
for _, xlen in ipairs { 32, 64 } do
  programs[xlen] = machine.compile("squares" .. xlen, xlen,
    { "-g", "-O0", suite.source .. "/gdb/squares.c" })
end

local function debug(xlen, script, said, options)
  local elf = programs[xlen]
  return debugger.expect_said(debugger.run(
    { machine.virt("xlen=" .. xlen), "--elf", elf, options or {} },
    { "file " .. elf, "connect", script }), said)
end

local function expect_end(run, status, output)
  machine.expect_status(run, status)
  return machine.expect(run, run.output == output, "the output is not " .. output)
end

for xlen in pairs(programs) do
  suite.test(("breakpoints, steps, registers and the exit status on RV%d"):format(xlen), function()
    expect_end(debug(xlen, [[
      show architecture
      break square if number == 3
      continue
      backtrace
      finish
      delete
      hbreak finish
      continue
      print half
      print $misa >> (sizeof $misa * 8 - 2) & 3
      set $mscratch = 0x1234
      set $minstret = 100
      set $ft3.double = 2.5
      stepi
      printf "%x %d %g %d\n", $mscratch, $minstret, $ft3.double, $priv
      info registers csr
      print square(12)
      continue
    ]], {
      "riscv:rv" .. xlen, "square %(number=3%)", "#1 [^\n]* run", "returned is $1 = 9",
      "Breakpoint 2, finish", "= 1.5", "= " .. xlen // 32, "1234 101 2.5 3", "mhartid", "= 144",
      ("exited with code %03o"):format(SUM),
    }), SUM, "abcde")
  end)
end

-- GDB 13 says "No more reverse-execution history", and 16 "Reached end of recorded history".
local HISTORY_ENDS = " re[%l-]+ history[.;]"

suite.test("watchpoints stop just after the access, and only for their own bytes", function()
  expect_end(debug(64, [[
    watch sum
    continue
    x/i $pc - 2
    continue
    delete
    rwatch limit
    continue
    delete
    awatch half
    continue
    continue
    detach
  ]], {
    "Old value = 0\nNew value = 1\n", "\tsw\t", "Old value = 1\nNew value = 5\n",
    "read watchpoint 2: limit%s+Value = 5", "Value = 0.5", "New value = 1.5", "detached",
  }), SUM, "abcde")
end)

suite.test("load replaces a program that has run, and reset brings the first back", function()
  local other = machine.assemble("other", 64,
    ".globl _start; _start: .rept 200; nop; .endr; li t0, 0x10000000; li t1, '!'; sb t1, (t0)\n"
    .. "done: j done")
  expect_end(debug(64, ([[
    break finish
    continue
    delete
    file %s
    load
    compare-sections
    tbreak *done
    continue
    monitor reset
    continue
  ]]):format(other), { "Transfer rate", "matched", "in done", "exited with code" }), SUM,
    "abcde!abcde")
end)

suite.test("monitor commands answer, and say what is wrong", function()
  local run = debug(64, [[
    stepi 3
    monitor help
    monitor cycles
    monitor statistics
    monitor translate 0x80000010
    monitor physical on
    monitor history 16MiB
    python
for command in ("cycels", "physical maybe", "history lots", "cycles now"):
    try: gdb.execute("monitor " + command)
    except gdb.error: print("refused")
end
    kill
  ]], {
    "translate ADDRESS", "cpu%d*: 3 cycles, 3 instructions", '"instructions": 3,', "0x80000010\n",
    "by physical address", "of 16MiB, and reach 3 steps back", "did you mean 'cycles'%?\nrefused",
    "choose from on, off", "history: [^\n]*lots", "usage: monitor cycles", "killed",
  }, { "--timing", "off" })
  machine.expect(expect_end(run, 0, ""), run.statistics.stop_reason == "quit", "it was not killed")
end)

suite.test("cores are threads", function()
  local elf = machine.assemble("harts", 64,
    ".globl _start; _start: csrr t0, mhartid; mark: li t1, 0; 1: addi t1, t1, 1; j 1b")
  debugger.expect_said(debugger.run({ machine.virt("harts=3", "threads=2"), "--elf", elf }, {
    "file " .. elf, "connect", [[
    break *mark thread 3
    continue
    printf "hart %d\n", $t0
    info threads
    thread 2
    set scheduler-locking on
    set $t1 = 40
    stepi 2
    printf "hart %d has %d\n", $mhartid, $t1
    reverse-stepi 2
    printf "and had %d\n", $t1
    kill
  ]] }), {
    "Thread 3 hit Breakpoint 1", "hart 2", "Thread 1 %(cpu0, machine mode", "hart 1 has 41",
    "and had 40",
  })
end)

-- The count depends on which increments are lost, and so on the order of the cores' turns.
suite.test("halts and replays leave the order of turns as it was", function()
  local elf = machine.assemble("race", 64, [[
    .globl _start
    _start: csrr s0, mhartid; li s1, 0x80080000; li s2, 1500000
    1: ld t0, (s1); addi t0, t0, 1; add s3, s3, t0; sd t0, (s1); addi s2, s2, -1
    slli t1, s2, 64 - 18; bnez t1, 2f
    mark: li t1, 0x10000000; andi t2, s3, 15; addi t2, t2, 'a'; sb t2, (t1)
    2: bnez s2, 1b
    3: bnez s0, 3b
    li t0, 0x100000; li t1, 0x5555; sw t1, (t0)]])
  local arguments = { machine.virt("harts=3"), "--elf", elf }
  local look = 'printf "at %d %d %d\\n", $s0, $s3, *(long *) $s1\n'
  local run = debugger.run(arguments, {
    "file " .. elf, "connect", "break *mark", ("continue\n" .. look):rep(13),
    ("reverse-continue\n" .. look):rep(12), "delete", "stepi 5", "reverse-stepi 2", "continue",
  })
  local stops = {}
  for stop in run.transcript:gmatch("\nat [^\n]*") do
    stops[#stops + 1] = stop
  end
  for back = 1, 12 do
    machine.expect(run, stops[13 + back] == stops[13 - back], "a stop differs going back")
  end
  machine.expect_same_run(machine.run(arguments), run)
end)

suite.test("running backwards finds each write, and shows no output twice", function()
  expect_end(debug(64, [[
    break finish
    continue
    watch sum
    reverse-continue
    x/i $pc
    reverse-continue
    reverse-step
    reverse-finish
    delete
    break square
    reverse-continue
    delete
    reverse-continue
    print sum
    continue
  ]], {
    "Old value = 55\nNew value = 30\n", "\tsw\t", "Old value = 30\nNew value = 14\n",
    "square %(number=4%)", " run %(%)", "Breakpoint 3, square %(number=3%)",
    HISTORY_ENDS .. ".*_start", "= 0\n", "exited",
  }), SUM, "abcde")
end)

suite.test("a step back over a write meets its watchpoint", function()
  debug(32, "watch sum\ncontinue\nstepi\nreverse-stepi 5\nx/i $pc\nkill",
    { "New value = 1\n", "Old value = 1\nNew value = 0\n", "\tsw\t" })
end)

suite.test("a change in the past drops the future, and is itself replayed", function()
  expect_end(debug(64, [[
    tbreak finish
    continue
    break square if number == 2
    reverse-continue
    set var limit = 3
    delete
    tbreak finish
    continue
    print sum
    reverse-continue
    print limit
    continue
  ]], { "number=2", "= 14\n", HISTORY_ENDS, "= 5\n", "exited" }), 1 + 4 + 9, "abcde" .. "bc")
end)

suite.test("what cannot be reversed is refused with the cause", function()
  debug(64, "stepi\nreverse-stepi\nkill", { "cannot go back: a profile, trace or histogram" },
    { "--trace", suite.path("trace.txt") })
  debug(64, "monitor history off\nstepi 2\nreverse-stepi\nmonitor history 1GiB\nstepi\n"
    .. "reverse-continue\nmonitor cycles\nkill",
    { "cannot go back: the history is off", HISTORY_ENDS, HISTORY_ENDS, " 2 instructions" })
end)

suite.test("a stuck guest stops in the debugger, where it can be taken back and mended", function()
  expect_end(debug(64, [[
    break square
    continue
    delete
    set $sp = 16
    continue
    while $pc == 0
      reverse-stepi
    end
    set $pc = _start
    continue
  ]], {
    "stuck in a trap loop[^\n]*first cause was load access fault", "SIGSEGV", "square %(", "exited",
  }), SUM, "abcde")

  local run = debug(64, "break finish\ncontinue\nreturn\ncontinue\ndetach",
    { "asleep in the wfi", "SIGSTOP" })
  machine.expect(expect_end(run, 3, "abcde"), run.statistics.stop_reason == "asleep",
    "with no debugger left, it did not end")
end)

suite.test("a second debugger finds the guest where the first left it", function()
  expect_end(debug(64, [[
    break square if number == 4
    continue
    delete
    disconnect
    connect
    print number
    continue
  ]], { "= 4\n", "exited" }), SUM, "abcde")
end)

suite.finish()
