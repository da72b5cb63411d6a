-- Hazard3 with its fast multiplier, two division steps a cycle and the branch predictor. Checked
-- against the RTL of github.com/Wren6991/Hazard3 at 82729101; docs/timing.md has the configuration.
return {
  stages = { "fetch", "execute", "memory" },
  classes = {
    alu   = { result = "execute" },
    load  = { result = "memory" },
    store = { operands = { "execute", "memory" } },  -- the data does not wait for a load
    mul   = { result = "execute" },
    div   = { cost = 19, extra = { negative_dividend = 1 } },
  },
  fetch = { width = 4, buffer = 6, straddling_target = 1 },
  predictor = { kind = "loop", resolves = "execute" },
}
