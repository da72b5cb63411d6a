-- A test script's arguments, its list of tests and its verdict.
--
--   lua5.4 tests/system/NAME.lua TACTUS DIRECTORY [seeds=FIRST-LAST] [only=PATTERN] [KEY=VALUE]...
--
-- except=PATTERN leaves tests out; it and `only` take several patterns, divided by |.
-- engines=A,B chooses from engines.lua what is held against the interpreter.
-- What a test builds stays in DIRECTORY, so that the commands in a failure can be run again.
local shell = require "support.shell"

local suite = {
  tactus = assert(arg[1], "the first argument is the path of tactus"),
  directory = assert(arg[2], "the second argument is a directory to work in"),
  source = arg[0]:match("^(.*)/") or ".",
  options = {},
}

for index = 3, #arg do
  local key, value = arg[index]:match("^(%w+)=(.*)$")
  suite.options[assert(key, "an option is KEY=VALUE")] = value
end
shell.check { "mkdir", "-p", suite.directory }
suite.directory = shell.check { "realpath", suite.directory }:sub(1, -2)

local passed, failed = 0, 0

local function matches(name, patterns)
  for pattern in patterns:gmatch("[^|]+") do
    if name:find(pattern) then
      return true
    end
  end
  return false
end

function suite.test(name, body)
  if not matches(name, suite.options.only or ".") or matches(name, suite.options.except or "") then
    return
  end
  local ok, failure = pcall(body)
  print(ok and "ok      " .. name or "FAILED  " .. name .. "\n" .. tostring(failure))
  io.stdout:flush()
  passed, failed = passed + (ok and 1 or 0), failed + (ok and 0 or 1)
end

-- One test for each seed, which starts with math.random seeded.
function suite.seeded_test(name, body)
  local first, last = (suite.options.seeds or "1"):match("^(%d+)%-?(%d*)$")
  for seed = tonumber(first), tonumber(last) or tonumber(first) do
    suite.test(("%s, seed %d"):format(name, seed), function()
      local salt = 0
      for _, byte in ipairs { name:byte(1, -1) } do
        salt = salt * 131 + byte
      end
      math.randomseed(seed, salt)
      body(("%s-%d"):format(name:gsub("%W+", "-"), seed))
    end)
  end
end

function suite.path(name)
  return suite.directory .. "/" .. name
end

function suite.finish()
  print(("%d passed, %d failed"):format(passed, failed))
  os.exit(failed == 0 and passed > 0)
end

return suite
