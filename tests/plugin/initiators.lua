-- Foreign initiators: what our router and memories make of their transactions.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. arg[0]:gsub("[^/]*$", "../system/?.lua;")
  .. package.path
local board = require "support.board"
local suite = require "support.suite"

local MOVER = "soc.mover = t.mover { dma = soc.bus }; place(soc.mover, t.store {})"

for _, how in ipairs { "0", "MOVE_PHASED" } do
  for name, place in pairs { RAM = "(uint32_t *)0x80008000", ["a foreign memory"] = "SECOND" } do
    suite.test(("bursts and a reused payload reach %s, by %s"):format(name, how), function()
      board.passes(MOVER, ([[
        volatile uint32_t *memory = %s;
        unsigned how = %s;
        for (int i = 0; i < 32; i++) FIRST[MOVER_DATA + i] = 100 + i;
        check(move(FIRST, (void *)0x50000000, 128, MOVE_WRITE | how) == -2); /* address error */
        check(move(FIRST, memory, 128, MOVE_WRITE | how) == 1);
        check(memory[0] == 100 && memory[31] == 131 && memory[32] == 0);
        memory[2] = 7;
        check(move(FIRST, memory + 2, 8, MOVE_READ | how) == 1);
        check(FIRST[MOVER_DATA] == 7 && FIRST[MOVER_DATA + 1] == 103);
        check(FIRST[MOVER_DATA + 2] == 102);
      ]]):format(place, how), { cached = true })
    end)
  end

  suite.test("byte enables and streaming widths are honoured, by " .. how, function()
    board.passes(MOVER, ([[
      static volatile uint32_t memory[3] = { 0xaaaaaaaa, 0xbbbbbbbb, 0xcccccccc };
      unsigned how = %s;
      FIRST[MOVER_DATA] = 0x04030201, FIRST[MOVER_DATA + 1] = 0x08070605;
      FIRST[MOVER_ENABLES] = 0x9;
      move(FIRST, memory, 8, MOVE_WRITE | how);
      check(memory[0] == 0x04aaaa01 && memory[1] == 0x08bbbb05);
      FIRST[MOVER_ENABLES] = 0, FIRST[MOVER_WIDTH] = 2;
      move(FIRST, memory + 2, 8, MOVE_WRITE | how);
      check(memory[2] == 0xcccc0807);
      move(FIRST, memory, 4, MOVE_READ | how);
      check(FIRST[MOVER_DATA] == 0xaa01aa01);
    ]]):format(how))
  end)
end

for _, main in ipairs { "nil", 't.store { grant = "all" }', "t.store { timing_only = true }" } do
  suite.test("code that an initiator overwrites is not run stale, in " .. main, function()
    board.passes(MOVER .. "; main = " .. main, [[
      void *code = (void *)0x80008000;
      FIRST[MOVER_DATA + 1] = 0x00008067; /* ret */
      for (int value = 1; value < 50; value++) {
        FIRST[MOVER_DATA] = value << 20 | 0x513; /* li a0, value */
        check(!move(FIRST, code, 8, MOVE_WRITE | MOVE_DIRECT));
        for (int i = 0; i < 20; i++) check(((int (*)(void))code)() == value);
      }
    ]], { cached = true })
  end)
end

suite.test("an initiator reads through a pointer, at the router's addresses", function()
  board.passes(MOVER, [[
    static volatile uint32_t word = 99;
    check(move(FIRST, &word, 4, MOVE_READ | MOVE_DIRECT) && FIRST[MOVER_DATA] == 99);
  ]])
end)

suite.test("each initiator socket has its own way, and one that is left out gets errors", function()
  board.passes([[
    soc.private = t.ram { size = "4KiB" }
    place(t.mover { dma = soc.bus, second = soc.private }, t.mover { dma = soc.private })
  ]], [[
    FIRST[MOVER_DATA] = 31;
    check(move(FIRST, (void *)8, 4, MOVE_WRITE) == -2);
    check(move(FIRST, (void *)8, 4, MOVE_WRITE | MOVE_SECOND) == 1);
    check(move(SECOND, (void *)8, 4, MOVE_READ | MOVE_SECOND) == -2);
    check(move(SECOND, (void *)8, 4, MOVE_READ | MOVE_SECOND | MOVE_PHASED) == -2);
    check(move(SECOND, (void *)8, 4, MOVE_READ) == 1 && SECOND[MOVER_DATA] == 31);
  ]])
end)

suite.test("an initiator that breaks the protocol is named", function()
  board.ends(MOVER, "move(FIRST, SECOND, 0, MOVE_READ);", 3,
    "mover: broke the base protocol: it gave a data length of zero, in a read at 0x30000000")
  board.ends(MOVER, "move(FIRST, SECOND, 4, MOVE_READ | MOVE_PHASED | MOVE_TWICE);", 3,
    "mover.model.work sent bus BEGIN_REQ before the last request had its END_REQ")
end)

suite.test("the target is blamed for what it does in an initiator's thread", function()
  board.ends("soc.bad = t.rogue {}; place(t.mover { dma = soc.bus }, soc.bad)",
    "FIRST[MOVER_DATA] = ROGUE_REPORTS_ERROR; move(FIRST, SECOND, 4, MOVE_WRITE);", 3,
    "tactus: bad: fifo: overflow")
end)

suite.finish()
