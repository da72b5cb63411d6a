/* Three phases on virt: arithmetic, a sleep until 300 us, and loads from line after line. */
#include "support/guest.h"

    .globl _start
_start:
    jal count
    li t0, CLINT_MTIMECMP
    li t1, 3000 /* at 10 MHz */
    sd t1, (t0)
    li t0, 0x80
    csrs mie, t0
    wfi
    jal stride
    li t0, UART
    la t1, words
1:  lbu t2, (t1)
    beqz t2, 2f
    sb t2, (t0)
    addi t1, t1, 1
    j 1b
2:  li t0, FINISHER
    li t1, FINISHER_PASS
    sw t1, (t0)
    j .

    .type count, @function
count: /* 1 + 2 * 2000 + 1 instructions */
    li a0, 2000
1:  addi a0, a0, -1
    bnez a0, 1b
    ret
    .size count, . - count

    .type stride, @function
stride: /* four times over 256 lines */
    li a2, 4
1:  la a0, _start + 0x100000
    li a1, 256
2:  ld t0, (a0)
    addi a0, a0, 64
    addi a1, a1, -1
    bnez a1, 2b
    addi a2, a2, -1
    bnez a2, 1b
    ret
    .size stride, . - stride

words:
    .asciz "</script><img src=x id=injected>\377\n"
