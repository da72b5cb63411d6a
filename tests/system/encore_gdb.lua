-- GDB's remote protocol on encore. Debian's GDB has no ARC target, so these are raw packets.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local guest = require "arc.guest"
local machine = require "support.machine"
local shell = require "support.shell"
local suite = require "support.suite"

-- Adds 5 + 4 + 3 + 2 + 1 in a delay slot, and 3 more in a loop, through a page mapped at 0x2000.
local PROGRAM = ([[
.globl main; .balign 4; main:
  mov r0, 0x2200; sr r0, [0x405]; mov r0, 0x81000061; sr r0, [0x406]; mov r0, 4; sr r0, [0x407]
  mov r0, 1; sr r0, [0x408]; mov r0, 0x80000000; sr r0, [0x409]
  mov r0, 0; mov r1, 6
again: sub r1, r1, 1
branch: brne.d r1, 1, again
slot: add r0, r0, r1
  mov lp_count, 3; lp store
first: nop
last: add r0, r0, 1
store: st r0, [0x2004]
after: ld r0, [0x2004]
  flag 1]]):gsub("; ", "\n")

local R0, R1, LP_COUNT, PC, STATUS32, LP_END, BTA = 0, 1, 60, 64, 65, 67, 68
local ERET, IDENTITY = 128 + 0x400, 128 + 4
local STOPPED = "^T05"

local function check(endian)
  local program, at = guest.assemble("summer", endian, PROGRAM), {}
  for address, name in shell.check { "arc-linux-gnu-nm", program[4] }:gmatch("(%x+) %a (%S+)") do
    at[name] = tonumber(address, 16)
  end
  local function word(value)
    return ("%02x"):rep(4):format(string.pack(endian == "big" and ">I4" or "<I4", value):byte(1, 4))
  end
  local function holds(register, value)
    return { ("p%x"):format(register), "^" .. word(value) .. "$" }
  end
  local function set(register, value, reply)
    return { ("P%x=%s"):format(register, word(value)), reply or "OK" }
  end
  local function point(action, address)
    return { ("%s,%x,4"):format(action, address), "OK" }
  end

  local dialogue = {
    { "QStartNoAckMode", "OK" }, { "qSupported", "qXfer:features:read%+" },
    {
      "qXfer:features:read:target.xml:0,1fff",
      'ARC700.*arc%.core".*"r0".*"blink".*"lp_count".*"pcl".*arc%.aux".*"pc".*"status32".*"bta"',
    },
    holds(PC, at._start), holds(IDENTITY, 0x34), set(IDENTITY, 1, "^E"),

    -- A breakpoint in a delay slot shows the branch that is under way, and a step completes it.
    point("Z0", at.slot), { "c", STOPPED }, { "c", STOPPED },
    holds(PC, at.slot), holds(R0, 5), holds(R1, 4), holds(STATUS32, 0x40), holds(BTA, at.again | 1),
    { "g", "^" .. word(5) .. word(4) },
    { "s", STOPPED }, holds(PC, at.again), holds(STATUS32, 0), holds(R0, 9),
    { "bs", STOPPED }, holds(PC, at.slot), holds(BTA, at.again | 1),
    point("z0", at.slot),

    -- A step from a loop's end goes round.
    point("Z1", at.last), { "c", STOPPED }, point("z1", at.last),
    holds(R0, 15), holds(LP_COUNT, 3), holds(LP_END, at.store),
    { "s", STOPPED }, holds(PC, at.first), holds(LP_COUNT, 2),

    -- Addresses are virtual.
    point("Z2", 0x2004), { "c", "watch:2004" }, point("z2", 0x2004), holds(PC, at.after),
    { "m2004,4", word(18) }, { "m81000004,4", word(18) }, { "m4000,4", "^E" },
    { "M2004,4:" .. word(42), "OK" },
    set(ERET, 0x1235), holds(ERET, 0x1234), set(STATUS32, 0x800), holds(STATUS32, 0x800),
    { "c", "^W2a" },
  }
  local requests, replies = {}, shell.write(suite.path("replies"), "")
  for index, exchange in ipairs(dialogue) do
    requests[index] = exchange[1] .. "\n"
  end
  local wrapper = {
    suite.source .. "/support/with-packets",
    shell.write(suite.path("requests"), table.concat(requests)), replies,
  }
  for _, engine in ipairs { "interp", "jit" } do
    local run = machine.run({ "encore", program, "--engine", engine }, nil, nil, wrapper)
    local next_reply = shell.read(replies):gmatch("([^\n]*)\n")
    for index, exchange in ipairs(dialogue) do
      local reply = next_reply() or "nothing"
      machine.expect(run, reply:find(exchange[2]),
        ("packet %d, %s, got %s and not %s"):format(index, exchange[1], reply, exchange[2]))
    end
    machine.expect_status(run, 42)
  end
end

for _, endian in ipairs(guest.ENDIANS) do
  suite.test(("a session stops, looks, changes and goes back, %s-endian"):format(endian), function()
    check(endian)
  end)
end

suite.finish()
