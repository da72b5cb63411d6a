-- Stopping, stepping, looking and going back change nothing, on any engine, and every stop is where
-- a trace of the undisturbed run says. The programs take interrupts, page and rewrite themselves.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local board = require "generator.board"
local debugger = require "support.debugger"
local engines = require "support.engines"
local layout = require "generator.layout"
local machine = require "support.machine"
local random = require "generator.random"
local shell = require "support.shell"
local suite = require "support.suite"
local system = require "generator.system"

local BREAKPOINTS, MOST_HITS, STOPS_BACK, WATCHED_STOPS = 6, 12, 5, 8
local TRACED_INSTRUCTIONS = 200000

-- The program counters of a run's first instructions, in order.
local function trace(arguments)
  local path, addresses, unfit = suite.path("trace.txt"), {}, {}
  machine.expect_status(machine.run {
    arguments, "--trace", path, "--max-instructions", TRACED_INSTRUCTIONS,
  }, 0)
  for line in io.lines(path) do
    local address, rest = line:match("^[^ ]* *%d+  (%x+)  (.*)")
    local traps = rest:find("^interrupt") or rest:find("^exception")
    addresses[#addresses + 1] = not traps and address or nil
    -- GDB skips an ebreak under a breakpoint, and a fetch that faults is not in the trace.
    unfit[address] = unfit[address] or rest:find("ebreak") or rest:find("^exception")
  end
  os.remove(path)
  return addresses, unfit
end

-- Returns some addresses, and the order in which the run meets them.
local function choose_breakpoints(addresses, unfit)
  local counts, chosen, hits, count = {}, {}, {}, 0
  for _, address in ipairs(addresses) do
    counts[address] = (counts[address] or 0) + 1
  end
  while count < BREAKPOINTS do
    local address = addresses[math.random(2, #addresses)]
    if counts[address] <= MOST_HITS and not unfit[address] and not chosen[address] then
      chosen[address], count = true, count + 1
    end
  end
  for _, address in ipairs(addresses) do
    hits[#hits + 1] = chosen[address] and address or nil
  end
  return chosen, hits
end

local function write_script(elf, chosen, hits)
  local script = { "file " .. elf, "connect", [[
define look
  printf "at %08lx\n", (unsigned long) $pc
  monitor cycles
  info registers ra sp a0 a5 mstatus mip
end]] }
  local function add(command, times)
    script[#script + 1] = ("%s\nlook\n"):format(command):rep(times or 1)
  end
  for address in pairs(chosen) do
    script[#script + 1] = "break *0x" .. address
  end
  add("continue", #hits)
  add("reverse-continue", STOPS_BACK)
  script[#script + 1] = "delete\ninfo all-registers"
  script[#script + 1] = ("awatch *(char (*)[256]) %d"):format(layout.RAM + layout.WINDOW)
  add("continue", WATCHED_STOPS)
  script[#script + 1] = "delete"
  add("stepi 10")
  add("reverse-stepi 10")
  script[#script + 1] = "continue"
  return script
end

local function check_stops(run, hits)
  local stops = {}
  for stop in run.transcript:gmatch("\nat (.-\nmip[^\n]*)") do
    stops[#stops + 1] = stop
  end
  for index, address in ipairs(hits) do
    machine.expect(run, stops[index]:find("^" .. address), ("stop %d is not at %s"):format(index,
      address))
  end
  for back = 1, STOPS_BACK do
    machine.expect(run, stops[#hits + back] == stops[#hits - back], "a stop differs going back")
  end
  machine.expect(run, stops[#stops] == stops[#stops - 2], "steps back did not undo steps forward")
  return table.concat(stops, "\n")
end

local function agree(name, platform_for, options)
  local xlen = random.pick { 64, 32 }
  local elf = machine.assemble(name, xlen, system(xlen, true, tonumber(suite.options.rewrites)))
  local arguments = { platform_for(xlen), "--elf", elf, options or {} }
  local undisturbed = machine.expect_status(machine.run(arguments), 0)
  machine.expect(undisturbed, undisturbed.statistics.cores[1].interrupts > 0, "no interrupt came")
  local chosen, hits = choose_breakpoints(trace(arguments))
  local script, first = write_script(elf, chosen, hits), nil
  for engine in (suite.options.engines or "interp,jit"):gmatch("[^,]+") do
    local way = engines[engine]
    local run = debugger.run({ arguments, "--engine", way.engine }, script, nil, way.settings)
    machine.expect_same_run(undisturbed, run)
    local stops = check_stops(run, hits)
    first = first or stops
    machine.expect(run, stops == first, "the engines stop in different states")
  end
end

local function on_virt(xlen)
  return machine.virt("xlen=" .. xlen)
end

suite.seeded_test("timing on", function(name)
  agree(name, on_virt)
end)

suite.seeded_test("timing off", function(name)
  agree(name, on_virt, { "--timing", "off" })
end)

suite.seeded_test("random caches with a wide core", function(name)
  agree(name, function(xlen)
    return shell.write(suite.path(name .. "-board.lua"), board(xlen, "inorder4wide", "cached"))
  end)
end)

suite.finish()
