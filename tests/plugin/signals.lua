-- Foreign interrupts, resets and clocks, and how a run ends when a model misbehaves.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. arg[0]:gsub("[^/]*$", "../system/?.lua;")
  .. package.path
local board = require "support.board"
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local function pins(kind)
  return ("soc.pins = t.%s { irq = { soc.plic.irq[1], false, soc.plic.irq[3] }, strap = 9 }; %s")
    :format(kind, "place(soc.pins)")
end

suite.test("a level has arrived, or gone, when the access that changed it returns", function()
  board.passes(pins "pins", [[
    listen();
    FIRST[PINS_LEVELS] = 0xe;
    check(PLIC_PENDING == 1 << 3 && AT(uint32_t, PLIC_MACHINE_CLAIM) == 3);
    FIRST[PINS_LEVELS] = 0;
    AT(uint32_t, PLIC_MACHINE_CLAIM) = 3;
    check(PLIC_PENDING == 0);
  ]])
end)

for _, quantum in ipairs { "1us", "7us", "1ms" } do
  suite.test("a pulse is never early, and at most a quantum late: " .. quantum, function()
    local late = quantum:gsub("us", "000"):gsub("ms", "000000")
    board.passes(pins "pins", ([[
      listen();
      spin(5000);
      uint64_t start = CSR(mcycle);
      FIRST[PINS_PULSE_IN] = 3000;
      while (!(CSR(mip) & 1 << 11)) check(CSR(mcycle) - start < 3050 + %s);
      check(CSR(mcycle) - start >= 3000);
    ]]):format(late), { quantum = quantum })
  end)
end

suite.test("a foreign event alone wakes a sleeping core, on time", function()
  for kind, nanoseconds in pairs { pins = 3000000000, clocked_pins = 250000 } do
    board.passes(pins(kind), ([[
      listen();
      (void)FIRST[0];
      uint64_t start = CSR(mcycle);
      FIRST[PINS_PULSE_IN] = %d;
      sleep();
      check(CSR(mcycle) - start - %d < 30 && PLIC_PENDING == 1 << 1);
    ]]):format(nanoseconds, nanoseconds))
  end
end)

suite.test("a vector of inputs follows another model's outputs", function()
  board.passes([[
    soc.far = t.pins {}
    place(t.pins { irq = { soc.far.irq[1], soc.far.irq[0] } }, soc.far)
  ]], [[
    FIRST[PINS_LEVELS] = 1;
    check(SECOND[PINS_INPUTS] == 2);
    FIRST[PINS_LEVELS] = 2;
    check(SECOND[PINS_INPUTS] == 1);
  ]])
end)

suite.test("clocks of both kinds have the frequency asked for, and a tie its value", function()
  board.passes(pins "clocked_pins", [[
    check(FIRST[PINS_PERIOD_PS] == 100000 && FIRST[PINS_STRAP] == 9);
    uint32_t edges = FIRST[PINS_EDGES];
    spin(50000);
    check(FIRST[PINS_EDGES] - edges - 500 <= 1);
  ]])
end)

suite.test("resets of both polarities are pulsed at the start and at a reboot", function()
  board.passes(pins "clocked_pins", [[
    uint32_t resets = FIRST[PINS_RESETS];
    check(resets == ++AT(uint32_t, 0x80008000) && FIRST[PINS_CLEARED] == 0 && PLIC_PENDING == 0);
    FIRST[PINS_CLEARED] = 1;
    FIRST[PINS_LEVELS] = 1;
    if (resets < 3) AT(uint32_t, FINISHER) = 0x7777;
  ]])
end)

local ASLEEP = "listen(); sleep();"

suite.test("a sleep that no model can end ends the run", function()
  board.ends(pins "pins", ASLEEP, 3, "nothing can wake")
  board.ends("place(t.clocked_pins {})", ASLEEP, 3, "nothing can wake")
end)

suite.test("under a running clock, a limit or a signal ends a sleep", function()
  board.ends(pins "clocked_pins", ASLEEP, 0, "time limit", { "--max-time", "1ms" })
  -- The model speaks once the run is under way.
  local platform = board.platform(pins "clocked_pins" .. "; soc.bus:map(0x30000000, t.rogue {})")
  local command = shell.quote {
    suite.tactus, "run", platform, board.guest("SECOND[0] = ROGUE_SAYS;" .. ASLEEP),
  }
  board.says(shell.run { "sh", "-c", ([[
    rm -f "$0"; %s 2>"$0" &
    until grep -qs full "$0" || ! kill -0 $!; do sleep 0.01; done
    kill -TERM $!; wait $!; status=$?; cat "$0" >&2; exit $status
  ]]):format(command), suite.path("errors") }, 128 + 15, "interrupted")
end)

local ROGUE = "soc.odd = t.rogue {}; place(soc.odd)"

suite.test("reports come on standard error with the instance's name", function()
  local run = board.ends(ROGUE, "FIRST[0] = ROGUE_SAYS;", 0,
    "odd: fifo: half full\nodd: warning: fifo: nearly full\nodd: summary: the end\n")
  machine.expect(run, run.output == "" and not run.errors:find("stopped by user"), "it said more")
end)

for deed, message in pairs {
  REPORTS_ERROR = "odd: fifo: overflow",
  THROWS = "odd: uncaught exception: a register went astray",
  THROWS_IN_THREAD = "odd: uncaught exception: a thread went astray",
  ASSERTS = "odd: assertion failed: words[0] == 0",
  SETS_NO_STATUS = "odd: broke the base protocol: it set no response status, in a write at 0x0",
  CHANGES_LENGTH = "odd: broke the base protocol: it changed the data length",
  NEVER_RETURNS = "odd: never answered a transaction",
} do
  suite.test("a model that " .. deed .. " is named", function()
    board.ends(ROGUE, ("FIRST[0] = ROGUE_%s; spin(200000);"):format(deed), 3, "tactus: " .. message)
  end)
end

for manner, message in pairs {
  twice = "broke the base protocol: it sent END_REQ for a transaction that is past it",
  backwards = "broke the base protocol: it sent BEGIN_REQ, which only an initiator may",
  mute = "never answered a transaction",
} do
  suite.test("a target whose phases are " .. manner .. " is named", function()
    board.ends(("soc.odd = t.phased { manner = %q }; place(soc.odd)"):format(manner),
      "FIRST[0] = 1;", 3, "tactus: odd: " .. message)
  end)
end

suite.test("a model that never answers cannot outlast a limit, even under a clock", function()
  board.ends(ROGUE .. '; soc.bus:map(0x30000000, t.clocked_pins { clock = "100kHz" })',
    "FIRST[0] = ROGUE_NEVER_RETURNS;", 3, "odd: had not answered", { "--max-time", "1ms" })
end)

suite.test("a run that ends inside a transaction is the same on every engine", function()
  machine.expect_status(machine.run_engines { board.platform(ROGUE),
    board.guest("for (int i = 0; i < 99; i++) FIRST[1];\nFIRST[0] = ROGUE_NEVER_RETURNS;") }, 3)
end)

suite.test("sc_stop ends the run", function()
  board.ends(ROGUE, "FIRST[0] = ROGUE_STOPS; for (;;) continue;", 0, "quit")
end)

suite.test("a fault in elaboration names the instance", function()
  board.ends('soc.odd = t.rogue { fault = "throws" }; place(soc.odd)', "", 2,
    "odd: no such geometry")
  board.ends('soc.odd = t.rogue { fault = "unbound" }; place(soc.odd)', "", 2,
    "odd.model.forgotten")
end)

suite.finish()
