/* Every hart writes "hi" by a system call and "!" to the console, in turn. The last exits with 21. */
#include "support/guest.h"

    .section .text.start
    .globl _start
_start:
    la s0, tohost
    la s1, turn
1:  lw t0, (s1)
    bne t0, a0, 1b
    li t1, 300          /* stores beside tohost, until they are translated */
2:  sw t1, 8(s0)
    addi t1, t1, -1
    bnez t1, 2b

    la t0, block
    li t1, 64
    sw t1, (t0)
    la t1, text
    STORE t1, 16(t0)
    STORE t0, (s0)      /* on RV32, half of it */
3:  lw t1, 16(s0)
    beqz t1, 3b
    sw zero, 16(s0)

    li t1, 0x01010000   /* the halves in either order */
    li t2, '!'
    sw t2, (s0)
    sw t1, 4(s0)
    sw t1, 4(s0)
    sw t2, (s0)

    addi a0, a0, 1
    sw a0, (s1)
    li t1, HARTS
    bne a0, t1, 4f
    lw t1, (t0)         /* the count of bytes written */
    addi t1, t1, 19
    slli t1, t1, 1
    addi t1, t1, 1
    sw t1, (s0)
4:  wfi
    j 4b

    .data
    .balign 64
tohost: .dword 0, 0
fromhost: .dword 0
block: .dword 0, 1, 0, 2
turn: .word 0
text: .ascii "hi"
