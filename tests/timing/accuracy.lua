-- Runs every row of cycles.csv, compares the cycles with the RTL's, and prints the table of errors.
--
--   lua5.4 tests/timing/accuracy.lua TACTUS [OPTION...]
--
-- The options are passed to `tactus run`.
local folder = arg[0]:match("^(.*)/") or "."
assert(arg[1], "the first argument is the path of tactus")

-- The errors that are allowed, in percent. They are what docs/timing.md claims.
local CORES = {
  { name = "cv32e40p", mean = 0, worst = 0 },
  { name = "hazard3", mean = 0, worst = 0 },
  { name = "ultraembedded", mean = 0, worst = 0 },
  { name = "biriscv", mean = 0.1, worst = 1 },
}

local failures = {}

local function fail(format, ...)
  failures[#failures + 1] = format:format(...)
end

-- The checksum and the cycles that a program prints.
local function run(core, elf)
  local words = {
    arg[1], "run", "mcu", "--set", "core=" .. core, "--elf", elf, "--max-instructions", "100000000",
    table.unpack(arg, 2),
  }
  for index, word in ipairs(words) do
    words[index] = "'" .. word:gsub("'", [['\'']]) .. "'"
  end
  local command = table.concat(words, " ")
  local pipe = assert(io.popen(command .. " 2>&1 </dev/null"))
  local output = pipe:read("a")
  local checksum, cycles = output:match("checksum=(%x+) cycles=(%x+)")
  assert(pipe:close() and checksum, command .. "\n" .. output)
  return checksum, tonumber(cycles, 16)
end

local results = {}
for _, core in ipairs(CORES) do
  results[core.name] = { programs = {}, microbenchmarks = {} }
end

local rows = io.lines(folder .. "/cycles.csv")
assert(rows() == "core,program,isa,checksum,cycles")
for row in rows do
  local core, program, isa, expected, measured = row:match("^(.-),(.-),(.-),(%x+),(%d+)$")
  local name = program .. "." .. isa
  local checksum, cycles = run(core, ("%s/elf/%s.elf"):format(folder, name))
  if checksum ~= expected then
    fail("%s on %s: the checksum is %s, not %s", name, core, checksum, expected)
  end
  table.insert(results[core][program:find("^micro%-") and "microbenchmarks" or "programs"],
               { name = name, error = 100 * (cycles / tonumber(measured) - 1) })
end

print("| Core | Workload | Runs | Exact | Mean error | Worst error |")
print("|---|---|--:|--:|--:|--:|")
for _, core in ipairs(CORES) do
  for _, workload in ipairs { "programs", "microbenchmarks" } do
    local runs = results[core.name][workload]
    local sum, exact, worst = 0, 0, runs[1]
    for _, result in ipairs(runs) do
      sum = sum + math.abs(result.error)
      exact = exact + (result.error == 0 and 1 or 0)
      worst = math.abs(result.error) > math.abs(worst.error) and result or worst
      if math.abs(result.error) > core.worst then
        fail("%s on %s is off by %+.4f%%", result.name, core.name, result.error)
      end
    end
    if sum / #runs > core.mean then
      fail("the %s on %s are off by %.4f%% on average", workload, core.name, sum / #runs)
    end
    print(("| `%s` | %s | %d | %d | %.3f%% | %.3f%%%s |"):format(core.name, workload, #runs, exact,
      sum / #runs, worst.error, worst.error ~= 0 and " (" .. worst.name .. ")" or ""))
  end
end

for _, failure in ipairs(failures) do
  print("FAILED  " .. failure)
end
os.exit(#failures == 0)
