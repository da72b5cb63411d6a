-- An RV64 microcontroller with the two Verilog timers.
local t = require "tactus"

t.plugin "timers"

-- An interrupt from a plug-in reaches a running core at most a quantum late.
local soc = t.platform { name = "rtl", quantum = "10us" }

soc.bus = t.router { width = 64 }
soc.cpu = t.riscv { isa = "rv64imac_zicsr_zicntr", clock = "100MHz", memory = soc.bus }

soc.finisher = t.finisher {}
soc.plic     = t.plic { harts = { soc.cpu } }
soc.uart     = t.ns16550 { irq = soc.plic.irq[10] }
soc.ram      = t.ram { size = "64KiB" }
soc.apb      = t.apb_timer { period = "20ns", irq = soc.plic.irq[1] }
soc.axi      = t.axi_timer { period = "20ns", irq = soc.plic.irq[2] }

soc.bus:map(0x00100000, soc.finisher)
soc.bus:map(0x0c000000, soc.plic)
soc.bus:map(0x10000000, soc.uart)
soc.bus:map(0x20000000, soc.apb)
soc.bus:map(0x20001000, soc.axi)
soc.bus:map(0x80000000, soc.ram)

return soc
