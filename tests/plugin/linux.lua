-- Debian's kernel drives a SystemC model by DMA and an interrupt, with its own virtio-rng driver.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. arg[0]:gsub("[^/]*$", "../system/?.lua;")
  .. package.path
local board = require "support.board"
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

suite.test("Linux reads what the model writes to memory, and counts its interrupts", function()
  local platform = shell.write(suite.path("linux.lua"), ([[
    local t = require "tactus"
    local soc = dofile(%q)
    t.plugin(%q)
    soc.entropy = t.entropy { phrase = "SystemC!", dma = soc.bus, irq = soc.plic.irq[20] }
    soc.bus:map(0x20000000, soc.entropy)
    return soc
  ]]):format(suite.source .. "/../../platforms/virt.lua", board.library "samples"))
  local commands = shell.write(suite.path("commands.txt"), [[
    modprobe -a virtio_mmio virtio_rng
    echo read: $(head -c 4096 /dev/hwrng | grep -o SystemC! | wc -l)
    awk '/ 20 .*virtio/ { print "interrupts:", $2 }' /proc/interrupts
    poweroff -f
  ]])
  local guest = suite.options.guest
  local run = machine.expect_status(machine.run({
    platform, "--kernel", guest .. "/Image", "--initrd", guest .. "/initrd.cpio",
    "--max-time", "60s",
  }, commands), 0)
  -- The driver asks for 64 bytes at a time, and the kernel takes some for itself in between.
  machine.expect(run, tonumber(run.output:match("read: (%d+)") or 0) >= 4096 // 8 - 8, "bad data")
  machine.expect(run, tonumber(run.output:match("interrupts: (%d+)") or 0) >= 4096 // 64,
    "too few interrupts")
end)

suite.finish()
