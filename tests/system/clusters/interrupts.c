/* Each core sleeps on its timer, and then passes a software interrupt round the ring ROUNDS times.
 */
#include "guest.h"

#define MSIP ((volatile uint32_t *)0x2000000)
#define MTIMECMP ((volatile uint64_t *)0x2004000)
#define MTIME (*(volatile uint64_t *)0x200bff8)

enum { SOFTWARE = 1 << 3, TIMER = 1 << 7 };

static uint32_t passes[LINE / 4] OWN_LINE;

static void await(unsigned long interrupt)
{
    unsigned long pending;
    do
        __asm__ volatile("csrw mie, %1\n wfi\n csrr %0, mip" : "=r"(pending) : "r"(interrupt));
    while (!(pending & interrupt));
    __asm__ volatile("csrw mie, zero");
}

unsigned run(unsigned core)
{
    MTIMECMP[core] = MTIME + 20 + 7 * core;
    await(TIMER);
    if (core == 0)
        MSIP[0] = 1;
    for (unsigned round = 0; round < ROUNDS; round++) {
        await(SOFTWARE);
        MSIP[core] = 0;
        BYPASS(passes[0]) += 1;
        MSIP[(core + 1) % CORES] = 1;
    }
    gather(core);
    if (core == 0)
        print_word(passes[0]);
    return 0;
}
