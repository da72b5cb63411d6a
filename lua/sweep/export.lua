-- Writes a sweep's results as CSV or JSON, a row at a time.
local native = require "sweep.native"
local text = require "sweep.text"

---A spreadsheet runs a cell that starts like a formula, even a quoted one, unless ' comes first.
---@param value string|number|nil
---@return string
local function cell(value)
  if type(value) ~= "string" then
    return value and text.plain(value) or ""
  end
  value = (value:find("^%s*[=+@-]") or value:find("^[\t\r]")) and "'" .. value or value
  return value:find('[%c",; ]') and '"' .. value:gsub('"', '""') .. '"' or value
end

local formats = {}

---@param database sweep.database
---@param put fun(piece: string)
function formats.csv(database, put)
  local names = {}
  for column in database:rows "SELECT name FROM pragma_table_info('results')" do
    names[#names + 1] = column.name
  end
  local function put_row(row)
    local cells = {}
    for index, name in ipairs(names) do
      cells[index] = cell(not row and name or row[name])
    end
    put(table.concat(cells, ",") .. "\r\n")
  end
  put_row()
  for row in database:rows "SELECT * FROM results" do
    put_row(row)
  end
end

---@param database sweep.database
---@param put fun(piece: string)
function formats.json(database, put)
  local sweep = database:run "SELECT * FROM tactus_sweep"
  put(('{"format":1,"platform":%s,"directory":%s,"runs":['):format(text.json(sweep.platform),
    text.json(sweep.directory)))
  local separator = "\n"
  for row in database:rows [[
    SELECT json_object('run', run, 'parameters', json(parameters), 'status', status, 'cause', cause,
      'exit_code', exit_code, 'instructions', instructions, 'cycles', cycles,
      'derived', json(derived), 'command', command, 'inputs', json(inputs), 'version', version,
      'console', console, 'messages', messages, 'host_name', host_name,
      'host_process_seconds', host_process_seconds, 'host_end_unix_seconds', host_end_unix_seconds,
      'statistics', json(statistics)) AS object
    FROM tactus_runs WHERE position IS NOT NULL ORDER BY position]] do
    put(separator .. row.object)
    separator = ",\n"
  end
  put("\n]}\n")
end

---@param database sweep.database
---@param path string
return function(database, path)
  local write = formats[path:lower():match("%.(%a+)$")]
    or text.refuse("%s: the name must end in .csv or .json", path)
  if native.kind_of(path) and native.real_path(path) == native.real_path(database.path) then
    text.refuse("%s: this is the database itself", path)
  end
  native.write_file(path, coroutine.wrap(function() write(database, coroutine.yield) end))
end
