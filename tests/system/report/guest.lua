-- The guest of the tests of reports. Its console, and the name of its hottest function, are markup.
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local guest = { MARKUP = "</script><img src=x id=injected>" }

guest.elf = machine.compile("phases", 64, suite.source .. "/report/phases.S")
shell.check {
  "riscv64-unknown-elf-objcopy", "--redefine-sym",
  "stride=" .. guest.MARKUP:gsub("=", ":") .. "\255", guest.elf,
}
guest.HOTTEST = guest.MARKUP:gsub("=", ":") .. "?"
guest.run = { machine.virt(), "--elf", guest.elf }

return guest
