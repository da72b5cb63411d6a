/* Seeded floating-point and integer operands that crowd around the places where results go wrong.
 */
#ifndef TACTUS_TESTS_FLOAT_OPERANDS_H
#define TACTUS_TESTS_FLOAT_OPERANDS_H

#include "test.h"

/* Random bits, a run of ones, a single one, or the complement of those. */
static inline uint64_t random_pattern(uint64_t *seed, unsigned width)
{
    uint64_t mask = UINT64_MAX >> (64 - width);
    unsigned high = random_below(seed, width), low = random_below(seed, width);
    uint64_t invert = random_below(seed, 3) == 0 ? mask : 0;
    switch (random_below(seed, 7)) {
    case 0: return invert;
    case 1: return invert ^ random_below(seed, 4);
    case 2: return invert ^ (UINT64_C(1) << high);
    case 3: return invert ^ (mask >> high) ^ (mask >> low);
    case 4: return (random_next(seed) << high) & mask;
    case 5: return invert ^ ((random_next(seed) & mask) >> high);
    default: return random_next(seed) & mask;
    }
}

/* The bits of a binary32 or binary64 value, for a `width` of 32 or 64. */
static inline uint64_t random_float(uint64_t *seed, unsigned width)
{
    int fraction = width == 32 ? 23 : 52, bias = width == 32 ? 127 : 1023, top = 2 * bias + 1;
    /* The range's ends, their square roots, the integers' limits, and binary32's ends. */
    const int centres[] = { 0,         1,         fraction,     bias / 2,        bias,
                            bias,      bias,      bias + 5,     bias + fraction, bias + 31,
                            bias + 63, top - 1,   3 * bias / 2, bias - 126,      bias + 127,
                            top,       bias - 149 };
    int exponent = centres[random_below(seed, sizeof centres / sizeof centres[0])];
    if (random_below(seed, 2))
        exponent += (int)random_below(seed, 5) - 2;
    if (exponent < 0 || exponent > top || random_below(seed, 8) == 0)
        exponent = (int)random_below(seed, top + 1);
    uint64_t sign = random_below(seed, 2) << (width - 1);
    if (random_below(seed, 24) == 0)
        return sign;
    return sign | (uint64_t)exponent << fraction | random_pattern(seed, fraction);
}

#endif
