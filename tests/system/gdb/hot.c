/* A hot loop that now and then takes another way, and writes a word among those that it uses. */
#include "support/guest.h"

enum { PERIOD = 1 << 20, PERIODS = 40, RARE = 1000 };

volatile unsigned round;
volatile struct {
    unsigned before, rare, after;
} __attribute__((aligned(64))) words;

void run(void)
{
    for (round = 0; round < PERIODS * PERIOD; round++) {
        words.before += round;
        if (round % PERIOD == RARE) {
            __asm__ volatile(".globl rarely; rarely:");
            words.rare = round / PERIOD + 1;
        }
        __asm__ volatile(".globl always; always:");
        words.after ^= words.before;
    }
    *(volatile int *)FINISHER = FINISHER_PASS;
}

__asm__(".section .text.start, \"ax\"\n.globl _start\n_start: li sp, 0x80100000\ncall run\n.text");
