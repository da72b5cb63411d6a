/* Calls main on core 0, and exits with its result. The other cores call other_core, if there
 * is one, and then sleep. */
#define STACK 0x80010000

    .section .text.start, "ax"
    .globl _start
_start:
#ifdef __riscv
#include "support/guest.h"
    slli    sp, a0, 10
    li      t0, STACK
    add     sp, sp, t0
    bnez    a0, 2f
    call    main
    li      t0, FINISHER
    slli    a0, a0, 16
    li      t1, FINISHER_FAIL
    or      a0, a0, t1
    sw      a0, (t0)
1:  wfi
    j       1b
2:  call    other_core
    j       1b

    .weak   other_core
other_core:
    ret
#else
    lr      r0, [identity]
    tst     r0, 0xff00
    bne     1f
    mov     sp, STACK
    bl      main
    flag    1
1:  sleep
    b       1b
#endif
