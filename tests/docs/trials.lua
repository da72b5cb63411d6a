-- Tries the steps of a page, each as its language requires.
local desk = require "desk"
local shell = require "support.shell"
local text = require "text"

local trials = {}

local function run_command(place, step)
  local command = step.text
  for _, word in ipairs { "sudo", "apt", "apt%-get", "dpkg", "mount" } do
    assert(not command:gsub("#.*", ""):find("%f[%w_./-]" .. word .. " "),
      "a test may not change its host")
  end
  place:supply(command)
  -- A guest that reaches a shell is told to leave it, unless a script is at the keyboard.
  local input = step.typed or ""
  if command:find "tactus run" and not command:find "%-%-script" then
    input = input .. "poweroff -f\n"
  end

  local port = command:match "%-%-gdb (%d+)"
  if port then
    local debugged = place:start(text.replace(command, "--gdb " .. port, "--gdb 0"), input)
    place.substitutes[":" .. port] = debugged.await "waiting for GDB at 127%.0%.0%.1(:%d+)"
    place.debugged = debugged
  else
    place:run(command, input)
    place:finish_debugged()
  end
end

local function add_substitute(place, step)
  place.substitutes[step.from] = place:run(('printf %%s "%s"'):format(step.text))
end

-- Each line must end a printed one, in order. The amount of space does not matter.
local function expect_printed(place, step)
  local function squeeze(lines)
    return (lines:gsub("[ \t\r]+", " "):gsub(" ?\n ?", "\n"))
  end
  local printed, position = squeeze("\n" .. place.printed), 1
  for line in squeeze("\n" .. step.text):gmatch "[^\n]+" do
    local pattern = text.replace(text.as_pattern(line), text.as_pattern "...", "[^\n]-")
    position = select(2, printed:find("[\n ]" .. pattern .. "\n", position))
    assert(position, ("nothing printed this:\n%s\nThe last output was:\n%s"):format(line,
      place.printed:sub(-1500)))
  end
end

local function expect_synopsis(place, step)
  for line in step.text:gmatch "[^\n]+" do
    local help = place:run(("tactus %s --help"):format(line:match "^tactus (%l+)" or ""))
    for option in line:gmatch "[ [](%-%-?%l[%l-]*)" do
      assert(help:find(text.as_pattern(option) .. "%f[^%l-]"), option .. " is not in\n" .. help)
    end
  end
end

local sources

-- Whether one file that the tests build has each paragraph, in order and whatever its layout.
-- A line of `...` divides paragraphs too.
local function is_excerpt(excerpt)
  if not sources then
    sources = {}
    for _, folder in ipairs { "cpu", "examples", "models", "peripherals", "tests" } do
      for path in shell.check { "find", desk.ROOT .. "/" .. folder, "-name", "build", "-prune",
        "-o", "-type", "f", "!", "-name", "*.elf", "-print" }:gmatch "[^\n]+" do
        sources[#sources + 1] = shell.read(path):gsub("%s+", "")
      end
    end
  end
  for _, source in ipairs(sources) do
    local position = 0
    for paragraph in (excerpt:gsub("\n *%.%.%.\n", "\n\n") .. "\n"):gmatch "(.-)\n\n" do
      position = position and select(2, source:find(paragraph:gsub("%s", ""), position + 1, true))
    end
    if position then
      return true
    end
  end
  return false
end

local function expect_excerpt(_, step)
  assert(is_excerpt(step.text), "it is no excerpt of a file that the tests build")
end

local function compiler(command, file)
  return function(place, step)
    if not is_excerpt(step.text) then
      place:write(file, step.text)
      place:run(command .. " -Wall -Werror -Wno-unused-function -fsyntax-only " .. file)
    end
  end
end

-- What a few lines of a platform may take for granted, if they do not make it themselves.
local SURROUNDINGS = {
  { "bus", "t.router {}" },
  { "cpu", 't.riscv { isa = "rv64gc", memory = soc.bus }' },
  { "plic", "t.plic { harts = { soc.cpu } }; soc.bus:map(0x0c000000, soc.plic)" },
  { "ram", 't.ram { size = "1MiB" }; soc.bus:map(0x70000000, soc.ram)' },
}

local function as_platform(fragment)
  local lines = { 'local t = require "tactus"', 'local soc = t.platform { name = "board" }' }
  for _, part in ipairs(SURROUNDINGS) do
    if not fragment:find("soc%." .. part[1] .. "%s*=") and
      (part[1] ~= "plic" or text.contains(fragment, "soc.plic")) then
      lines[#lines + 1] = ("soc.%s = %s"):format(part[1], part[2])
    end
  end
  return ("%s\n%sreturn soc\n"):format(table.concat(lines, "\n"), fragment)
end

local function run_lua(place, step)
  local script, command = step.text, "tactus check block.lua"
  if is_excerpt(script) then
    return
  elseif script:find "%f[%w]sim%." then
    script = 'local sim = require("tactus").simulation\n' .. script
    command = "tactus run virt --elf program.elf --script block.lua"
  elseif script:find "^return {%s*stages" then
    command = "tactus check mcu --set core=./block.lua"
  elseif not script:find "\nreturn soc\n" then
    script = as_platform(script)
  end
  place:supply(script .. command)
  place:write("block.lua", script)
  place:run(command)
end

local TRIALS = {
  sh = run_command,
  instead = add_substitute,
  [""] = expect_printed,
  synopsis = expect_synopsis,
  lua = run_lua,
  c = compiler('cc -std=gnu11 -I"$ROOT" -Itests/support', "block.c"),
  cpp = compiler("c++ -std=c++17", "block.cpp"),
  cmake = expect_excerpt,
  systemverilog = expect_excerpt,
}

-- A saved block is tried by the commands that name it.
local function is_named_later(list, index)
  for later = index + 1, #list do
    if list[later].language == "sh" and text.contains(list[later].text, list[index].file) then
      return true
    end
  end
  return false
end

local function trial_of(list, index)
  local step = list[index]
  if step.file then
    assert(is_named_later(list, index), "no later command names " .. step.file)
    return function(place) place:write(step.file, step.text) end
  end
  return assert(TRIALS[step.language], "nothing can try a block of " .. step.language)
end

local function for_each_step(page, list, body)
  for index, step in ipairs(list) do
    local ok, failure = pcall(body, step, index)
    if not ok then
      error(("%s:%d: %s"):format(page.path, step.line, failure), 0)
    end
  end
end

function trials.expect_covered(page, list)
  for_each_step(page, list, function(_, index) trial_of(list, index) end)
end

function trials.run(page, list)
  local place <close> = desk.open(page.name)
  for_each_step(page, list, function(step, index)
    for from, to in pairs(place.substitutes) do
      step.text = text.replace(step.text, from, to)
      step.typed = step.typed and text.replace(step.typed, from, to)
    end
    trial_of(list, index)(place, step)
  end)
  assert(not place.debugged, page.path .. ": no command connects to the run that waits for GDB")
end

return trials
