-- The Debian package and the tarball of this build, each unpacked somewhere new.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. arg[0]:gsub("[^/]*$", "../system/?.lua;")
  .. package.path
local installation = require "installation"
local shell = require "support.shell"
local suite = require "support.suite"

local source, build = suite.options.source, suite.options.build
local made = installation.fresh("made")
shell.check { "cpack", "--config", build .. "/CPackConfig.cmake", "-B", made }

local function made_file(pattern)
  return shell.check { "find", made, "-maxdepth", "1", "-name", pattern }:match("^(.+)\n$")
end
local deb = made_file("tactus_" .. suite.options.version .. "_*.deb")
local tarball = made_file("tactus-" .. suite.options.version .. "-*.tar.gz")

suite.test("from the tarball, it prepares its guest, boots it and builds a plug-in", function()
  local prefix = installation.fresh("any place")
  shell.check { "tar", "-C", prefix, "--strip-components=1", "-xf", tarball }
  installation.expect_apart(prefix, { source, build })
  installation.expect_own_guest(prefix)
  installation.expect_example(prefix, "extension")
end)

suite.test("from the Debian package, it boots Linux and builds a program", function()
  local prefix = installation.fresh("root") .. "/usr"
  shell.check { "dpkg-deb", "--extract", deb, suite.path("root") }
  installation.expect_apart(prefix, { source, build })
  shell.check { "diff", "-r", source .. "/guests", prefix .. "/share/tactus/guests" }
  installation.expect_boot(prefix, build .. "/guest")
  installation.expect_example(prefix, "core")
  local notices = shell.read(prefix .. "/share/doc/tactus/copyright")
  assert(notices:find("Apache") and notices:find("Chart.js") and notices:find("Yann Collet"))
end)

suite.test("the Debian package depends on what is linked, loaded and run, as it is here", function()
  local depends = shell.check { "dpkg-deb", "--field", deb, "Depends" }
  for _, name in ipairs { "libsystemc (>=", "libsystemc (<<", "opensbi", "mmdebstrap" } do
    assert(depends:find(name, 1, true), name .. " is not among " .. depends)
  end
  local control = shell.write(suite.path("control"), "Source: tactus\n")
  shell.check { "dpkg-checkbuilddeps", "-I", "-d", depends, control }
end)

suite.finish()
