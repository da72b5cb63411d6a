-- A platform as a user might write it, with a cache module and a device in Lua.
local t = require "tactus"

local p = t.parameters {
  ram   = { default = "64KiB", help = "size of memory" },
  isa   = { default = "rv32ima_zicsr", help = "instruction set" },
  uart  = { default = 0x10000000, help = "address of the serial port" },
  irq   = { default = 10, help = "its interrupt" },
  rtc   = { default = true, help = "whether there is a clock" },
  cache = { default = "1KiB", help = "size of the data cache" },
}

local soc = t.platform { name = "small" }
soc.bus = t.router { width = 32 }
soc.cpu = t.riscv {
  isa = p.isa, clock = "100MHz", core = "inorder7", memory = soc.bus,
  icache = t.cache { size = "512", ways = 2, line = 32, replacement = "fifo" },
  dcache = t.cache { size = p.cache, ways = 4, line = 32, replacement = "lru" },
  mmu = t.mmu { mode = "sv32", entries = 8, ways = 2 },
}
soc.finisher = t.finisher {}
soc.clint = t.clint { harts = { soc.cpu } }
soc.plic = t.plic { harts = { soc.cpu } }
soc.uart = t.ns16550 { irq = soc.plic.irq[p.irq] }
soc.ram = t.ram { size = p.ram, latency = "30ns" }
soc.l2 = t.cache { size = "2KiB", latency = "10ns", memory = soc.ram }
soc.counter = t.device {
  size = 4, state = { next = 1 },
  registers = { NEXT = { offset = 0, read = function(device)
    device.state.next = device.state.next + 1
    return device.state.next - 1
  end } },
}
if p.rtc then
  soc.rtc = t.goldfish_rtc {}
  soc.bus:map(0x00101000, soc.rtc)
end
soc.bus:map(0x00100000, soc.finisher)
soc.bus:map(0x02000000, soc.clint)
soc.bus:map(0x0c000000, soc.plic)
soc.bus:map(p.uart, soc.uart)
soc.bus:map(0x20000000, soc.counter)
soc.bus:map(0x80000000, soc.l2)
return soc
