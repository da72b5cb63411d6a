/* What the run scripts steer: it reads one-letter commands from the UART, and answers each. */
#include "support/guest.h"
#include "tactus/riscv_guest.h"

#include <stdint.h>

#define WORD_AT(address) (*(volatile uint32_t *)(address))
#define BYTE_AT(address) (*(volatile uint8_t *)(address))

enum { STUB = 0x20000000, STUB_IRQ = 5, MEIE = 1 << 11 };

uint32_t total = 100;
uint8_t stack[1024] __attribute__((aligned(16)));

__asm__(".section .text.start; .globl _start; _start: bnez a0, other_hart\n"
        "la sp, stack + 1024; j main\n"
        /* Each marks a region of its own number three times, around 2 + 2 * 500 instructions. */
        "other_hart: li t1, 3\n"
        "1: slti zero, a0, 0x7ac; li t0, 500; 2: addi t0, t0, -1; bnez t0, 2b\n"
        "slti zero, a0, 0x7ad; addi t1, t1, -1; bnez t1, 1b\n"
        "3: wfi; j 3b; .text");

static void print(const char *text)
{
    while (*text)
        BYTE_AT(UART) = *text++;
}

static void print_line(const char *label, uint32_t number)
{
    char digits[11] = { 0 }, *first = digits + 10;
    do
        *--first = '0' + number % 10;
    while (number /= 10);
    print(label);
    print(first);
    print("\r\n");
}

__attribute__((noipa)) void add(uint32_t amount)
{
    total += amount;
}

/* The mark, one to set the count, and two for each turn: 2 + 2 * 1000 instructions. */
static void measure(void)
{
    register long number __asm__("t1") = 7;
    __asm__ volatile("" : "+r"(number));
    TACTUS_REGION_BEGIN(number);
    __asm__ volatile("li t0, 1000; 1: addi t0, t0, -1; bnez t0, 1b" : : : "t0");
    TACTUS_REGION_END(number);
}

static void await_interrupt(void)
{
    WORD_AT(PLIC_PRIORITY + 4 * STUB_IRQ) = 1;
    WORD_AT(PLIC_MACHINE_ENABLE) = 1 << STUB_IRQ;
    __asm__ volatile("csrs mie, %0; wfi" : : "r"(MEIE));
    print_line("irq ", WORD_AT(PLIC_MACHINE_CLAIM));
}

static void use_stub(void)
{
    print_line("id ", WORD_AT(STUB));
    WORD_AT(STUB + 4) = 0x100 + 21;
    await_interrupt();
    print_line("result ", WORD_AT(STUB + 8));
    WORD_AT(STUB + 12) = 1;
    WORD_AT(PLIC_MACHINE_CLAIM) = STUB_IRQ;
    print_line("status ", WORD_AT(STUB + 12));
}

int main(void)
{
    for (;;) {
        print("> ");
        while (!(BYTE_AT(UART + UART_LSR) & 1))
            continue;
        switch (BYTE_AT(UART)) {
        case 'a': add(5), print_line("total ", total); break;
        case 'd': use_stub(); break;
        case 'm': measure(); break;
        case 'q': WORD_AT(FINISHER) = FINISHER_FAIL | 9 << 16; break;
        case 'r': WORD_AT(FINISHER) = 0x7777; break;
        case 's': __builtin_trap();
        case 'w': await_interrupt(); break;
        }
    }
}
