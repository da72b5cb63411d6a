-- Makes the fixtures of each format whose present version has none. It changes no others.
--
--   lua5.4 tests/system/formats_make.lua build/tactus /tmp/fixtures
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local arc = require "arc.guest"
local fixtures = require "formats.fixtures"
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

local HOME = fixtures.HOME

local function sum(xlen, harts)
  return machine.compile("sum", xlen, {
    "-march=rv" .. xlen .. "imac", "-DHARTS=" .. harts, HOME .. "/sum.c",
  })
end

local function make_checkpoints(folder)
  -- `platform` is its name and settings.
  local function save(platform, elf, limit, input)
    local name, arguments = platform:match("^%w+"), platform:gsub("%s+", " --set ")
    shell.write(("%s/%s.arguments"):format(folder, name), arguments .. "\n")
    fixtures.tactus(folder, {
      "run", fixtures.arguments(folder, name), "--elf", elf, limit, "--save", name .. ".checkpoint",
    }, 0, input)
  end
  local midway = { "--max-instructions", 4000 }
  save("mcu", sum(32, 1), midway)
  save("mesh cores=4 ram=16MiB quantum=1us energy=link=600", sum(64, 4), midway)
  save("clusters clusters=2 cores=2 ram=16MiB quantum=1us", sum(64, 4), midway)
  save("encore ram=16MiB endian=big", arc.compile("sum", "big", { "-O1", HOME .. "/sum.c" })[4],
    midway)

  shell.write(folder .. "/image", ("A disk, and the start of each flash.\n"):rep(14):sub(1, 512))
  save([[virt harts=2 ram=16MiB l2=64KiB disk=image disk_mode=discard network=true entropy=true
    share=. share_mode=read_only flash=image spi_flash=image gpio=true watchdog=true]],
    machine.compile("devices", 64, {
      "-DHARTS=2", suite.source .. "/multicore/harts.c", HOME .. "/devices.c",
    }), { "--max-time", "1ms" })

  shell.check { "cp", HOME .. "/small.lua", folder }
  save("small.lua", machine.compile("small", 32, { "-march=rv32ima_zicsr", HOME .. "/small.s" }),
    { "--max-time", "250us" }, shell.write(suite.path("input"), "abcdef"))
end

local versions = fixtures.versions()
local checkpoints = ("%s/checkpoint-%d"):format(HOME, versions.checkpoint)

local function make_statistics(folder)
  for _, name in ipairs { "virt", "mesh", "clusters" } do
    fixtures.write_statistics(checkpoints, name, ("%s/%s.json"):format(folder, name))
  end
end

local function make_sweep(folder)
  shell.check { "cp", checkpoints .. "/mcu.checkpoint", folder }
  fixtures.sweep(folder, "100MHz,200MHz")
  shell.check { "rm", folder .. "/mcu.checkpoint", folder .. "/space.lua" }
  shell.check { "sqlite3", folder .. "/sweep.db", [[
    UPDATE tactus_runs SET host_name = 'host';
    UPDATE tactus_sweep SET directory = '/'; VACUUM]] }
end

for _, format in ipairs {
  { "checkpoint", make_checkpoints }, { "statistics", make_statistics }, { "sweep", make_sweep },
} do
  local name = ("%s-%d"):format(format[1], versions[format[1]])
  if not fixtures.list(name)[1] then
    format[2](fixtures.empty_folder(name))
    shell.check { "mv", suite.path(name), HOME }
    print("made " .. name)
  end
end
