/* A loop and a trap, for the manual's trace. */
    .option norvc
    .balign 4
    .globl  main
main:
    la      t0, 2f
    csrw    mtvec, t0
    li      t1, 3
1:  addi    t1, t1, -1
    bnez    t1, 1b
    ecall
2:  csrr    t0, mcause
    li      a0, 0
    ret
