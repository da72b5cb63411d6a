-- Run scripts, marked regions and devices written in Lua, on a small guest with a prompt.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local root = suite.source .. "/../.."
local elf = machine.compile("guest", 64,
  { "-I", root .. "/include", suite.source .. "/scripts/guest.c" })
local VIRT = { machine.virt(), "--elf", elf }

-- The text starts on the first line, so that messages give its own line numbers.
local function script(text)
  return { "--script", shell.write(suite.path("test.lua"),
    'local sim = require("tactus").simulation ' .. text) }
end

local function expect_ending(run, status, message)
  machine.expect_status(run, status)
  return machine.expect(run, run.errors:find(message, 1, true), "it did not say: " .. message)
end

-- The script passes, and the run is the same on every engine and at any quantum.
local function passes(text, platform)
  local arguments = { platform or VIRT, script(text) }
  local run = expect_ending(machine.run_engines(arguments), 0, "the script has ended")
  for _, quantum in ipairs { "13ns", "1s" } do
    machine.expect_same_run(run, machine.run { arguments, "--set", "quantum=" .. quantum })
  end
  return run
end

suite.test("expect stops at the byte that completes its text", function()
  local run = passes [[
    assert(sim.expect("> ") == "> ")
    sim.type("aa")
    local output, index = sim.expect({ "never", "al 1", "total 105" }, "1ms")
    assert(output == "total 1" and index == 2)
    assert(sim.expect_line("^> total (%d+)$", "1ms") == "110")
    sim.type("a")
    sim.run_for("1ms")
    local now = sim.time_ns()
    assert(sim.expect("115") == "> total 115" and sim.time_ns() == now)
    sim.type("a")
    sim.expect("total 12", nil, sim.platform.uart)
  ]]
  machine.expect(run, run.output:find("total 12$"), "the guest ran on")
  machine.expect(run, run.statistics.stop_reason == "script", "the stop has another name")
end)

suite.test("a timeout takes its simulated time, and can be caught", function()
  passes [[
    sim.type("w")
    assert(not pcall(sim.expect, "irq", "10s") and sim.time_ns() == 10000000000)
    sim.run_until("20s")
    sim.run_until("1s")
    assert(sim.time_ns() == 20000000000)
  ]]
  expect_ending(machine.run { VIRT, script '\nsim.expect("login:", "2ms")' }, 1,
    'test.lua:2: timed out after 2ms, waiting for "login:"; the last output was "> "')
end)

suite.test("it runs to a symbol, and changes registers and memory", function()
  passes [[
    assert(sim.run_to("_start") == 0 and sim.statistics().instructions == 0)
    sim.type("aaa")
    sim.run_to("add")
    assert(sim.register("pc") == sim.symbol("add") and sim.register("a0") == 5)
    sim.set_register("a0", 1000)
    sim.run_to(sim.symbol("add"))
    assert(sim.read("total") == 1100 and sim.read_bytes("total", 2) == "\x4c\x04")
    sim.write("total", -1, 1)
    assert(sim.read(sim.symbol("total"), 2, { physical = true, core = 0 }) == 0x4ff)
    sim.expect("total " .. 0x4ff + 5)
    local before = sim.statistics().instructions
    assert(sim.step(17) and sim.step() and sim.statistics().instructions == before + 18)
    assert(sim.read(0x10000005, 1) & 0x60 == 0x60 and sim.register("misa") < 0)
    -- Code that has been translated is replaced too: by `ret`.
    sim.expect_line("total " .. 0x4ff + 10)
    sim.write("add", 0x8082, 2)
    sim.type("a")
    assert(sim.expect_line("total (%d+)") == tostring(0x4ff + 10))
  ]]
end)

suite.test("it drives an input of a sleeping system", function()
  passes [[
    local line = sim.platform.plic.irq[5]
    sim.type("w")
    sim.run_until("5ms")
    assert(not sim.level(line) and not sim.level(sim.platform.cpu0.irq[11]))
    sim.drive(line, true)
    assert(sim.level(line) and sim.level(sim.platform.cpu0.irq[11]))
    sim.drive(line, false)
    assert(not sim.level(line) and not sim.level(sim.platform.uart, "irq"))
    sim.expect("irq 5", "10us")
  ]]
end)

suite.test("a marked region is measured without a script", function()
  local input = shell.write(suite.path("input"), "mamq")
  local run = machine.expect_status(machine.run_engines(VIRT, input), 9)
  local regions = run.statistics.regions
  machine.expect(run, #regions == 1 and regions[1].number == 7 and regions[1].count == 2
    and regions[1].instructions == 2 * 2002 and regions[1].branches == 2 * 1000
    and regions[1].cycles > 2 * 2002, "the region's counts are wrong")
end)

suite.test("marks do nothing on another processor", function()
  local source = shell.write(suite.path("marks.c"), [[
    #include "tactus/riscv_guest.h"
    void _start(void) {
      TACTUS_REGION_BEGIN(0); TACTUS_REGION_END(123456);
      __asm__ volatile("li a0, 42; li a7, 93; ecall");
    }]])
  machine.expect_status(shell.run { "qemu-riscv64",
    machine.compile("marks", 64, { "-I", root .. "/include", source }) }, 42)
end)

suite.test("a big-endian ARC marks regions, and is steered and saved alike", function()
  local source, program = suite.path("arc.c"), suite.path("arc.elf")
  shell.write(source, [[
    #include "tactus/arc_guest.h"
    unsigned word = 0x11223344;
    void __start(void) {
      register int number __asm__("r3") = 9;
      __asm__ volatile("" : "+r"(number));
      TACTUS_REGION_BEGIN(number);
      __asm__ volatile("mov r1, 50\n 1: sub.f r1, r1, 1\n bne.d 1b\n nop" : : : "r1", "cc");
      TACTUS_REGION_END(number);
      __asm__ volatile("mov r0, 6\n flag 1");
    }]])
  shell.check {
    "arc-linux-gnu-gcc", "-mcpu=arc700", "-mbig-endian", "-O1", "-nostdlib", "-static",
    "-Wl,-Ttext=0x80000000", "-I", root .. "/include", source, "-o", program,
  }
  local platform = { "encore", "--set", "endian=big" }
  local whole = machine.expect_status(machine.run_engines { platform, "--elf", program, script [[
    assert(sim.run_to_mark("begin") == 9 and sim.register("r3") == 9)
    assert(sim.read("word") == 0x11223344 and sim.read("word", 1) == 0x11)
    sim.run()
  ]] }, 6)
  machine.expect(whole, whole.statistics.regions[1].instructions == 2 + 3 * 50, "a wrong count")
  local stops = {} -- before a branch, its delay slot and its target
  for index = 1, 3 do
    stops[index] = { "--max-instructions", 40 + index }
  end
  machine.expect_same_run(whole, machine.run_in_stages(platform, { "--elf", program }, stops))
end)

suite.test("timing is switched on for one region, and statistics are reset", function()
  local run = passes [[
    sim.set_timing(false)
    sim.type("mm")
    assert(sim.run_to_mark("end") == 7)
    local untimed = sim.statistics()
    assert(not untimed.timing and untimed.cycles == untimed.instructions)
    assert(untimed.regions[1].cycles == 2002)
    sim.run_to_mark("begin", 7)
    sim.set_timing(true)
    sim.reset_statistics()
    assert(sim.statistics().cycles == 0 and #sim.statistics().regions == 0)
    sim.run_to_mark("end")
    local core = sim.statistics().cores[1]
    assert(core.instructions == 2002 and core.icache_misses > 0 and core.clock_hz == 1000000000)
    assert(core.cycles > 2002 + 40 and core.cycles == sim.statistics().sim_time_ns)
  ]]
  machine.expect(run, run.statistics.instructions == 2002 and run.statistics.timing
    and run.statistics.components.uart.writes == 0, "--stats does not count from the reset")
end)

suite.test("a script's checkpoint goes on as the script did", function()
  local path = suite.path("script.checkpoint")
  local rest = [[
    sim.run_to_mark("end")
    sim.expect("irq 5")
    sim.run_to("add")
    sim.expect("total 110\r\n> > total 105")
  ]]
  local whole = passes(([[
    sim.type("amwara")
    sim.drive(sim.platform.plic.irq[5], true)
    sim.run_for("1us")
    sim.reset_statistics()
    sim.run_to_mark("begin")
    sim.step(100)
    sim.save(%q)
  ]]):format(path) .. rest)
  local restored = machine.run { VIRT, "--restore", path, script(rest) }
  restored.output = "> total 105\r\n> " .. restored.output
  machine.expect_same_run(whole, restored)
end)

suite.test("it steers several cores, the same on any engine and threads", function()
  local path = suite.path("cores.checkpoint")
  local rest = [[
    sim.type("aw")
    sim.set_timing(false)
    assert(sim.run_to("add") == 0)
    sim.set_timing(true)
    sim.expect("total 105")
    assert(not pcall(sim.expect, "never", "1ms"))
    local seen = 0
    for _, region in ipairs(sim.statistics().regions) do
      assert(region.number == region.core and region.instructions == 3 * 1002)
      seen = seen + region.count
    end
    assert(seen == 6)
  ]]
  local platform = { machine.virt("harts=3", "quantum=1us"), "--elf", elf }
  local arguments = { platform, script(([[
    assert(sim.run_to("other_hart") > 0)
    local number, core = sim.run_to_mark("end", 2)
    assert(number == 2 and core == 2 and sim.register("a0", { core = 2 }) == 2)
    sim.save(%q)
  ]]):format(path) .. rest) }
  local whole = machine.expect_status(machine.run_engines(arguments), 0)
  machine.expect_same_run(whole, machine.run { arguments, "--set", "threads=2" })
  local restored = machine.run { platform, "--restore", path, script(rest) }
  restored.output = "> " .. restored.output
  machine.expect_same_run(whole, restored)
end)

suite.test("the exit status tells how the script ended", function()
  for _, case in ipairs {
    { 'sim.type("q") assert(sim.run("1s") == 9)', 9, "the guest exited with status 9" },
    { 'sim.type("q") assert(not sim.run_for("1s")) sim.exit()', 0, "exited with status 0" },
    { 'sim.type("q") while true do sim.step(1000) end', 1, "the guest has already exited" },
    { 'sim.type("q") sim.expect("x")', 1, 'the guest exited while the script waited for "x"' },
    { 'sim.fail("too slow", 42)', 42, "test.lua:1: too slow" },
    { 'pcall(sim.fail, "caught") pcall(sim.exit, 0)', 1, "caught" },
    { '\nassert(1 > 2, "sums: wrong")', 1, "test.lua:2: sums: wrong" },
    { "os.exit(7)", 7, "status 7" },
    { 'sim.type("s") pcall(sim.run) sim.exit(0)', 3, "stuck in a trap loop" },
    { 'sim.type("w") sim.run()', 3, "nothing can wake it" },
    { 'while true do sim.run_for("300us") end', 0, "stopped at the time limit", "2ms" },
    { 'assert(sim.run() == nil) sim.exit(5)', 5, "status 5", "2ms" },
    { 'sim.run_to("add")', 1, "the run reached --max-time while the script waited for add", "2ms" },
    { 'sim.run("1ms")', 1, "timed out after 1ms, waiting for the guest to exit" },
    { "while true do end", 1, "is this loop endless?" },
  } do
    local run = machine.run { VIRT, script(case[1]), case[4] and { "--max-time", case[4] } or {} }
    machine.expect(expect_ending(run, case[2], case[3]), run.statistics, "there are no statistics")
  end
end)

suite.test("a mistake names its line and the way out", function()
  for text, message in pairs {
    ['sim.expcet("x")'] = "did you mean 'expect'?",
    ['sim.expect("x", 5)'] = "expect's 'time'",
    ['sim.expect("")'] = "expect takes a text of 1 to",
    ["sim.expect({})"] = "expect takes a text or a list of texts, not nil",
    ['sim.expect("x", nil, sim.platform.ram)'] = "a console is a serial port",
    ["sim.type(5)"] = "type takes a string, not a number",
    ['sim.type(("x"):rep(1 << 20))'] = "too much input is waiting",
    ['sim.run_to("mian")'] = "there is no symbol 'mian'",
    ['sim.run_to_mark("start")'] = "choose from begin, end",
    ["sim.read(0x70000000)"] = "cannot read 0x70000000",
    ["sim.read(nil)"] = "takes an address or a symbol's name, not nil",
    ["sim.read(0, 3)"] = "1, 2, 4 or 8 bytes",
    ["sim.read(0, 4, { phyiscal = true })"] = "did you mean 'physical'?",
    ["sim.write(0x10000000, 1)"] = "cannot write 0x10000000",
    ['sim.write("total", 256, 1)'] = "256 is not a whole number of 8 bits",
    ['sim.register("mstatsu")'] = "did you mean 'mstatus'?",
    ['sim.register("pc", { core = 1 })'] = "there is no core 1",
    ['sim.register("pc", 0)'] = "takes its options as a table",
    ['sim.set_register("mhartid", 1)'] = "read-only",
    ["sim.drive(sim.platform.plic, true)"] = "drive takes an input",
    ["sim.drive(sim.platform.plic.irq[5], 1)"] = "must be true or false",
    ["sim.drive(sim.platform.plic.irq[96], true)"] = "its inputs are 1 to 95",
    ["sim.platform.bus:map(0, sim.platform.ram)"] = "cannot be changed once it runs",
    ['sim.save("no/such/folder")'] = "no/such/folder: cannot write",
    ['sim.fail("x", 0)'] = "the status must be from 1 to 255",
  } do
    expect_ending(expect_ending(machine.run { VIRT, script("\n" .. text) }, 1, "test.lua:2: "), 1,
      message)
  end
  local run = expect_ending(machine.run { VIRT, script "sim.run(" }, 2, "test.lua:1:")
  machine.expect(run, run.output == "", "the guest ran")
end)

-- It doubles the low byte of what it is given, and interrupts after 50us.
local STUB = [[
  size = 0x100, irq = soc.plic.irq[5], compatible = "example,doubler", inputs = 2,
  state = { jobs = {}, ratio = 2.0, name = "doubler" },
  registers = {
    ID     = { offset = 0, access = "ro", reset = 1234 },
    START  = { offset = 4, mask = 0xff, write = function(device, value)
      table.insert(device.state.jobs, value)
      device:wake_in("50us")
    end },
    RESULT = { offset = 8, access = "ro", read = function(device)
      return device.state.jobs[1] * device.state.ratio + 1000 * #device.state.jobs
    end },
    STATUS = { offset = 12, access = "w1c", write = function(device) device:interrupt(false) end },
    WOKEN  = { offset = 16, size = 8 },
  },
  wake = function(device)
    device.registers.STATUS, device.registers.WOKEN = 3, device:time_ns()
    device:interrupt(true)
  end,
  input = function(device, line, level) device.state.ratio = level and 10 + line or 2 end,
]]

local function board(definition)
  local virt = shell.read(root .. "/platforms/virt.lua"):gsub("return soc\n$", "")
  return shell.write(suite.path("board.lua"), ("%slocal calls = 0\nsoc.stub = t.device {\n%s\n}\n"
    .. "soc.bus:map(0x20000000, soc.stub)\nreturn soc\n"):format(virt, definition))
end

suite.test("a device in Lua has registers, an interrupt, a wake-up and inputs", function()
  passes([[
    sim.type("d")
    sim.expect("id 1234\r\n")
    local start = sim.time_ns()
    sim.expect("irq 5")
    local woken = sim.read(0x20000010, 8) - start
    assert(woken > 50000 and woken < 50300 and sim.level(sim.platform.stub, "irq"))
    sim.expect("result 1042\r\nstatus 2")
    sim.drive(sim.platform.stub.irq[1], true)
    sim.type("drd")
    assert(sim.expect_line("result (%d+)") == tostring(2000 + 21 * 11))
    assert(sim.expect_line("result (%d+)") == "1042", "a reboot did not reset it")
  ]], { board(STUB), "--elf", elf })
  local tree = suite.path("board.dtb")
  shell.check { suite.tactus, "dtb", board(STUB), "-o", tree }
  local compatible = shell.check { "fdtget", tree, "/soc/device@20000000", "compatible" }
  assert(compatible == "example,doubler\n")
end)

suite.seeded_test("a device in Lua is kept by checkpoints", function()
  local input = shell.write(suite.path("input"), "ddrddq")
  local whole = machine.expect_status(machine.run({ board(STUB), "--elf", elf }, input), 9)
  local times = {}
  for index = 1, 12 do
    times[index] = { "--max-time", whole.statistics.sim_time_ns * index // 13 .. "ns" }
  end
  machine.expect_same_run(whole, machine.run_in_stages(board(STUB), { "--elf", elf }, times, input))
end)

suite.test("a device's mistake ends the run or the save, and names its place", function()
  local input = shell.write(suite.path("input"), "dq")
  local function id(body)
    return ("size = 4, registers = { ID = { offset = 0, read = function(device) %s end } }")
      :format(body)
  end
  for _, case in ipairs {
    { id "error('broken')", 3, "stub: ", "/board.lua:" },
    { id "return 'text'", 3, "must return a whole number, not text" },
    { id "while true do end", 3, "is this loop endless?" },
    { id "return device.registers.IDD", 3, "did you mean 'ID'?" },
    { id "device.interrupt(true)", 3, "call it with a colon" },
    { id "device.count = 1", 3, "keep what it remembers in its state" },
    { id "t.ram { size = 1 }", 3, "cannot be changed once it runs" },
    { id "calls = calls + 1 return 0", 2, "stub: ", "changed 'calls', which is not in its state" },
    { id "seen = true return 0", 2, "changed 'seen'" },
    { id "device.state.f = print return 0", 2, "state.f is a function" },
    { "size = 4, state = { f = print }", 2, "state.f is a function" },
    { "sise = 4", 2, "did you mean 'size'?" },
    { "", 2, "device needs a 'size'" },
    { "size = 4, wake = 5", 2, "'wake' must be a function" },
    { "size = 4, registers = { A = { ofset = 0 } }", 2, "did you mean 'offset'?" },
    { "size = 4, registers = { A = { offset = 2 } }", 2, "lies outside the device's 4 bytes" },
    { "size = 8, registers = { A = { offset = 0 }, B = { offset = 3 } }", 2, "A and B overlap" },
    { "size = 8, registers = { { offset = 0 } }", 2, "NAME = { offset" },
  } do
    local run = machine.run({ board(case[1]), "--elf", elf, "--save", suite.path("saved") }, input)
    expect_ending(expect_ending(run, case[2], case[3]), case[2], case[4] or "")
  end
end)

suite.test("the annotations name every function of a script", function()
  local types = shell.write(suite.path("types.lua"),
    shell.check { suite.tactus, "list", "--annotations" })
  local manual = shell.read(root .. "/docs/scripts.md")
  local declared = dofile(types).simulation
  local run = machine.run { VIRT, script "for name in pairs(sim) do print('name ' .. name) end" }
  local count = 0
  for name in run.errors:gmatch("name ([%w_]+)\n") do
    assert(declared[name] or name == "platform", name .. " is not annotated")
    assert(manual:find("`" .. name .. "[(`]"), name .. " is not in the manual")
    count = count + 1
  end
  assert(count > 20 and shell.read(types):find("function Device:wake_in(time) end", 1, true))
end)

suite.finish()
