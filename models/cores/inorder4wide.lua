-- The grouping rules of the UltraSPARC III Cu, applied to another instruction set. The source is
-- sections 3 and 4 of Strazdins, Clarke and Over's paper on cycle counting for that processor.
-- Values that the paper does not give are marked "assumed".
local function alone(class)
  class.unit, class.break_before, class.break_after = "special", true, true
  return class
end

return {
  stages = {                        -- eight before "cache" make the paper's penalty of eight cycles
    "address", "fetch", "predict", "queue", "steer", "group", "read", "execute", "cache", "write",
  },
  width = 4,
  units = { alu = 2, special = 1, branch = 1, float_add = 1, float_multiply = 1 },
  group_bypass = false,             -- a dependent instruction starts a new group
  regroup = true,                   -- and so does one that stalls
  classes = {
    alu         = { unit = "alu" },
    load        = { unit = "special", result = "cache" },                 -- latency assumed
    store       = { unit = "special" },
    atomic      = alone { cost = 8 },                                     -- assumed
    mul         = alone { cost = 6 },                                     -- blocking; cost assumed
    div         = alone { cost = 40 },                                    -- blocking; cost assumed
    csr         = alone { cost = 2 },                                     -- assumed
    branch      = { unit = "branch" },
    -- A second load in a group goes down an ALU pipeline, to the prefetch cache.
    float_load  = { unit = "special", latency = 3, steer = { to = "alu", when = "busy" } },
    float_move  = { unit = "float_add", latency = 3 },
    float_add   = { unit = "float_add", latency = 4 },
    float_mul   = { unit = "float_multiply", latency = 4 },
    float_div   = { unit = "float_multiply", cycles = 17, latency = 20 }, -- assumed
  },
  store_buffer = { depth = 8, drain = 3 },
  predictor = {
    kind = "last_outcome", entries = 16384, returns = 8,                  -- sizes assumed
    predicts = "address",           -- a branch that goes as predicted costs nothing
    resolves = "cache",
  },
}
