-- The version, the man page and completion, as they are installed.
package.path = arg[0]:gsub("[^/]*$", "../system/?.lua;") .. package.path
local shell = require "support.shell"
local suite = require "support.suite"

local prefix = suite.options.prefix
local tactus, page = prefix .. "/bin/tactus", prefix .. "/share/man/man1/tactus.1"

local function expect_equal(got, wanted)
  assert(got == wanted, ("got\n%s\ninstead of\n%s"):format(got, wanted))
end

-- Calls `visit(command, option, meaning)` for each option that --help lists.
local function each_option(visit)
  local count = 0
  for command in shell.check { tactus, "--help" }:gmatch("\n  (%l+)  +%S") do
    local help = shell.check { tactus, command, "--help" }
    for option, meaning in help:gmatch("\n  [-%l, ]-(%-%-[-%l]+) ?%S* +([^\n]+)") do
      visit(command, option, meaning)
      count = count + 1
    end
  end
  assert(count > 50, "--help was not understood")
end

local function offers(...)
  return (shell.check { tactus, "--internal-complete", ... }:gsub("\t[^\n]*", ""):gsub("\n", " "))
end

suite.test("the program and pkg-config give the project's version", function()
  expect_equal(shell.check { tactus, "--version" }, "tactus " .. suite.options.version .. "\n")
  local file = shell.check { "find", prefix, "-name", "tactus.pc" }:sub(1, -2)
  expect_equal(shell.check { "pkg-config", "--modversion", file }, suite.options.version .. "\n")
end)

suite.test("slow: the man page is sound, and has each option under its command", function()
  local result = shell.run { "groff", "-ww", "-man", "-Tutf8", "-P-cbou", "-rLL=300n", page }
  expect_equal(result.errors, "")
  each_option(function(command, option, meaning)
    local section = (result.output .. "   x"):match("\n   " .. command .. "\n(.-)\n ? ? ?%S")
    assert(section:find(option, 1, true) and section:find(meaning, 1, true), command .. option)
  end)
end)

suite.test("each option that --help lists is offered, once", function()
  each_option(function(command, option)
    local _, count = (" " .. offers(command, "-")):gsub(" " .. option:gsub("-", "%%-") .. " ", "")
    assert(count == 1, ("%s %s is offered %d times"):format(command, option, count))
  end)
end)

suite.test("what is offered fits the place", function()
  for _, case in ipairs {
    { "sweep ", "sw" },
    { "--version ", "--v" },
    { "guest ", "help", "gu" },
    { "virt :files ", "run", "vi" },
    { "ns16550 :files ", "list", "ns16550" },
    { "clear ", "cache", "c" },
    { "interp ", "run", "virt", "--engine", "i" },
    { "--timing=off ", "run", "--timing=of" },
    { "mix,latency ", "run", "--histograms", "mix,l" },
    { ":files ", "run", "virt", "--no-cache", "--kernel", "x" },
    { ":folders ", "run", "--cache-dir", "x" },
    { "harts= ", "run", "--engine", "jit", "virt", "--set", "har" },
    { "dmi=false ", "check", "virt", "--set", "dmi=f" },
    { "core=inorder5,hazard3 ", "sweep", "mcu", "--vary", "core=inorder5,haz" },
    { "--kernel ", "sweep", "virt", "--kern" },
    { "", "check", "virt", "--kern" },
    { "", "run", "--no-such-option=x" },
    { "", "no-such-command", "x" },
  } do
    expect_equal(offers(table.unpack(case, 2)), case[1])
  end
end)

suite.test("completion does not run a script of the user's", function()
  local script = shell.write(suite.path("board.lua"), 'print("ran")')
  local result = shell.run { tactus, "--internal-complete", "run", script, "--set", "x" }
  expect_equal(result.output .. result.errors, "")
  assert(shell.run { tactus, "check", script }.errors:find("ran"))
end)

-- What is typed before a tab, and the last word after it.
local TYPED = {
  { "tactus sw", "sweep" },
  { "tactus run virt --max-i", "--max-instructions" },
  { "tactus run virt --engine=ba", "--engine=baseline" },
  { "tactus run mcu --set core=haz", "core=hazard3" },
  { "tactus run virt --kernel my", "my kernel" },
  { "tactus run virt --set disk=di", "disk=disk.img" },
}
local files = suite.path("files")
shell.check { "mkdir", "-p", files }
shell.write(files .. "/my kernel", "")
shell.write(files .. "/disk.img", "")
local AT_HOME = {
  "timeout", "60", "env", "-C", files, "HOME=" .. suite.directory, "TERM=vt100",
  "PATH=" .. prefix .. "/bin:" .. os.getenv("PATH"),
}

-- Types each line on a terminal, presses tab, and turns it into a call that notes its last word.
local function expect_completion(program, setup)
  local keys, wanted = { setup, [[note() { printf '%s\n' "${@: -1}" >>../noted; }]] }, ""
  for _, case in ipairs(TYPED) do
    keys[#keys + 1] = case[1] .. "\t\1note "
    wanted = wanted .. case[2] .. "\n"
  end
  local noted = shell.write(suite.path("noted"), "")
  local input = shell.write(suite.path("keys"), table.concat(keys, "\n") .. "\nexit\n")
  shell.run({ AT_HOME, "script", "--quiet", "--command", program, "/dev/null" }, input)
  expect_equal(shell.read(noted), wanted)
end

suite.test("bash completes", function()
  local script = prefix .. "/share/bash-completion/completions/tactus"
  expect_completion("bash --norc", ". " .. shell.quote(script))
end)

suite.test("slow: zsh completes", function()
  local folder = shell.quote(prefix .. "/share/zsh/site-functions")
  expect_completion("zsh -f", "fpath+=" .. folder .. "; bindkey -e; autoload compinit; compinit -u")
end)

suite.test("slow: fish completes", function()
  local script = prefix .. "/share/fish/vendor_completions.d/tactus.fish"
  for _, case in ipairs(TYPED) do
    local command = "source $argv[1]; complete --do-complete $argv[2]"
    local output = shell.check { AT_HOME, "fish", "--no-config", "-c", command, script, case[1] }
    expect_equal(output:match("^[^\t\n]*"), case[2])
  end
end)

suite.finish()
