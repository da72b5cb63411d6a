-- An ARC700 system that boots Linux, with the caches and bus of the EnCore. Its map and clocks are
-- those of Linux's nsim_700 device tree.
local t = require "tactus"

local p = t.parameters {
  core       = { default = "encore5", help = "timing model: a name or a path" },
  prediction = { choices = { "static", "dynamic" }, help = "of branches; the core's by default" },
  ram        = { default = "256MiB", help = "size of main memory" },
  endian     = { default = "little", choices = { "little", "big" }, help = "byte order" },
  page       = { default = "8KiB", help = "size of the MMU's pages" },
  host_calls = { default = "auto", choices = { "auto", "on", "off" },
                 help = "whether trap0 calls the host; auto is until vectors are set" },
  quantum    = { default = "100us", help = "how far the core may run ahead of the SystemC kernel" },
  dmi        = { default = true, help = "whether the core reaches memory directly" },
}

local core = p.core
if p.prediction then
  core = t.core(p.core)
  local own, dynamic = core.predictor or {}, p.prediction == "dynamic"
  core.predictor = {
    kind = dynamic and "bimodal" or "static", predicts = own.predicts, resolves = own.resolves,
    entries = dynamic and (own.entries or 512) or nil,
  }
end

local soc = t.platform { name = "encore", quantum = p.quantum }

-- 32 bits at half the core's clock, and 16 of the core's cycles to the first word.
soc.bus = t.router { width = 32, clock = "40MHz" }
soc.ram = t.ram { size = p.ram, latency = "200ns" }

soc.cpu = t.arc {
  clock = "80MHz", core = core, memory = soc.bus, dmi = p.dmi,
  endian = p.endian, page = p.page, host_calls = p.host_calls,
  icache = t.cache { size = "32KiB", ways = 4, line = 64, replacement = "random" },
  dcache = t.cache { size = "32KiB", ways = 4, line = 64, replacement = "random" },
  mmu    = t.mmu { mode = "v3", entries = 512, ways = 4 },
}
soc.uart = t.ns16550 { irq = soc.cpu.irq[24], clock = "50MHz", spacing = 4, endian = p.endian }

soc.bus:map(0x80000000, soc.ram)
soc.bus:map(0xf0000000, soc.uart)

return soc
