/* What the programs for several harts share. HARTS and SEED come from the command line. */
#ifndef TACTUS_TESTS_SYSTEM_HARTS_H
#define TACTUS_TESTS_SYSTEM_HARTS_H

#include "support/guest.h"

#include <stdint.h>

#define OWN_LINE __attribute__((aligned(64)))
#define OWN_PAGE __attribute__((aligned(4096)))

/* Every hart runs it. The run passes when hart 0 returns. */
void test(unsigned hart);

/* Ends the run, with the line as its exit status. */
#define CHECK(condition) ((condition) ? (void)0 : fail(__LINE__))
void fail(unsigned status);

void barrier(void);
void print_number(unsigned long number);

static inline void fence(void)
{
    __asm__ volatile("fence" ::: "memory");
}

static inline uint32_t next_random(uint32_t *state)
{
    *state = *state * 1664525 + 1013904223;
    return *state >> 8;
}

static inline void dawdle(unsigned steps)
{
    while (steps--)
        __asm__ volatile("");
}

#endif
