-- The classic five-stage pipeline with full forwarding. It is a textbook design, not a particular
-- chip: the latencies are typical ones, and there is no hardware to check them against.
return {
  stages = { "fetch", "decode", "execute", "memory", "writeback" },
  classes = {
    alu       = { result = "execute" },
    load      = { result = "memory" },                   -- a dependent instruction waits one cycle
    store     = { operands = { "execute", "memory" } },  -- the address, then the data
    atomic    = { result = "memory", cost = 3 },
    mul       = { result = "memory" },                   -- pipelined
    div       = { cost = 34 },                           -- iterates in the execute stage
    float_add = { latency = 3 },
    float_mul = { latency = 4 },
    float_div = { cost = 20 },
  },
  predictor = {
    kind = "bimodal", entries = 512, returns = 8,
    predicts = "decode",                                 -- no BTB, so a taken branch loses a cycle
    resolves = "execute",
  },
}
