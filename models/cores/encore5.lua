-- The five-stage EnCore, by the stage rules of Böhm, Franke and Topham (docs/encore.md).
-- Their paper gives no multiplier's latency and no predictor's size, so those are typical ones.
return {
  stages = { "fetch", "decode", "execute", "memory", "writeback" },
  classes = {
    alu            = { result = "execute" },
    select         = { result = "memory" },    -- abs, min and max choose their result there
    load           = { result = "memory" },    -- a dependent instruction waits one cycle
    store          = { operands = "execute" }, -- no operand is taken later than from decode
    mul            = { cost = 2 },             -- holds the execute stage
    branch         = { resolves = "execute" }, -- Bcc has its target in decode, and its flags here
    jump           = { resolves = "decode" },
    compare_branch = { resolves = "memory" },  -- BRcc and BBIT
  },
  fetch = { wrong_path = 1 },
  predictor = { kind = "bimodal", entries = 512, predicts = "decode" },
}
