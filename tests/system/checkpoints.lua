-- A run that is saved and restored at random points ends as the uninterrupted one does.
-- Options: guest=FOLDER, which holds Image and initrd.cpio; stages=N.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local board = require "generator.board"
local machine = require "support.machine"
local random = require "generator.random"
local shell = require "support.shell"
local suite = require "support.suite"
local system = require "generator.system"

local STAGES = tonumber(suite.options.stages or 8)
local CORES = { "inorder5", "inorder7", "inorder4wide", "biriscv", "cv32e40p", "ultraembedded" }

-- Limits of either kind, each in its own share of the run.
local function random_stops(whole, count)
  local stops = {}
  for index = 1, count do
    local share = (index - math.random()) / count
    stops[index] = random.chance(0.5)
      and { "--max-instructions", math.floor(share * whole.statistics.instructions) }
      or { "--max-time", math.floor(share * whole.statistics.sim_time_ns) .. "ns" }
  end
  return stops
end

local function new_program(name, memory, core)
  local xlen = random.pick { 64, 64, 32 }
  return shell.write(suite.path(name .. "-board.lua"), board(xlen, core, memory)),
    { "--elf", machine.assemble(name, xlen, system(xlen, true)) }
end

local function random_core(name)
  return shell.write(suite.path(name .. "-core.lua"), shell.check {
    arg[-1], suite.source .. "/../support/random_core.lua", math.random(1 << 30),
  })
end

for _, case in ipairs {
  { "a shipped core", "cached" }, { "a random core", "cached", core = random_core },
  { "uncached memory", "uncached" }, { "timing off", "cached", "--timing", "off" },
  { "no DMI", "cached", "--set", "dmi=false" },
} do
  suite.seeded_test("a random program with " .. case[1], function(name)
    local script, image =
      new_program(name, case[2], case.core and case.core(name) or random.pick(CORES))
    local platform = { script, case[3], case[4] }
    local whole = machine.expect_status(machine.run { platform, image }, 0)
    machine.expect_same_run(whole,
      machine.run_in_stages(platform, image, random_stops(whole, STAGES)))
  end)
end

suite.seeded_test("every engine writes the same file", function(name)
  local platform, image = new_program(name, "cached", random.pick(CORES))
  local stop, first = random_stops(machine.run { platform, image }, 2)[2], nil
  for _, engine in ipairs { "interp", "baseline", "jit" } do
    local path = suite.path(engine .. ".checkpoint")
    machine.expect_status(
      machine.run { platform, image, stop, "--engine", engine, "--save", path }, 0)
    first = first or shell.read(path)
    assert(shell.read(path) == first, path .. " differs from the interpreter's")
  end
end)

local guest = assert(suite.options.guest, "guest=FOLDER is missing")
local LINUX = { "--kernel", guest .. "/Image", "--initrd", guest .. "/initrd.cpio" }

-- Debian's kernel would take minutes on the interpreter.
suite.seeded_test("Linux boots, reboots and reads its input", function(name)
  local input = shell.write(suite.path(name .. ".txt"),
    "sleep 1; seq 300 | gzip | sha256sum\nreboot -f\n" .. ("\n"):rep(2000) .. "poweroff -f\n")
  local whole = machine.expect_status(machine.run({ "virt", LINUX, "--max-time", "60s" }, input), 0)
  machine.expect(whole, whole.statistics.reboots == 1 and whole.statistics.stop_reason == "exit",
    "the guest did not reboot and power off")
  machine.expect_same_run(whole, machine.run_in_stages("virt", LINUX, random_stops(whole, STAGES),
    input, { "baseline", "jit", "aot" }))
end)

local function script(text)
  return { "--script", shell.write(suite.path("test.lua"),
    'local sim = require("tactus").simulation ' .. text) }
end

suite.test("one untimed boot of Linux serves other timing", function()
  local source = shell.write(suite.path("marks.c"), [[
    #include "tactus/riscv_guest.h"
    void _start(void) {
      TACTUS_REGION_BEGIN(0);
      __asm__ volatile("li t0, 1000; 1: addi t0, t0, -1; bnez t0, 1b" : : : "t0");
      TACTUS_REGION_END(0);
      __asm__ volatile("li a0, 0; li a7, 93; ecall");
    }]])
  local program = machine.compile("marks", 64,
    { "-s", "-I", suite.source .. "/../../include", source })
  local typed = shell.check { "sh", "-c", 'gzip <"$0" | base64', program }
  local path = suite.path("booted.checkpoint")
  local boot = script(([[
    sim.expect("~ # ")
    sim.type(%q)
    sim.expect("made 2")
  ]]):format("base64 -d <<E | gunzip >marks; chmod +x marks; echo made $((2))\n" .. typed .. "E\n"))
  machine.expect_status(machine.run { "virt", LINUX, "--timing", "off", "--save", path, boot }, 0)

  local slower = shell.write(suite.path("slower.lua"),
    (shell.read(suite.source .. "/../../platforms/virt.lua"):gsub("1GHz", "250MHz")))
  local measure = script [[
    local start = sim.time_ns()
    sim.reset_statistics()
    sim.type("./marks; sleep 1; echo slept $((6 * 7))\n")
    sim.run_to_mark("end")
    -- The program's own page, by its virtual address; and the last instruction, the mark.
    assert(sim.read(sim.register("pc") - 4) == 0x7ad02013)
    sim.expect("slept 42")
    assert(sim.time_ns() - start > 1e9 and sim.time_ns() - start < 1.5e9)
  ]]
  local cycles = {}
  for index, platform in ipairs {
    { "virt", "--timing", "off" }, { "virt" }, { "virt", "--set", "core=inorder4wide" },
    { "virt", "--set", "l2=512KiB" }, { slower },
  } do
    local run = machine.expect_status(machine.run { platform, "--restore", path, measure }, 0)
    local statistics, cold = run.statistics, run.errors:find("with cold caches")
    machine.expect(run, (index == 1) == not cold, "it is wrong about its caches")
    machine.expect(run, statistics.regions[1].instructions >= 2002, "the region was not measured")
    machine.expect(run, math.abs(statistics.cycles * (1e9 / statistics.cores[1].clock_hz)
      - statistics.sim_time_ns) < 10, "cycles and time do not go together")
    cycles[index] = statistics.cycles - statistics.cores[1].cycles_by_cause.idle
  end
  assert(cycles[1] < cycles[2] and cycles[3] ~= cycles[2] and cycles[4] ~= cycles[2])
end)

suite.finish()
