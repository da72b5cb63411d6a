-- Checks that what a page's sentences name exists: links, anchors, files and make's targets.
local desk = require "desk"
local markdown = require "markdown"
local shell = require "support.shell"
local text = require "text"

local references = {}

local function exists(path)
  local file <close> = io.open(path)
  return file ~= nil
end

local function link_resolves(page, link)
  if link:find "^%a+:" then
    return true
  end
  local file, anchor = link:match "^([^#]*)#?(.*)$"
  local folder = page.path:match "^.*/" or ""
  local path = desk.ROOT .. "/" .. (file == "" and page.path or folder .. file)
  return exists(path) and (anchor == "" or markdown.parse(shell.read(path)).anchors[anchor])
end

-- A path is taken for the project's if it starts with one of its folders, or is a public header's.
local function path_exists(span)
  local first = span:match "^([%l_]+)/[%w_./-]*$"
  if first == "tactus" then
    return not span:find "%." or exists(desk.ROOT .. "/include/" .. span)
  end
  return not first or first == "build" or not exists(desk.ROOT .. "/" .. first)
    or exists(desk.ROOT .. "/" .. span)
end

local makefile = shell.read(desk.ROOT .. "/Makefile")

local function target_exists(span)
  local target = span:match "^make (%l[%l-]*)"
  return not target or makefile:find("%f[^\n ]" .. text.as_pattern(target) .. "%f[ :][%l -]*:")
end

function references.check(page)
  local faults = {}
  local function expect(holds, item)
    if not holds then
      faults[#faults + 1] = ("%s:%d: there is no %s"):format(page.path, item.line, item.text)
    end
  end
  for _, link in ipairs(page.links) do
    expect(link_resolves(page, link.text), link)
  end
  for _, span in ipairs(page.spans) do
    expect(path_exists(span.text) and target_exists(span.text), span)
  end
  if #faults > 0 then
    error(table.concat(faults, "\n"), 0)
  end
end

return references
