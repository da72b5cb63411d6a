-- Seeded input for the programs that run under Linux.
local inputs = {}

local function random_string(alphabet, length)
  local letters = {}
  for index = 1, length do
    local at = math.random(#alphabet)
    letters[index] = alphabet:sub(at, at)
  end
  return table.concat(letters)
end

-- Words whose frequencies fall off roughly as in prose.
function inputs.text(size)
  math.randomseed(1)
  local vocabulary, words, length = {}, {}, 0
  for index = 1, 20000 do
    vocabulary[index] = random_string("eeettaaooiinnsshhrdlcumwfgypbvk", math.random(2, 10))
  end
  while length < size do
    local word = vocabulary[math.floor((#vocabulary) ^ math.random())]
    words[#words + 1] = word .. (math.random(12) == 1 and ".\n" or " ")
    length = length + #words[#words]
  end
  return table.concat(words)
end

-- Proteins in FASTA format, each a mutated copy of an earlier one.
function inputs.protein_family(seed, count, length)
  math.randomseed(seed)
  local acids = "ACDEFGHIKLMNPQRSTVWY"
  local proteins, records = { random_string(acids, length) }, {}
  for index = 1, count do
    proteins[index + 1] = proteins[math.random(index)]:gsub(".", function()
      return math.random(6) == 1 and random_string(acids, math.random(0, 2)) or nil
    end)
    records[index] = (">protein%d\n%s\n"):format(index, proteins[index + 1])
  end
  return table.concat(records)
end

return inputs
