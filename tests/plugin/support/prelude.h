/* What the guests of these tests have in common. A check that fails exits with its line. */
#include "models/samples.h"
#include "support/guest.h"

#include <stdint.h>

#define AT(type, address) (*(volatile type *)(uintptr_t)(address))
#define check(condition) ((condition) ? (void)0 : finish(__LINE__))
#define CSR(name)                                                                                  \
    ({                                                                                             \
        uint64_t read;                                                                             \
        __asm__ volatile("csrr %0, " #name : "=r"(read)::"memory");                                \
        read;                                                                                      \
    })

/* Where board.lua's `place` puts things. */
#define FIRST ((volatile uint32_t *)0x20000000)
#define SECOND ((volatile uint32_t *)0x30000000)
#define THIRD ((volatile uint32_t *)0x40000000)
#define PLIC_PENDING AT(uint32_t, 0xc001000)

static void finish(int status)
{
    for (;;)
        AT(uint32_t, FINISHER) = status ? status << 16 | FINISHER_FAIL : FINISHER_PASS;
}

/* Lets the PLIC's lines 1 to 3 end a wfi. */
static inline void listen(void)
{
    for (int line = 1; line <= 3; line++)
        AT(uint32_t, PLIC_PRIORITY + 4 * line) = 1;
    AT(uint32_t, PLIC_MACHINE_ENABLE) = 0xe;
    __asm__ volatile("csrs mie, %0" : : "r"(1 << 11));
}

static inline void sleep(void)
{
    __asm__ volatile("wfi" ::: "memory");
}

static inline void spin(uint64_t cycles)
{
    for (uint64_t end = CSR(mcycle) + cycles; CSR(mcycle) < end;)
        continue;
}

static inline int move(volatile uint32_t *mover, const volatile void *address, unsigned length,
                       unsigned how)
{
    mover[MOVER_ADDRESS] = (uintptr_t)address;
    mover[MOVER_LENGTH] = length;
    mover[MOVER_GO] = how;
    while (mover[MOVER_GO])
        continue;
    return mover[MOVER_STATUS];
}

static void test(void);

void start(void)
{
    test();
    finish(0);
}

/* Each hart has a stack of its own, and a trap exits with 200 and its cause. */
__asm__(".section .text.start; .globl _start\n"
        "_start: la t0, 1f; csrw mtvec, t0\n"
        "csrr t0, mhartid; slli t0, t0, 10; li sp, 0x8000f000; sub sp, sp, t0; j start\n"
        ".align 2; 1: csrr a0, mcause; addi a0, a0, 200; slli a0, a0, 16\n"
        "li t0, 0x3333; or a0, a0, t0; li t0, 0x100000; sw a0, (t0); j .; .text");
