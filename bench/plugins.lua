-- What a plug-in costs: a boot beside an idle one, and an access to a register of one.
local measure = require "measure"
local report = require "report"
local shell = require "support.shell"

local plugins = {}

local WAYS = {
  { key = "bare", title = "b_transport between two convenience sockets" },
  { key = "routed", title = "the same call, by the router to a plug-in" },
  { key = "guest", title = "a guest's access to a plug-in" },
  { key = "synchronised", title = "the same, with the kernel caught up first" },
  { key = "built_in", title = "a guest's access to a built-in device" },
}

local IDLE = [[
t.plugin "copier"
soc.bus:map(0x20000000, t.copier { dma = soc.bus, irq = soc.plic.irq[20] })
]]

local METERED = [[
t.plugin "meter"
soc.bus:map(0x20000000, t.meter { bus = soc.bus, address = 0x20001000 })
soc.bus:map(0x20001000, t.word {})
soc.bus:map(0x20002000, t.word { synchronised = true })
]]

-- Builds a plug-in, and returns a platform that is virt with `text` added.
local function extend_virt(options, name, source, text)
  shell.check {
    "c++", "-std=c++17", "-O2", "-shared", "-fPIC", "-I", options.root .. "/include",
    options.root .. source, "-o", ("%s/%s.so"):format(options.work, name), "-lsystemc",
  }
  return shell.write(("%s/%s.lua"):format(options.work, name),
    ('local t = require "tactus"\nlocal soc = dofile(%q)\n%sreturn soc\n'):format(
      options.root .. "/platforms/virt.lua", text))
end

-- Returns the share of a boot's time that the idle plug-in adds.
local function measure_idle(options, boot)
  local platform = extend_virt(options, "copier", "/examples/plugin/glue.cpp", IDLE)
  local plain = measure.tactus("virt", options.tactus, "empty", {})
  local extended = measure.tactus("with an idle plug-in", options.tactus, "empty", {}, platform)
  local simulators = { plain, extended }
  return 1 / report.speeds("Linux boot beside a plug-in", simulators, { boot }, function()
    return measure.compare(simulators, boot.prepare(), 3 * options.repeats, options.work)
  end)[extended.name].speed - 1
end

-- Returns each way's median time, as a multiple of the first's.
local function measure_access(options)
  local platform = extend_virt(options, "meter", "/bench/plugin/meter.cpp", METERED)
  local elf, laps, ratios = options.work .. "/laps.elf", {}, {}
  shell.check {
    "riscv64-unknown-elf-gcc", "-O2", "-ffreestanding", "-nostdlib", "-Wl,-n,-Ttext=0x80000000",
    options.root .. "/bench/plugin/laps.c", "-o", elf,
  }
  for turn = 1, options.repeats do
    local lines = shell.check { options.tactus, "run", platform, "--elf", elf, "--no-cache" }
      :gmatch("%S+")
    for index in ipairs(WAYS) do
      laps[index] = laps[index] or {}
      laps[index][turn] = tonumber(lines())
    end
  end
  local layout, middle = "| %-46s | %12s | %8s |", (options.repeats + 1) // 2
  print("\nA register access: median time, and as a multiple of the first\n")
  print(layout:format("", "time", "cost"))
  print(layout:format(("-"):rep(46), ("-"):rep(11) .. ":", ("-"):rep(7) .. ":"))
  for index, way in ipairs(WAYS) do
    table.sort(laps[index])
    ratios[way.key] = laps[index][middle] / laps[1][middle]
    print(layout:format(way.title, ("%.1f ns"):format(laps[index][middle]),
      ("%.2fx"):format(ratios[way.key])))
  end
  return ratios
end

function plugins.measure(options, workloads)
  local results = { access = measure_access(options) }
  for _, workload in ipairs(workloads) do
    results.idle = results.idle or workload.name == "boot" and measure_idle(options, workload)
  end
  return results
end

return plugins
