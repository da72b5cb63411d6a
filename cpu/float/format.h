/* The bit layout of the two formats, and what can be read from a value without arithmetic. */
#ifndef TACTUS_CPU_FLOAT_FORMAT_H
#define TACTUS_CPU_FLOAT_FORMAT_H

#include "base/bits.h"
#include "cpu/float/float.h"

/* For code that is written once and compiled for each format, with the format a constant. */
#define PER_FORMAT static inline __attribute__((always_inline))

static inline unsigned fraction_bits(enum float_format format)
{
    return format == FLOAT_32 ? 23 : 52;
}

static inline int exponent_bias(enum float_format format)
{
    return format == FLOAT_32 ? 127 : 1023;
}

static inline uint64_t sign_bit(enum float_format format)
{
    return format == FLOAT_32 ? BIT(31) : BIT(63);
}

static inline uint64_t smallest_normal(enum float_format format)
{
    return BIT(fraction_bits(format));
}

static inline uint64_t infinity(enum float_format format)
{
    return sign_bit(format) - smallest_normal(format);
}

static inline uint64_t quiet_bit(enum float_format format)
{
    return smallest_normal(format) >> 1;
}

static inline uint64_t canonical_nan(enum float_format format)
{
    return infinity(format) | quiet_bit(format);
}

static inline enum float_format other_format(enum float_format format)
{
    return format == FLOAT_32 ? FLOAT_64 : FLOAT_32;
}

/* Within this folder a binary32 value has its upper half clear. */
static inline uint64_t unbox(enum float_format format, uint64_t value)
{
    if (format == FLOAT_64)
        return value;
    return value >> 32 == UINT32_MAX ? (uint32_t)value : canonical_nan(format);
}

static inline uint64_t box(enum float_format format, uint64_t value)
{
    return format == FLOAT_32 ? value | ~low_mask(32) : value;
}

static inline uint64_t magnitude(enum float_format format, uint64_t value)
{
    return value & (sign_bit(format) - 1);
}

static inline bool is_negative(enum float_format format, uint64_t value)
{
    return (value & sign_bit(format)) != 0;
}

static inline bool is_zero(enum float_format format, uint64_t value)
{
    return magnitude(format, value) == 0;
}

static inline bool is_normal(enum float_format format, uint64_t value)
{
    return magnitude(format, value) - smallest_normal(format) <
           infinity(format) - smallest_normal(format);
}

static inline bool is_infinite(enum float_format format, uint64_t value)
{
    return magnitude(format, value) == infinity(format);
}

static inline bool is_nan(enum float_format format, uint64_t value)
{
    return magnitude(format, value) > infinity(format);
}

static inline bool is_signalling(enum float_format format, uint64_t value)
{
    return is_nan(format, value) && !(value & quiet_bit(format));
}

#endif
