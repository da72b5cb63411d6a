-- GDB stops in Debian's kernel, and runs backwards to the write that changed a variable.
-- Options: guest=FOLDER, which holds Image and initrd.cpio.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local debugger = require "support.debugger"
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local guest = assert(suite.options.guest, "guest=FOLDER is missing")

local BOOT = {
  "virt", "--kernel", guest .. "/Image", "--initrd", guest .. "/initrd.cpio", "--max-time", "60s",
}

-- The image has no symbols, so the guest is asked for them. Runs repeat, so they hold next time.
local input = shell.write(suite.path("commands.txt"), [[
grep -w -A1 -e panic_timeout -e kernel_power_off -e do_proc_dointvec_conv /proc/kallsyms
echo 1234 >/proc/sys/kernel/panic
sleep 1; echo $((6 * 7))-answered
poweroff -f
]])

suite.test("it runs backwards to a write in the kernel, and on to the same end", function()
  local undisturbed = machine.expect_status(machine.run(BOOT, input), 0)
  local function extent_of(name)
    local first, after = undisturbed.output:match("\n(%x+) %a " .. name .. "\r?\n(%x+) ")
    machine.expect(undisturbed, first, "the kernel does not name " .. name)
    return first, after
  end
  local power_off, variable = extent_of("kernel_power_off"), extent_of("panic_timeout")
  local writer, after_writer = extent_of("do_proc_dointvec_conv")

  local run = debugger.run(BOOT, ([[
    connect
    break *0x%s
    continue
    printf "stopped at %%lx in mode %%d\n", $pc, $priv
    delete
    set $variable = (int *) 0x%s
    watch -location *$variable
    reverse-continue
    printf "in the writer: %%d\n", $pc >= 0x%s && $pc < 0x%s
    x/i $pc
    delete
    print *$variable
    stepi
    print *$variable
    continue
  ]]):format(power_off, variable, writer, after_writer), input)
  debugger.expect_said(run, {
    "stopped at " .. power_off .. " in mode 1", "Old value = 1234\nNew value = 0\n",
    "in the writer: 1", "\tsw\t", "= 0\n", "= 1234\n", "exited normally",
  })
  machine.expect(run, run.output:find("42-answered", 1, true), "the guest did not answer")
  machine.expect_same_run(undisturbed, run)
end)

suite.finish()
