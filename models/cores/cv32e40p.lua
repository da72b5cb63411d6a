-- OpenHW CV32E40P without its PULP extensions or FPU. Checked against the RTL of
-- github.com/openhwgroup/cv32e40p at 6033d2b1; docs/timing.md has the configuration.
return {
  stages = { "fetch", "decode", "execute", "writeback" },
  interlock = "destination",                   -- overwriting a loaded register waits for the load
  classes = {
    alu           = { result = "execute" },
    load          = { result = "writeback" },
    mul           = { result = "execute" },
    mul_high      = { cost = 5 },
    div           = { cost = 3, extra = { per_divisor_zero = 1 } },
    branch        = { resolves = "execute" },
    jump          = { resolves = "decode" },
    jump_register = { resolves = "decode", operands = "decode" },  -- its base is not forwarded
    csr_status    = { cost = 4, drains = true },
  },
  fetch = { width = 4, straddling_target = 1 },
  predictor = { kind = "none" },
}
