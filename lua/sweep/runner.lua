-- Runs points, each as a `tactus run` of its own, and says what came of each.
local native = require "sweep.native"
local text = require "sweep.text"

local runner = {}

local TAIL_BYTES = 4096
local WAKE_SECONDS = 1
local STATUS_BAD_INPUT, STATUS_CANNOT_GO_ON = 2, 3
-- These come from outside, and say nothing about the point.
local ENDS_FROM_OUTSIDE = { KILL = true, TERM = true, INT = true, HUP = true }

---A row of the table `tactus_runs`, with `words` while it has yet to run.
---@alias sweep.point table<string, string|number>

---@return string
function runner.program()
  return native.real_path("/proc/self/exe")
end

---@param ending table
---@param statistics? table
---@param timeout? number
---@return string status
---@return string? cause
local function judge(ending, statistics, timeout)
  if ending.timed_out then
    return "timeout", ("passed its time limit of %g s"):format(timeout)
  elseif ending.signal then
    return ENDS_FROM_OUTSIDE[ending.signal_name] and "lost" or "crashed",
      ("ended by signal %d (SIG%s)"):format(ending.signal, ending.signal_name or "RT")
  elseif statistics and statistics.stop_reason == "interrupted" then
    return "lost", "interrupted by a signal"
  end
  local abnormal = ending.status == STATUS_BAD_INPUT or ending.status == STATUS_CANNOT_GO_ON
  local chosen = statistics
    and (statistics.stop_reason == "exit" or statistics.stop_reason == "script")
  if statistics and (not abnormal or chosen and statistics.exit_code % 256 == ending.status) then
    return "finished"
  end
  -- A run that could not go on says why, and then gives its summary.
  local cause = statistics and ending.status == STATUS_CANNOT_GO_ON
    and ("\n" .. ending.errors):match(".*\ntactus: ([^\n]*)") or text.last_line(ending.errors)
  return "failed", cause ~= "" and cause or ("ended with status %d"):format(ending.status)
end

---@param point sweep.point
---@param ending table
---@param timeout? number
local function complete(point, ending, timeout)
  local statistics = native.decode(ending.third)
  local status, cause = judge(ending, statistics, timeout)
  point.words, point.status, point.cause = nil, status, cause and text.valid(cause)
  point.statistics = statistics and ending.third
  point.exit_code = statistics and statistics.exit_code or ending.status
  point.console, point.messages = text.valid(ending.output), text.valid(ending.errors)
  point.version, point.host_name = native.version, native.host
  point.host_process_seconds, point.host_end_unix_seconds = ending.seconds, os.time()
end

---Returns at a signal, or when all have ended. What is still running ends with the process.
---@param next_point fun(): sweep.point?
---@param jobs integer
---@param timeout? number seconds
---@param record fun(point: sweep.point)
---@param tick fun() called often
function runner.run(next_point, jobs, timeout, record, tick)
  local program, running, count = runner.program(), {}, 0
  local function fill()
    while count < jobs and not native.interrupted() do
      local point = next_point()
      if not point then
        return
      end
      local words = text.unpack(point.words)
      table.insert(words, 1, program)
      words[#words + 1] = "--stats=/dev/fd/3"
      running[native.spawn(words, TAIL_BYTES, timeout)], count = point, count + 1
    end
  end

  fill()
  while count > 0 do
    local number, ending = native.wait(native.interrupted() and 0.001 or WAKE_SECONDS)
    if number then
      local point = running[number]
      running[number], count = nil, count - 1
      complete(point, ending, timeout)
      record(point)
      fill()
    elseif native.interrupted() then
      return
    end
    tick()
  end
end

return runner
