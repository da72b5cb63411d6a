/* What a program for the clusters platform needs, on either instruction set. CORES is given. */
#ifndef TACTUS_TESTS_SYSTEM_CLUSTERS_GUEST_H
#define TACTUS_TESTS_SYSTEM_CLUSTERS_GUEST_H

#include <stdint.h>

#define LINE 32
#define OWN_LINE __attribute__((aligned(LINE)))
#define BYPASS(variable) (*(volatile __typeof__(variable) *)((uintptr_t)(&(variable)) + 0x40000000))

/* Every core runs it, on a stack of its own. The run ends with what core 0 returns. */
unsigned run(unsigned core);

#ifdef __riscv
#define UART ((volatile uint8_t *)0x10000000)
#define LOCKS ((volatile uint32_t *)0x3000000)

__asm__(".section .text.start\n"
        ".globl _start\n"
        "_start: csrr s0, mhartid\n"
        "        li   sp, 0x80f00\n"
        "        sub  sp, sp, s0\n"
        "        slli sp, sp, 12\n"
        "        mv   a0, s0\n"
        "        call run\n"
        "        bnez s0, 1f\n"
        "        slli a0, a0, 16\n"
        "        li   t0, 0x3333\n"
        "        or   a0, a0, t0\n"
        "        li   t0, 0x100000\n"
        "        sw   a0, (t0)\n"
        "1:      wfi\n"
        "        j    1b\n"
        ".text\n");

/* Writes a line back, and drops it. */
static inline void flush(const volatile void *line)
{
    __asm__ volatile("cbo.flush (%0)" ::"r"(line) : "memory");
}
#else
#define UART ((volatile uint8_t *)0xf0000000)
#define LOCKS ((volatile uint32_t *)0xf0100000)

__asm__(".section .text.start, \"ax\"\n"
        ".globl _start\n"
        "_start: lr   r13, [identity]\n"
        "        lsr  r13, r13, 8\n"
        "        asl  r0, r13, 12\n"
        "        sub  sp, 0x80f00000, r0\n"
        "        mov  r0, r13\n"
        "        bl   run\n"
        "        brne r13, 0, 1f\n"
        "        flag 1\n"
        "1:      sleep\n"
        "        b    1b\n"
        ".text\n");

/* DC_FLDL, then DC_IVDL. */
static inline void flush(const volatile void *line)
{
    __asm__ volatile("sr %0, [0x4c]\n sr %0, [0x4a]" ::"r"(line) : "memory");
}
#endif

static inline void lock(unsigned number)
{
    while (LOCKS[number])
        ;
}

static inline void unlock(unsigned number)
{
    LOCKS[number] = 0;
}

static inline void print_word(uint32_t word)
{
    for (int shift = 28; shift >= 0; shift -= 4)
        *UART = "0123456789abcdef"[word >> shift & 15];
    *UART = '\n';
}

/* Core 0 returns once every core has called it. */
static inline void gather(unsigned core)
{
    static uint32_t arrived[LINE / 4] OWN_LINE;
    lock(0);
    BYPASS(arrived[0]) += 1;
    unlock(0);
    while (core == 0 && BYPASS(arrived[0]) != CORES)
        ;
}

#endif
