/* What guest programs in C and in assembly know of the virt platform and of the register width. */
#ifndef TACTUS_TESTS_SYSTEM_GUEST_H
#define TACTUS_TESTS_SYSTEM_GUEST_H

#define FINISHER 0x100000
#define FINISHER_PASS 0x5555
#define FINISHER_FAIL 0x3333 /* with the exit status in the upper half */
#define CLINT_MSIP 0x2000000
#define CLINT_MTIMECMP 0x2004000
#define CLINT_MTIME 0x200bff8
#define PLIC_PRIORITY 0xc000000
#define PLIC_MACHINE_ENABLE 0xc002000
#define PLIC_SUPERVISOR_ENABLE 0xc002080
#define PLIC_MACHINE_CLAIM 0xc200004
#define PLIC_SUPERVISOR_CLAIM 0xc201004
#define UART 0x10000000
#define UART_IER 1
#define UART_IER_TRANSMIT 2
#define UART_LSR 5
#define UART_LSR_EMPTY 0x20
#define UART_IRQ 10

#if __riscv_xlen == 64
#define WORD 8
#define LOAD ld
#define STORE sd
#else
#define WORD 4
#define LOAD lw
#define STORE sw
#endif

#endif
