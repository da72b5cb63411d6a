-- The three-stage EnCore. Only its depth is published, so this is encore5 with decode and execute
-- as one stage, and memory and writeback as another.
return {
  stages = { "fetch", "execute", "writeback" },
  classes = {
    alu            = { result = "execute" },
    select         = { result = "writeback" },
    load           = { result = "writeback" },
    store          = { operands = "execute" },
    mul            = { cost = 2 },
    branch         = { resolves = "execute" },
    compare_branch = { resolves = "writeback" },
  },
  fetch = { wrong_path = 1 },
  predictor = { kind = "static", predicts = "execute" },
}
