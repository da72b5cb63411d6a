-- What the tests of sweeps share: guests, a folder with an awkward name, and the database's rows.
local json = require "dkjson"
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local sweep = {}

local TACTUS = shell.check { "realpath", suite.tactus }:sub(1, -2)
sweep.TACTUS = TACTUS

local FOLDER = suite.path([[it's "$(here)" 100%a?; Größe]])
shell.check { "rm", "-rf", FOLDER }
shell.check { "mkdir", FOLDER }

function sweep.path(name)
  return FOLDER .. "/" .. name
end

-- It loads from so many lines, prints "ok" and exits with `code`: 5 * lines + 12 instructions.
function sweep.guest(name, lines, code)
  local elf = machine.assemble(name, 32, ([[
    .option norvc
    .globl _start
    _start: li t0, %d; lui t1, 0x80010
    1: lw t2, 0(t1); add t3, t3, t2; addi t1, t1, 64; addi t0, t0, -1; bnez t0, 1b
    lui t0, 0x10000; li t1, 'o'; sb t1, 0(t0); li t1, 'k'; sb t1, 0(t0)
    lui t0, 0x100; lui t1, %d; addi t1, t1, %d; nop; sw t1, 0(t0)
    2: j 2b]]):format(lines, code and code * 16 + 3 or 5, code and 0x333 or 0x555))
  shell.check { "cp", elf, sweep.path(name .. ".elf") }
  return sweep.path(name .. ".elf")
end

-- A platform with parameters `n` and `text`, whose script does `action` only in a point's own run.
function sweep.board(name, action)
  return shell.write(sweep.path(name .. ".lua"), ([[
    local t = require "tactus"
    local p = t.parameters { n = { default = 1 }, text = { default = "" }, on = { default = true } }
    local stat = io.open("/proc/self/stat"):read("a")
    local pid, parent = stat:match("^(%%d+) %%b() . (%%d+)")
    if io.open("/proc/self/cmdline"):read("a"):find("\0run\0") then %s end
    local soc = t.platform { name = "board" }
    soc.bus = t.router { width = 32 }
    soc.cpu = t.riscv { isa = "rv32imac", clock = p.n .. "MHz", memory = soc.bus }
    soc.finisher, soc.uart, soc.ram = t.finisher {}, t.ns16550 {}, t.ram { size = "1MiB" }
    soc.bus:map(0x00100000, soc.finisher)
    soc.bus:map(0x10000000, soc.uart)
    soc.bus:map(0x80000000, soc.ram)
    return soc]]):format(action or ""))
end

-- An action that notes `n` in a file, and a function that takes the notes away.
function sweep.journal(name)
  local path = sweep.path(name .. ".journal")
  return ("io.open(%q, 'a'):write(p.n, ' '):close()"):format(path), function()
    local numbers, present, text = {}, pcall(shell.read, path)
    for number in (present and text or ""):gmatch("%d+") do
      numbers[#numbers + 1] = tonumber(number)
    end
    os.remove(path)
    table.sort(numbers)
    return numbers
  end
end

function sweep.command(database, arguments)
  return { TACTUS, "sweep", arguments, "-o", sweep.path(database), "--cache-dir", machine.CACHE }
end

function sweep.run(database, arguments, status)
  local run = shell.run { "timeout", "--signal=KILL", "600", sweep.command(database, arguments) }
  return machine.expect_status(run, status or 0)
end

function sweep.rows(database, query)
  local output = shell.check { "sqlite3", "-json", "-cmd", ".timeout 60000", sweep.path(database),
    query }
  return json.decode(output) or {}
end

-- The rows as "a|b c|d".
function sweep.expect(database, query, expected)
  local actual = shell.check { "sqlite3", sweep.path(database), query }:sub(1, -2):gsub("\n", " ")
  assert(actual == expected, ("%s\n  gives    %s\n  expected %s"):format(query, actual, expected))
end

-- Each point against a `tactus run` of its own, by the command that the database has for it.
function sweep.expect_as_single_runs(databases, count)
  local query = "SELECT * FROM tactus_runs ORDER BY position"
  local singles = sweep.rows(databases[1], query)
  assert(#singles == count)
  for index, row in ipairs(singles) do
    local path = sweep.path("single.json")
    local run = shell.run { "sh", "-c", shell.quote(TACTUS) .. row.command:match("^tactus( .*)")
      .. " --stats " .. shell.quote(path) }
    run.statistics = json.decode(shell.read(path))
    singles[index] = run
  end
  for _, database in ipairs(databases) do
    local rows = sweep.rows(database, query)
    assert(#rows == count)
    for index, row in ipairs(rows) do
      assert(row.cycles == singles[index].statistics.cycles)
      machine.expect_same_run(singles[index], {
        command = database, output = row.console, status = row.exit_code, errors = row.messages,
        statistics = json.decode(row.statistics),
      })
    end
  end
end

return sweep
