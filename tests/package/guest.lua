-- What `tactus guest` refuses before it fetches anything. archives.lua has it prepare a guest.
package.path = arg[0]:gsub("[^/]*$", "../system/?.lua;") .. package.path
local shell = require "support.shell"
local suite = require "support.suite"

local installed = suite.options.prefix .. "/bin/tactus"
local folder = suite.path("my guest")

local function expect_refusal(program, arguments, message)
  local result = shell.run { "timeout", "60", program, "guest", arguments }
  assert(result.status == 2 and result.errors:find(message, 1, true),
    ("%s\nended with %d: %s"):format(result.command, result.status, result.errors))
end

local function fresh(path)
  shell.check { "rm", "-rf", path }
  shell.check { "mkdir", "-p", path }
  return path
end

suite.test("bad usage is named", function()
  expect_refusal(installed, { "linx", "-o", folder }, "did you mean 'linux'?")
  expect_refusal(installed, { "linux" }, "-o DIR")
  expect_refusal(installed, { "-o", folder, "--size", "1GiB" }, "--size is for")
  expect_refusal(installed, { "arc", "-o", folder, "--package", "gdb" }, "are for 'linux'")
  expect_refusal(installed, { "-o", folder, "--add", "/dev/null" }, "/dev/null is not a folder")
  expect_refusal(installed, { "-o", "/dev/null/guest" }, "cannot be written")
end)

suite.test("a user's kernel or disk is not replaced, by the built or the installed one", function()
  for _, program in ipairs { suite.tactus, installed } do
    for guest, name in pairs { linux = "Image", disk = "disk.img" } do
      local path = shell.write(fresh(folder) .. "/" .. name, "mine")
      expect_refusal(program, { guest, "-o", folder }, path)
      assert(shell.read(path) == "mine")
    end
  end
end)

suite.test("missing tools and missing recipes are named", function()
  local copy = fresh(suite.path("copy"))
  shell.check { "cp", "-a", suite.options.prefix .. "/.", copy }
  local recipes = copy .. "/share/tactus/guests"
  shell.write(recipes .. "/host-packages", "linux: dpkg tactus-absent\nlinux: tar@999 sed@1\n")
  expect_refusal(copy .. "/bin/tactus", { "-o", folder }, "apt-get install tactus-absent tar\n")
  shell.check { "rm", "-r", recipes }
  expect_refusal(copy .. "/bin/tactus", { "-o", folder }, "install tactus again")
end)

suite.finish()
