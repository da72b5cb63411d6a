-- The keys that runs write are those of the manual, no more and no fewer.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

-- By the path of an object, the sections that have its keys; or NAMES, if those are data.
local NAMES = {}
local SECTIONS = {
  [""] = { "The run" },
  ["cores"] = { "A core", "Events" },
  ["cores.cycles_by_cause"] = { "Where the cycles go" },
  ["cores.mix"] = { "Histograms" },
  ["cores.mix.classes"] = NAMES,
  ["cores.mix.mnemonics"] = NAMES,
  ["cores.registers"] = NAMES,
  ["cores.registers.*"] = { "Histograms" },
  ["cores.latency"] = NAMES,
  ["cores.latency.*"] = NAMES,
  ["regions"] = { "A region", "Events" },
  ["regions.cycles_by_cause"] = { "Where the cycles go" },
  ["hazards"] = { "A hazard" },
  ["components"] = NAMES,
  ["components.*"] = { "A component", "A mesh", "A multistage network" },
  ["layout"] = { "The layout" },
  ["layout.components"] = { "The layout" },
  ["layout.memory_map"] = { "The layout" },
  ["timeline"] = { "The timeline" },
  ["timeline.counters"] = { "The timeline" },
  ["host_functions"] = { "The profile" },
  ["host_functions.hottest"] = { "The profile", "Events" },
  ["host_engine_counters"] = { "The engine's counters" },
}

local DOCS = suite.source .. "/../../docs/"
local MANUAL = ("%s\n%s\n"):format(shell.read(DOCS .. "statistics.md"),
  shell.read(DOCS .. "timing.md"))

-- For each section, whether a run has had each key in the first column of its table.
local met = {}
for _, sections in pairs(SECTIONS) do
  for _, section in ipairs(sections) do
    local rows = assert(MANUAL:match("\n## " .. section .. "\n.-(\n|.-)\n\n"), section)
    met[section] = {}
    for cell in rows:gmatch("\n|([^|]*)") do
      for key in cell:gmatch("`(.-)`") do
        met[section][key] = false
      end
    end
  end
end

-- In the manual, capitals stand for a number or a word.
local function is_documented(key, sections)
  local found = false
  for _, section in ipairs(sections) do
    for written in pairs(met[section]) do
      local pattern = written:gsub("%u+", function(word) return #word == 1 and "%d+" or "%w+" end)
      if key:find("^" .. pattern .. "$") then
        met[section][written], found = true, true
      end
    end
  end
  return found
end

local function check(value, path)
  for key, inner in pairs(type(value) == "table" and value or {}) do
    if math.type(key) then
      check(inner, path)
    else
      local sections = assert(SECTIONS[path], path .. " is an object that the manual does not have")
      local inner_path = (path == "" and "" or path .. ".") .. (sections == NAMES and "*" or key)
      assert(sections == NAMES or is_documented(key, sections), inner_path .. " is not documented")
      check(inner, inner_path)
    end
  end
end

-- Each core marks a region in which it adds to a word, and none of them flushes it.
local elf = machine.assemble("all", 64, [[
  .globl _start; .type _start, @function
_start:
  slti zero, zero, 0x7ac
  lw a0, word; addi a0, a0, 1; sw a0, word, a1
  slti zero, zero, 0x7ad
  j _start
  .size _start, . - _start
  .data; .type word, @object; .size word, 4
word: .word 0]])

for _, arguments in ipairs {
  { "virt", "--set", "l2=64KiB", "--histograms", "mix,registers,latency",
    "--profile", suite.path("profile") },
  { "mesh", "--set", "cores=4", "--set", "energy=link=1" },
  { "clusters", "--set", "coherence=checked", "--set", "quantum=1us" },
} do
  suite.test("every key of a run on " .. arguments[1] .. " is documented", function()
    local run = machine.run { arguments, "--elf", elf, "--max-time", "20us" }
    check(machine.expect_status(run, 0).statistics, "")
  end)
end

suite.test("every documented key was in one of those", function()
  for section, keys in pairs(met) do
    for key, was_met in pairs(keys) do
      assert(was_met, ("no run has %s, from '%s'"):format(key, section))
    end
  end
end)

suite.finish()
