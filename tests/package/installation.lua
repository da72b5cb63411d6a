-- What must hold of tactus under a prefix, however it came there.
local shell = require "support.shell"
local suite = require "support.suite"

local installation = {}

function installation.fresh(name)
  local path = suite.path(name)
  shell.check { "rm", "-rf", path }
  shell.check { "mkdir", path }
  return path
end

-- No file names those folders and no link leads out, so that nothing can miss them.
function installation.expect_apart(prefix, folders)
  for _, folder in ipairs(folders) do
    local found = shell.run { "grep", "-rlF", folder .. "/", prefix }
    assert(found.status == 1, "these name " .. folder .. ":\n" .. found.output .. found.errors)
  end
  local links = shell.check { "find", prefix, "-lname", "*/*" }
  assert(links == "", "these lead elsewhere:\n" .. links)
end

-- `word` is in /etc/word of the guest, if it is given.
function installation.expect_boot(prefix, guest, word)
  local input = shell.write(suite.path("commands"), "echo $(uname -m):$(cat /etc/word):; exit\n")
  local run = shell.run({
    prefix .. "/bin/tactus", "run", "virt", "--kernel", guest .. "/Image",
    "--initrd", guest .. "/initrd.cpio", "--timing", "off", "--max-time", "60s",
  }, input)
  assert(run.output:find("riscv64:" .. (word or "") .. ":", 1, true), run.output .. run.errors)
end

-- The kernel is the one that `make guest` fetched with the same recipe, which saves a large fetch.
function installation.expect_own_guest(prefix)
  local guest, added = installation.fresh("my guest"), installation.fresh("added")
  local built = suite.options.build .. "/guest"
  shell.check { "cp", "-RL", built .. "/Image", built .. "/modules", guest }
  shell.check { "mkdir", added .. "/etc" }
  shell.write(added .. "/etc/word", "prepared")
  shell.check { prefix .. "/bin/tactus", "guest", "linux", "-o", guest, "--add", added }
  installation.expect_boot(prefix, guest, "prepared")
end

-- Builds an example from where it is installed, and runs its tests.
function installation.expect_example(prefix, name)
  local source, build = prefix .. "/share/doc/tactus/examples/" .. name, installation.fresh(name)
  shell.check { "cmake", "-S", source, "-B", build, "-DCMAKE_PREFIX_PATH=" .. prefix }
  shell.check { "cmake", "--build", build }
  shell.check { "ctest", "--test-dir", build, "--no-tests=error" }
end

return installation
