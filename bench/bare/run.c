/* Runs PERCENT of a kernel's rounds on virt, prints their checksum and powers off. */
#include "kernel.h"

#define FINISHER ((volatile uint32_t *)0x100000)
#define UART ((volatile uint8_t *)0x10000000)

enum { FINISHER_PASS = 0x5555, UART_STATUS = 5, UART_EMPTY = 0x20 };

uint32_t random_word(void)
{
    static uint64_t state = 1;
    state = state * 6364136223846793005 + 1442695040888963407;
    return state >> 32;
}

static void print(char character)
{
    while (!(UART[UART_STATUS] & UART_EMPTY))
        continue;
    UART[0] = character;
}

void run(void)
{
    uint64_t checksum = 0;
    unsigned rounds = ((uint64_t)kernel_rounds * PERCENT + 99) / 100;
    if (rounds > 0)
        kernel_prepare();
    while (rounds-- > 0)
        checksum = checksum * 31 + kernel_round();

    for (const char *label = "result "; *label; label++)
        print(*label);
    for (int shift = 60; shift >= 0; shift -= 4)
        print("0123456789abcdef"[checksum >> shift & 15]);
    print('\n');
    *FINISHER = FINISHER_PASS;
    for (;;)
        continue;
}
