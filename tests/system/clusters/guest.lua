-- Builds a program for the clusters platform.
local shell = require "support.shell"

local guest = {}

-- `tests` is the folder tests/system, and `sources` may hold options too.
function guest.compile(tests, elf, isa, cores, sources)
  shell.check {
    isa == "arc" and {
      "arc-linux-gnu-gcc", "-mcpu=arc700", "-fno-pic", "-static", "-mno-sdata", "-mno-millicode",
      "-Wl,--no-warn-rwx-segments,--build-id=none", "-T", tests .. "/arc/link.ld",
    } or {
      "riscv64-unknown-elf-gcc", "-march=rv64gc_zicbom", "-mcmodel=medany", "-mno-relax",
      "-T", tests .. "/support/guest.ld",
    },
    "-O1", "-g", "-Wall", "-Wextra", "-Werror", "-ffreestanding", "-nostdlib", "-DCORES=" .. cores,
    "-I", tests .. "/clusters", sources, "-o", elf,
  }
  return elf
end

return guest
