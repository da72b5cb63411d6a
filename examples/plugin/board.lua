-- A microcontroller with two components from plug-ins.
local t = require "tactus"

t.plugin "copier"
t.plugin "checksum"

local soc = t.platform { name = "board" }

soc.bus = t.router { width = 32 }
soc.cpu = t.riscv { isa = "rv32imac_zicsr", clock = "100MHz", memory = soc.bus }

soc.finisher = t.finisher {}
soc.plic     = t.plic { harts = { soc.cpu } }
soc.uart     = t.ns16550 { irq = soc.plic.irq[10] }
soc.ram      = t.ram { size = "64KiB" }
soc.copier   = t.copier { burst = 4, dma = soc.bus, irq = soc.plic.irq[5] }
soc.checksum = t.checksum {}

soc.bus:map(0x00100000, soc.finisher)
soc.bus:map(0x0c000000, soc.plic)
soc.bus:map(0x10000000, soc.uart)
soc.bus:map(0x20000000, soc.copier)
soc.bus:map(0x20001000, soc.checksum)
soc.bus:map(0x80000000, soc.ram)

return soc
