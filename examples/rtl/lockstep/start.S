/* Every kind of trap, and then main() under a rain of interrupts. */
#define FINISH 0x10000000
#define ALARM 0x10000008

    .section .text.start, "ax"
    .globl _start
_start:
    la sp, stack_top
    la t0, handler
    csrw mtvec, t0

    /* Each of these is the first instruction that one of the core's bugs affects. */
    li a0, -8
    li a1, 1
    srai a2, a0, 1
    bltu a0, a1, 1f
    sh a0, -2(sp)
1:  li t0, ALARM
    sw zero, 0(t0)
    li t1, 0x80
    csrw mie, t1
    csrr a2, mip

    ecall
    ebreak
    .word 0xffffffff
    csrr a2, satp
    lw a2, 1(sp)
    sh a2, -1(sp)
    lw a2, 0(zero)
    sb a2, 0(zero)
    la t0, 1f
    jr 2(t0)

1:  csrsi mstatus, 8
    call main
    li t0, FINISH
    sw a0, 0(t0)
1:  j 1b

/* Steps over an instruction that trapped, or sets the next alarm by the cycle counter. */
handler:
    csrrw t0, mscratch, t0
    sw t1, saved, t0
    csrr t0, mstatus
    csrr t0, mtval
    csrr t0, mcause
    bltz t0, 1f
    csrr t0, mepc
    addi t0, t0, 4
    csrw mepc, t0
    j 2f
1:  csrr t1, mcycle
    andi t1, t1, 127
    addi t1, t1, 30
    li t0, ALARM
    sw t1, 0(t0)
2:  lw t1, saved
    csrrw t0, mscratch, t0
    mret

    .bss
    .balign 4
saved:
    .word 0
