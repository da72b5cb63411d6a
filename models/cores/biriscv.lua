-- biRISC-V, dual issue, with its default parameters. Checked against the RTL of
-- github.com/ultraembedded/biriscv at 6af9c4be; docs/timing.md has the configuration.
local memory_access = { "load", "store" }

local function alone(class)
  class.not_after, class.break_before, class.break_after = memory_access, true, true
  return class
end

return {
  stages = { "address", "fetch", "decode", "execute", "memory", "writeback" },
  width = 2,
  units = { memory = 1, multiplier = 1 },
  interlock = "fields",  -- raw bits are compared, so an immediate can look like a register
  classes = {
    alu    = { result = "execute" },
    load   = { unit = "memory", result = "memory" },
    mul    = { unit = "multiplier", result = "memory", not_after = memory_access },
    div    = alone { cost = 3, extra = { unless_repeated = 32 } },
    csr    = alone { cost = 4 },
    branch = { break_after = true },
  },
  fetch = {
    width = 8, aligned = true,  -- a pair is the two halves of one word
    leftover_penalty = 1,       -- the upper half is queued behind a branch in the lower
    full_queue_penalty = 2,     -- a stale fetch slips out ahead of the redirect,
    split_penalty = 1,          -- and leaves a false BTB entry that parts the pair from then on
  },
  predictor = {
    kind = "bimodal", entries = 512, index_shift = 2, initial = 3,
    btb = { entries = 32, replacement = "random" },
    returns = 8,
    per_word = true, wrong_path_lookups = 2,
    penalty = 2,                -- the redirect skips the address stage
  },
}
