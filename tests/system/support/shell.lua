-- Files and child processes.
local shell = {}

function shell.read(path)
  local file <close> = assert(io.open(path, "rb"))
  return file:read("a")
end

function shell.write(path, text)
  local file <close> = assert(io.open(path, "wb"))
  assert(file:write(text))
  return path
end

-- Words, and lists of words to any depth, as one command line.
function shell.quote(words)
  if type(words) == "table" then
    local quoted = {}
    for _, word in ipairs(words) do
      local text = shell.quote(word)
      quoted[#quoted + 1] = text ~= "" and text or nil
    end
    return table.concat(quoted, " ")
  end
  local word = tostring(words)
  return word:match("^[%w_./=,+:-]+$") or "'" .. word:gsub("'", [['\'']]) .. "'"
end

-- Returns { command, status, output, errors }. `input` names a file for standard input.
function shell.run(words, input)
  local command = shell.quote(words) .. " < " .. shell.quote(input or "/dev/null")
  local errors = os.tmpname()
  local pipe = assert(io.popen(command .. " 2> " .. errors))
  local result = { command = command, output = pipe:read("a") }
  local _, ending, code = pipe:close()
  result.status = ending == "signal" and 128 + code or code
  result.errors = shell.read(errors)
  os.remove(errors)
  return result
end

-- Runs a command that must succeed, and returns its output.
function shell.check(words)
  local result = shell.run(words)
  if result.status ~= 0 then
    error(("%s\nended with status %d\n%s"):format(result.command, result.status, result.errors), 0)
  end
  return result.output
end

return shell
