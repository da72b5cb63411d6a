-- Takes a page of the manual apart.
local markdown = {}

-- As GitHub makes it of a heading.
local function anchor_of(heading)
  return (heading:gsub("%]%b()", ""):lower():gsub("[^%w _-]", ""):gsub(" ", "-"))
end

local function add_anchor(anchors, heading)
  local first = anchor_of(heading)
  local anchor, repeats = first, 0
  while anchors[anchor] do
    repeats = repeats + 1
    anchor = first .. "-" .. repeats
  end
  anchors[anchor] = true
end

-- Returns { parts, spans, links, anchors }. The first three are lists of { text, line }. A part is
-- a fenced block, with its `language`, or a note `<!-- KEY: TEXT -->`, with its `key`. A span is
-- code within a sentence.
function markdown.parse(text)
  local page = { parts = {}, spans = {}, links = {}, anchors = {} }
  local prose, block, indent = {}, nil, nil
  for line in text:gmatch "([^\n]*)\n" do
    local margin, language = line:match "^( *)```(%S*)%s*$"
    local key, note = line:match "^ *<!%-%- (%l.-): (.*) %-%->$"
    prose[#prose + 1] = (block or language or key) and "" or line
    if language and block then
      block = nil
    elseif language then
      block, indent = { language = language, text = "", line = #prose }, #margin
      table.insert(page.parts, block)
    elseif block then
      block.text = block.text .. line:sub(indent + 1) .. "\n"
    elseif key then
      table.insert(page.parts, { key = key, text = note, line = #prose })
    elseif line:find "^#+ " then
      add_anchor(page.anchors, line:match "^#+ (.*)")
    end
  end
  assert(not block, "a block has no end")

  prose = table.concat(prose, "\n")
  local patterns = { [page.spans] = "()`([^`]+)`", [page.links] = "()%]%(([^)%s]+)%)" }
  for list, pattern in pairs(patterns) do
    for position, found in prose:gmatch(pattern) do
      local line = 1 + select(2, prose:sub(1, position):gsub("\n", ""))
      list[#list + 1] = { text = found:gsub("%s+", " "), line = line }
    end
  end
  return page
end

return markdown
