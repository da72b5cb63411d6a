/* A few accesses to registers, for the manual's transaction log. */
#include "support/guest.h"

    .globl  main
main:
    li      t0, CLINT_MSIP
    li      t1, 1
    sw      t1, (t0)
    li      t0, CLINT_MTIMECMP
    lhu     t1, 6(t0)
    li      t0, UART
    li      t1, '\n'
    sb      t1, (t0)
    li      a0, 0
    ret
