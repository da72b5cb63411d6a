-- Builds bare ARC programs, each as the arguments that run it on encore.
local shell = require "support.shell"
local suite = require "support.suite"

local guest = { ENDIANS = { "little", "big" } }

local runtimes = {}

local function runtime(endian)
  if not runtimes[endian] then
    runtimes[endian] = suite.path("runtime-" .. endian .. ".a")
    shell.check {
      suite.source .. "/../../guests/arc/make-runtime", runtimes[endian], "-m" .. endian
        .. "-endian",
    }
  end
  return runtimes[endian]
end

local function link(name, endian, sources)
  local elf = suite.path(("%s-%s.elf"):format(name, endian))
  shell.check {
    "arc-linux-gnu-gcc", "-mcpu=arc700", "-m" .. endian .. "-endian", "-ffreestanding", "-fno-pic",
    "-nostdlib", "-static", "-Wl,--no-warn-rwx-segments,--build-id=none",
    "-T", suite.source .. "/arc/link.ld", suite.source .. "/arc/start.S", sources, "-o", elf,
  }
  return { "--set", "endian=" .. endian, "--elf", elf }
end

-- `sources` may hold options too.
function guest.compile(name, endian, sources)
  return link(name, endian, { sources, runtime(endian) })
end

function guest.assemble(name, endian, text)
  return link(name, endian, { "-I", suite.source,
    shell.write(suite.path(name .. ".S"), text .. "\n") })
end

return guest
