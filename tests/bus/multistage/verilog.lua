-- Builds the Verilog network in some shape, in one program with the model.
local shell = require "support.shell"

local verilog = {}

local ORDER = { "clusters", "cores", "outlets", "stages", "registered", "depth", "contiguous" }

-- `shape` has the members of a multistage_config, and `level` is the compiler's option for the
-- Verilog. Returns a function that runs some load, and gives the cycles and each side's seconds.
function verilog.build(root, work, shape, level)
  local here, parameters, values = root .. "/tests/bus/multistage/", {}, {}
  for index, name in ipairs(ORDER) do
    parameters[index], values[index] = ("-G%s=%d"):format(name:upper(), shape[name]), shape[name]
  end
  shell.check { "mkdir", "-p", work }
  local includes = { "-I" .. work, "-I" .. root, "-I" .. root .. "/include" }
  shell.check {
    "cc", "-O2", "-ffunction-sections", includes, "-c", root .. "/models/multistage.c",
    "-o", work .. "/model.o",
  }
  shell.check {
    "verilator", "--cc", "-O3", "--x-assign", "fast", "--x-initial", "fast", "--Mdir", work,
    "--output-split", "0", "--top-module", "network", parameters, here .. "network.sv",
  }
  local home = shell.check { "verilator", "--getenv", "VERILATOR_ROOT" }:match "[^\n]+"
  local runtime = home .. "/include"
  local sources = { runtime .. "/verilated.cpp", runtime .. "/verilated_threads.cpp" }
  for name in shell.read(work .. "/Vnetwork_classes.mk"):gmatch "\t(Vnetwork%S*)" do
    table.insert(sources, ("%s/%s.cpp"):format(work, name))
  end
  table.insert(sources, here .. "beside_verilog.cpp")
  local whole = shell.write(work .. "/whole.cpp",
    '#include "' .. table.concat(sources, '"\n#include "') .. '"\n')
  shell.check {
    "c++", "-std=c++17", level, includes, "-I", runtime, "-I", runtime .. "/vltstd",
    "-DCONFIG=" .. table.concat(values, ","), whole, work .. "/model.o", "-pthread",
    "-Wl,--gc-sections", "-o", work .. "/beside_verilog",
  }
  return function(load)
    local cycles, theirs, ours = shell.check {
      work .. "/beside_verilog", load.jobs, load.pause, load.latency, load.hot_spot and 1 or 0,
      load.seed,
    }:match "(%S+) (%S+) (%S+)"
    return tonumber(cycles), tonumber(theirs), tonumber(ours)
  end
end

return verilog
