-- A seven-stage pipeline for a higher clock: two stages of fetch, two of memory, gshare to make up
-- for the longer redirect, and wrong-path fetches. It is a textbook design, not a particular chip.
return {
  stages = { "address", "fetch", "decode", "execute", "memory", "align", "writeback" },
  classes = {
    alu        = { result = "execute" },
    load       = { result = "align" },                   -- a dependent instruction waits two cycles
    store      = { operands = { "execute", "memory" } },
    atomic     = { result = "align", cost = 3 },
    mul        = { result = "align" },
    div        = { cost = 20 },
    csr        = { cost = 2 },
    float_move = { latency = 2 },
    float_add  = { latency = 4 },
    float_mul  = { latency = 4 },
    float_fma  = { latency = 5 },
    float_div  = { cost = 22 },
  },
  fetch = { width = 8, wrong_path = 3 },
  predictor = {
    kind = "gshare", entries = 4096, history = 8, returns = 8,
    predicts = "fetch",                                  -- branches are predecoded as they arrive
    resolves = "execute",
  },
}
