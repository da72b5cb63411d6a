-- Corner cases from the Programmer's Reference, as { name, text, what it prints }.
--
-- `show X` prints a value, and `since LABEL, X` its distance from a label. An exception prints ECR,
-- ERET less r20, ERSTATUS's DE and, if that is set, ERBTA less r20. It goes on at the next label 9,
-- in kernel mode. A case starts with r20 at its own start, and r21 at sixteen bytes counting from
-- 0x80.
local ILLEGAL, SEQUENCE, MISALIGNED, PRIVILEGE, TRAP = 0x20000, 0x20100, 0x230400, 0x240000,
  0x250000
local DE = 0x40

local function examples(name, rows)
  local text, values = {}, {}
  for index, row in ipairs(rows) do
    values[index] = table.remove(row)
    text[index] = ("mov r1,%d\n%s r0,r1%s\nshow r0"):format(row[1], name,
      row[2] and "," .. row[2] or "")
  end
  return { "the manual's examples of " .. name, table.concat(text, "\n"), values }
end

-- What the assembler refuses to write, by its halfwords.
local function refused(name, halfwords, cause)
  return { name, ".short " .. halfwords .. "\nnop\n9:", { cause or ILLEGAL, 0, 0 } }
end

local function in_slot(name, halfwords)
  return {
    name .. " in a delay slot is an illegal sequence, taken or not",
    ("b.d 9f\n.short %s\nnop\n.balign 16\n9: resume 9f\n.balign 32\ncmp r0,r0\n"
      .. "bne.d 9f\n.short %s\nnop\n9:"):format(halfwords, halfwords),
    { SEQUENCE, 4, DE, 16 + 1, SEQUENCE, 40, DE, 40 + 2 * select(2, halfwords:gsub("0x", "")) },
  }
end

return function(endian)
  local function from_bytes(format, ...)
    return string.unpack((endian == "big" and ">" or "<") .. format, string.char(...)) & 0xffffffff
  end
  local function word(offset)
    return from_bytes("I4", 0x80 + offset, 0x81 + offset, 0x82 + offset, 0x83 + offset)
  end
  return {
    examples("norm", { { 0, 31 }, { 1, 30 }, { 0x1fffffff, 2 }, { 0x7fffffff, 0 },
      { 0x80000000, 0 },
      { 0xc0000000, 1 }, { 0xffffffff, 31 } }),
    examples("normw", { { 0, 15 }, { 1, 14 }, { 0x3fff, 1 }, { 0x8000, 0 }, { 0xe000, 2 },
      { 0xffff, 15 } }),
    examples("asls", { { 0x10001111, 2, 0x40004444 }, { 0x10001111, 3, 0x7fffffff },
      { 1, 33, 0x7fffffff }, { 0xffffffff, 33, 0x80000000 }, { 0x1111, -12, 1 },
      { 0xffffeeef, -1, 0xfffff777 } }),
    examples("asrs", { { 0x1111, 3, 0x222 }, { 0x7fffffff, 33, 0 }, { 0x80000000, 33, 0xffffffff },
      { 0x10001111, -3, 0x7fffffff }, { 0xffffff00, -31, 0x80000000 } }),
    examples("abssw", { { 0xffff8000, 0x7fff } }),
    examples("rnd16", { { 0x7fff8000, 0x7fff }, { 0xffff7fff, 0xffffffff }, { 0x18000, 2 } }),
    { "fifteen steps of divaw divide", [[
      mov r0,1000 << 15
      .rept 15
      divaw r0,r0,3000 << 15
      .endr
      and r0,r0,0x7fff
      show r0]], { 1000 * 0x8000 // 3000 } },
    { "PCL is aligned, and PC is the next instruction or a delay slot's target", [[
      nop_s
      mov r3,pcl
      lr r4,[6]
      b.d 1f
      lr r5,[6]
      nop
      1: since r20,r3
      since r20,r4
      since r20,r5]], { 0, 10, 22 } },

    { "loads extend as they are told, in the core's byte order", [[
      ld r3,[r21,4]
      ldw r4,[r21,2]
      ldw.x r5,[r21,2]
      ldb r6,[r21,1]
      ldb.x r7,[r21,1]
      mov r0,r21
      ldw_s.x r12,[r0,6]
      show r3, r4, r5, r6, r7, r12]],
      { word(4), from_bytes("I2", 0x82, 0x83), from_bytes("i2", 0x82, 0x83), 0x81, 0xffffff81,
        from_bytes("i2", 0x86, 0x87) } },
    { "stores write their size, in the core's byte order", [[
      mov r3,0x11223344
      st r3,[r21]
      stw r3,[r21,4]
      stb r3,[r21,7]
      st 0x55667788,[r21,8]
      ldb r3,[r21]
      ld r4,[r21,4]
      ld r5,[r21,8]
      show r3, r4, r5]],
      endian == "big" and { 0x11, 0x33448644, 0x55667788 } or { 0x44, 0x44863344, 0x55667788 } },
    { "addresses are written back before or after, or scaled", [[
      mov r3,r21
      ld.aw r4,[r3,4]
      ld.ab r5,[r3,4]
      ld.as r6,[r3,-2]
      mov r7,4
      ld.ab r7,[r3,r7]
      mov r8,-3
      ldw.as r8,[r3,r8]
      prefetch.aw [r3,1]
      show r4, r5, r6, r7, r8
      since r21,r3]], { word(4), word(4), word(0), word(8), from_bytes("I2", 0x86, 0x87), 13 } },
    { "a store of its own base writes the old value, and a load replaces the new", [[
      mov r3,r21
      st.aw r3,[r3,8]
      sub r3,r3,4
      ld.aw r3,[r3,4]
      since r21,r3]], { 0 } },
    { "push and pop go through the stack pointer", [[
      mov r12,77
      mov r4,sp
      push_s r12
      ld_s r13,[sp,0]
      sub r5,r4,sp
      pop_s r14
      sub r6,r4,sp
      show r13, r5, r14, r6]], { 77, 4, 77, 0 } },
    { "ex exchanges", "mov r3,5\nex r3,[r21]\nld r4,[r21]\nshow r3, r4", { word(0), 5 } },
    { "scond stores once after llock, at that address, and says so in Z", [[
      mov r3,0
      mov r4,1
      add r6,r21,4
      llock r5,[r21]
      scond r4,[r6]
      bset.eq r3,r3,0
      llock r7,[r21]
      scond r4,[r21]
      bset.eq r3,r3,1
      scond r5,[r21]
      bset.eq r3,r3,2
      ld r4,[r21]
      ld r6,[r6]
      show r3, r4, r5, r6]], { 2, 1, word(0), word(4) } },
    { "a misaligned access faults and writes nothing back, but a prefetch never does", [[
      mov r3,r21
      prefetch [r3,1]
      ld.aw r4,[r3,2]
      9: since r21,r3]], { MISALIGNED, 8, 0, 0 } },

    { "a delay slot runs either way, after the branch has read its operands", [[
      mov r3,0
      breq.d r3,0,1f
      add r3,r3,1
      add r3,r3,16
      1: breq.d r3,0,1f
      sub r3,r3,1
      add r3,r3,256
      1: mov r4,2f
      j.d [r4]
      mov r4,0
      add r3,r3,1
      2: show r3]], { 256 } },
    { "a call returns past its slot, whatever its length, and the slot sees blink", [[
      bl.d 1f
      mov_s r3,blink
      .balign 4
      1: bl.d 1f
      mov r4,blink
      1: mov r12,1f
      jl_s.d [r12]
      mov r5,blink
      1: since r20,r3
      since r20,r4
      since r20,r5]], { 6, 16, 30 } },
    { "a call that is not made leaves blink alone", [[
      mov blink,5
      mov r3,1f
      cmp r3,r3
      blne 1f
      jlne.d [r3]
      nop
      mov r4,blink
      mov blink,r3
      jleq [blink]
      .balign 4
      1: sub r5,r3,blink
      show r4, r5]], { 5, 0 } },
    { "a fault in a slot has the branch's target in ERBTA", [[
      b.d 1f
      ld r0,[r21,1]
      nop
      1: nop
      9:]], { MISALIGNED, 4, DE, 12 + 1 } },
    { "a trap in a slot returns to the target", "b.d 1f\ntrap_s 7\nnop\n1: nop\n9:",
      { TRAP + 7, 10, 0 } },
    in_slot("b_s", "0xf000"),
    in_slot("j [blink]", "0x2020,0x07c0"),
    in_slot("lp", "0x20a8,0x0100"),
    in_slot("rtie", "0x246f,0x003f"),
    in_slot("a long immediate", "0x70cf,0x1234,0x5678"),

    { "a loop runs LP_COUNT times, and counts down to 0", [[
      mov r3,0
      mov lp_count,4
      lp 1f
      add r3,r3,lp_count
      1: mov r4,lp_count
      lr r5,[2]
      lr r6,[3]
      show r3, r4
      since r20,r5
      since r20,r6]], { 4 + 3 + 2 + 1, 0, 12, 16 } },
    { "a count of 0 wraps round", [[
      mov r3,0
      mov lp_count,0
      lp 1f
      add r3,r3,1
      breq r3,3,1f
      nop
      1: mov r4,lp_count
      show r3, r4]], { 3, 0xfffffffe } },
    { "a loop whose condition fails is skipped, and sets nothing", [[
      sr 0,[3]
      mov.f r3,0
      lpne 1f
      add r3,r3,1
      1: lr r4,[3]
      show r3, r4]], { 0, 0 } },
    { "at a loop's end, a taken branch neither counts nor goes back", [[
      mov r3,0
      mov lp_count,9
      lp 1f
      add r3,r3,1
      breq r3,3,1f
      1: mov r4,lp_count
      mov r5,0
      mov lp_count,9
      lp 1f
      breq.d r5,3,1f
      add r5,r5,1
      1: mov r6,lp_count
      show r3, r4, r5, r6]], { 3, 7, 4, 6 } },
    { "a write to LP_COUNT at a loop's end counts from the next pass", [[
      mov r3,0
      mov lp_count,9
      lp 1f
      add r3,r3,1
      mov lp_count,1
      1: mov r4,lp_count
      show r3, r4]], { 2, 1 } },
    { "sr sets up a loop, and one that ends within an instruction never ends", [[
      mov r3,0
      mov lp_count,1
      lp 1f
      nop
      1: mov r4,1f
      sr r4,[2]
      add r4,r4,4
      sr r4,[3]
      mov lp_count,5
      1: add r3,r3,1
      add r4,r4,14
      sr r4,[3]
      mov lp_count,5
      add r3,r3,16
      show r3]], { 21 } },
    { "an exception turns loops off, until the next lp", [[
      mov r3,0
      mov r4,1f
      sr r4,[2]
      add r4,r4,4
      sr r4,[3]
      mov lp_count,5
      trap_s 0
      9:
      1: add r3,r3,1
      show r3]], { TRAP, 30, 0, 1 } },
    { "a trap at a loop's end returns to its start", [[
      mov lp_count,2
      lp 1f
      nop
      trap_s 1
      1: nop
      9: mov r3,lp_count
      show r3]], { TRAP + 1, 8, 0, 1 } },
    { "a fault at a loop's end leaves the count alone", [[
      mov lp_count,2
      lp 9f
      ld r0,[r21,1]
      9: mov r3,lp_count
      show r3]], { MISALIGNED, 8, 0, 2 } },
    { "a delayed branch cannot end a loop",
      "mov lp_count,2\nlp 1f\n.short 8,0x20 ; b.d 9f\n1: nop\n9:",
      { SEQUENCE, 8, 0 } },

    refused("unimp_s is illegal", "0x79e0"),
    refused("r32 does not exist", "0x2000,0x0020"),
    refused("r61 does not exist", "0x2000,0x0f40"),
    refused("PCL cannot be written", "0x2000,0x003f"),
    refused("condition 0x12 does not exist", "0x20c0,0x0012"),
    refused("a load cannot write LP_COUNT", "0x1000,0x003c"),
    refused("a multiplication cannot write LP_COUNT", "0x201a,0x003c"),
    refused("a long word has no sign to extend", "0x1000,0x0040"),
    refused("a long immediate cannot be written back", "0x1600,0x7200,0x8000,0"),
    refused("ex needs a register", "0x262f,0x700c"),
    refused("lr has no condition", "0x20ea,0x0020"),
    refused("a jump through ILINK1 needs .f", "0x2020,0x0740"),
    refused("a jump with .f needs an ILINK", "0x2020,0x8000"),
    refused("mul64 is not the ARC 700's", "0x2804,0x003e"),
    { "ILINK1 is the kernel's", [[
      sr 1f,[0x400]
      sr 0x80,[0x402]
      rtie
      1: mov r0,ilink1
      9:]], { PRIVILEGE, 20, 0 } },
  }
end
