-- An RV32 microcontroller. Nothing waits for the bus or for memory, so only the core costs cycles.
local t = require "tactus"

local p = t.parameters {
  core    = { default = "inorder5", help = "timing model: a name or a path" },
  isa     = { default = "rv32imac_zicsr_zifencei_zicntr_zba_zbb_zbs", help = "instruction set" },
  quantum = { default = "100us", help = "how far the core may run ahead of the SystemC kernel" },
  dmi     = { default = true, help = "whether the core reaches memory directly" },
}

local soc = t.platform { name = "mcu", quantum = p.quantum }

soc.bus = t.router { width = 32 }
soc.cpu = t.riscv { isa = p.isa, clock = "100MHz", core = p.core, memory = soc.bus, dmi = p.dmi }

soc.finisher = t.finisher {}
soc.clint    = t.clint { harts = { soc.cpu } }
soc.plic     = t.plic { harts = { soc.cpu } }
soc.uart     = t.ns16550 { irq = soc.plic.irq[10] }
soc.ram      = t.ram { size = "1MiB" }

soc.bus:map(0x00100000, soc.finisher)
soc.bus:map(0x02000000, soc.clint)
soc.bus:map(0x0c000000, soc.plic)
soc.bus:map(0x10000000, soc.uart)
soc.bus:map(0x80000000, soc.ram, { region = "tight" })

return soc
