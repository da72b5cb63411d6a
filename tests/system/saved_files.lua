-- Files as people save them: in awkward folders, in any encoding, and as toolchains leave them.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"
local sweep = require "sweep.support"

local path = sweep.path -- its folder has spaces, quotes and letters outside ASCII
local ELF = sweep.guest("loads", 100)

local function tactus(...)
  return machine.expect_status(shell.run { suite.tactus, ... }, 0)
end

-- From UTF-8 with line feeds.
local SAVINGS = {
  { "UTF-8", "\r\n", mark = "\u{feff}" }, { "CP1252", "\r\n", ending = "\r\n\r\n\26" },
  { "CP850", "\r" }, { "UTF-16LE", "\r\n", mark = "\u{feff}" }, { "UTF-16BE", "\n" },
}

local function save(name, text, saving)
  text = (saving.mark or "") .. text:gsub("\n", saving[2]) .. (saving.ending or "")
  shell.check { "iconv", "-f", "UTF-8", "-t", saving[1], shell.write(path("plain"), text),
    "-o", path(name) }
  return path(name)
end

local function converted(format)
  shell.check { "riscv64-unknown-elf-objcopy", "-O", format, ELF, path(format) }
  return path(format)
end

for _, saving in ipairs(SAVINGS) do
  suite.test("run scripts, spaces and records may be saved in " .. saving[1], function()
    save("span.lua", "-- durée\nreturn '1 µs'\n", saving)
    local script = save("run.lua", [[
      local t = require "tactus" -- Müller
      t.simulation.run_for(require "span")
      print(t.nanoseconds(require "span"), t.frequency "1k", t.size "1k", t.simulation.run())
      error "fin"]], saving)
    for _, format in ipairs { "ihex", "srec" } do
      local text = "; créé\n" .. shell.read(converted(format)):gsub("\r", "")
      local run = machine.run { "mcu", "--elf", save("image", text, saving), "--script", script }
      machine.expect(run, run.output == "ok" and run.statistics.instructions == 512
        and run.errors:find("1000\t1000\t1024\t0\n.*run.lua:4: fin"), "another result")
    end

    local space = [[
      local t = require "tactus" -- Müller
      return { vary = { line = { 32 } },
        derived = { span = function() return t.nanoseconds(require "span") end }, %s }]]
    local database = saving[1] .. ".db"
    sweep.run(database, { "mcu", "--elf", ELF, "--space", save("s.lua", space:format "", saving) })
    sweep.expect(database, "SELECT line, span, instructions FROM results", "32|1000|512")
    local run = sweep.run(database,
      { "mcu", "--space", save("s.lua", space:format "\nset = absent", saving) }, 2)
    machine.expect(run, run.errors:find("s.lua:4: there is no variable 'absent'"), "another line")
  end)
end

suite.test("every input and output may lie in an awkward folder", function()
  local outputs, words = {}, {}
  local function output(name)
    outputs[#outputs + 1] = path("é " .. name)
    return outputs[#outputs]
  end
  for _, option in ipairs { "stats", "save", "profile", "trace", "pipeline-trace", "vcd",
    "transactions" } do
    words[#words + 1] = { "--" .. option, output(option) }
  end
  local data = shell.write(path("à@1 b"), ("\0"):rep(512))
  local platform = { "virt", "--set", "xlen=32", "--set", "ram=16 mb", "--set", "disk=" .. data,
    "--set", "share=" .. path(""), "--set",
    "core=" .. shell.write(path("cœur.lua"), "return require('tactus').core 'inorder7'") }
  tactus("dtb", platform, "-o", output("tree"))
  tactus("check", platform, "-o", output("diagram.svg"))
  tactus("run", platform, words, "--firmware", converted("binary"), "--kernel", data, "--initrd",
    data, "--dtb", path("é tree"), "--load", data .. "@0x80100000", "--symbols", ELF,
    "--host-dir", path(""), "--cache-dir", path("caché"), "--max-instructions", "1e2")
  assert(tactus("run", platform, "--restore", path("é save"), "--no-cache").output == "ok")
  tactus("report", path("é stats"), "-o", output("run.html"))
  sweep.run("étude 1.db", { "mcu", "--elf", ELF, "--vary", "clock=1.5 GHz" })
  tactus("report", path("étude 1.db"), "-o", output("sweep.html"))
  tactus("export", path("étude 1.db"), "-o", output("results.csv"))
  for _, each in ipairs(outputs) do
    assert(#shell.read(each) > 0, each .. " is empty")
  end
end)

-- For ARC, whose linker is the one that has -pie. The code must leave the address of 42 in r1.
local function expect_answer(code, link)
  local elf = path("linked")
  shell.check { "arc-linux-gnu-gcc", "-mcpu=arc700", "-nostdlib", "-Wl,--build-id=none,-e,_start",
    link, "-o", elf, shell.write(path("linked.S"), ([[
      .globl _start
      _start: %s
      ld r0, [r1]
      flag 1
      .data
      .balign 4
      pointer: .word answer
      answer: .word 42
    ]]):format(code)) }
  local function run(file)
    machine.expect_status(machine.run { "encore", "--elf", file, "--max-time", "1 ms" }, 42)
  end
  run(elf)
  shell.check { "arc-linux-gnu-strip", elf }
  run(elf)
  -- As sstrip leaves it: e_shoff, e_shnum and e_shstrndx are zero.
  local bytes, zeros = shell.read(elf), "\0\0\0\0"
  shell.write(elf, bytes:sub(1, 32) .. zeros .. bytes:sub(37, 48) .. zeros .. bytes:sub(53))
  shell.check { "gzip", "--force", elf }
  run(elf .. ".gz")
end

suite.test("a position-independent program runs, stripped or not", function()
  expect_answer("ld r1, [pcl, @pointer@pcl]", { "-pie", "-Wl,--no-dynamic-linker" })
end)

suite.test("data is loaded at its load address, stripped or not", function()
  local script = shell.write(suite.path("apart.ld"), [[SECTIONS {
    .text 0x80000000 : { *(.text) }
    .data 0x80200000 : AT(0x80100000) { *(.data) } }]])
  expect_answer("ld r1, [0x80100000]\n sub r1, r1, 0x100000", { "-static", "-T", script })
end)

suite.finish()
