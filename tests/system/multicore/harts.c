/* Starts each hart on a stack of its own, and ends the run. */
#include "harts.h"

__asm__(".section .text.start\n"
        ".globl _start\n"
        "_start: li sp, 0x80f00\n"
        "        sub sp, sp, a0\n"
        "        slli sp, sp, 12\n"
        "        j start\n"
        ".text\n");

static void finish(uint32_t word)
{
    *(volatile uint32_t *)FINISHER = word;
    for (;;)
        __asm__ volatile("wfi");
}

void fail(unsigned status)
{
    finish(status << 16 | FINISHER_FAIL);
}

void start(unsigned hart)
{
    test(hart);
    if (hart == 0)
        finish(FINISHER_PASS);
    for (;;)
        __asm__ volatile("wfi");
}

void barrier(void)
{
    static volatile unsigned arrived OWN_PAGE;
    unsigned last = (__atomic_fetch_add(&arrived, 1, __ATOMIC_SEQ_CST) / HARTS + 1) * HARTS;
    while (arrived < last)
        ;
    fence();
}

static void put(char character)
{
    while (!(*(volatile uint8_t *)(UART + UART_LSR) & UART_LSR_EMPTY))
        ;
    *(volatile uint8_t *)UART = character;
}

static void put_digits(unsigned long number)
{
    if (number >= 10)
        put_digits(number / 10);
    put((char)('0' + number % 10));
}

void print_number(unsigned long number)
{
    put_digits(number);
    put('\n');
}
