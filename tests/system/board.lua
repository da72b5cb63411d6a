-- A program in flash, in each format of image; and a device tree of the user's own.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local elf = machine.compile("reboot", 64,
  { "-Ttext=0x20000000", suite.source .. "/board/reboot.c" })

local function convert(format)
  local path = suite.path("reboot." .. format)
  shell.check { "riscv64-unknown-elf-objcopy", "-O", format, elf, path }
  return path
end

local function board(flash, ...)
  return machine.virt("flash=" .. flash, "spi_flash=/dev/null", "gpio=true", "watchdog=true",
    "entropy=true", ...)
end

local function expect_refusal(arguments, message)
  local run = machine.expect_status(machine.run(arguments), 2)
  machine.expect(run, run.errors:find(message, 1, true), "it does not say " .. message)
end

local ENTRY = "entry=0x20000000"
local whole = machine.run_engines(board(elf, ENTRY))

suite.test("code runs from flash and changes it, and a reboot resets every device", function()
  machine.expect_status(whole, 40)
  machine.expect(whole, whole.statistics.reboots == 1, "it did not reboot once")
  machine.expect_status(machine.run_engines(board(elf, ENTRY, "dmi=false")), 40)
end)

suite.test("checkpoints keep the devices in mid-operation", function()
  local stops = {}
  for index = 1, 9 do
    stops[index] = { "--max-instructions", whole.statistics.instructions * index // 13 }
  end
  stops[10] = { "--max-time", "100ms" }
  machine.expect_same_run(whole, machine.run_in_stages(board(elf, ENTRY), {}, stops))
end)

suite.test("every format gives the same run, as contents and as an image", function()
  local binary, blank = convert("binary"), board("/dev/null")
  machine.expect_same_run(whole, machine.run(board(binary, ENTRY)))
  machine.expect_same_run(whole, machine.run { blank, "--load", binary .. "@0x20000000" })
  for format, option in pairs { ihex = "--elf", srec = "--firmware" } do
    local path = convert(format)
    machine.expect_same_run(whole, machine.run(board(path, ENTRY)))
    machine.expect_same_run(whole, machine.run { blank, option, path, "--engine", "aot" })
    expect_refusal({ "virt", "--load", path }, path .. ":2: 0x20000000-")
  end
  expect_refusal({ "virt", "--load", binary }, "has no address")
end)

suite.test("an image that is written keeps the change, and must match a checkpoint", function()
  local binary, saved = convert("binary"), suite.path("saved")
  local writing = board(binary, ENTRY, "flash_mode=write")
  machine.expect_status(machine.run { writing, "--max-instructions", 5, "--save", saved }, 0)
  machine.expect_same_run(whole, machine.run { writing, "--restore", saved })
  assert(string.unpack("<I4", shell.read(binary), 0x40001) == 5 << 20 | 0x513)
  expect_refusal({ writing, "--restore", saved }, "the image differs")
end)

suite.test("a tree of the user's own is passed on, with the command line", function()
  local source = shell.write(suite.path("own.dts"), '/dts-v1/; / { model = "mine"; };')
  local tree = suite.path("own.dtb")
  shell.check { "dtc", "-o", tree, source }
  local dump = machine.assemble("dump", 64, [[
    .globl _start
    _start: lbu t0, 7(a1); li t1, 0x10000000
    1: lbu t2, (a1); sb t2, (t1); addi a1, a1, 1; addi t0, t0, -1; bnez t0, 1b
    li t0, 0x5555; li t1, 0x100000; sw t0, (t1)]])
  local run = machine.run { "virt", "--elf", dump, "--dtb", tree, "--append", "quiet" }
  local seen = shell.write(suite.path("seen.dtb"), run.output)
  assert(shell.check { "fdtget", seen, "/", "model", "/chosen", "bootargs" } == "mine\nquiet\n")
  expect_refusal({ "virt", "--elf", dump, "--dtb", source }, "compile it with dtc")
  shell.write(tree, shell.read(tree):sub(1, 60))
  expect_refusal({ "virt", "--elf", dump, "--dtb", tree }, "truncated")
end)

suite.test("a script drives one pin, and reads another that the guest copies it to", function()
  local copier = machine.assemble("copier", 64, [[
    .globl _start
    _start: li t0, 0x10060000; li t1, 1; sw t1, 4(t0); li t1, 8; sw t1, 8(t0)
    1: lw t1, (t0); slli t1, t1, 3; sw t1, 12(t0); j 1b]])
  local script = shell.write(suite.path("pins.lua"), [[
    local sim = require("tactus").simulation
    for _, level in ipairs { true, false, true } do
      sim.drive(sim.platform.gpio.irq[0], level)
      sim.run_for("1us")
      assert(sim.level(sim.platform.gpio, "pin3") == level)
    end]])
  local run = machine.run { machine.virt("gpio=true"), "--elf", copier, "--script", script }
  machine.expect_status(run, 0)
end)

suite.finish()
