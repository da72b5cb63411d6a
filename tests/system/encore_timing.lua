-- The EnCore's stage rules, each as a few instructions whose cycles are worked out here.
--
-- There is no hardware to compare with. The rules are those of figures 2 and 3 in Böhm, Franke and
-- Topham, "Cycle-Accurate Performance Modelling in an Ultra-Fast Just-In-Time Dynamic Binary
-- Translation Instruction Set Simulator".
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local guest = require "arc.guest"
local machine = require "support.machine"
local suite = require "support.suite"

-- A stage that redirects fetch wastes those before it, so each is the count of earlier stages.
local STAGES = {
  encore3 = { decode = 1, register = 1, execute = 1, memory = 2 },
  encore5 = { decode = 1, register = 1, execute = 2, memory = 3 },
  encore7 = { decode = 2, register = 3, execute = 4, memory = 5 },
}
local LINE = 16 + 15 * 2 -- the bus's latency, then 15 more words at half the clock

-- The last 4 bytes of a line hold `branch`, which passes over the next line and comes back to it.
local function over_a_line(branch)
  return ([[b 1f; .balign 64; .skip 60; 1: %s 2f; 5: b 3f; .balign 64; 2: b 5b; 3:]]):format(branch)
end

-- Each has a rule, code, and its cycles. Z is set, r0 is 0, r1 points to data and r2 to label 1.
local function cases(at, dynamic)
  -- A branch that is always taken forwards is learnt by the dynamic predictor alone.
  local function forwards(resolves)
    return dynamic and at.decode or resolves
  end
  return {
    { "each stage takes a cycle", "add r4, r0, 1; add r5, r0, 2; add r6, r0, 3", 3 },
    { "a result of execute is forwarded", "add r4, r0, 1; add r4, r4, r4; add r4, r4, r4", 3 },
    { "length costs nothing", "add_s r3, r0, 1; add r4, r0, 0x12345678; add r5, r0, 1", 3 },
    { "an instruction that its condition skips takes its cycle", "add.nz r4, r4, 1", 1 },
    { "loads follow one another", "ld r4, [r1]; ld r5, [r1]; ld r6, [r1]", 3 },
    { "a load's result comes from memory", "ld r4, [r1]; add r5, r4, 1", 2 + 1 },
    { "one instruction between hides that", "ld r4, [r1]; nop; add r5, r4, 1", 3 },
    { "a store's data is waited for in decode", "ld r4, [r1]; st r4, [r1]", 2 + 1 },
    { "selections end in memory", "min r4, r0, 1; max r4, r4, 1; abs r4, r4; mov r5, r4", 4 + 3 },
    { "a long execution holds those behind it", "mpy r4, r0, r0; add r5, r0, 1", 2 + 1 },
    { "and its result is ready as it ends", "mpy r4, r0, r0; add r5, r4, 1", 2 + 1 },

    { "a branch that falls through as predicted is free", "bne 1f; brne r0, 0, 1f; nop; 1:", 3 },
    { "a jump's target is known in decode", "b 1f; nop; 1:", 1 + at.decode },
    { "its delay slot fills a bubble", "b.d 1f; nop; nop; 1:", 2 + at.decode - 1 },
    { "a target in a register is known when that is read", "j [r2]; nop; 1:", 1 + at.register },
    { "Bcc is resolved in execute", "beq 1f; nop; 1:", 1 + forwards(at.execute) },
    { "Bcc's delay slot fills a bubble", "beq.d 1f; nop; nop; 1:", 2 + forwards(at.execute) - 1 },
    { "BRcc is resolved in memory", "breq r0, 0, 1f; nop; 1:", 1 + forwards(at.memory) },
    { "and so is BBIT", "bbit0 r0, 3, 1f; nop; 1:", 1 + forwards(at.memory) },
    { "figure 2's brcc.d", "brhs.d r0, r0, 1f; nop; nop; 1:", 2 + forwards(at.memory) - 1 },
    {
      "a loop's branch is predicted taken, wrongly the last time",
      "mov r4, 5; 1: sub r4, r4, 1; brne r4, 0, 1b", 1 + 5 * 2 + 4 * at.decode + at.memory,
    },
    { "a loop without overhead has none", "mov lp_count, 10; lp 1f; nop; nop; 1:", 2 + 10 * 2 },

    { "a load that misses waits for its line", "sr r1, [0x4a]; ld r4, [r1]", 2 + LINE },
    { "so does a fetch", "sr r3, [0x19]; " .. over_a_line "b", 1 + 4 * (1 + at.decode) + LINE },
    {
      "a misprediction fetches down the wrong path", "sr r3, [0x19]; " .. over_a_line "breq r0, 0,",
      1 + 3 * (1 + at.decode) + 1 + forwards(at.memory) + (dynamic and LINE or 0),
    },
  }
end

-- Timer 0 counts cycles. Each case runs four times, to fill the caches and train the predictor.
local FRAME = [[
  mov r13, 4
7: mov r0, 0; mov r1, stack_top - 4096; mov r2, 1f; mov r3, 5f; cmp r0, 0
  lr r14, [0x21]
  %s
  lr r15, [0x21]
1: 5: sub r13, r13, 1; tst r13, r13; bnz 7b
  sub r0, r15, r14; sub r0, r0, 1; bl put_word
]]

local parts = { ".globl main; .balign 4; main:" }
for _, case in ipairs(cases(STAGES.encore5)) do
  parts[#parts + 1] = FRAME:format(case[2])
end
parts[#parts + 1] = "mov r0, 0; flag 1"
local program = guest.assemble("rules", "little", (table.concat(parts, "\n"):gsub("; ", "\n")))

local function check(core, dynamic, settings)
  local run = machine.run_engines { "encore", "--set", "core=" .. core, settings, program }
  local measured, wrong = machine.expect_status(run, 0).output:gmatch("%x+"), {}
  for _, case in ipairs(cases(STAGES[core], dynamic)) do
    local cycles = tonumber(measured(), 16)
    if cycles ~= case[3] then
      wrong[#wrong + 1] = ("%s: %d cycles, not %d"):format(case[1], cycles, case[3])
    end
  end
  machine.expect(run, #wrong == 0, table.concat(wrong, "\n"))
end

for core, own in pairs { encore3 = "static", encore5 = "dynamic", encore7 = "dynamic" } do
  suite.test(("%s predicts as %s by itself"):format(core, own), function()
    check(core, own == "dynamic", {})
  end)
  for _, predictor in ipairs { "static", "bimodal" } do
    suite.test(("%s follows the rules with a %s predictor"):format(core, predictor), function()
      check(core, predictor == "bimodal", { "--set", "predictor=" .. predictor })
    end)
  end
end

suite.finish()
