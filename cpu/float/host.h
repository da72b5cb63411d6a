/*
 * Arithmetic on the host's floating-point unit, for the cases where it provably gives the result
 * and the flags of soft.c. Each function returns false, having changed nothing, for any other.
 *
 * The caller rounds to nearest even, as a C program does unless it asks otherwise. Operands are
 * normal or zero, and the result is a true zero or a normal number above the smallest, so the only
 * possible flag is inexact. That is decided by arithmetic: the host's own flags are never read.
 *
 * Binary32 is computed in binary64 and then narrowed. With more than twice the precision in
 * between, rounding twice gives the same as rounding once for +, *, / and square root.
 */
#ifndef TACTUS_CPU_FLOAT_HOST_H
#define TACTUS_CPU_FLOAT_HOST_H

#include "cpu/float/format.h"

#include <float.h>
#include <math.h>
#include <string.h>

_Static_assert(FLT_EVAL_METHOD == 0, "the host must round each operation to its own type");

static inline uint64_t bits_of_double(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

PER_FORMAT double to_host(enum float_format format, uint64_t bits)
{
    if (format == FLOAT_64) {
        double value;
        memcpy(&value, &bits, sizeof value);
        return value;
    }
    uint32_t word = (uint32_t)bits;
    float value;
    memcpy(&value, &word, sizeof value);
    return value;
}

PER_FORMAT uint64_t from_host(enum float_format format, double value)
{
    if (format == FLOAT_64)
        return bits_of_double(value);
    float narrow = (float)value;
    uint32_t word;
    memcpy(&word, &narrow, sizeof word);
    return word;
}

PER_FORMAT bool is_ordinary(enum float_format format, uint64_t value)
{
    return is_normal(format, value) || is_zero(format, value);
}

/* Subtracting the larger operand from a rounded sum is itself exact, and so reveals any loss. */
static inline bool is_exact_sum(double x, double y, double sum)
{
    return sum - x == y && sum - y == x;
}

static inline uint64_t odd_significand(double value)
{
    uint64_t significand = (bits_of_double(value) & low_mask(52)) | BIT(52);
    return significand >> __builtin_ctzll(significand);
}

/* Whether x * y needs at most 53 bits. That is so of zero, whose odd significand counts as one. */
static inline bool is_exact_product(double x, double y)
{
    return (unsigned __int128)odd_significand(x) * odd_significand(y) < BIT(53);
}

/* Narrows a result, if it is in range. `true_zero` says that a zero would be no underflow. */
PER_FORMAT bool host_accept(enum float_format format, double value, bool true_zero,
                            uint64_t *result)
{
    *result = from_host(format, value);
    /* The smallest normal number may have been rounded up from a tiny one. */
    return (is_normal(format, *result) && magnitude(format, *result) != smallest_normal(format)) ||
           (true_zero && value == 0);
}

static inline bool inexact_is_clear(const uint8_t *flags)
{
    return !(*flags & FLOAT_INEXACT);
}

PER_FORMAT bool host_add(enum float_format format, uint8_t *flags, uint64_t a, uint64_t b,
                         uint64_t *result)
{
    double x = to_host(format, a), y = to_host(format, b);
    if (!is_ordinary(format, a) || !is_ordinary(format, b) ||
        !host_accept(format, x + y, x == -y, result))
        return false;
    if (inexact_is_clear(flags) && !is_exact_sum(x, y, to_host(format, *result)))
        *flags |= FLOAT_INEXACT;
    return true;
}

PER_FORMAT bool host_multiply(enum float_format format, uint8_t *flags, uint64_t a, uint64_t b,
                              uint64_t *result)
{
    double x = to_host(format, a), y = to_host(format, b);
    if (!is_ordinary(format, a) || !is_ordinary(format, b) ||
        !host_accept(format, x * y, x == 0 || y == 0, result))
        return false;
    if (inexact_is_clear(flags) && !(is_exact_product(x, y) && to_host(format, *result) == x * y))
        *flags |= FLOAT_INEXACT;
    return true;
}

PER_FORMAT bool host_divide(enum float_format format, uint8_t *flags, uint64_t a, uint64_t b,
                            uint64_t *result)
{
    double x = to_host(format, a), y = to_host(format, b);
    /* A dividend at the bottom of the range could make the product below underflow. */
    if (!is_ordinary(format, a) || magnitude(format, a) == smallest_normal(format) ||
        !is_normal(format, b) || !host_accept(format, x / y, x == 0, result))
        return false;
    double quotient = to_host(format, *result);
    if (inexact_is_clear(flags) && !(is_exact_product(quotient, y) && quotient * y == x))
        *flags |= FLOAT_INEXACT;
    return true;
}

PER_FORMAT bool host_square_root(enum float_format format, uint8_t *flags, uint64_t a,
                                 uint64_t *result)
{
    if (!is_normal(format, a) || is_negative(format, a))
        return false;
    double x = to_host(format, a);
    *result = from_host(format, sqrt(x));
    double root = to_host(format, *result);
    if (inexact_is_clear(flags) && !(is_exact_product(root, root) && root * root == x))
        *flags |= FLOAT_INEXACT;
    return true;
}

PER_FORMAT bool host_multiply_add(enum float_format format, uint8_t *flags, uint64_t a, uint64_t b,
                                  uint64_t c, uint64_t *result)
{
    if (!is_ordinary(format, a) || !is_ordinary(format, b) || !is_ordinary(format, c))
        return false;
    double x = to_host(format, a), y = to_host(format, b), z = to_host(format, c);

    /* When neither step loses anything, only narrowing can round. */
    double product = x * y, sum = product + z;
    if (is_exact_product(x, y) && (fabs(product) > DBL_MIN || x == 0 || y == 0) &&
        is_exact_sum(product, z, sum)) {
        if (!host_accept(format, sum, product == -z, result))
            return false;
        if (to_host(format, *result) != sum)
            *flags |= FLOAT_INEXACT;
        return true;
    }
    if (inexact_is_clear(flags))
        return false;
    double fused = format == FLOAT_32 ? fmaf((float)x, (float)y, (float)z) : fma(x, y, z);
    return host_accept(format, fused, false, result);
}

/* To `format`, from the other. */
PER_FORMAT bool host_resize(enum float_format format, uint8_t *flags, uint64_t a, uint64_t *result)
{
    double x = to_host(other_format(format), a);
    if (!is_ordinary(other_format(format), a) || !host_accept(format, x, true, result))
        return false;
    if (to_host(format, *result) != x)
        *flags |= FLOAT_INEXACT;
    return true;
}

/* In any rounding mode, for the integers that need no rounding. */
PER_FORMAT bool host_from_integer(enum float_format format, bool negative, uint64_t absolute,
                                  uint64_t *result)
{
    if (absolute > BIT(fraction_bits(format) + 1))
        return false;
    *result = from_host(format, (double)(negative ? -(int64_t)absolute : (int64_t)absolute));
    return true;
}

/* Toward zero, as C's conversion goes, for values strictly inside the range. */
PER_FORMAT bool host_truncate(enum float_format format, uint8_t *flags, uint64_t a,
                              uint64_t most_negative, uint64_t most_positive, uint64_t *result)
{
    double x = to_host(format, a);
    if (!is_ordinary(format, a) || !(fabs(x) < 0x1p63))
        return false;
    int64_t whole = (int64_t)x;
    if (whole < 0 ? (uint64_t)-whole > most_negative : (uint64_t)whole > most_positive)
        return false;
    if ((double)whole != x)
        *flags |= FLOAT_INEXACT;
    *result = (uint64_t)whole;
    return true;
}

#endif
