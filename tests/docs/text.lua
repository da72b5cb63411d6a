-- Searching and replacing without patterns.
local text = {}

function text.contains(whole, part)
  return whole:find(part, 1, true) ~= nil
end

function text.as_pattern(literal)
  return (literal:gsub("%p", "%%%0"))
end

function text.replace(whole, from, to)
  return (whole:gsub(text.as_pattern(from), function() return to end))
end

return text
