/* What a benchmark kernel defines, and the little that it is given. */
#ifndef TACTUS_BENCH_KERNEL_H
#define TACTUS_BENCH_KERNEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __ARC700__ /* which has no C library */
#define memcpy __builtin_memcpy
#define memset __builtin_memset
#define memcmp __builtin_memcmp
#else
#include <string.h>
#endif

/* How many rounds make a full run. */
extern const unsigned kernel_rounds;

void kernel_prepare(void);

/* Returns a value that depends on all of the round's work. */
uint64_t kernel_round(void);

/* The same sequence on every run. */
uint32_t random_word(void);

static inline uint32_t random_below(uint32_t limit)
{
    return (uint64_t)random_word() * limit >> 32;
}

/* From 0 up to 1. */
static inline double random_fraction(void)
{
    return random_word() * 0x1p-32;
}

static inline uint64_t bits_of(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

#endif
