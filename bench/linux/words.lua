-- Tables, strings, closures and garbage: counts a text's words, ranks them and finds near matches.
local path, percent = arg[1], tonumber(arg[2])
local text = assert(io.open(path)):read(12000 * percent)

local counts, followers, previous = {}, {}, ""
for word in text:gmatch("%a+") do
  counts[word] = (counts[word] or 0) + 1
  followers[previous] = followers[previous] or {}
  table.insert(followers[previous], word)
  previous = word
end

local ranked = {}
for word, count in pairs(counts) do
  ranked[#ranked + 1] = { word = word, count = count }
end
table.sort(ranked, function(a, b)
  return a.count > b.count or a.count == b.count and a.word < b.word
end)

local function edit_distance(a, b)
  local above = {}
  for column = 0, #b do
    above[column] = column
  end
  for row = 1, #a do
    local current = { [0] = row }
    for column = 1, #b do
      local change = a:byte(row) == b:byte(column) and 0 or 1
      current[column] = math.min(above[column] + 1, current[column - 1] + 1,
        above[column - 1] + change)
    end
    above = current
  end
  return above[#b]
end

for rank = 1, percent do
  local entry, nearest, least = ranked[rank], nil, math.huge
  for other = rank + 1, rank + 200 do
    local distance = edit_distance(entry.word, ranked[other].word)
    if distance < least then
      nearest, least = ranked[other].word, distance
    end
  end
  print(("%s %d %.4f %s %s"):format(entry.word, entry.count, math.log(entry.count), nearest,
    table.concat(followers[entry.word], " ", 1, 3)))
end
