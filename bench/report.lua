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
-- Returns, by simulator's name, { speed, slowest = { speed, name }, mebibytes }.
function report.speeds(title, simulators, workloads, measure_one)
  local width = 24
  print_head(("%s: median time, spread, and speed as a multiple of %s"):format(title,
    simulators[1].name), simulators, width)
  local rows = map(workloads, function(workload)
    local row = measure_one(workload)
    print_row(workload.name, map(row, function(summary)
      return ("%.3f s %4s %6.2fx"):format(summary.seconds,
        summary.spread and ("%.0f%%"):format(100 * summary.spread) or "",
        row[1].seconds / summary.seconds)
    end), width)
    return row
  end)

  local totals = {}
  for column, simulator in ipairs(simulators) do
    local total = { speed = 1, mips = 1, mebibytes = 0 }
    for index, row in ipairs(rows) do
      local summary = row[column]
      local speed = row[1].seconds / summary.seconds
      total.speed = total.speed * speed ^ (1 / #rows)
      total.mips = summary.instructions
        and total.mips * (summary.instructions / summary.seconds / 1e6) ^ (1 / #rows)
      total.mebibytes = math.max(total.mebibytes, summary.mebibytes)
      if not total.slowest or speed < total.slowest.speed then
        total.slowest = { speed = speed, name = workloads[index].name }
      end
    end
    totals[simulator.name] = total
  end

  local function print_summary(label, key, format)
    print_row(label, map(simulators, function(simulator)
      local value = totals[simulator.name][key]
      return value and format:format(value) or ""
    end), width)
  end
  if #rows > 1 then
    print_summary("geometric mean", "speed", "%.2fx")
  end
  print_summary("MIPS", "mips", "%.0f")
  print_summary("peak memory", "mebibytes", "%.0f MiB")
  return totals
end

-- `measure_one` gives the summaries of a short run and a long one. Returns the most growth, in MiB.
function report.memory(workloads, measure_one)
  local width, growth = 22, -math.huge
  print_head("Peak memory with ten times the work, and an empty cache", {
    { name = "short run" }, { name = "long run" }, { name = "instructions" },
  }, width)
  for _, workload in ipairs(workloads) do
    local short, long = measure_one(workload)
    print_row(workload.name, {
      ("%.1f MiB"):format(short.mebibytes), ("%.1f MiB"):format(long.mebibytes),
      ("%.1fx"):format(long.instructions / short.instructions),
    }, width)
    growth = math.max(growth, long.mebibytes - short.mebibytes)
  end
  return growth
end

-- Each row is { name, mips, mhz }, and a summary too if it was measured.
function report.rates(title, rows)
  local layout = "| %-20s | %10s | %10s | %10s | %12s |"
  print(("\n%s\n"):format(title))
  print(layout:format("", "time", "MIPS", "MHz", "peak memory"))
  local rule = ("-"):rep(9) .. ":"
  print(layout:format(("-"):rep(20), rule, rule, rule, "--" .. rule))
  for _, row in ipairs(rows) do
    print(layout:format(row.name, row.seconds and ("%.3f s"):format(row.seconds) or "",
      ("%.4g"):format(row.mips), ("%.4g"):format(row.mhz),
      row.mebibytes and ("%.0f MiB"):format(row.mebibytes) or ""))
  end
end

-- Each line is { name, target, measured, met }.
function report.targets(lines)
  local layout = "| %-46s | %12s | %20s | %6s |"
  print("\nTargets\n")
  print(layout:format("", "target", "measured", ""))
  print(layout:format(("-"):rep(46), ("-"):rep(11) .. ":", ("-"):rep(19) .. ":", ("-"):rep(6)))
  for _, line in ipairs(lines) do
    print(layout:format(line.name, line.target, line.measured, line.met and "met" or "MISSED"))
  end
end

return report
