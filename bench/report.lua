-- Prints measurements as Markdown tables, a row as soon as it is known.
local report = {}

local function print_row(label, cells, width)
  local padded = { ("%-14s"):format(label) }
  for index, cell in ipairs(cells) do
    padded[index + 1] = ("%" .. width .. "s"):format(cell)
  end
  print("| " .. table.concat(padded, " | ") .. " |")
  io.stdout:flush()
end

local function map(list, transform)
  local results = {}
  for index, value in ipairs(list) do
    results[index] = transform(value, index)
  end
  return results
end

local function print_head(title, columns, width)
  print(("\n%s\n"):format(title))
  print_row("", map(columns, function(column) return column.name end), width)
  print_row(("-"):rep(14), map(columns, function() return ("-"):rep(width - 1) .. ":" end), width)
end

-- `measure_one` gives a workload's summaries, one for each simulator. The first is the yardstick.
function report.speeds(title, simulators, workloads, measure_one)
  local width = 24
  print_head(("%s: median time, spread, and speed as a multiple of %s"):format(title,
    simulators[1].name), simulators, width)
  local rows = map(workloads, function(workload)
    local row = measure_one(workload)
    print_row(workload.name, map(row, function(summary)
      return ("%.3f s %3.0f%% %6.2fx"):format(summary.seconds, 100 * summary.spread,
        row[1].seconds / summary.seconds)
    end), width)
    return row
  end)

  local function print_summary(label, describe)
    print_row(label, map(simulators, function(_, column)
      return describe(map(rows, function(row) return row[column] end))
    end), width)
  end
  local function geometric_mean(summaries, value_of)
    local logarithms = 0
    for index, summary in ipairs(summaries) do
      logarithms = logarithms + math.log(value_of(summary, rows[index][1]))
    end
    return math.exp(logarithms / #summaries)
  end

  if #rows > 1 then
    print_summary("geometric mean", function(summaries)
      return ("%.2fx"):format(geometric_mean(summaries, function(summary, yardstick)
        return yardstick.seconds / summary.seconds
      end))
    end)
  end
  print_summary("MIPS", function(summaries)
    return summaries[1].instructions and ("%.0f"):format(geometric_mean(summaries, function(summary)
      return summary.instructions / summary.seconds / 1e6
    end)) or ""
  end)
  print_summary("peak memory", function(summaries)
    local peaks = map(summaries, function(summary) return summary.mebibytes end)
    return ("%.0f MiB"):format(math.max(table.unpack(peaks)))
  end)
end

return report
