# For small.lua. Its checkpoint is saved with "abcdef" as input, at --max-time 250us.
# Every 100us, under paging, it echoes a character and adds the counter to a sum. After six it
# reboots, and then exits with that sum.
    .globl _start
_start:
    li s0, 0x80008000           # the sum; memory outside the image outlasts a reboot
    lw a0, (s0)
    bnez a0, finish
    li t0, -1
    csrw pmpaddr0, t0
    csrwi pmpcfg0, 0x1f
    li t0, 0x80004000           # each 4 MiB page maps to itself
    li t1, 0xcf
    li t2, 0x80005000
    li t3, 1 << 20
1:  sw t1, (t0)
    add t1, t1, t3
    addi t0, t0, 4
    bne t0, t2, 1b
    li t0, 0x80080004
    csrw satp, t0
    li t0, 1 << 17 | 1 << 11    # loads and stores are the supervisor's
    csrs mstatus, t0
    li t0, 1 << 7
    csrs mie, t0
    li s1, 0x10000000
    li s2, 0x02004000
    li s3, 0x20000000
    li s4, 0
    li s5, 6000
    sw zero, 4(s2)
tick:
    addi s4, s4, 1000
    sw s4, (s2)
    wfi
1:  lbu t0, 5(s1)
    andi t0, t0, 1
    beqz t0, 1b
    lbu t0, (s1)
    sb t0, (s1)
    lw t0, (s3)
    amoadd.w zero, t0, (s0)
    bne s4, s5, tick
    li a0, 0x7777
    j 1f
finish:
    slli a0, a0, 16
    li t0, 0x3333
    or a0, a0, t0
1:  li t0, 0x100000
    sw a0, (t0)
