-- The seven-stage EnCore: encore5 with a stage to align instructions and one to read registers.
return {
  stages = { "fetch", "align", "decode", "register", "execute", "memory", "writeback" },
  classes = {
    alu            = { result = "execute" },
    select         = { result = "memory" },
    load           = { result = "memory" },
    store          = { operands = "execute" },
    mul            = { cost = 2 },
    branch         = { resolves = "execute" },
    jump           = { resolves = "decode" },
    jump_register  = { resolves = "register" }, -- its target is read there
    compare_branch = { resolves = "memory" },
  },
  fetch = { wrong_path = 1 },
  predictor = { kind = "bimodal", entries = 512, predicts = "decode" },
}
