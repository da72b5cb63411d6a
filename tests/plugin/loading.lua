-- Finding, refusing and listing plug-ins, and checking their parameters.
-- Options: prefix=FOLDER, and standard=N, the C++ that other_standard.so is built as.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. arg[0]:gsub("[^/]*$", "../system/?.lua;")
  .. package.path
local board = require "support.board"
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local function check(text, plugin)
  return shell.run { suite.tactus, "check", board.platform(text, { plugin = plugin }) }
end

local function prints(run, ...)
  machine.expect_status(run, 0)
  for _, pattern in ipairs { ... } do
    machine.expect(run, run.output:find(pattern), "it did not print " .. pattern)
  end
  return run
end

for plugin, message in pairs {
  other_abi = "it was built for ABI 99 of tactus, but this one has ABI 1",
  other_systemc = "it was built for SystemC 2.3.3, but this tactus has SystemC ",
  other_standard = "it was built as C++" .. suite.options.standard
    .. ", but this tactus and its SystemC are C++17",
  newer_function = "it was built for a newer tactus (undefined symbol: tactus_plugin_add_tomorrow)",
  newer_type = "it was built for a newer tactus",
  wild_field = "misfit's parameter 'value' needs a field of its kind within state_size",
  refusing = "no licence for 2 seats",
  absent = "No such file or directory",
} do
  suite.test("a plug-in is refused: " .. plugin, function()
    board.says(check("", plugin), 2, ("board.lua:2: %s: %s"):format(board.library(plugin), message))
  end)
end

suite.test("a type takes the place of a built-in one, but not of another plug-in's", function()
  prints(check("main = t.rom { size = 16 } place(t.ram { value = 1 })", "taken_name"),
    "0x20000000%-0x2000000f")
  shell.check { "cp", board.library "taken_name", suite.path("second.so") }
  board.says(check('t.plugin "second.so"', "taken_name"), 2, "another plug-in already has a 'ram'")
end)

suite.test("other files are refused", function()
  shell.write(suite.path("text.so"), "text")
  board.says(check 't.plugin "text.so"', 2, "text.so: not a shared library")
  board.says(check(("t.plugin(%q)"):format(suite.tactus)), 2, "not a plug-in")
end)

suite.test("a type from an older tactus gets zeros for what it lacks", function()
  local run = prints(shell.run { suite.tactus, "list", board.library "older_type" },
    "value +integer +5 ", "VALUE +32 bits +write\n", "output to irq%[3%] of each hart")
  machine.expect(run, not run.output:find("inputs"), "it read past the type")
  prints(check("place(t.misfit { value = 1 })", "older_type"), "0x20000000%-0x2000000f")
end)

suite.test("a name is sought beside the script, then along the search path", function()
  local platform = board.platform 't.plugin "older_type"; t.plugin "older_type"; place(t.misfit {})'
  local function with_path(path)
    return shell.run { "env", "TACTUS_PLUGIN_PATH=" .. path, suite.tactus, "check", platform }
  end
  os.remove(suite.path("older_type.so"))
  board.says(with_path "nowhere", 2, "there is no plug-in older_type.so in " .. suite.directory)
  prints(with_path("nowhere::" .. suite.options.plugins), "misfit")
  shell.check { "cp", board.library "older_type", suite.directory }
  prints(with_path "", "misfit")
end)

for text, message in pairs {
  ["t.store { sise = 1 }"] = "store has no parameter 'sise'; did you mean 'size'?",
  ['t.store { size = "1KiB" }'] = "store's 'size' is 1KiB, but must be at least 4KiB",
  ["t.store { latency = 5 }"] = "store's 'latency'",
  ["t.mover {}"] = "mover needs 'dma'",
  ["t.pins { irq = soc.plic.irq[1] }"] = "pins's 'irq' must be a list",
  ["t.pins { irq = { [4] = soc.plic.irq[1] } }"] = "pins's 'irq' is a list, with places 1 to 3",
  ["t.pins { clock = 0 }"] = "a clock must be from 1 Hz",
  ["local _ = t.pins {}.irq[2]"] = "pins has no irq[2]; its inputs are 0 to 1",
  ["place(t.store {}.contrl)"] = "store has no member 'contrl'; did you mean 'control'?",
  ["t.pins {}"] = "pins is not mapped",
} do
  suite.test("a mistake is explained: " .. text, function()
    board.says(check(text), 2, message)
  end)
end

suite.test("list, check and the annotations show a model like a built-in", function()
  prints(shell.run { suite.tactus, "list", board.library "samples" },
    "store: a memory that counts", "size +size +64KiB +of its bytes", "control, a further target",
    "irq%[1%] to irq%[3%], interrupt outputs",
    "an initiator socket, to 'second'")
  local text = "soc.a = t.store {}; soc.b = t.pins { irq = { false, soc.plic.irq[4] } }\n"
    .. "place(soc.a, soc.a.control, soc.b); assert(soc.a.control == soc.a.control)"
  prints(check(text), "64KiB +a +store, cached", "256B +a_control", "b.irq%[2%] %-> plic.irq%[4%]")
  prints(shell.run { suite.tactus, "list", board.platform(text) }, "pins: interrupts")
  prints(shell.run { suite.tactus, "list", "--annotations", board.library "samples" },
    "@field irq%? tactus.input%[%]", "@field control tactus.target", "function tactus.store%(")
end)

suite.test("the device tree has a model's node, and a memory's", function()
  local tree = suite.path("tree.dtb")
  shell.check { suite.tactus, "dtb", "-o", tree, board.platform [[
    place(t.pins { irq = { soc.plic.irq[4], soc.plic.irq[6] }, clock = "1MHz" }, t.store {})
  ]] }
  for query, value in pairs {
    ["/soc/pins@20000000 compatible"] = "sample,pins sample,generic",
    ["/soc/pins@20000000 reg"] = "0 536870912 0 256",
    ["/soc/pins@20000000 interrupts"] = "4 6",
    ["/soc/pins@20000000 clock-frequency"] = "1000000",
    ["/memory@30000000 device_type"] = "memory",
  } do
    local found = shell.check { "fdtget", tree, { query:match("(%S+) (%S+)") } }
    assert(found == value .. "\n", query .. " is " .. found)
  end
end)

suite.test("a plug-in builds with pkg-config against a moved installation", function()
  local prefix, library = suite.options.prefix, suite.path("checksum.so")
  shell.check {
    "sh", "-ec", [[export PKG_CONFIG_PATH=$(dirname $(find "$0" -name tactus.pc))
      cc -shared -fPIC "$1" -o "$2" $(pkg-config --cflags --libs tactus)]],
    prefix, prefix .. "/share/doc/tactus/examples/plugin/checksum.c", library,
  }
  prints(shell.run { prefix .. "/bin/tactus", "list", library }, "checksum: a CRC%-32 unit")
end)

suite.finish()
