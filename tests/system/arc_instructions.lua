-- ARCompact's instructions do what the Programmer's Reference says, in both byte orders.
package.path = arg[0]:gsub("[^/]*$", "?.lua;") .. package.path
local cases = require "arc.cases"
local forms = require "arc.forms"
local guest = require "arc.guest"
local machine = require "support.machine"
local random = require "generator.random"
local suite = require "support.suite"

local OPERANDS = 96
local EDGES = { 0, 1, 31, 32, 0x7fff, 0x8000, 0x7fffffff, 0x80000000, 0xffff8000, 0xffffffff }

-- Runs each form on each row of operands, and prints a hash of its results and flags.
local FORMS = [[
    .extCondCode ss,0x10
    .extCondCode sc,0x11
    .globl main
    .balign 4
main:
    mov r13,forms
next_form:
    mov r14,operands
    mov r15,0
    ld.ab r16,[r13,4]
next_row:
    ld.ab r1,[r14,4]
    ld.ab r2,[r14,4]
    ld.ab r3,[r14,4]
    sr 2,[0x41]
    bbit0 r3,4,1f
    abss.f 0,0x80000000
1:  flag r3
    mov r0,r1
    jl [r16]
    lr r3,[0xa]
    lr r4,[0x41]
    and r3,r3,0xf00
    add3 r3,r4,r3
    mpy r15,r15,0x01000193
    xor r15,r15,r0
    ror r15,r15,13
    add r15,r15,r3
    brne r14,forms,next_row
    mov r0,r15
    bl put_word
    brne r13,forms_end,next_form
    mov r0,0
    flag 1
]]

local function operand()
  return random.chance(0.4) and random.pick(EDGES) or random.pattern(32)
end

local function expected_hash(model, rows)
  local hash = 0
  for _, row in ipairs(rows) do
    local f = { S = row[3] & 16 ~= 0 and 0x210 or 0 }
    f.Z, f.N, f.C, f.V = row[3] >> 11 & 1, row[3] >> 10 & 1, row[3] >> 9 & 1, row[3] >> 8 & 1
    hash = (hash * 0x01000193 ~ model(row[1], row[2], f)) & 0xffffffff
    hash = (hash >> 13 | hash << 19) + f.S + (f.Z << 14 | f.N << 13 | f.C << 12 | f.V << 11)
  end
  return ("%08x"):format(hash & 0xffffffff)
end

local function run(name, endian, text)
  return machine.expect_status(machine.run_engines { "encore",
    guest.assemble(name, endian, text) }, 0)
end

local function test_forms(name, endian)
  local list, rows, text = forms(), {}, { FORMS }
  for index, form in ipairs(list) do
    text[#text + 1] = ("form%d:\n%s\nj_s [blink]"):format(index, form.text)
  end
  text[#text + 1] = ".data\n.balign 4\noperands:"
  for index = 1, OPERANDS do
    local b = operand()
    rows[index] = { b, random.chance(0.1) and b or operand(),
      index % 16 << 8 | math.random(0, 1) << 4 }
    text[#text + 1] = ".long " .. table.concat(rows[index], ",")
  end
  text[#text + 1] = "forms:"
  for index = 1, #list do
    text[#text + 1] = ".long form" .. index
  end
  local next_hash = run(name, endian, table.concat(text, "\n")
    .. "\nforms_end:").output:gmatch("%x+")
  local wrong = {}
  for _, form in ipairs(list) do
    wrong[#wrong + 1] = next_hash() ~= expected_hash(form.model, rows)
      and form.text:gsub("\n", "; ") or nil
  end
  assert(#wrong == 0, "these differ from the manual:\n" .. table.concat(wrong, "\n"))
end

-- What cases.lua describes. The handler keeps r3 and up, and leaves loops off.
local CASES = [[
    .macro show first, rest:vararg
    mov r0,\first
    bl put_word
    .ifnb \rest
    show \rest
    .endif
    .endm
    .macro since base, value
    sub r0,\value,\base
    bl put_word
    .endm
    .macro resume label
    mov r22,\label
    .endm

    .balign 1024
vectors:
    .rept 0x27
    j exception
    .endr
exception:
    lr r0,[0x403]
    bl put_word
    lr r0,[0x400]
    since r20,r0
    lr r23,[0x402]
    and r0,r23,0x40
    bl put_word
    bbit0 r23,6,1f
    lr r0,[0x401]
    since r20,r0
1:  sr r22,[0x400]
    sr 0x1000,[0x402]
    rtie

    .balign 4
next_case:
    mov r21,bytes
    mov r0,0x80
1:  stb.ab r0,[r21,1]
    add r0,r0,1
    brne r0,0x90,1b
    sub r21,r21,16
    mov r0,'\n'
    b put_character

    .lcomm bytes,16
    .globl main
    .balign 4
main:
    sr vectors,[0x25]
    bl next_case
]]

local function test_cases(endian)
  local list, text = cases(endian), { CASES }
  for _, case in ipairs(list) do
    text[#text + 1] = "mov r20,8f\nresume 9f\nb 8f\n.balign 64\n8:"
    text[#text + 1] = case[2] .. "\n9: bl next_case"
  end
  text[#text + 1] = "mov r0,0\nflag 1"
  local next_line = run("cases", endian,
    table.concat(text, "\n"))
    .output:sub(2):gmatch("([^\n]*)\n")
  local wrong = {}
  for _, case in ipairs(list) do
    local expected, line = ("%08x "):rep(#case[3]):format(table.unpack(case[3])), next_line()
    wrong[#wrong + 1] = line ~= expected and ("%s\n  %s\n  %s"):format(case[1], expected, line)
      or nil
  end
  assert(#wrong == 0, "expected, and then found:\n" .. table.concat(wrong, "\n"))
end

for _, endian in ipairs(guest.ENDIANS) do
  suite.seeded_test("results and flags, " .. endian .. "-endian", function(name)
    test_forms(name, endian)
  end)
  suite.test("corner cases, " .. endian .. "-endian", function() test_cases(endian) end)
end

suite.finish()
