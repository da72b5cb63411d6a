-- U-Boot's and Linux's own drivers use the flashes, GPIO and the watchdog.
-- Options: guest=FOLDER, which holds Image and initrd.cpio.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local guest = assert(suite.options.guest, "guest=FOLDER is missing")

local function converse(arguments, commands, answers)
  local input = shell.write(suite.path("commands.txt"), commands)
  local run = machine.expect_status(machine.run({ "virt", arguments }, input), 0)
  for _, answer in ipairs(answers) do
    machine.expect(run, run.output:find(answer, 1, true), "the guest never said " .. answer)
  end
  return run
end

suite.test("U-Boot finds, erases and programs the CFI flash", function()
  local image = shell.write(suite.path("flash.bin"), ("\0"):rep(0x80000))
  converse({
    "--kernel", "/usr/lib/u-boot/qemu-riscv64_smode/u-boot.bin", "--max-time", "4s",
    "--set", "flash=" .. image, "--set", "flash_mode=write",
  }, "\n\n\nmw.l 84000000 64636261 100; erase 20040000 +20000; cp.l 84000000 20040000 100; "
    .. "cmp.l 84000000 20040000 100; poweroff\n",
    { "Flash: 64 MiB", "Erased 1 sectors", "Total of 256 word(s) were the same" })
  assert(shell.read(image):sub(0x40000, 0x40401) == "\0" .. ("abcd"):rep(256) .. "\xff")
end)

suite.test("Linux uses the SPI flash and the pins, and the watchdog reboots it", function()
  local image = shell.write(suite.path("spi.bin"), "first\n")
  local run = converse({
    "--kernel", guest .. "/Image", "--initrd", guest .. "/initrd.cpio", "--max-time", "30s",
    "--set", "spi_flash=" .. image, "--set", "spi_flash_mode=write", "--set", "gpio=true",
    "--set", "watchdog=true", "--append", "quiet",
  }, [[
modprobe -a spi_sifive spi_nor mtdblock sunxi_wdt; echo flash-$(head -1 /dev/mtd0)
echo again | dd of=/dev/mtdblock0 conv=fsync; cd /sys/class/gpio; n=$(($(cat gpiochip*/base) + 3))
echo $n >export; cd gpio$n; echo both >edge; echo pin-$(cat value)
echo none >edge; echo high >direction; echo pin-$(cat value)
watchdog -T 1 -t 100 /dev/watchdog; sleep 100
modprobe -a spi_sifive spi_nor; echo flash-$(head -1 /dev/mtd0); poweroff -f
]], { "flash-first", "pin-0", "pin-1" })
  machine.expect(run, run.statistics.reboots == 1, "the watchdog did not reboot it once")
  assert(shell.read(image):sub(1, 7) == "again\n\xff")
end)

suite.finish()
