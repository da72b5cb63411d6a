/* Core 0 prints the cycles that a miss, a flush, and a read past the cache add to a hit. */
#include "guest.h"

static uint32_t data[LINE / 4] OWN_LINE;

#define CYCLES(instruction, address)                                                               \
    ({                                                                                             \
        unsigned long before, after;                                                               \
        __asm__ volatile(".balign 32\n csrr %0, mcycle\n" instruction "\n csrr %1, mcycle"         \
                         : "=&r"(before), "=&r"(after)                                             \
                         : "r"(address)                                                            \
                         : "t0", "memory");                                                        \
        after - before;                                                                            \
    })

unsigned run(unsigned core)
{
    if (core != 0)
        return 0;
    for (unsigned i = 0; i < 2000; i++) /* until the others sleep */
        __asm__ volatile("");
    unsigned long miss = CYCLES("lw t0, (%2)", data), hit = CYCLES("lw t0, (%2)", data);
    data[0] = 1;
    unsigned long dirty = CYCLES("cbo.clean (%2)", data), clean = CYCLES("cbo.clean (%2)", data);
    unsigned long bypass = CYCLES("lw t0, (%2)", &BYPASS(data[0]));
    print_word(miss - hit);
    print_word(dirty - clean);
    print_word(bypass - hit);
    return 0;
}
