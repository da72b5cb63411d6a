-- Turns each point into a command, checks it, and hashes what it will read.
local native = require "sweep.native"
local text = require "sweep.text"

local refuse = text.refuse

local plan = {}

-- Of run's options. Any other that takes a file reads it.
local WRITES = {
  ["--save"] = true, ["--profile"] = true, ["--trace"] = true, ["--pipeline-trace"] = true,
  ["--vcd"] = true, ["--transactions"] = true,
}
local REFUSED = {
  ["--stats"] = "every point's statistics go into the database",
  ["--gdb"] = "debug one point with the command that the database has for it",
}
local LEAVES_RESULTS = {
  ["--engine"] = true, ["--cache-dir"] = true, ["--cache-limit"] = true, ["--no-cache"] = true,
}

---@param words string[]
---@param name string
---@param value string
local function add_option(words, name, value)
  if value:find("^%-%-") then
    words[#words + 1] = name .. "=" .. value
  else
    words[#words + 1] = name
    words[#words + 1] = native.option_value(name) ~= "" and value or nil
  end
end

---The options that tell one sweep from another. Only among those of one name does order count.
---@param options string[][]
---@return string
function plan.identity(options)
  local order, words = {}, {}
  for index, option in ipairs(options) do
    local name = option[1]
    if not LEAVES_RESULTS[name] and not WRITES[name] then
      local parameter = name == "--set" and option[2]:match("[^=]*")
      order[("%s %s %9d"):format(name, parameter, index)] = option
    end
  end
  for _, key in ipairs(text.sorted_keys(order)) do
    add_option(words, table.unpack(order[key]))
  end
  return text.command(words)
end

---Such as "core=inorder5,l2=1MiB": what stands for {point} in the name of a file.
---@param columns string[]
---@param point table
---@return string
local function label_of(columns, point)
  local parts = {}
  for index, name in ipairs(columns) do
    parts[index] = name .. "=" .. text.plain(point[name]):gsub("[^%w_.+-]", function(character)
      return ("%%%02X"):format(character:byte())
    end)
  end
  return table.concat(parts, ",")
end

---@param platform string
---@param space sweep.space
---@param given string[][] run's options on the command line
---@param database sweep.database
function plan.make(platform, space, given, database)
  local hashes = setmetatable({}, { __index = function(known, path)
    local kind, complaint = native.kind_of(path)
    if kind ~= "file" then
      refuse(kind and "%s: every point reads it, so it must be a plain file" or "%s",
        kind and path or complaint)
    end
    known[path] = native.hash_file(path)
    return known[path]
  end })

  local writers = {} -- of the devices' output files: a point's label, by path
  local function describe(point, workload)
    local options, settings, inputs, label = {}, {}, {}, label_of(space.columns, point)
    table.move(workload.options, 1, #workload.options, 1, options)
    table.move(given, 1, #given, #options + 1, options)
    for _, option in ipairs(options) do
      local name = option[1] == "--set" and option[2]:match("[^=]*")
      if name and point[name] ~= nil and not (name == "workload" and workload.name) then
        refuse("'%s' is both set and varied", name)
      end
    end
    for _, name in ipairs(space.names) do
      options[#options + 1] = { "--set", name .. "=" .. text.plain(point[name]) }
    end

    local words, written = { platform }, {}
    for _, option in ipairs(options) do
      local name, value = table.unpack(option)
      if REFUSED[name] then
        refuse("a sweep takes no %s: %s", name, REFUSED[name])
      elseif WRITES[name] and not value:find("{point}", 1, true) then
        refuse("%s %s: every point would write this file; put {point} in its name", name, value)
      elseif WRITES[name] then
        value = value:gsub("{point}", function() return label end)
        written[name] = value
      elseif name == "--set" then
        value = value:gsub("{point}", function() return label end)
        settings[#settings + 1] = value
      elseif native.option_value(name) == "FILE" then
        if not rawget(hashes, value) then
          native.check_kind(value, name)
        end
        inputs[value] = hashes[value]
      elseif native.option_value(name) == "FILE[@ADDRESS]" then
        local path = value:match("^(.*)@%d[%w_]*$") or value
        inputs[path] = hashes[path]
      end
      add_option(words, name, value)
    end

    local files, complaint = native.check_run(words)
    if files then
      files, complaint = native.check_platform(platform, settings)
    end
    for path, use in pairs(files or refuse("%s\n  at the point %s", complaint, label)) do
      local kind, size = native.kind_of(path) -- those of /proc have no size, and always change
      if use == "written" then
        refuse("%s: every point would write to it; give it a mode of discard or read_only", path)
      elseif use == "output" and writers[path] and kind ~= "other" then
        refuse("%s: the points %s and %s would both write this file; name it by a parameter, as in "
          .. "--set 'log={point}.txt'", path, writers[path], label)
      elseif use == "output" then
        writers[path] = label
      elseif kind == "file" and size > 0 or use == "read" and not kind then
        inputs[path] = hashes[path]
      end
    end
    inputs = text.json(inputs)
    table.insert(words, 1, "run")
    return {
      words = text.pack(words), command = text.valid("tactus " .. text.command(words)),
      inputs = inputs,
      fingerprint = native.hash(text.pack {
        native.version, native.build, plan.identity(options), inputs, text.json(written),
      }),
    }
  end

  local total = math.min(space.size, space.sample and math.tointeger(space.sample.count) or 1 << 56)
  local checked = 0
  native.progress("checking", 0, 0)
  space:each_design(function(point)
    for _, workload in ipairs(space.workloads) do
      point.workload = workload.name or point.workload
      local parameters = text.json(point)
      if database:is_planned(parameters) then
        return false
      end
      local entry = describe(point, workload)
      entry.parameters = parameters
      database:add_to_plan(entry)
    end
    checked = checked + 1
    native.progress("checking", checked, total)
    return true
  end)
  if checked == 0 and not native.interrupted() then
    refuse("the space is empty: 'where' leaves no point")
  end
end

return plan
