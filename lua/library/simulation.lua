-- tactus.simulation: what a run script can do, over the primitives of lua/simulation.c.
local native = ...
local raise = native.raise

---The running system, in a script that is given to --script.
---@class tactus.simulation
---@field platform tactus.platform its components, by name
local simulation = {}

simulation.platform = native.platform

---@class (exact) tactus.access
---@field core? integer whose view of memory it is; by default 0
---@field physical? boolean whether the address is physical, and not virtual

local DEFAULT_TIMEOUT = "60s"

local ENDINGS = {
  exit = "the guest exited", time_limit = "the run reached --max-time",
  instruction_limit = "the run reached --max-instructions",
}

---@param text string
---@return string
local function quoted(text)
  return (("%q"):format(text):gsub("\\\n", "\\n"):gsub("\\0?13", "\\r"))
end

---@param name string of the function that was given it
---@param time tactus.time
---@return integer picoseconds
local function from_now(name, time)
  local now = native.now()
  return now + math.min(native.quantity(time, "time", name, "time"), math.maxinteger - now)
end

---Fails for a wait that has come to nothing.
---@param reason string from native.advance
---@param what string
---@param timeout tactus.time
---@param more? string
local function give_up(reason, what, timeout, more)
  if reason == "deadline" then
    raise(("timed out after %s, waiting for %s%s"):format(timeout, what, more or ""))
  end
  raise(("%s while the script waited for %s%s"):format(ENDINGS[reason], what, more or ""))
end

---@param texts string[]
---@param deadline integer
---@param console? tactus.component
---@return string? output
---@return integer|string index # of the text that was found, or else why none was
local function wait_for_text(texts, deadline, console)
  local reason = native.want(console, texts) or native.advance(deadline)
  local output, index = native.take(console)
  return output, index or reason
end

---@param console? tactus.component
---@return string
local function last_output(console)
  local output = native.last_output(console)
  return output == "" and "" or "; the last output was " .. quoted(output)
end

---Runs until a console has written a text, and stops after the instruction that completes it.
---Output that came earlier counts too, unless an earlier wait has returned it.
---@param text string|string[] plain text, or several of which any will do
---@param timeout? tactus.time in simulated time; by default 60s
---@param console? tactus.component a serial port; by default those on standard output
---@return string output from the last wait up to the end of the text
---@return integer index of the text that was found
function simulation.expect(text, timeout, console)
  local texts = type(text) == "table" and text or { text }
  timeout = timeout or DEFAULT_TIMEOUT
  local output, index = wait_for_text(texts, from_now("expect", timeout), console)
  if not output then
    local names = {}
    for position, each in ipairs(texts) do
      names[position] = quoted(each)
    end
    give_up(index, table.concat(names, " or "), timeout, last_output(console))
  end
  return output, index
end

---Runs until a console has written a whole line that matches a Lua pattern.
---@param pattern string it is given the line without its ending
---@param timeout? tactus.time by default 60s
---@param console? tactus.component
---@return string ... its captures, or what it matched
function simulation.expect_line(pattern, timeout, console)
  if type(pattern) ~= "string" then
    raise("expect_line takes a Lua pattern, not " .. type(pattern))
  end
  timeout = timeout or DEFAULT_TIMEOUT
  local deadline = from_now("expect_line", timeout)
  while true do
    local line, reason = wait_for_text({ "\n" }, deadline, console)
    if not line then
      give_up(reason, "a line like " .. quoted(pattern), timeout, last_output(console))
    end
    local captures = { line:gsub("\r*\n$", ""):match(pattern) }
    if captures[1] then
      return table.unpack(captures)
    end
  end
end

---Queues input, which arrives as the guest takes it. No newline is added.
---@param text string
---@param console? tactus.component a serial port; by default the first on standard input
function simulation.type(text, console)
  native.type(console, text)
end

---The address of a function, label or variable in the images, or in a file of --symbols.
---@param name string
---@return integer
function simulation.symbol(name)
  return native.symbol(name)
end

---@param name string of the function that was given it
---@param place integer|string
---@return integer
local function address_of(name, place)
  return type(place) == "string" and native.symbol(place) or math.tointeger(place)
    or raise(("%s takes an address or a symbol's name, not %s"):format(name, place))
end

---Runs until a core next comes to an instruction, and stops before it.
---@param place integer|string a virtual address, or a symbol
---@param timeout? tactus.time by default 60s
---@return integer core
function simulation.run_to(place, timeout)
  timeout = timeout or DEFAULT_TIMEOUT
  local address = address_of("run_to", place)
  local reason, core = native.advance(from_now("run_to", timeout), nil, address)
  if reason ~= "reached" then
    give_up(reason, type(place) == "string" and place or ("0x%x"):format(address), timeout)
  end
  return core
end

---Runs until the guest marks the beginning or the end of a region, and stops after the mark.
---@param which "begin"|"end"
---@param number? integer of the region; by default any
---@param timeout? tactus.time by default 60s
---@return integer number
---@return integer core
function simulation.run_to_mark(which, number, timeout)
  timeout = timeout or DEFAULT_TIMEOUT
  local deadline = from_now("run_to_mark", timeout)
  native.want_mark(which, number)
  local reason = native.advance(deadline)
  local found, core = native.take_mark()
  if not found then
    give_up(reason, ("a region to %s"):format(which), timeout)
  end
  return found, core
end

---A limit of the command line ends the script here, as it would end a run without one.
---@param deadline? integer
---@param instructions? integer
---@return boolean running
local function pass(deadline, instructions)
  if native.has_exited() then
    raise("the guest has already exited")
  end
  local reason = native.advance(deadline, instructions)
  if reason ~= "deadline" and reason ~= "exit" then
    native.finish()
  end
  return reason == "deadline"
end

---Runs for a span of simulated time, to the first instruction boundary at or after its end.
---@param time tactus.time
---@return boolean running false if the guest exited first
function simulation.run_for(time)
  return pass(from_now("run_for", time))
end

---Runs until a simulated time, counted from the start. One that has passed takes no time.
---@param time tactus.time
---@return boolean running false if the guest exited first
function simulation.run_until(time)
  return pass(math.max(native.quantity(time, "time", "run_until", "time"), native.now()))
end

---Runs until so many more instructions have retired.
---@param count? integer by default 1
---@return boolean running false if the guest exited first
function simulation.step(count)
  return pass(nil, native.quantity(count or 1, "count", "step", "count"))
end

---Runs to the end: the guest's exit, or a limit of the command line.
---@param timeout? tactus.time by default none
---@return integer? status the guest's own, or nil at a limit
function simulation.run(timeout)
  local reason, status = native.advance(timeout and from_now("run", timeout))
  if reason == "deadline" then
    give_up(reason, "the guest to exit", timeout)
  end
  return status
end

---As run, with the keyboard handed to the guest.
---@return integer? status
function simulation.interact()
  native.use_keyboard(true)
  local _, status = native.advance()
  native.use_keyboard(false)
  return status
end

---Simulated time since the start.
---@return integer
function simulation.time_ns()
  return native.now() // 1000
end

---Reads memory or a device's registers, with no side effects.
---@param place integer|string an address, or a symbol
---@param count integer
---@param access? tactus.access
---@return string
function simulation.read_bytes(place, count, access)
  return native.peek(address_of("read", place), count, access)
end

---Writes RAM or ROM.
---@param place integer|string
---@param bytes string
---@param access? tactus.access
function simulation.write_bytes(place, bytes, access)
  native.poke(address_of("write", place), bytes, access)
end

---@param size? integer
---@return string format for string.pack
local function format_of(size)
  if size ~= nil and size ~= 1 and size ~= 2 and size ~= 4 and size ~= 8 then
    raise(("a number in memory has 1, 2, 4 or 8 bytes, not %s"):format(size))
  end
  return ("%sI%d"):format(native.big_endian and ">" or "<", size or 4)
end

---An unsigned number, in the processor's byte order.
---@param place integer|string
---@param size? 1|2|4|8 bytes; by default 4
---@param access? tactus.access
---@return integer
function simulation.read(place, size, access)
  return (format_of(size):unpack(simulation.read_bytes(place, size or 4, access)))
end

---@param place integer|string
---@param value integer signed or unsigned
---@param size? 1|2|4|8 bytes; by default 4
---@param access? tactus.access
function simulation.write(place, value, size, access)
  local format, bits, whole = format_of(size), 8 * (size or 4), math.tointeger(value)
  if not whole or bits < 64 and (whole < -(1 << bits - 1) or whole >= 1 << bits) then
    raise(("%s is not a whole number of %d bits"):format(value, bits))
  end
  simulation.write_bytes(place, format:pack(whole & ((1 << bits) - 1)), access)
end

---@class (exact) tactus.register_options
---@field core? integer whose register it is; by default 0

---@param name string of the function that was given them
---@param options? tactus.register_options
---@return integer? core
local function core_of(name, options)
  if options ~= nil and type(options) ~= "table" then
    raise(("%s takes its options as a table, such as { core = 1 }"):format(name))
  end
  for key in pairs(options or {}) do
    if key ~= "core" then
      raise(("%s has no option '%s'; it has only 'core'"):format(name, key))
    end
  end
  return options and options.core
end

---The bits of a processor's register.
---@param name string as GDB knows it, such as "pc"
---@param options? tactus.register_options
---@return integer
function simulation.register(name, options)
  return native.register(name, core_of("register", options))
end

---@param name string
---@param value integer
---@param options? tactus.register_options
function simulation.set_register(name, value, options)
  native.set_register(name, core_of("set_register", options), value)
end

---Drives an input until it is driven again. The input is high while any of its sources is.
---@param input tactus.input such as simulation.platform.plic.irq[5]
---@param level boolean
function simulation.drive(input, level)
  native.drive(input, level)
end

---The level at an input, or at a device's output.
---@param signal tactus.input|tactus.component
---@param output? string the device's parameter for that output, such as "irq"
---@return boolean
function simulation.level(signal, output)
  return native.level(signal, output)
end

---Switches timing on or off. A switch leaves the cores' caches, TLBs and predictors empty.
---@param on boolean
function simulation.set_timing(on)
  native.set_timing(on)
end

---What --stats would hold now, without stop_reason and exit_code.
---@return table
function simulation.statistics()
  return native.statistics()
end

---From now on statistics count from here, in the file of --stats too.
function simulation.reset_statistics()
  native.reset_statistics()
end

---Writes a checkpoint.
---@param path string
function simulation.save(path)
  native.save(path)
end

---Ends the script and the run. pcall does not undo it.
---@param status? integer from 0 to 255; by default 0
function simulation.exit(status)
  native.finish(status or 0)
end

---Ends the script and the run with a message. pcall does not undo it.
---@param message string
---@param status? integer from 1 to 255; by default 1
function simulation.fail(message, status)
  native.finish(status or 1, tostring(message or "the script failed"))
end

-- Lua's own would lose the run's outputs.
rawset(os, "exit", function(status)
  native.finish(status == false and 1 or status ~= true and status or 0)
end)

return simulation
