-- The ultraembedded RV32IM core with its default parameters. Checked against the RTL of
-- github.com/ultraembedded/riscv at 7ae6f803; docs/timing.md has the configuration.
local memory_access = { "load", "store" }

return {
  stages = { "fetch", "decode", "execute", "memory", "writeback" },
  interlock = "fields",  -- raw bits are compared, so an immediate can look like a register
  classes = {
    alu  = { result = "execute" },
    load = { result = "memory" },
    mul  = { result = "memory", not_after = memory_access },
    div  = { cost = 35, not_after = memory_access },
    csr  = { cost = 4, not_after = memory_access },
  },
  predictor = { kind = "none", resolves = "execute" },
}
