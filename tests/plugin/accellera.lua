-- Accellera's example targets and initiators exchange data with tactus, and with each other.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. arg[0]:gsub("[^/]*$", "../system/?.lua;")
  .. package.path
local board = require "support.board"
local machine = require "support.machine"
local suite = require "support.suite"

local TARGETS = {
  "lt_target", "lt_dmi_target", "lt_synch_target", "at_target_1_phase", "at_target_2_phase",
  "at_target_4_phase", "at_target_ooo_2_phase", "mandatory_target",
}
local INITIATORS = {
  "lt_initiator", "lt_dmi_initiator", "lt_td_initiator", "select_initiator",
  "at_initiator_annotated", "at_initiator_explicit",
}

-- The examples check what they read and the phases that they get, and report any fault.
local function passes(text, body, harts)
  local run = board.passes(text, body, { plugin = "accellera", harts = harts, quantum = "1us" })
  local said = run.errors:gsub("[^\n]*get_direct_mem_ptr\n[^\n]*DMI not implemented[^\n]*\n", "")
  return machine.expect(run, said:find("^tactus: the guest exited"), "a model complained")
end

for _, target in ipairs(TARGETS) do
  suite.test(target .. " keeps what two cores write", function()
    passes(("place(t.%s {})"):format(target), [[
      unsigned hart = CSR(mhartid);
      for (unsigned i = hart; i < 96; i += 2) FIRST[i] = 0x01010101 * i + 5;
      spin(100000);
      for (unsigned i = 0; i < 96; i++) check(FIRST[i] == 0x01010101 * i + 5);
    ]], 2)
  end)
end

-- A traffic generator writes each word's address to it in one range, and the inverse in another.
local GENERATED = [[
  spin(100000);
  for (unsigned i = 0; i < 16; i++)
    check(FIRST[i] == 0x20000000 + 4 * i && SECOND[i] == ~(0x30000000 + 4 * i));
]]

for _, initiator in ipairs(INITIATORS) do
  local generator = ("t.%s { memory = soc.bus, first = 0x20000000, second = 0x30000000 };")
    :format(initiator)
  suite.test(initiator .. " writes and reads our RAM", function()
    passes(generator .. 'place(t.ram { size = 4096, latency = "20ns" }, t.ram { size = 4096 })',
      GENERATED)
  end)
  suite.test(initiator .. " reaches foreign targets through our router", function()
    passes(generator .. "place(t.at_target_ooo_2_phase {}, t.lt_dmi_target {})", GENERATED)
  end)
end

for _, target in ipairs { "t.ram { size = 4096 }", "t.mandatory_target {}" } do
  suite.test("the initiator with a mandatory extension writes to " .. target, function()
    passes(("t.mandatory_initiator { memory = soc.bus, first = 0x20000000 }; place(%s)")
      :format(target), "spin(100000); for (unsigned i = 0; i < 16; i++) check(FIRST[i] == i);")
  end)
end

suite.finish()
