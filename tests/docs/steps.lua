-- Turns a page's blocks and notes into the steps that try it. A step has a `language`, a `text`
-- and a `line`.
local desk = require "desk"
local shell = require "support.shell"
local text = require "text"

local steps = {}

local function is_whole(command)
  local parsed = shell.run { "bash", "-n", "-c", command }
  return not command:find "\\\n$" and parsed.status == 0 and parsed.errors == ""
end

local function commands_of(block)
  local commands, command, number = {}, nil, block.line
  for line in block.text:gmatch "[^\n]*\n" do
    number = number + 1
    if command or not line:find "^%s*#" and line:find "%S" then
      command = command or { language = "sh", text = "", line = number }
      command.text = command.text .. line
      if is_whole(command.text) then
        commands[#commands + 1], command = command, nil
      end
    end
  end
  assert(not command, "a command has no end")
  return commands
end

-- A session's typed lines, and the rest.
local function divide_session(session)
  local typed, shown = "", ""
  for line in session:gmatch "[^\n]*\n" do
    local command = line:match "^~ # (.*)" or line:match "^%(gdb%) (.*)"
    typed, shown = typed .. (command or ""), shown .. (command and "" or line)
  end
  return typed, shown
end

local test_names

local function expect_test(name)
  test_names = test_names or shell.check { "grep", "-rh", "--include=CTestTestfile.cmake",
    "^add_test(", desk.BUILD .. "/CTestTestfile.cmake", desk.BUILD .. "/tests" }
  assert(test_names:find("add_test%([%[=]*" .. text.as_pattern(name) .. "[%] ]"),
    "there is no test " .. name)
end

local function add_block(list, block, notes)
  if notes["tested by"] then
    expect_test(notes["tested by"])
  end
  if notes["tested by"] or notes["not run"] then
    return
  end
  local added = block.language == "sh" and not notes.file and commands_of(block)
    or { { language = block.language, text = block.text, line = block.line } }
  for _, step in ipairs(added) do
    if step.language == "console" then
      local command = list[#list]
      assert(command and command.language == "sh", "a session must follow its command")
      command.typed, step.text = divide_session(step.text)
      step.language = ""
    end
    if notes.within then
      -- A command's own comment would hide what comes after it.
      local inner = step.language == "sh" and step.text:gsub("%s+# .*", ""):gsub("\n$", "")
      step.text = text.replace(notes.within, "@", inner or step.text) .. "\n"
    end
    step.file = notes.file
    list[#list + 1] = step
  end
end

local FOR_NEXT_BLOCK = { file = true, within = true, ["tested by"] = true, ["not run"] = true }

local function add_part(list, part, notes)
  if part.language then
    add_block(list, part, notes)
    return {}
  elseif FOR_NEXT_BLOCK[part.key] then
    notes[part.key] = part.text
  elseif part.key == "run" then
    list[#list + 1] = { language = "sh", text = part.text .. "\n", line = part.line }
  else
    local from = assert(part.key:match "^instead of (.+)", "there is no note " .. part.key)
    list[#list + 1] = { language = "instead", from = from, text = part.text, line = part.line }
  end
  return notes
end

-- One with a word in capitals or an ellipsis is only a form.
local function is_command(span)
  return span:find "^tactus [%l-]+ ." and not span:find "%f[%w]%u+%f[^%w]"
    and not text.contains(span, "...")
end

function steps.of(page)
  local list, notes = {}, {}
  for _, part in ipairs(page.parts) do
    local ok, result = pcall(add_part, list, part, notes)
    notes = ok and result or error(("%s:%d: %s"):format(page.path, part.line, result), 0)
  end
  assert(not next(notes), page.path .. ": a note is followed by no block")
  for _, span in ipairs(page.spans) do
    if is_command(span.text) then
      list[#list + 1] = { language = "sh", text = span.text .. "\n", line = span.line }
    end
  end
  return list
end

return steps
