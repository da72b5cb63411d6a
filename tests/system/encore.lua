-- The ARC700's system on the encore platform. The checks of encore/*.c are made by the guests.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local guest = require "arc.guest"
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local SOURCES = suite.source .. "/encore/"

local function compile(name, endian, options)
  return { "encore", guest.compile(name, endian, {
    "-O1", "-Wall", "-Werror", SOURCES .. name .. ".c", options or {},
  }) }
end

local function compile_checks(name, endian)
  return compile(name, endian, { "-mno-sdata", SOURCES .. "harness.c", SOURCES .. "entry.S" })
end

local function assemble(name, text, endian)
  local source = (".globl main; .balign 4; main: " .. text):gsub("; ", "\n")
  return { "encore", guest.assemble(name, endian or "little", source) }
end

local function expect(run, status, output)
  machine.expect_status(run, status)
  return machine.expect(run, run.output == output, ("the output is not %q"):format(output))
end

local function expect_error(run, status, pattern)
  return machine.expect(machine.expect_status(run, status), run.errors:find(pattern),
    "the message lacks " .. pattern)
end

local function words(...)
  return ("%08x "):rep(select("#", ...)):format(...)
end

for _, endian in ipairs(guest.ENDIANS) do
  for _, name in ipairs { "exceptions", "interrupts", "mmu", "caches" } do
    suite.test(("%s pass their checks, %s-endian"):format(name, endian), function()
      local program = compile_checks(name, endian)
      local run = expect(machine.run_engines(program), 0, ".")
      if endian == "little" then
        machine.expect_same_output(run, machine.run { program, "--set", "dmi=false" })
      elseif name ~= "caches" then
        expect(machine.run_engines { program, "--timing", "off" }, 0, ".")
      end
    end)
  end

  suite.test(("the UART takes bytes and words, %s-endian"):format(endian), function()
    local program = assemble("uart", [[
      mov r1, 0xf0000000; mov r0, 'a'; stb r0, [r1]; mov r0, 'b'; st r0, [r1]
      ldb r2, [r1, 20]; ld r0, [r1, 20]; add r0, r0, r2; flag 1]], endian)
    expect(machine.run(program), 2 * 0x60, "ab") -- an idle line status, twice
  end)

  suite.test(("the runtime computes as the host does, %s-endian"):format(endian), function()
    local rounds, host = "-DROUNDS=" .. (suite.options.rounds or 2000), suite.path("arithmetic")
    shell.check { "gcc", rounds, SOURCES .. "arithmetic.c", "-o", host }
    local program = compile("arithmetic", endian, { rounds, "-Os" })
    expect(machine.run(program), 0, shell.check { host })
  end)

  suite.test(("a program calls the host, %s-endian"):format(endian), function()
    local ENOENT, EBADF, EACCES, EFAULT, EINVAL, ENOSYS = 2, 9, 13, 14, 22, 38
    local program, folder = compile("calls", endian), suite.path("folder")
    local text, input = ("0123456789"):rep(1234), shell.write(suite.path("input"), "one\ntwo")
    shell.check { "rm", "-rf", folder }
    shell.check { "mkdir", folder }
    shell.check { "ln", "-s", input, folder .. "/link" }
    shell.write(folder .. "/a", text)
    local function run(arguments, typed)
      return machine.run({ program, "--host-dir", folder, "--append", arguments }, typed)
    end

    expect(machine.run_engines({ program, "--append", " echo  b " }, input), 0,
      ("calls-%s.elf,echo,b,one\ntwo"):format(endian))
    expect(run "copy a b", 0, "")
    expect(run("append b", input), 0, "")
    assert(shell.read(folder .. "/b") == text .. "one\ntwo", "the copy differs")
    expect(run "tail b", 0, words(#text + 4) .. "two")
    expect(run "stat b", 0, words(2, 0, 8, #text + 7)) -- a character device, then a regular file
    expect(run "unlink b", 0, "")
    expect(run "open b", ENOENT, "")
    expect(machine.run { program, "--append", "wait", "--set", "host_calls=on" }, 0, words(1, 500))
    expect(run "bad", 0, words(ENOSYS, EFAULT, EFAULT, EBADF, EBADF, EINVAL))

    for _, path in ipairs { "../input", input, "link" } do
      expect(run("open " .. path), EACCES, "")
    end
    expect(run "unlink ../input", EACCES, "")
    expect(machine.run { program, "--append", "open a" }, EACCES, "")
    expect_error(machine.run { program, "--set", "host_calls=off" }, 3, "first cause was trap")
  end)
end

-- Stops at each count of instructions, saves, and goes on from there.
local function expect_same_in_parts(program, stops)
  local whole, output, earlier = machine.run(program), "", {}
  for index, stop in ipairs(stops(whole.statistics.instructions)) do
    local path = suite.path("checkpoint" .. index)
    local part = machine.run { program, earlier, "--max-instructions", stop, "--save", path }
    output, earlier = output .. machine.expect_status(part, 0).output, { "--restore", path }
  end
  local last = machine.run { program, earlier }
  last.output = output .. last.output
  machine.expect_same_run(whole, last)
end

suite.test("a restored run is the uninterrupted one", function()
  for _, name in ipairs { "exceptions", "interrupts", "mmu", "caches" } do
    expect_same_in_parts(compile_checks(name, "little"), function(total)
      return { total // 300, total // 30, total // 3, total // 3 + 1, total // 3 + 2, total - 50 }
    end)
  end
end)

suite.test("a restored program still has its files", function()
  shell.write(suite.path("long"), ("abcdefg"):rep(20000))
  local program = { compile("calls", "little"), "--append", "print long" }
  expect_same_in_parts({ program, "--host-dir", suite.directory }, function(total)
    return { total // 2 }
  end)
  expect_error(machine.run { program, "--restore", suite.path("checkpoint1") }, 2, "'long' open")
end)

suite.test("a timer in watchdog mode resets the system", function()
  -- Memory that no image covers is kept, so it counts the boots.
  local run = machine.run_engines(assemble("watchdog", [[
    ld r0, [0x88000000]; add r0, r0, 1; st r0, [0x88000000]; breq r0, 3, 2f
    mov r1, 1000; sr r1, [0x23]; mov r1, 4; sr r1, [0x22]; 1: b 1b; 2: flag 1]]))
  expect(run, 3, "")
  machine.expect(run, run.statistics.stop_reason == "exit", "the guest did not halt")
end)

suite.test("a core that cannot go on says why", function()
  for text, pattern in pairs {
    ["ld r0, [0x1000]"] = "trap loop.*first cause was memory error %(address 0x1000%) at pc 0x8",
    ["lr r0, [0x300]"] = "first cause was illegal instruction at pc 0x8",
    ["mov r0, 9; sr r0, [0x201]; flag 2; nop"] = "first cause was interrupt 9",
    ["sleep 3"] = "nothing can wake it",
    ["brk"] = "halted by the brk at pc 0x8",
  } do
    expect_error(machine.run(assemble("stuck", text)), 3, pattern)
  end
end)

suite.test("a binary for another processor is refused by name", function()
  local big = assemble("big", "flag 1", "big")
  expect_error(machine.run { "encore", "--elf", big[2][4] }, 2,
    "big%-endian, but the processor is little%-endian")
  local little = assemble("little", "flag 1")
  expect_error(machine.run { "encore", "--set", "endian=big", "--kernel", little[2][4] }, 2,
    "little%-endian, but the processor is big%-endian")
  expect_error(machine.run { "virt", "--elf", little[2][4] }, 2, "built for ARCompact")

  local elf = suite.path("hs38.elf")
  shell.check {
    "arc-linux-gnu-gcc", "-mcpu=hs38", "-nostdlib", "-static", "-Wl,-Ttext=0x80000000,-e0x80000000",
    shell.write(suite.path("hs38.s"), "flag 1\n"), "-o", elf,
  }
  expect_error(machine.run { "encore", "--elf", elf }, 2, "built for ARCv2, but cpu runs ARCompact")
end)

suite.test("a raw binary runs from the start of RAM", function()
  local elf, raw = assemble("raw", "mov r0, 7; flag 1")[2][4], suite.path("raw.bin")
  shell.check { "arc-linux-gnu-objcopy", "-O", "binary", elf, raw }
  expect(machine.run { "encore", "--firmware", raw }, 7, "")
end)

suite.test("a trace writes encodings as objdump does", function()
  for _, endian in ipairs(guest.ENDIANS) do
    local program = assemble("traced", "mov r0, 0x12345600; flag 1", endian)
    local path = suite.path("trace")
    expect(machine.run { program, "--trace", path }, 255, "")
    assert(shell.read(path):find("200a0f8012345600 +mov r0,0x12345600"), shell.read(path))
  end
end)

suite.test("a profile counts delay slots and loops by function", function()
  local program = assemble("profiled", [[
    bl slots; bl loops; flag 1
    .balign 4; .type slots, @function; slots: mov r1, 7; 1: brne.d r1, 1, 1b; sub r1, r1, 1
    j [blink]; .size slots, . - slots
    .balign 4; .type loops, @function; loops: mov lp_count, 11; lp 1f; nop; nop; 1: j [blink]
    .size loops, . - loops]])
  local path = suite.path("profile")
  local core = machine.run_engines(program).statistics.cores[1]
  assert(core.delay_slots == 7 and core.loop_iterations == 11, "the statistics are wrong")
  expect(machine.run { program, "--profile", path }, 0, "")

  local columns, counts, name = {}, {}, nil
  for line in io.lines(path) do
    name = line:match("^fn=(.*)") or name
    for event in (line:match("^events:(.*)") or ""):gmatch("%S+") do
      columns[#columns + 1] = event
    end
    local index = 0
    for count in (line:match("^0x%x+ %d+(.*)") or ""):gmatch("%d+") do
      index = index + 1
      local key = name .. " " .. columns[index]
      counts[key] = (counts[key] or 0) + tonumber(count)
    end
  end
  assert(counts["slots delay_slots"] == 7 and counts["slots loop_iterations"] == 0, "in slots")
  assert(counts["loops delay_slots"] == 0 and counts["loops loop_iterations"] == 11, "in loops")
end)

suite.finish()
