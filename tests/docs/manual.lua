-- Holds README.md and docs/ against the product; docs/contributing.md has the rules for a page.
-- Options: build=FOLDER, and part=references, quick or slow. The last two need an installed tactus.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. arg[0]:gsub("[^/]*$", "../system/?.lua;")
  .. package.path
local desk = require "desk"
local markdown = require "markdown"
local references = require "references"
local shell = require "support.shell"
local steps = require "steps"
local suite = require "support.suite"
local text = require "text"
local trials = require "trials"

local part = assert(suite.options.part, "part=references, quick or slow is missing")

local function read_page(path)
  local page = markdown.parse(shell.read(desk.ROOT .. "/" .. path))
  page.path, page.name = path, path:match "([^/]+)%.md$"
  return page
end

local pages = { read_page "README.md" }
for name in shell.check { "ls", desk.ROOT .. "/docs" }:gmatch "([^\n]+%.md)\n" do
  pages[#pages + 1] = read_page("docs/" .. name)
end

-- These boot Linux, build with CMake or need the packages of the slow tests.
local function speed_of(page)
  for _, each in ipairs(page.parts) do
    for _, sign in ipairs { "--kernel", "make boot", "cmake ", "--slurm", "bench/run" } do
      if (each.language == "sh" or each.key) and text.contains(each.text, sign) then
        return "slow"
      end
    end
  end
  return "quick"
end

for _, page in ipairs(pages) do
  if part == "references" then
    suite.test(page.path .. " refers to what exists, and has a rule for each block", function()
      references.check(page)
      trials.expect_covered(page, steps.of(page))
    end)
  elseif part == speed_of(page) then
    suite.test(page.path .. " works", function()
      trials.run(page, steps.of(page))
    end)
  end
end

if part == "references" then
  suite.test("the README lists every page", function()
    local readme = shell.read(desk.ROOT .. "/README.md")
    for index = 2, #pages do
      local path = pages[index].path
      assert(text.contains(readme, "](" .. path .. ") |"), path .. " is not in its table")
    end
  end)

  suite.test("the manual has every option", function()
    local manual = shell.check { "sh", "-c", 'cat "$0"/docs/*.md', desk.ROOT }
    local commands = 0
    for command in shell.check { suite.tactus, "--help" }:gmatch "\n  (%l+)  " do
      commands = commands + 1
      for option in shell.check { suite.tactus, command, "--help" }:gmatch "%-%-%l[%l-]*" do
        assert(manual:find(text.as_pattern(option) .. "%f[^%l-]"), option .. " is not in it")
      end
    end
    assert(commands > 0, "--help lists no command")
  end)

  suite.test("docs/components.md is what the tables give", function()
    local made = shell.check { desk.ROOT .. "/scripts/describe-components", suite.tactus }
    assert(made == shell.read(desk.ROOT .. "/docs/components.md"),
      "it is stale. Run: scripts/describe-components build/tactus docs/components.md")
  end)
end

suite.finish()
