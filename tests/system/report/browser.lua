-- Makes a report, and opens it from its file in headless Chromium.
local json = require "dkjson"
local shell = require "support.shell"
local suite = require "support.suite"

local browser = {}

local CHROMIUM = {
  "timeout", "--signal=KILL", "600", os.getenv "CHROMIUM" or "chromium", "--headless",
  "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
  "--disable-component-update", "--disable-sync", "--window-size=1400,1000",
  "--user-data-dir=" .. suite.path("profile"),
  shell.check { "id", "-u" } == "0\n" and "--no-sandbox" or {}, -- it does not start as root without
}

-- `script` is the body of a JavaScript function that has driver.js's `user`. Returns its result.
function browser.visit(input, script)
  local path = suite.path("page.html")
  shell.check { suite.tactus, "report", input, "-o", path }
  local before, after = shell.read(path):match("^(.-</title>)(.*)$")
  shell.write(path, ("%s<script>%s user.visit(() => {%s});</script>%s"):format(before,
    shell.read(suite.source .. "/report/driver.js"), script, after))
  shell.check { "rm", "-rf", suite.path("profile") }
  local document = shell.check { CHROMIUM, "--dump-dom", path }
  local encoded = assert(document:match("<body>ANSWER (%S*) END"), "the page did not load")
  local answer = json.decode((encoded:gsub("%%(%x%x)", function(digits)
    return string.char(tonumber(digits, 16))
  end)))
  assert(#answer.errors == 0, table.concat(answer.errors, "\n"))
  return answer.seen
end

return browser
