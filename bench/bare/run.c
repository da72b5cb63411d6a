/* Runs PERCENT of a kernel's rounds on virt or encore, prints their checksum and stops. */
#include "kernel.h"

#ifdef __ARC700__
#define UART ((volatile uint8_t *)0xf0000000)
#define STOP() __asm__ volatile("mov r0, 0\n flag 1")
enum { UART_STATUS = 4 * 5 };
#else
#define UART ((volatile uint8_t *)0x10000000)
#define STOP() (*(volatile uint32_t *)0x100000 = 0x5555) /* the finisher's "pass" */
enum { UART_STATUS = 5 };
#endif

enum { UART_EMPTY = 0x20 };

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
    STOP();
    for (;;)
        continue;
}
