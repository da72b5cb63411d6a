-- The multistage network against its Verilog, to the cycle, from idle to saturation.
local here = arg[0]:gsub("[^/]*$", "")
package.path = ("%s?.lua;%s../bus/?.lua;%s"):format(here, here, package.path)
local suite = require "support.suite"
local verilog = require "multistage.verilog"

local SHAPES = {
  registered =
    { clusters = 3, cores = 8, outlets = 4, stages = 2, registered = 3, depth = 2, contiguous = 0 },
  mixed =
    { clusters = 5, cores = 3, outlets = 3, stages = 3, registered = 1, depth = 3, contiguous = 1 },
  combinatorial =
    { clusters = 4, cores = 2, outlets = 3, stages = 2, registered = 0, depth = 1, contiguous = 0 },
}

for name, shape in pairs(SHAPES) do
  local run
  suite.seeded_test("a " .. name .. " network agrees with its Verilog to the cycle", function()
    run = run or verilog.build(suite.source .. "/../..", suite.path(name), shape, "-O0")
    for _, pause in ipairs { 1000, 100, 20, 1 } do
      for _, latency in ipairs { 0, 20 } do
        run { jobs = 20, pause = pause, latency = latency, hot_spot = math.random(2) == 1,
              seed = math.random(1 << 30) }
      end
    end
  end)
end

suite.finish()
