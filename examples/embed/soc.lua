-- A microcontroller whose memory and one device lie outside it, in the sc_main of platform.cpp.
local t = require "tactus"

local soc = t.platform { name = "soc" }

soc.bus = t.router { width = 64 }
soc.cpu = t.riscv {
  isa = "rv32imac_zicsr", clock = "100MHz", memory = soc.bus,
  icache = t.cache { size = "4KiB" }, dcache = t.cache { size = "4KiB" },
}

soc.finisher = t.finisher {}
soc.plic     = t.plic { harts = { soc.cpu } }
soc.uart     = t.ns16550 { irq = soc.plic.irq[10] }
soc.squarer  = t.external_device { size = 4, irq = soc.plic.irq[5] }
soc.ram      = t.external_memory { size = "64KiB" }

soc.bus:map(0x00100000, soc.finisher)
soc.bus:map(0x0c000000, soc.plic)
soc.bus:map(0x10000000, soc.uart)
soc.bus:map(0x20000000, soc.squarer)
soc.bus:map(0x80000000, soc.ram)

return soc
