-- Builds the guests that the benchmark runs.
--
-- A workload has a name, a group and `prepare`. That returns a guest: `elf`, or `kernel`, `initrd`
-- and `append`, with `result`, a pattern for the output that must be the same on every simulator.
local disk = require "disk"
local inputs = require "inputs"
local shell = require "support.shell"

local PROGRAMS = { "xz", "sqlite3", "lua", "clustalw", "fork" }
local PACKAGES = { "xz-utils", "sqlite3", "lua5.4", "clustalw", "dash" }

local workloads = {}

local function names_in(folder, ending)
  local names = {}
  for name in shell.check { "ls", folder }:gmatch("(%S+)%." .. ending .. "\n") do
    names[#names + 1] = name
  end
  return names
end

function workloads.cores(options)
  return names_in(options.root .. "/models/cores", "lua")
end

local function build_kernel(options, name, percent)
  local bare = options.root .. "/bench/bare"
  local elf = ("%s/%s-%d.elf"):format(options.work, name, percent)
  shell.check {
    "riscv64-unknown-elf-gcc", "--specs=picolibc.specs", "-nostartfiles", "-march=rv64imafdc",
    "-mabi=lp64d", "-mcmodel=medany", "-O2", "-fno-math-errno", "-Wall", "-Werror",
    "-DPERCENT=" .. percent, "-I", bare, "-T", bare .. "/link.ld", bare .. "/start.S",
    bare .. "/run.c", ("%s/bench/kernels/%s.c"):format(options.root, name), "-o", elf,
  }
  return { elf = elf, result = "result %x+" }
end

local function build_initrd(options)
  local initrd, folder = options.work .. "/programs.cpio", options.work .. "/overlay"
  local bench = options.root .. "/bench/"
  local sources = {
    bench .. "linux", bench .. "inputs.lua", bench .. "workloads.lua", options.root .. "/guests",
  }
  local changed = shell.run { "find", sources, "-type", "f", "-newer", initrd }
  if changed.status ~= 0 or changed.output ~= "" then
    io.stderr:write("Fetching the programs that run under Linux\n")
    shell.check { "rm", "-rf", folder }
    shell.check { "mkdir", "-p", folder }
    shell.check { "cp", "-R", options.root .. "/bench/linux", folder .. "/bench" }
    shell.write(folder .. "/bench/text", inputs.text(2000000))
    for family = 1, 10 do
      shell.write(("%s/bench/family%d.fasta"):format(folder, family),
        inputs.protein_family(family, 12, 300))
    end
    shell.check { options.root .. "/guests/make-initrd", "--add", folder, initrd, PACKAGES }
  end
  return initrd
end

function workloads.list(options)
  local list = {}
  local function add(group, name, prepare)
    list[#list + 1] = { group = group, name = name, prepare = prepare }
  end

  local kernels = names_in(options.root .. "/bench/kernels", "c")
  for _, name in ipairs(kernels) do
    add("bare", name, function(percent) return build_kernel(options, name, percent) end)
  end
  for _, name in ipairs(PROGRAMS) do
    add("linux", name, function(percent)
      return {
        kernel = options.guest .. "/Image", initrd = build_initrd(options), result = "result %x+",
        append = ("console=ttyS0 quiet rdinit=/bench/init workload=%s percent=%d"):format(name,
          percent),
      }
    end)
  end
  add("boot", "boot", function()
    return {
      kernel = options.guest .. "/Image", initrd = options.guest .. "/initrd.cpio",
      append = "console=ttyS0 rdinit=/bin/busybox -- poweroff -f", result = "reboot: Power down",
    }
  end)
  for _, way in ipairs(disk.ways) do
    add("disk", way.name, function(percent) return disk.prepare(options, way, percent) end)
  end
  add("startup", "startup", function() return build_kernel(options, kernels[1], 0) end)
  return list
end

return workloads
