/* Start-up, and the way into a piece of code under test and back out through any trap. */
#include "support/guest.h"

#define CAUSE (0 * WORD)
#define EPC (1 * WORD)
#define TVAL (2 * WORD)
#define STATUS (3 * WORD)
#define HANDLER (4 * WORD)
#define RESULT (5 * WORD)
#define CYCLE (6 * WORD)

/* Pieces of code leave the stack pointer and the saved registers alone. */
#define OUTCOME s0
#define RECORDED s1

    .section .text.start, "ax"
    .globl _start
_start:
    lla sp, stack_top
    j run_program

/* enter(outcome, a0, a1, return address), with mepc and MPP set. */
    .globl enter
enter:
    addi sp, sp, -32
    STORE ra, 0(sp)
    STORE OUTCOME, 8(sp)
    STORE RECORDED, 16(sp)
    mv OUTCOME, a0
    li RECORDED, 0
    mv a0, a1
    mv a1, a2
    mv ra, a3
    mret

    .globl returned
returned:
    ecall

.macro record mode, number
    csrr t3, \mode\()cause
    csrr t4, \mode\()epc
    csrr t5, \mode\()tval
    csrr t6, \mode\()status
    li RECORDED, \number
.endm

    .balign 4
    .globl supervisor_vector
supervisor_vector:
    record s, 1
    ecall

    .balign 4
    .globl machine_vector
machine_vector:
    csrr t2, mcycle
    bnez RECORDED, 1f
    record m, 3
1:  li t0, 1 << 17 /* MPRV */
    csrc mstatus, t0
    STORE t3, CAUSE(OUTCOME)
    STORE t4, EPC(OUTCOME)
    STORE t5, TVAL(OUTCOME)
    STORE t6, STATUS(OUTCOME)
    STORE RECORDED, HANDLER(OUTCOME)
    STORE a0, RESULT(OUTCOME)
    STORE t2, CYCLE(OUTCOME)
    LOAD ra, 0(sp)
    LOAD OUTCOME, 8(sp)
    LOAD RECORDED, 16(sp)
    addi sp, sp, 32
    ret

    .bss
    .balign 16
    .skip 8192
stack_top:
