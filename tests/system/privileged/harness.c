/* Runs a guest program's tests, prints each failure, and exits with status 1 if there was any. */
#include "harness.h"

void enter(struct outcome *outcome, word a0, word a1, word return_address);
extern char returned[];

word user_offset;
static const char *current_test;
static unsigned failures;

static void print(const char *text)
{
    for (; *text; text++) {
        while (!(DEVICE(uint8_t, UART + UART_LSR) & UART_LSR_EMPTY))
            continue;
        DEVICE(uint8_t, UART) = *text;
    }
}

static void print_hexadecimal(word value)
{
    if (value >= 16)
        print_hexadecimal(value >> 4);
    print((const char[]){ "0123456789abcdef"[value & 15], 0 });
}

/* By subtraction, as some programs run on a hart that cannot divide. */
static void print_decimal(volatile unsigned value)
{
    unsigned tens = 0;
    for (; value >= 10; value -= 10)
        tens++;
    if (tens > 0)
        print_decimal(tens);
    print_hexadecimal(value);
}

void expect(word actual, word expected, const char *text, int line)
{
    if (actual == expected || ++failures > 20)
        return;
    print(current_test);
    print(", line ");
    print_decimal(line);
    print(": ");
    print(text);
    print(" gives 0x");
    print_hexadecimal(actual);
    print(", not 0x");
    print_hexadecimal(expected);
    print("\n");
}

void expect_fault(struct outcome outcome, word cause, word tval, int line)
{
    expect(outcome.cause, cause, "the cause", line);
    expect(outcome.tval, tval, "the trap value", line);
}

struct outcome attempt(enum mode mode, word code, word a0, word a1)
{
    word offset = mode == USER ? user_offset : 0;
    CSR_WRITE(mstatus, (CSR_READ(mstatus) & ~MPP) | mode << MPP_SHIFT);
    CSR_WRITE(mepc, code + offset);
    struct outcome outcome;
    enter(&outcome, a0, a1, (word)returned + offset);
    if (outcome.epc == (word)returned + offset && outcome.cause - ENVIRONMENT_CALL <= MACHINE)
        outcome.cause = RETURNED;
    CSR_CLEAR(mstatus, MPIE);
    return outcome;
}

struct outcome attempt_instruction(enum mode mode, uint32_t instruction, word a0, word a1)
{
    static volatile uint32_t code[2] = { 0, 0x00008067 /* ret */ };
    code[0] = (instruction & 3) == 3 ? instruction : instruction | 1 << 16;
    /* Some programs are run without Zifencei. */
    attempt(MACHINE, CODE("fence.i"), 0, 0);
    return attempt(mode, (word)code, a0, a1);
}

void set_timer(uint64_t time)
{
    DEVICE(uint32_t, CLINT_MTIMECMP + 4) = UINT32_MAX;
    DEVICE(uint32_t, CLINT_MTIMECMP) = (uint32_t)time;
    DEVICE(uint32_t, CLINT_MTIMECMP + 4) = time >> 32;
}

void run_test(void (*test)(void), const char *name)
{
    CSR_WRITE(mtvec, machine_vector);
    CSR_WRITE(mstatus, 0);
    CSR_WRITE(mie, 0);
    CSR_WRITE(mcounteren, 0);
    CSR_WRITE(mcountinhibit, 0);
    CSR_WRITE(pmpcfg0, 0);
    CSR_WRITE(pmpaddr15, -1);
#if WORD == 8
    CSR_WRITE(pmpcfg2, (word)0x1f << 56);
    CSR_WRITE(menvcfg, 0);
#else
    CSR_WRITE(pmpcfg3, 0x1f << 24);
    CSR_WRITE(menvcfgh, 0);
#endif
    if (CSR_READ(misa) & BIT('S' - 'A')) {
        CSR_WRITE(stvec, supervisor_vector);
        CSR_WRITE(medeleg, 0);
        CSR_WRITE(mideleg, 0);
        CSR_WRITE(scounteren, 0);
        CSR_WRITE(satp, 0);
        __asm__ volatile("sfence.vma");
    }
    CSR_WRITE(mip, 0);
    DEVICE(uint32_t, CLINT_MSIP) = 0;
    set_timer(UINT64_MAX);
    user_offset = 0;
    current_test = name;
    test();
}

void run_program(void)
{
    /* Again and again, so that translated code meets the same cases. */
    for (int pass = 0; pass < PASSES && failures == 0; pass++)
        run_tests();
    print(failures ? "" : "passed\n");
    DEVICE(uint32_t, FINISHER) = failures ? 1 << 16 | FINISHER_FAIL : FINISHER_PASS;
    for (;;)
        continue;
}

/* The compiler copies structures with this. */
void *memcpy(void *to, const void *from, word size)
{
    for (word i = 0; i < size; i++)
        ((volatile char *)to)[i] = ((const char *)from)[i];
    return to;
}
