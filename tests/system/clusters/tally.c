/*
 * Each core sums an array of its own, and ROUNDS times adds that to a total under a lock. With
 * FORGETS it leaves out the flush.
 */
#include "guest.h"

enum { WORDS = 512 };

static volatile uint32_t arrays[CORES][WORDS] OWN_LINE, total[LINE / 4] OWN_LINE;

static __attribute__((noinline)) void add(uint32_t amount)
{
    lock(1);
    total[0] += amount;
#ifndef FORGETS
    flush(total);
#endif
    unlock(1);
}

unsigned run(unsigned core)
{
    for (unsigned i = 0; i < WORDS; i++)
        arrays[core][i] = i + core;
    for (unsigned round = 0; round < ROUNDS; round++) {
        uint32_t sum = 0;
        for (unsigned i = 0; i < WORDS; i++)
            sum += arrays[core][i];
        add(sum);
    }
    gather(core);
    if (core == 0)
        print_word(total[0]);
    return CORES;
}
