-- The ways in which tactus can be made to execute a guest, all of which must agree.
--
-- Each has an `engine`, perhaps `settings` for TACTUS_JIT, and perhaps `cold`, which empties the
-- translation cache first. `shows` is an engine counter that stays zero unless the way is taken.
local engines = {
  interp = { engine = "interp" },
  baseline = { engine = "baseline" },
  jit = { engine = "jit" },
  -- Like `jit`, it meets whatever earlier runs left in the cache.
  aot_plain = { engine = "aot" },
  aot = { engine = "aot", cold = true, shows = "regions_compiled" },
  -- Only without the baseline does a run wait for what the cache holds.
  aot_warm = { engine = "aot", settings = "without-baseline", shows = "regions_cached" },
  -- LLVM on every block.
  forced = {
    engine = "jit", settings = "optimise-everything", cold = true, shows = "regions_compiled",
  },
  forced_warm = { engine = "jit", settings = "optimise-everything", shows = "regions_cached" },
  -- As on a host that is not x86-64.
  portable = { engine = "jit", settings = "without-baseline" },
  portable_forced = { engine = "jit", settings = "without-baseline,optimise-everything" },
  -- With so little room for code that it is thrown away under way.
  evicting = { engine = "jit", settings = "buffer=128KiB", shows = "flushes" },
  evicting_linux = { engine = "jit", settings = "buffer=4MiB", shows = "flushes" },
  evicting_forced = {
    engine = "jit", settings = "buffer=256KiB,optimise-everything", shows = "flushes",
  },
}

return engines
