-- A reader's desk: a scratch checkout with tactus built and installed, and a shell in it.
local shell = require "support.shell"
local stock = require "stock"
local suite = require "support.suite"

local desk = {}
desk.__index = desk

local function real(path)
  return shell.check { "realpath", path }:sub(1, -2)
end

desk.ROOT = real(suite.source .. "/../..")
desk.BUILD = real(assert(suite.options.build, "build=FOLDER is missing"))

local PATIENCE_SECONDS = suite.options.watchdog or 600 -- only against a hang

-- What a page may write in is a copy.
local CHECKOUT = [[
  rm -rf "$DESK" && mkdir -p "$DESK/build/guest" "$DESK/home" "$STOCK" && cd "$DESK"
  ln -s "$ROOT"/{Makefile,bench,guests,include,models,platforms,scripts,tests} .
  cp -R "$ROOT"/{docs,examples} .
  ln -s "$BUILD/tactus" build
  ln -s "$BUILD"/guest/{Image,initrd.cpio,modules,arc} build/guest
  HOME=$DESK/home XDG_CACHE_HOME=$DESK/home/.cache PATH=$PREFIX/bin:$PATH:/usr/sbin
  CPATH=$PREFIX/include PKG_CONFIG_PATH=$(dirname "$(find "$PREFIX" -name tactus.pc)")
]]

shell.check { "rm", "-rf", suite.path "stock" }

function desk.open(name)
  local self = setmetatable({ folder = suite.path(name), printed = "", substitutes = {} }, desk)
  self.state = shell.write(suite.path(name .. ".state"), "export " .. shell.quote {
    "ROOT=" .. desk.ROOT, "BUILD=" .. desk.BUILD, "PREFIX=" .. real(suite.tactus):match "(.*)/bin/",
    "DESK=" .. self.folder, "STOCK=" .. suite.path "stock",
  })
  self:run(CHECKOUT)
  return self
end

-- A run that still waits for GDB must not outlive its page.
function desk:__close()
  if self.debugged then
    self.debugged.stop()
  end
end

function desk:write(name, text)
  local path = (shell.read(self.state):match "\ncd '(.*)'\n$" or self.folder) .. "/" .. name
  os.remove(path) -- it may be a link to the stock
  shell.write(path, text)
end

local SESSION = [[
set -ae -o pipefail; . %s; . "$ROOT/tests/docs/desk.sh"
%s
(exit $?) # `set -e` lets the failure of A in `A && B` pass
{ export -p; echo "cd ${PWD@Q}"; } >%s.$$
mv %s.$$ %s]]

-- Starts commands where the last left off, with its folder and variables. Returns functions:
-- `await` gives a capture from the first line that matches, `finish` requires success and gives
-- all that was printed, and `stop` ends them.
function desk:start(commands, input)
  local state = shell.quote(self.state)
  local script = SESSION:format(state, commands, state, state, state)
  local typed = shell.write(os.tmpname(), input or "")
  local pipe = assert(io.popen(("echo $$; exec %s 2>&1 <%s"):format(
    shell.quote { "timeout", PATIENCE_SECONDS, "bash", "-c", script }, typed)))
  local job, process, printed = {}, pipe:read "l", ""

  local function close()
    printed = printed .. pipe:read "a"
    self.printed = self.printed .. printed
    os.remove(typed)
    return select(3, pipe:close())
  end
  function job.finish()
    local status = close()
    if status ~= 0 then
      error(("%s\nended with status %d in %s\n%s"):format(commands, status, self.folder,
        printed:sub(-2000)), 0)
    end
    return printed
  end
  function job.await(pattern)
    for line in pipe:lines "L" do
      printed = printed .. line
      if line:find(pattern) then
        return line:match(pattern)
      end
    end
    error(("%s\nnever printed %s\n%s"):format(commands, pattern, job.finish()), 0)
  end
  function job.stop()
    shell.run { "kill", process }
    close()
  end
  return job
end

function desk:run(commands, input)
  return self:start(commands, input).finish()
end

function desk:finish_debugged()
  local job = self.debugged
  self.debugged = nil
  return job and job.finish()
end

local SUPPLY = [[
  set -e -o pipefail; . %s; . "$ROOT/tests/docs/desk.sh"; name=%s out=$STOCK/%s
  [ -L "$name" ] || [ ! -e "$name" ] || exit 0
  [ -e "$out" ] || (cd "$DESK"; %s
  )
  mkdir -p "$(dirname "$name")" && ln -sfn "$out" "$name"]]

-- Lays out the stock files that a text names, unless the page has made its own or is about to.
function desk:supply(text)
  for name in text:gsub("%-o +%S+", ""):gsub(">%s*%S+", ""):gmatch "[%w_./-]+" do
    local recipe, variant = stock[name], ""
    if type(recipe) == "function" then
      variant, recipe = recipe(text)
    end
    if recipe then
      local script = SUPPLY:format(shell.quote(self.state), name, variant .. name:gsub("/", "-"),
        recipe)
      shell.check { "timeout", PATIENCE_SECONDS, "bash", "-c", script }
    end
  end
end

return desk
