-- Several harts: the memory model, coherence, and that no way of running them changes the result.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local function compile(program, harts, options)
  local folder = suite.source .. "/multicore/"
  return machine.compile(program .. harts, 64, {
    "-DHARTS=" .. harts, "-DSEED=" .. math.random(1000), options or {}, folder .. "harts.c",
    folder .. program .. ".c",
  })
end

local function on_virt(program, harts, ...)
  local platform = machine.virt("harts=" .. harts, ...)
  return { platform, "--elf", compile(program, harts), "--max-time", "2s" }
end

local expect_pass, total = machine.expect_pass, machine.total

local function threads(count)
  return { "--set", "threads=" .. count }
end

for _, timing in ipairs { "on", "off" } do
  for _, program in ipairs { "locks", "litmus", "traffic", "code", "interrupts" } do
    local name = ("%s, timing %s, on any engine and threads"):format(program, timing)
    suite.seeded_test(name, function()
      local harts = program == "litmus" and 4 or math.random(2, 5)
      local quantum = ("quantum=%dus"):format(program == "litmus" and 1 or math.random(1, 12))
      local arguments = { on_virt(program, harts, quantum), "--timing", timing }
      local expected = expect_pass(machine.run_engines(arguments))
      machine.expect_same_run(expected, machine.run { arguments, threads(2) })
      machine.expect_same_run(expected, machine.run { arguments, threads(3), "--engine", "interp" })
    end)
  end

  suite.seeded_test("stops and checkpoints change nothing, timing " .. timing, function(name)
    local program = math.random(2) == 1 and "locks" or "interrupts"
    local platform, _, elf = table.unpack(on_virt(program, 3, "quantum=7us"))
    platform = { platform, "--timing", timing }
    local expected = expect_pass(machine.run { platform, "--elf", elf })
    local file = suite.path(name .. ".checkpoint")
    for _ = 1, 4 do
      local limit = math.random(expected.statistics.instructions - 1)
      local first = machine.run {
        platform, "--elf", elf, "--max-instructions", limit, "--save", file,
      }
      machine.expect(first, first.statistics.instructions == limit, "the limit is not exact")
      local second = machine.run { platform, "--restore", file, threads(math.random(2)) }
      second.output = first.output .. second.output
      machine.expect_same_run(expected, second)
    end
  end)
end

suite.seeded_test("more harts than a set of holders has bits", function()
  local arguments = on_virt("locks", 64, "quantum=2us")
  machine.expect_same_run(expect_pass(machine.run { arguments, "--engine", "baseline" }),
    machine.run { arguments, threads(2) })
end)

suite.seeded_test("a shared L2 and no DMI leave the cores as they were", function()
  for _, l2 in ipairs { "l2=0", "l2=64KiB" } do
    local arguments = on_virt("locks", 3, "quantum=5us", l2)
    local expected = expect_pass(machine.run_engines(arguments))
    local indirect = machine.run { arguments, "--set", "dmi=false", threads(2) }
    indirect.statistics.components = expected.statistics.components -- they count transactions
    machine.expect_same_run(expected, indirect)
  end
end)

suite.seeded_test("cores may differ in table, clock and caches", function()
  local script = shell.write(suite.path("mixed.lua"), [[
    local t = require "tactus"
    local p = t.parameters { threads = { default = 1 }, line = { default = 32 } }
    local soc = t.platform { name = "mixed", quantum = "4us", threads = p.threads }
    soc.bus = t.router {}
    local function hart(core, clock, cache)
      cache.size, cache.line = "2KiB", cache.line or 32
      return t.riscv { isa = "rv64gc", core = core, clock = clock, memory = soc.bus,
                       dcache = t.cache(cache), icache = t.cache { size = "1KiB" } }
    end
    soc.big = hart("inorder4wide", "1.7GHz", { replacement = "lru", line = p.line })
    soc.little = hart("inorder5", "400MHz", { write = "through", allocate = false })
    soc.middle = hart("inorder7", "1GHz", { replacement = "fifo", ways = 2 })
    soc.bus:map(0x100000, t.finisher {})
    soc.bus:map(0x10000000, t.ns16550 {})
    soc.bus:map(0x80000000, t.ram { size = "16MiB", latency = "30ns" })
    return soc]])
  for _, program in ipairs { "locks", "code" } do
    local arguments = { script, "--elf", compile(program, 3), "--max-time", "2s" }
    machine.expect_same_run(expect_pass(machine.run_engines(arguments)),
      machine.run { arguments, threads(2) })
  end
  local refused = machine.expect_status(machine.run { script, "--elf", "x", "--set", "line=64" }, 2)
  machine.expect(refused, refused.errors:find("mixed.lua:8: big and little need data caches"),
    "the cause is not named")
end)

suite.test("checked caches hold data, and a missing flush or invalidation is named", function()
  local script = shell.write(suite.path("incoherent.lua"), [[
    local t = require "tactus"
    local p = t.parameters { coherence = { default = "checked" } }
    local soc = t.platform { name = "incoherent", quantum = "1us", coherence = p.coherence }
    soc.bus = t.router {}
    for hart = 0, 1 do
      soc["cpu" .. hart] = t.riscv { isa = "rv64gc_zicbom", memory = soc.bus,
                                     dcache = t.cache { size = "4KiB" } }
    end
    soc.ram = t.ram { size = "16MiB", latency = "30ns" }
    soc.bus:map(0x100000, t.finisher {})
    soc.bus:map(0x10000000, t.ns16550 {})
    soc.bus:map(0x40000000, soc.ram, { region = "uncached" })
    soc.bus:map(0x80000000, soc.ram)
    return soc]])
  local function run(mistake, ...)
    local elf = compile("incoherent", 2, { "-march=rv64gc_zicbom", "-g", "-DMISTAKE=" .. mistake })
    return expect_pass(machine.run_engines { script, "--elf", elf, "--max-time", "1s", ... })
  end
  local function expect_hazard(mistake, output, kind, functions)
    local wrong = run(mistake)
    local hazard = wrong.statistics.hazards[1]
    machine.expect(wrong, wrong.output == output and hazard.kind == kind, "it is not " .. kind)
    machine.expect(wrong, ("%s %s %s %s %s"):format(hazard.core, hazard["function"], hazard.writer,
      hazard.writer_function, hazard.symbol) == functions .. " message", "the culprits are wrong")
    machine.expect(wrong, wrong.errors:find(hazard.pc .. " (" .. hazard["function"], 1, true) and
      wrong.errors:find("incoherent.c:%d"), "it is not put in words")
  end
  local right = run("NONE")
  machine.expect(right, right.output == "42\n7\n", "the message is wrong")
  machine.expect(right, #right.statistics.hazards == 0, "a false alarm")
  right.statistics.hazards = nil
  machine.expect_same_run(right, run("NONE", "--set", "coherence=none"))
  expect_hazard("NO_CLEAN", "0\n7\n", "stale_read", "0 receive 1 send")
  expect_hazard("NO_INVALIDATION", "0\n7\n", "stale_read", "0 receive 1 send")
  expect_hazard("SHARED_LINE", "0\n7\n", "conflicting_writeback", "0 annotate 1 send")
  assert(run("NO_CLEAN", "--set", "coherence=none").output == "42\n7\n")
end)

suite.test("sharing a line costs the directory's latency, and is counted", function()
  local function run(lines)
    return expect_pass(machine.run {
      machine.virt("harts=2"), "--elf", compile("sharing", 2, "-DLINES=" .. lines),
    })
  end
  -- At 1 GHz: 20 ns for the directory, and for a fill 40 ns and seven more beats of 8 bytes.
  local few, many = run(64), run(96)
  machine.expect(many, many.output == ("%d\n%d\n"):format(20 + 40 + 7, 20), "the costs are wrong")
  -- Each line: hart 1 takes it, hart 0 reads it back, and hart 0 writes it.
  local for_each_line = { coherence_misses = 2, dcache_upgrades = 1, dcache_invalidations = 2 }
  for key, each in pairs(for_each_line) do
    machine.expect(many, total(many, key) - total(few, key) == each * 32, key .. " is miscounted")
  end
end)

suite.seeded_test("skipping a spin is exact", function()
  -- An observed core runs every instruction.
  for _, dmi in ipairs { "dmi=true", "dmi=false" } do
    local arguments = on_virt("code", 3, "quantum=30us", dmi)
    machine.expect_same_run(expect_pass(machine.run(arguments)),
      machine.run { arguments, "--profile", suite.path("profile") })
  end
end)

-- Runs assembly on virt with `text` added to the platform. `post` and `await` order the harts.
local function run_assembly(name, source, text, ...)
  local elf = machine.assemble(name, 64, [[
    .macro post step; li t3, \step; sw t3, 0(s1); .endm
    .macro await step; 1: lw t2, 0(s1); li t3, \step; bne t2, t3, 1b; .endm
    .macro finish; slli a0, a0, 16; li t0, 0x3333; or a0, a0, t0
                   li t0, 0x100000; sw a0, 0(t0); .endm
    .section .text.start; .globl _start
    _start: li s1, 0x80200000
  ]] .. source .. "\nsleep: wfi; j sleep")
  local virt = shell.read(suite.source .. "/../../platforms/virt.lua"):gsub("return soc%s*$", "")
  local script = shell.write(suite.path(name .. ".lua"), virt .. text .. "\nreturn soc")
  return machine.run_engines { script, "--elf", elf, "--max-time", "10ms", ... }
end

suite.test("a store ends a reservation that was made through an alias", function()
  for _, timing in ipairs { "on", "off" } do
    machine.expect_status(run_assembly("alias", [[
      li s0, 0xc0100000; bnez a0, other
      lr.w t0, (s0); post 1; await 2; sc.w a0, t0, (s0); finish; j sleep
      other: await 1; sw zero, 0(s0); post 2
    ]], 'soc.bus:map(0xc0000000, soc.ram, { region = "uncached" })', "--set", "harts=2",
      "--timing", timing), 1)
  end
end)

suite.test("code that is patched by a hart which shares its holder's bit is not stale", function()
  machine.expect_status(run_assembly("patched", [[
    la s0, answer; li t1, 4; beq a0, t1, teammate; li t1, 62; beq a0, t1, patcher; bnez a0, sleep
    call answer; sw zero, 1024(s0); post 1; await 3; fence.i; call answer; finish; j sleep
    teammate: await 1; sw zero, 2000(s0); post 2; j sleep
    patcher: await 2; li t2, 0x00900513; sw t2, 0(s0); post 3; j sleep  # li a0, 9
    .balign 4096; .option norvc
    answer: li a0, 5; ret
    .balign 4096
  ]], "", "--set", "harts=64", "--set", "quantum=2us", "--set", "threads=4"), 9)
end)

suite.test("half a word to tohost is delivered, though the hart then sleeps", function()
  local elf = machine.assemble("tohost", 64, [[
    .section .text.start; .globl _start, tohost
    _start: bnez a0, 1f; la t0, tohost; li t1, 7 << 1 | 1; sw t1, 0(t0)
    1: wfi; j 1b
    .balign 64; tohost: .dword 0
  ]])
  for _, platform in ipairs { machine.virt("harts=2"), { "clusters" } } do
    for _, quantum in ipairs { "quantum=10ns", "quantum=100us" } do
      machine.expect_status(machine.run { platform, "--set", quantum, "--elf", elf }, 7)
    end
  end
end)

suite.test("harts share translated code", function()
  local function blocks(harts)
    local run = machine.run { on_virt("locks", harts), "--engine", "baseline", "--timing", "off" }
    return expect_pass(run).engine_counters.blocks
  end
  assert(blocks(16) < 3 * blocks(2))
end)

suite.test("when every hart sleeps for good, each one's state is given", function()
  local run = machine.expect_status(machine.run(on_virt("asleep", 5)), 3)
  for _, cores in ipairs { "cpu0", "cpu1 to cpu3", "cpu4" } do
    machine.expect(run, run.errors:find(cores .. ": [^\n]*0x8000"), cores .. " is not described")
  end
end)

suite.test("virt refuses more than 64 harts", function()
  local run = machine.expect_status(machine.run { "virt", "--elf", "x", "--set", "harts=65" }, 2)
  machine.expect(run, run.errors:find("harts=65.*from 1 to 64"), "the limit is not given")
end)

suite.finish()
