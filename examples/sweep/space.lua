local t = require "tactus"

local CORE_AREA = { inorder5 = 0.10, inorder7 = 0.14 } -- mm², from your own synthesis

return {
  vary = {
    core = { "inorder5", "inorder7" },
    dcache = { "2KiB", "4KiB", "8KiB", "16KiB", "32KiB" },
    predictor = { "static", "gshare" },
  },
  where = function(p) return p.core == "inorder5" or p.predictor == "gshare" end,
  workloads = { sort = { elf = "sort.elf" }, matrix = { elf = "matrix.elf" } },
  derived = {
    area = function(p)
      local predictor = p.predictor == "gshare" and 0.01 or 0
      return CORE_AREA[p.core] + predictor + 0.005 * t.size(p.dcache) / 1024
    end,
    energy_uj = function(_, s)
      return (20 * s.instructions + 2000 * s.cores[1].dcache_misses) / 1e6
    end,
  },
}
