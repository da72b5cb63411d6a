-- The mesh platform: programs for several harts, its messages, checkpoints and refusals.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local function mesh(...)
  local arguments = machine.virt(...)
  arguments[1] = "mesh"
  return arguments
end

local function compile(program, harts, options)
  local folder = suite.source .. "/multicore/"
  return { "--elf", machine.compile(program .. harts, 64, {
    "-DHARTS=" .. harts, "-DSEED=" .. math.random(1000), options or {}, folder .. "harts.c",
    folder .. program .. ".c",
  }) }
end

local expect_pass, total = machine.expect_pass, machine.total

local LIMIT = { "--max-time", "2s" }

for _, program in ipairs { "locks", "litmus", "code", "interrupts" } do
  suite.seeded_test(program .. " on any engine and threads", function()
    local cores = program == "litmus" and 4 or math.random(2, 7)
    local arguments = { mesh("cores=" .. cores, "quantum=1us"), compile(program, cores), LIMIT }
    local run = expect_pass(machine.run_engines(arguments))
    machine.expect_same_run(run, machine.run { arguments, "--set", "threads=2" })
    -- Each line that a core loses has its message, and each request and invalidation an answer.
    local counts = run.statistics.components.mesh
    local orders = counts.invalidation_messages + counts.forward_messages
    machine.expect(run, orders > 0 and orders >= total(run, "dcache_invalidations")
      and counts.invalidation_messages <= total(run, "dcache_invalidations")
      and counts.request_messages + counts.invalidation_messages <= counts.data_messages
        + counts.acknowledgement_messages, "messages are missing")
  end)
end

suite.test("a line from another cache costs the hops of its three messages", function()
  local run = expect_pass(machine.run {
    mesh("cores=2", "hop_cycles=3"), compile("sharing", 2, "-DLINES=256"),
  })
  -- Whichever of the two nodes is the home, the way to the other core and back is two hops. A
  -- look-up is 10 cycles, and data has 4 flits after its header. In an upgrade at the other's node,
  -- its acknowledgement and the home's share a link: half a cycle on average, rounded up.
  machine.expect(run, run.output == ("%d\n%d\n"):format(10 + 2 * 3 + 4, 10 + 2 * 3 + 1),
    "the costs are wrong")
end)

suite.seeded_test("checkpoints change nothing, and restore onto another shape", function()
  local platform = mesh("cores=6", "link_width=8", "l2=1KiB", "memory_node=4", "energy=link=3")
  local elf = compile("locks", 6)
  local expected = expect_pass(machine.run { platform, elf, LIMIT })
  machine.expect(expected, expected.statistics.components.mesh.wait_cycles > 0, "no link is busy")
  local stops = {}
  for index = 1, 4 do
    stops[index] = { "--max-instructions", expected.statistics.instructions * index // 5 }
  end
  machine.expect_same_run(expected,
    machine.run_in_stages(platform, elf, stops, nil, { "baseline" }))
  local other = expect_pass(machine.run {
    mesh("cores=6", "columns=5"), "--restore", suite.path("stage.checkpoint"), LIMIT,
  })
  machine.expect(other, other.errors:find("cold"), "nothing says that the caches start cold")
end)

suite.test("every core starts at the entry with its own number", function()
  local elf = machine.assemble("numbers", 64, [[
    .globl _start
    _start: csrr t0, mhartid
            addi t1, t0, 1
            mul t1, t1, t1
            li t2, 0x80100000
            amoadd.d zero, t1, (t2)
            bnez t0, 2f
            li t0, 20000
    1:      rdcycle t1
            bltu t1, t0, 1b
            ld t1, (t2)
            li t0, 0x10000000
            .rept 4
            sb t1, (t0)
            srli t1, t1, 8
            .endr
            li t0, 0x100000
            li t1, 0x5555
            sw t1, (t0)
    2:      wfi
            j 2b]])
  for _, cores in ipairs { 1, 3, 65, 1024 } do
    local run = expect_pass(machine.run { mesh("cores=" .. cores), "--elf", elf, LIMIT })
    machine.expect(run, run.output == ("<I4"):pack(cores * (cores + 1) * (2 * cores + 1) // 6),
      "that is not the sum of the squares")
  end
end)

suite.test("the device tree has every core, in order", function()
  local blob, numbers = suite.path("mesh.dtb"), {}
  shell.check { suite.tactus, "dtb", mesh("cores=300"), "-o", blob }
  for number in shell.check { "dtc", "-I", "dtb", blob }:gmatch "cpu@(%x+) {" do
    assert(tonumber(number, 16) == #numbers)
    numbers[#numbers + 1] = number
  end
  assert(#numbers == 300)
end)

suite.seeded_test("energy is each count times its cost", function()
  local run = expect_pass(machine.run {
    mesh("cores=3", "energy=link=7 l2=1000, memory=50000"), compile("locks", 3), LIMIT,
  })
  local counts = run.statistics.components.mesh
  machine.expect(run, counts.energy_router_fj == 0 and counts.energy_fj == 7 * counts.flit_hops
    + 1000 * (counts.l2_hits + counts.l2_misses) + 50000 * counts.memory_lines, "the sum is wrong")
end)

suite.seeded_test("routers, caches and devices attach at nodes", function()
  local script = shell.write(suite.path("own.lua"), [[
    local t = require "tactus"
    local soc = t.platform { name = "own", quantum = "2us" }
    soc.net = t.mesh_network { columns = 3, rows = 1, l2 = 0 }
    soc.tile = t.router { latency = "3ns" }
    soc.tile:map(0, soc.net.node[0])
    for _, memory in ipairs { soc.tile, soc.tile, soc.net.node[1] } do
      t.riscv { isa = "rv64gc", memory = memory, icache = t.cache { size = "4KiB" },
                dcache = t.cache { size = "4KiB" } }
    end
    soc.l3 = t.cache { size = "1MiB", memory = t.ram { size = "16MiB", latency = "30ns" } }
    soc.net:map(0x100000, t.finisher {})
    soc.net:map(0x10000000, t.ns16550 {}, { node = 1 })
    soc.net:map(0x10001000, t.virtio_entropy { dma = soc.net.node[2] }, { node = 2 })
    soc.net:map(0x80000000, soc.l3, { node = 2 })
    return soc]])
  local run = expect_pass(machine.run { script, compile("locks", 3), LIMIT })
  local net, l3 = run.statistics.components.net, run.statistics.components.l3
  machine.expect(run, l3.hits > 0 and l3.hits + l3.misses == net.memory_lines, "lines went astray")
end)

suite.test("a core that reads all of memory takes under a megabyte of the host's", function()
  local elf = machine.assemble("stride", 64, [[
    .globl _start
    _start: li t0, 0x80100000
            li t1, 0x84000000
            li t2, 4096 + 64
    1:      ld t3, (t0)
            add t0, t0, t2
            bltu t0, t1, 1b
    2:      wfi
            j 2b]])
  for _, timing in ipairs { "on", "off" } do
    local function peak_bytes(cores)
      local run = machine.run({
        "mesh", "--set", "cores=" .. cores, "--elf", elf, "--timing", timing, "--engine", "interp",
      }, nil, nil, { "/usr/bin/time", "-f", "peak %M" })
      return 1024 * machine.expect_status(run, 3).errors:match "peak (%d+)"
    end
    local each = (peak_bytes(26) - peak_bytes(2)) / 24
    assert(each < 1e6 or os.getenv "TACTUS_SANITIZE",
      each .. " bytes a core, with timing " .. timing)
  end
end)

suite.test("a mesh that cannot be built is refused with the cause", function()
  local function expect_refusal(arguments, cause)
    local run = machine.expect_status(shell.run { suite.tactus, "check", arguments }, 2)
    machine.expect(run, run.errors:find(cause, 1, true), "the cause is not: " .. cause)
  end
  for setting, cause in pairs {
    ["cores=1025"] = "from 1 to 1024",
    ["cores=0"] = "from 1 to 1024",
    ["memory_node=16"] = "mesh has no node 16; it has 0 to 15",
    ["link_width=12"] = "must be whole bytes",
    ["hop_cycles=0"] = "must be at least 1",
    ["l2=3KiB"] = "do not make a power of two of sets",
    ["l2=1GiB"] = "'l2' is the size of one",
    ["energy=lnk=1"] = "did you mean 'link'",
    ["energy=link"] = "EVENT=FEMTOJOULES",
  } do
    expect_refusal(mesh(setting), cause)
  end
  for line, cause in pairs {
    ["t.mesh_network { columns = 65, rows = 64 }"] = "at most 4096 nodes",
    ["t.mesh_network { columns = 1, rows = 1, energy = 5 }"] = "must be a table",
    ["local _ = soc.net.node[4]"] = "net has no node 4",
    ["local _ = soc.net.node.x"] = "have whole numbers",
    ["local _ = soc.net.nodes"] = "did you mean 'node'",
    ["soc.net:map(0, soc.net.node[1])"] = "in a loop",
    [""] = "nothing is mapped on net",
  } do
    expect_refusal(shell.write(suite.path("wrong.lua"), ([[
      local t = require "tactus"
      local soc = t.platform { name = "wrong" }
      soc.net = t.mesh_network { columns = 2, rows = 2 }
      soc.cpu = t.riscv { isa = "rv64gc", memory = soc.net.node[0] }
      %s
      return soc]]):format(line)), cause)
  end
end)

suite.finish()
