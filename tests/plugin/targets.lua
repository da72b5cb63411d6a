-- Foreign targets and memories: their sockets, phases, pointers, and what caches send them.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. arg[0]:gsub("[^/]*$", "../system/?.lua;")
  .. package.path
local board = require "support.board"
local machine = require "support.machine"
local suite = require "support.suite"

local function store(parameters)
  return ("soc.store = t.store { %s }; place(soc.store, soc.store.control)"):format(parameters)
end

-- 1000 ns for each of two accesses, and a few cycles for the instructions.
for _, waits in ipairs { false, true } do
  suite.test("a wide, wrapped multi-socket sets the latency; waits: " .. tostring(waits), function()
    board.passes(store(('latency = "1us", waits = %s'):format(waits)), [[
      uint64_t start = CSR(mcycle);
      FIRST[5] = 0x12345678;
      check(AT(uint8_t, 0x20000015) == 0x56);
      check(CSR(mcycle) - start - 2000 < 30);
      SECOND[STORE_PEEK] = 20;
      check(SECOND[STORE_PEEK] == 0x12345678 && SECOND[STORE_OTHER_ACCESSES] == 2);
    ]])
  end)
end

suite.test("repeated accesses to registers are all counted", function()
  local function counts(passes)
    local body = "for (int i = 0; i < %d; i++) SECOND[STORE_PEEK] = 0 * SECOND[STORE_LINE_READS];"
    local components = board.passes(store "", body:format(passes)).statistics.components
    local control = components.store_control
    return { control.reads, control.writes, components.bus.transactions, components.bus.bytes }
  end
  local few, many = counts(100), counts(200)
  for index, more in ipairs { 100, 100, 200, 800 } do
    assert(many[index] - few[index] == more, index)
  end
end)

for _, manner in ipairs { "four", "no_end_req", "updated", "at_once", "completed" } do
  local phased = ("place(t.phased { manner = %q })"):format(manner)
  suite.test("a protocol of its own, with only phases: " .. manner, function()
    board.passes(phased, [[
      uint64_t start = CSR(mcycle);
      for (unsigned i = 0; i < 5; i++) FIRST[i] = 3 * i + 1;
      for (unsigned i = 0; i < 5; i++) check(FIRST[i] == 3 * i + 1);
      check(CSR(mcycle) - start - 10 * 300 < 150);
    ]])
  end)
  suite.test("three cores keep to the request exclusion rule: " .. manner, function()
    board.passes(phased, [[
      unsigned hart = CSR(mhartid);
      for (unsigned i = 0; i < 9; i++) FIRST[hart] = FIRST[hart] + hart + 1;
      while (FIRST[0] != 9 || FIRST[1] != 18 || FIRST[2] != 27) check(CSR(mcycle) < 100000);
    ]], { harts = 3 })
  end)
end

-- The D-cache has 16 lines, direct-mapped. Writing 32 fills 32 and evicts 16; reading them again
-- fills 32 and evicts the 16 that were still dirty. Each of the 96 transactions takes 100 ns.
local LINES = [[
  for (unsigned i = 0; i < 32 * 16; i++) FIRST[i] = i * i;
  unsigned wrong = 0;
  for (unsigned i = 0; i < 32 * 16; i++) wrong |= FIRST[i] ^ i * i;
  check(!wrong && SECOND[STORE_OTHER_ACCESSES] == 0);
  check(SECOND[STORE_LINE_READS] == 64 && SECOND[STORE_LINE_WRITES] == 32);
  SECOND[STORE_PEEK] = 4 * 100;
  check(SECOND[STORE_PEEK] == 100 * 100);
]]

for _, kind in ipairs {
  "", "waits = true,", "debug = true,", 'grant = "all",', "timing_only = true,",
} do
  suite.test("a memory behind an L1 gets whole lines, and times them: " .. kind, function()
    local function cycles(latency)
      local parameters = ("%s latency = %q"):format(kind, latency)
      return board.passes(store(parameters), LINES, { cached = true }).statistics.cycles
    end
    local added = cycles("110ns") - cycles("10ns")
    assert(added == 96 * 100, added .. " cycles were added")
  end)
end

for _, kind in ipairs { "", "waits = true", "timing_only = true" } do
  suite.test("a memory behind an L2 gets whole lines: " .. kind, function()
    board.passes(([[
      soc.store = t.store { %s }
      place(t.cache { size = "1KiB", ways = 1, memory = soc.store }, soc.store.control)
    ]]):format(kind), LINES)
  end)
end

suite.test("a memory that only times is not passed by when there is no cache", function()
  board.passes(store("timing_only = true"), [[
    FIRST[1] = 9;
    check(FIRST[1] == 9 && SECOND[STORE_OTHER_ACCESSES] == 2);
  ]])
end)

suite.test("what a model changes by itself is seen at the next fill", function()
  board.passes(store(""), [[
    check(FIRST[0] == 0);
    SECOND[STORE_POKE] = 77;
    check(FIRST[0] == 0);
    check(FIRST[256] == 0 && FIRST[0] == 77);
  ]], { cached = true })
end)

-- The code writes a function across two pages, with one instruction on both, and then changes it.
local SELF_MODIFYING = [[
  static volatile int loaded = 42;
  check(loaded == 42);
  volatile uint16_t *code = (volatile uint16_t *)0x80007ffe;
  for (int value = 1; value < 200; value++) {
    code[0] = 0x0513, code[1] = value << 4, code[2] = 0x8082; /* li a0, value; ret */
    __asm__ volatile("fence.i");
    check(((int (*)(void))code)() == value);
  }
]]

for _, kind in ipairs {
  "", "debug = true", "timing_only = true", 'grant = "all"', 'grant = "read_only"',
  'grant = "read_only", debug = true', 'grant = "empty"', 'grant = "pages"', 'grant = "too_much"',
} do
  suite.test("an image is loaded into a foreign memory, and runs there: " .. kind, function()
    for _, options in ipairs { {}, { cached = true }, { cached = true, dmi = false } } do
      board.passes(("main = t.store { %s }"):format(kind), SELF_MODIFYING, options)
    end
  end)
end

suite.test("a pointer serves to its last byte, and is clipped to the mapping", function()
  board.ends(store('grant = "too_much"'), [[
    AT(uint8_t, 0x2000ffff) = 5;
    check(AT(uint8_t, 0x2000ffff) == 5 && SECOND[STORE_OTHER_ACCESSES] == 0);
    (void)AT(uint8_t, 0x20010000);
  ]], 200 + 5, "status 205") -- a load access fault
end)

suite.test("writes pass by a read-only pointer", function()
  board.passes(store('grant = "read_only", size = "4KiB"'), [[
    FIRST[0] = 5;
    check(FIRST[0] == 5 && SECOND[STORE_OTHER_ACCESSES] == 1);
  ]])
end)

suite.test("invalidating one byte withdraws a pointer, and a hint brings it back", function()
  for _, cached in ipairs { false, true } do
    board.passes(store('grant = "all"'), [[
      FIRST[0] = 5;
      SECOND[STORE_GRANT] = GRANT_NONE;
      SECOND[STORE_WITHDRAW] = 0x8000;
      check(FIRST[0] == 5);
      FIRST[1] = 6;
      SECOND[STORE_GRANT] = GRANT_ALL;
      check(FIRST[1000] == 0);
      uint32_t before = SECOND[STORE_OTHER_ACCESSES];
      check(FIRST[0] + FIRST[1] == 11 && SECOND[STORE_OTHER_ACCESSES] == before && before > 0);
      SECOND[STORE_PEEK] = 4;
      check(SECOND[STORE_PEEK] == 6);
    ]], { cached = cached })
  end
end)

for _, kind in ipairs { "", "timing_only = true", 'grant = "all"' } do
  suite.test("a restored run is the uninterrupted one: " .. kind, function()
    local run = {
      board.platform(([[
        soc.store = t.store { latency = "30ns", %s }
        soc.pins = t.pins { irq = { soc.plic.irq[1] } }
        place(soc.store, soc.store.control, soc.pins)
      ]]):format(kind), { cached = true }),
      board.guest("THIRD[PINS_LEVELS] = 1;" .. LINES .. [[
        check(THIRD[PINS_RESETS] == 1);
        listen();
        check(AT(uint32_t, PLIC_MACHINE_CLAIM) == 1);
        THIRD[PINS_LEVELS] = 0;
        AT(uint32_t, PLIC_MACHINE_CLAIM) = 1;
        check(PLIC_PENDING == 0);
      ]]),
    }
    local saved = suite.path("saved")
    local whole = machine.expect_status(machine.run(run), 0)
    machine.expect_status(machine.run { run, "--max-instructions", 2000, "--save", saved }, 0)
    machine.expect_same_run(whole, machine.run { run[1], "--restore", saved })
  end)
end

suite.test("a model with no checkpoint hook is named, and the save refused", function()
  board.ends("soc.odd = t.phased {}; place(soc.odd)", "", 2, "odd", { "--save", suite.path("no") })
end)

suite.finish()
