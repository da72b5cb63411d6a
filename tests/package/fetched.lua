-- tactus from a git URL: fetched into another project, installed from that clone, and used with
-- every source and build gone. It is built by Clang and without LLVM, so that the one build tests
-- those too.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. arg[0]:gsub("[^/]*$", "../system/?.lua;")
  .. package.path
local installation = require "installation"
local shell = require "support.shell"
local suite = require "support.suite"

local source = suite.options.source
local repository, build = installation.fresh("tactus.git"), installation.fresh("build")
local prefix = installation.fresh("prefix")

-- The source as it is now, committed or not, less any folder that something is built in.
local function commit_source()
  local git = {
    "env", "GIT_CONFIG_GLOBAL=/dev/null", "git", "-C", source, "--git-dir", repository,
    "-c", "user.name=test", "-c", "user.email=test@example.org",
  }
  shell.check { git, "init", "--bare", "--initial-branch=main" }
  local builds = shell.check {
    "find", source, "-mindepth", "2", "-maxdepth", "3", "-name", "CMakeCache.txt",
    "-printf", "/%P\n",
  }
  shell.check { "mkdir", "-p", repository .. "/info" }
  shell.write(repository .. "/info/exclude", (builds:gsub("CMakeCache.txt", "")))
  shell.check { git, "--work-tree", source, "add", "--all" }
  shell.check { git, "--work-tree", source, "commit", "--message", "The source" }
end

local function build_consumer(...)
  shell.check { "cmake", "-S", suite.source .. "/consumer", "-B", build, "-G", "Ninja", ... }
  local result = shell.run { "cmake", "--build", build }
  assert(result.status == 0, result.output .. result.errors)
  shell.check { "cmake", "--install", build, "--prefix", prefix }
end

suite.test("fetched, it builds a plug-in and leaves the project as it was", function()
  commit_source()
  build_consumer("-DREPOSITORY=file://" .. repository, "-DTACTUS_LLVM=OFF", "-DTACTUS_WERROR=ON",
    "-DCMAKE_C_COMPILER=clang-19", "-DCMAKE_CXX_COMPILER=clang++-19")
  local report = shell.check { "ctest", "--test-dir", build }
  assert(report:find("0 tests failed out of 3\n"), "the example has three tests:\n" .. report)
  local strays = shell.check { "find", prefix, "-mindepth", "1" } .. shell.check {
    "find", build, "-name", "CPack*", "-o", "-name", "compile_commands.json",
  }
  assert(strays == "", strays)
end)

suite.test("installed from the clone, it needs neither that nor the build", function()
  build_consumer("-DTACTUS_INSTALL=ON")
  shell.check { "rm", "-rf", repository, build }
  installation.expect_own_guest(prefix)
  installation.expect_example(prefix, "core")
end)

suite.test("without LLVM, the engines agree", function()
  local result = shell.run {
    arg[-1], source .. "/tests/system/agreement.lua", prefix .. "/bin/tactus", suite.path("work"),
    "engines=baseline,jit,aot_plain,portable,evicting", "only=^core inorder5|^timing off",
  }
  assert(result.status == 0, result.output .. result.errors)
end)

suite.finish()
