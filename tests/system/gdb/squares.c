/* A program to debug: it sums squares, printing a letter for each, and exits with the sum. */
#include "support/guest.h"

volatile int sum, limit = 5, neighbour;
volatile double half = 0.5;

__attribute__((noinline)) int square(int number)
{
    return number * number;
}

__attribute__((noinline)) void finish(void)
{
    *(volatile int *)FINISHER = sum << 16 | FINISHER_FAIL;
}

void run(void)
{
    for (int i = 1; i <= limit; i++) {
        neighbour = i;
        sum += square(i);
        *(volatile char *)UART = 'a' + i - 1;
    }
    half *= 3;
    finish();
}

__asm__(".section .text.start, \"ax\"\n"
        ".globl _start\n"
        "_start: li sp, 0x80100000\n"
        "li t0, 0x2000\n" /* the floating-point unit is on */
        "csrs mstatus, t0\n"
        "call run\n"
        "1: wfi\n"
        "j 1b\n"
        ".text");
