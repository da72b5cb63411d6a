/* Small integer helpers. */
#ifndef TACTUS_BASE_BITS_H
#define TACTUS_BASE_BITS_H

#include <stdbool.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define BIT(n) (UINT64_C(1) << (n))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define ALWAYS_INLINE inline __attribute__((always_inline))
#define NEVER_INLINE __attribute__((noinline))

/* The lowest `count` bits, for 0 to 64. */
static inline uint64_t low_mask(unsigned count)
{
    return count >= 64 ? UINT64_MAX : BIT(count) - 1;
}

/* Bits `high` to `low` of a value, both included, as manuals write them. */
static inline uint64_t bit_field(uint64_t value, unsigned high, unsigned low)
{
    return (value >> low) & low_mask(high - low + 1);
}

static inline int64_t sign_extend(uint64_t value, unsigned width)
{
    return (int64_t)(value << (64 - width)) >> (64 - width);
}

static inline bool is_power_of_two(uint64_t value)
{
    return value != 0 && (value & (value - 1)) == 0;
}

/* Rounded down; the value is not zero. */
static inline unsigned log2_of(uint64_t value)
{
    return 63 - (unsigned)__builtin_clzll(value);
}

static inline uint64_t min_u64(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static inline uint64_t max_u64(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

#endif
