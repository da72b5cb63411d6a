-- Linux's boot on encore. QEMU has no ARC700, so the yardstick is the published simulator's figure.
local measure = require "measure"
local shell = require "support.shell"

local arc_boot = {}

local PUBLISHED_MIPS = 12

function arc_boot.run(options)
  local simulators = {}
  for _, cache in ipairs { "empty", "warm" } do
    local arguments = { "--engine", options.engines:match("[^,]+") }
    table.insert(simulators, {
      name = cache .. " cache", cache = cache, arguments = shell.quote(arguments),
      command = function(guest, statistics, folder)
        return {
          options.tactus, "run", "encore", "--stats", statistics, "--cache-dir", folder, arguments,
          "--kernel", options.guest .. "/arc/vmlinux", "--append", guest.append,
        }
      end,
    })
  end
  local guest = { append = "rdinit=/bin/busybox -- poweroff -f", result = "reboot: [PS]" }
  print("\nLinux boot on encore5, timed: the published simulator ran on a host of 2008\n")
  print("|                      |     time |   MIPS |")
  print("| -------------------- | -------: | -----: |")
  for index, summary in ipairs(measure.compare(simulators, guest, options.repeats, options.work)) do
    print(("| %-20s | %6.3f s | %6.0f |"):format(simulators[index].name, summary.seconds,
      summary.instructions / summary.seconds / 1e6))
  end
  print(("| %-20s | %8s | %6d |"):format("published", "", PUBLISHED_MIPS))
end

return arc_boot
