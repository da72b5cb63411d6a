/*
 * What every generated program includes: start-up, trap handlers that survive anything, and the
 * report of all registers that follows each loop.
 *
 * The program defines COUNTER (a register that is zero only when a loop has ended), TIMED and the
 * LAYOUT_ offsets. The same code is mapped at several addresses, each a multiple of LAYOUT_SIZE.
 */
#include "support/guest.h"

/* A handler's frame. */
#define SAVED_T1 (0 * WORD)
#define SAVED_T2 (1 * WORD)
#define TRAP_SUM (2 * WORD)
#define QUICK_TICKS_LEFT (3 * WORD) /* timer interrupts that may still follow each other closely */
#define FRAME_SIZE (4 * WORD)

#define QUICK_TICKS 40
#define SLOW_TICK 20000 /* long enough for the slowest core to get on between interrupts */

.macro fold_csr name
    csrr t2, \name
    add t1, t1, t2
    rori t1, t1, 5
.endm

/* Gives in t1 when a timer should next fire, from the time in t2. It is never left unarmed. */
.macro next_tick
    LOAD t1, QUICK_TICKS_LEFT(t0)
    addi t1, t1, -1
    STORE t1, QUICK_TICKS_LEFT(t0)
    bgez t1, 1f
    li t1, SLOW_TICK
    j 2f
1:  LOAD t1, TRAP_SUM(t0)
    andi t1, t1, 63
2:  add t1, t1, t2
.endm

/* Leaves t0 at the frame and the cause in t1. `mode` is m or s. */
.macro enter_trap mode
    csrrw t0, \mode\()scratch, t0
    STORE t1, SAVED_T1(t0)
    STORE t2, SAVED_T2(t0)
    LOAD t1, TRAP_SUM(t0)
    fold_csr \mode\()epc
#if TIMED
    fold_csr \mode\()cause
    fold_csr \mode\()tval
    fold_csr \mode\()status
    fold_csr cycle
    fold_csr instret
    fold_csr hpmcounter3
    fold_csr hpmcounter4
#else
    /*
     * QEMU reports the fault of an atomic as a load's, so loads and stores count alike here. Its
     * trap values are to be relied on only for page faults, which are causes 12 and up.
     */
    csrr t2, \mode\()cause
    ori t2, t2, 2
    add t1, t1, t2
    addi t2, t2, -12
    bltz t2, 1f
    fold_csr \mode\()tval
1:
#endif
    STORE t1, TRAP_SUM(t0)
    csrr t1, \mode\()cause
.endm

/* Steps over the faulting instruction, or returns from a call that cannot go on. */
.macro skip_and_return mode
    li t2, 1 << 1 | 1 << 12 /* the causes of fetch faults */
    bext t2, t2, t1
    bnez t2, 1f
    csrr t1, \mode\()epc
    li t2, LAYOUT_SIZE - 1
    and t1, t1, t2
    li t2, LAYOUT_MOVABLE_CODE
    bltu t1, t2, 2f
1:  mv t1, ra
    j 4f
2:  lla t2, _start
    add t1, t1, t2
    lbu t2, (t1)
    csrr t1, \mode\()epc
    not t2, t2
    andi t2, t2, 3
    bnez t2, 3f
    addi t1, t1, 2
3:  addi t1, t1, 2
4:  csrw \mode\()epc, t1
\mode\()_return:
    LOAD t1, SAVED_T1(t0)
    LOAD t2, SAVED_T2(t0)
    csrrw t0, \mode\()scratch, t0
    \mode\()ret
.endm

.macro branch_if_loop_ended target
    andi t2, t1, -4
    addi t2, t2, -8 /* causes 8 to 11 are environment calls */
    or t2, t2, COUNTER
    beqz t2, \target
.endm

    .section .text.start, "ax"
    .globl _start
_start:
    lla t0, machine_trap
    csrw mtvec, t0
    lla t0, machine_frame
    csrw mscratch, t0
    lla t0, supervisor_frame
    csrw sscratch, t0
    li t0, -1
    csrw mcounteren, t0
    csrw pmpaddr15, t0
#if WORD == 8
    li t0, 0x1f << 56 /* entry 15 allows whatever the others do not match */
    csrw pmpcfg2, t0
#else
    li t0, 0x1f << 24
    csrw pmpcfg3, t0
#endif
#if TIMED
    li t0, 1 << (8 * WORD - 1) /* STCE */
#if WORD == 8
    csrs menvcfg, t0
#else
    csrs menvcfgh, t0
    csrw stimecmph, zero
#endif
    csrw stimecmp, zero
    li t0, CLINT_MTIMECMP
    sw zero, 0(t0)
    sw zero, 4(t0)
    li t0, PLIC_PRIORITY + 4 * UART_IRQ
    li t1, 1
    sw t1, (t0)
    li t0, PLIC_MACHINE_ENABLE
    li t1, 1 << UART_IRQ
    sw t1, (t0)
#endif
    li t0, 1 << 13 /* FS */
    csrs mstatus, t0
    csrw fcsr, zero
    .irp n, 1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
    li x\n, \n
    fcvt.d.w f\n, x\n
    .endr
    fcvt.d.w f0, zero
    j first_step

/* Both vectors also serve in vectored mode. */
    .balign 64
machine_trap:
    .option push
    .option norvc
    .rept 12
    j machine_handler
    .endr
    .balign 64
supervisor_trap:
    .rept 12
    j supervisor_handler
    .endr
    .option pop

machine_handler:
    enter_trap m
    bltz t1, machine_interrupt
    branch_if_loop_ended report
    addi t2, t1, -3 /* a breakpoint is how user mode asks for a fence */
    bnez t2, 9f
    sfence.vma
9:  skip_and_return m

machine_interrupt:
    andi t1, t1, 15
    li t2, 3
    beq t1, t2, machine_software
    li t2, 7
    beq t1, t2, machine_timer
    li t2, 11
    beq t1, t2, machine_external
    li t2, 5
    beq t1, t2, undelegated_timer
    csrci mip, 2
    j m_return
machine_software:
    li t1, CLINT_MSIP
    sw zero, (t1)
    j m_return
machine_timer:
    li t2, CLINT_MTIME
    LOAD t2, (t2)
    next_tick
    li t2, CLINT_MTIMECMP
    STORE t1, (t2)
    j m_return
machine_external:
    li t1, UART
    sb zero, UART_IER(t1)
    li t1, PLIC_MACHINE_CLAIM
    lw t2, (t1)
    sw t2, (t1)
    j m_return
undelegated_timer:
    csrr t2, time
    next_tick
    csrw stimecmp, t1
    j m_return

supervisor_handler:
    enter_trap s
    bltz t1, supervisor_interrupt
    branch_if_loop_ended supervisor_loop_ended
    skip_and_return s

supervisor_loop_ended:
    csrrw t0, sscratch, t0
    ecall

supervisor_interrupt:
    andi t1, t1, 4
    bnez t1, supervisor_timer
    csrci sip, 2
    j s_return
supervisor_timer:
    csrr t2, time
    next_tick
    csrw stimecmp, t1
    j s_return

/* Prints the name at s0, which it passes, and the s2 words at s1, which it passes too. */
print_line:
    lbu a0, (s0)
    addi s0, s0, 1
    beqz a0, 1f
    jal t0, print_character
    j print_line
1:  li a0, ' '
    jal t0, print_character
    LOAD a1, (s1)
    addi s1, s1, WORD
    li a2, 2 * WORD
2:  rori a1, a1, 8 * WORD - 4
    andi a0, a1, 15
    lla t1, digits
    add t1, t1, a0
    lbu a0, (t1)
    jal t0, print_character
    addi a2, a2, -1
    bnez a2, 2b
    addi s2, s2, -1
    bnez s2, 1b
    li a0, '\n'
    mv t0, ra
print_character:
    li t1, UART
1:  lbu t2, UART_LSR(t1)
    andi t2, t2, UART_LSR_EMPTY
    beqz t2, 1b
    sb a0, (t1)
    jr t0

/* The hash of memory from a0 to a1, in a2. */
hash_memory:
    li a2, 0
1:  LOAD t1, (a0)
    add a2, a2, t1
    rori a2, a2, 7
    addi a0, a0, WORD
    bltu a0, a1, 1b
    ret

report:
    lla t1, registers
    LOAD t2, SAVED_T1(t0)
    STORE t2, 6 * WORD(t1)
    LOAD t2, SAVED_T2(t0)
    csrrw t0, mscratch, t0
    .irp n, 1,2,3,4,5,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
    STORE x\n, \n * WORD(t1)
    .endr
    mv t0, t1
    li t1, 1 << 17 /* MPRV */
    csrc mstatus, t1
    li t1, 1 << 13 /* FS */
    csrs mstatus, t1
    .irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
    fsd f\n, 32 * WORD + \n * 8(t0)
    .endr
    lla a0, _start + LAYOUT_OPERANDS
    lla a1, _start + LAYOUT_OPERANDS + 0x1000
    jal hash_memory
    lla t0, summary
    STORE a2, 0 * WORD(t0)
    csrr t1, fcsr
    STORE t1, 1 * WORD(t0)
    li t2, QUICK_TICKS
    lla a0, machine_frame
    STORE t2, QUICK_TICKS_LEFT(a0)
    STORE t2, FRAME_SIZE + QUICK_TICKS_LEFT(a0)
    LOAD t1, TRAP_SUM(a0)
    STORE t1, 2 * WORD(t0)
    LOAD t1, FRAME_SIZE + TRAP_SUM(a0)
    STORE t1, 3 * WORD(t0)

    lla s0, names
    lla s1, registers
    .irp words, 8, 8, 8, 8, (64 / WORD), (64 / WORD), (64 / WORD), (64 / WORD), 4
    li s2, \words
    jal print_line
    .endr
    LOAD t0, next_step
    jr t0

finish:
    lla a0, _start + LAYOUT_DATA
    lla a1, _start + LAYOUT_END
    jal hash_memory
    lla s1, summary
    STORE a2, (s1)
    lla s0, last_name
    li s2, 1
    jal print_line
    li t0, FINISHER
    li t1, FINISHER_PASS
    sw t1, (t0)
1:  j 1b

digits:
    .ascii "0123456789abcdef"
names:
    .asciz "x0", "x8", "x16", "x24", "f0", "f8", "f16", "f24", "scratch fcsr mtraps straps"
last_name:
    .asciz "memory"

    .balign 4096, 0
machine_frame:
    .skip FRAME_SIZE
supervisor_frame:
    .skip FRAME_SIZE
next_step:
    .skip 8
registers:
    .skip 32 * WORD + 32 * 8
summary:
    .skip 4 * WORD
    .balign 4096, 0
