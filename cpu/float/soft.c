/* Floating-point arithmetic on integers: work out a wide result, then round it once. */
#include "cpu/float/soft.h"

#include "cpu/float/format.h"

typedef unsigned __int128 uint128_t;

/*
 * A finite value other than zero: significand * 2^exponent. Where bits have been lost, the lowest
 * bit of the significand is set ("sticky"); it lies well below any position that rounding looks at.
 */
struct number {
    bool negative;
    int exponent;
    uint128_t significand;
};

/* Where a significand's leading bit stands during an addition, with room for a carry. */
enum { SUM_TOP = 126 };

static unsigned top_bit(uint128_t value)
{
    return value >> 64 ? 64 + log2_of(value >> 64) : log2_of(value);
}

static uint128_t shift_right_sticky(uint128_t value, unsigned count)
{
    if (count >= 128)
        return value != 0;
    uint128_t kept = value >> count;
    return kept | (kept << count != value);
}

/* The same value with the leading bit of its significand at `top`. */
static struct number align(struct number number, unsigned top)
{
    int excess = (int)top_bit(number.significand) - (int)top;
    number.significand =
        excess > 0 ? shift_right_sticky(number.significand, excess) : number.significand << -excess;
    number.exponent += excess;
    return number;
}

static struct number unpack(enum float_format format, uint64_t value)
{
    int biased = (int)(magnitude(format, value) >> fraction_bits(format));
    uint64_t fraction = value & (smallest_normal(format) - 1);
    return (struct number){
        .negative = is_negative(format, value),
        .exponent = (biased ? biased : 1) - exponent_bias(format) - (int)fraction_bits(format),
        .significand = biased ? fraction | smallest_normal(format) : fraction,
    };
}

static uint64_t with_sign(struct soft_context context, bool negative, uint64_t absolute)
{
    return negative ? absolute | sign_bit(context.format) : absolute;
}

/* `rest` is what lies below the last kept bit, as a fraction of 2^64. */
static bool rounds_away(enum float_rounding rounding, bool negative, uint64_t kept, uint64_t rest)
{
    const uint64_t half = BIT(63);
    switch (rounding) {
    case ROUND_NEAREST_EVEN: return rest > half || (rest == half && (kept & 1));
    case ROUND_NEAREST_AWAY: return rest >= half;
    case ROUND_DOWN: return rest != 0 && negative;
    case ROUND_UP: return rest != 0 && !negative;
    default: return false;
    }
}

struct rounded {
    uint64_t value;
    bool inexact;
};

/* absolute / 2^count, to a whole number. */
static struct rounded round_off(enum float_rounding rounding, bool negative, uint64_t absolute,
                                unsigned count)
{
    uint128_t fixed_point = shift_right_sticky((uint128_t)absolute << 64, count);
    uint64_t kept = fixed_point >> 64, rest = (uint64_t)fixed_point;
    return (struct rounded){ kept + rounds_away(rounding, negative, kept, rest), rest != 0 };
}

static uint64_t overflow(struct soft_context context, bool negative)
{
    *context.flags |= FLOAT_OVERFLOW | FLOAT_INEXACT;
    bool to_infinity = rounds_away(context.rounding, negative, 0, UINT64_MAX);
    return with_sign(context, negative, infinity(context.format) - !to_infinity);
}

static uint64_t round_and_pack(struct soft_context context, struct number number)
{
    number = align(number, 63);
    uint64_t significand = (uint64_t)number.significand;
    unsigned fraction = fraction_bits(context.format);
    int biased = number.exponent + 63 + exponent_bias(context.format);
    if (biased > 2 * exponent_bias(context.format))
        return overflow(context, number.negative);

    struct rounded rounded =
        round_off(context.rounding, number.negative, significand, 63 - fraction);
    if (biased < 1) {
        /* Tininess is judged on the result rounded as if the exponent had no lower bound. */
        bool tiny = biased < 0 || rounded.value < BIT(fraction + 1);
        rounded =
            round_off(context.rounding, number.negative, significand, 63 - fraction + 1 - biased);
        if (tiny && rounded.inexact)
            *context.flags |= FLOAT_UNDERFLOW;
        biased = 1;
    }
    if (rounded.inexact)
        *context.flags |= FLOAT_INEXACT;

    /* The leading bit, and any carry out of it, adds into the exponent field. */
    uint64_t absolute = ((uint64_t)(biased - 1) << fraction) + rounded.value;
    if (absolute >= infinity(context.format))
        return overflow(context, number.negative);
    return with_sign(context, number.negative, absolute);
}

static uint64_t invalid(struct soft_context context)
{
    *context.flags |= FLOAT_INVALID;
    return canonical_nan(context.format);
}

/* The result of an operation with a NaN among its operands. */
static uint64_t from_nan(struct soft_context context, uint64_t a, uint64_t b)
{
    if (is_signalling(context.format, a) || is_signalling(context.format, b))
        return invalid(context);
    return canonical_nan(context.format);
}

/* IEEE 754 section 6.3: the sign of x + (-x). */
static uint64_t cancelled(struct soft_context context)
{
    return with_sign(context, context.rounding == ROUND_DOWN, 0);
}

static uint64_t round_sum(struct soft_context context, struct number a, struct number b)
{
    a = align(a, SUM_TOP);
    b = align(b, SUM_TOP);
    bool a_larger =
        a.exponent != b.exponent ? a.exponent > b.exponent : a.significand > b.significand;
    struct number sum = a_larger ? a : b, smaller = a_larger ? b : a;
    uint128_t addend = shift_right_sticky(smaller.significand, sum.exponent - smaller.exponent);
    sum.significand += sum.negative == smaller.negative ? addend : -addend;
    return sum.significand == 0 ? cancelled(context) : round_and_pack(context, sum);
}

static struct number exact_product(enum float_format format, uint64_t a, uint64_t b)
{
    struct number x = unpack(format, a), y = unpack(format, b);
    return (struct number){ x.negative != y.negative, x.exponent + y.exponent,
                            x.significand * y.significand };
}

uint64_t soft_add(struct soft_context context, uint64_t a, uint64_t b)
{
    enum float_format format = context.format;
    if (is_nan(format, a) || is_nan(format, b))
        return from_nan(context, a, b);
    if ((a ^ b) == sign_bit(format))
        return is_infinite(format, a) ? invalid(context) : cancelled(context);
    if (is_infinite(format, a) || is_zero(format, b))
        return a;
    if (is_infinite(format, b) || is_zero(format, a))
        return b;
    return round_sum(context, unpack(format, a), unpack(format, b));
}

uint64_t soft_multiply(struct soft_context context, uint64_t a, uint64_t b)
{
    enum float_format format = context.format;
    if (is_nan(format, a) || is_nan(format, b))
        return from_nan(context, a, b);
    bool negative = is_negative(format, a ^ b);
    bool zero = is_zero(format, a) || is_zero(format, b);
    if (is_infinite(format, a) || is_infinite(format, b))
        return zero ? invalid(context) : with_sign(context, negative, infinity(format));
    if (zero)
        return with_sign(context, negative, 0);
    return round_and_pack(context, exact_product(format, a, b));
}

uint64_t soft_multiply_add(struct soft_context context, uint64_t a, uint64_t b, uint64_t c)
{
    enum float_format format = context.format;
    /*
     * A product that is zero, infinite or NaN needs no rounding, so two steps give the same as one.
     * They also make zero times infinity invalid when the addend is a quiet NaN, as RISC-V asks.
     */
    if (is_zero(format, a) || magnitude(format, a) >= infinity(format) || is_zero(format, b) ||
        magnitude(format, b) >= infinity(format))
        return soft_add(context, soft_multiply(context, a, b), c);
    if (is_nan(format, c))
        return from_nan(context, c, c);
    if (is_infinite(format, c))
        return c;
    struct number product = exact_product(format, a, b);
    if (is_zero(format, c))
        return round_and_pack(context, product);
    return round_sum(context, product, unpack(format, c));
}

uint64_t soft_divide(struct soft_context context, uint64_t a, uint64_t b)
{
    enum float_format format = context.format;
    if (is_nan(format, a) || is_nan(format, b))
        return from_nan(context, a, b);
    bool negative = is_negative(format, a ^ b);
    if (is_infinite(format, a))
        return is_infinite(format, b) ? invalid(context)
                                      : with_sign(context, negative, infinity(format));
    if (is_zero(format, b)) {
        if (is_zero(format, a))
            return invalid(context);
        *context.flags |= FLOAT_DIVIDE_BY_ZERO;
        return with_sign(context, negative, infinity(format));
    }
    if (is_zero(format, a) || is_infinite(format, b))
        return with_sign(context, negative, 0);

    struct number x = align(unpack(format, a), 126), y = align(unpack(format, b), 63);
    /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): a zero divisor has returned above. */
    uint128_t quotient = x.significand / y.significand;
    bool remainder = quotient * y.significand != x.significand;
    return round_and_pack(
        context, (struct number){ negative, x.exponent - y.exponent, quotient | remainder });
}

/* Rounded down, by Newton's method from above. The value is at least 2^122 and below 2^124. */
static uint64_t integer_square_root(uint128_t value)
{
    uint64_t root = BIT(62);
    for (;;) {
        uint64_t next = (root + (uint64_t)(value / root)) / 2;
        if (next >= root)
            return root;
        root = next;
    }
}

uint64_t soft_square_root(struct soft_context context, uint64_t a)
{
    enum float_format format = context.format;
    if (is_nan(format, a))
        return from_nan(context, a, a);
    if (is_zero(format, a) || a == infinity(format))
        return a;
    if (is_negative(format, a))
        return invalid(context);

    struct number x = align(unpack(format, a), 122);
    if (x.exponent % 2 != 0)
        x = align(x, 123);
    uint64_t root = integer_square_root(x.significand);
    bool remainder = (uint128_t)root * root != x.significand;
    return round_and_pack(context, (struct number){ false, x.exponent / 2, root | remainder });
}

uint64_t soft_resize(struct soft_context context, uint64_t a)
{
    enum float_format from = other_format(context.format);
    if (is_nan(from, a))
        return is_signalling(from, a) ? invalid(context) : canonical_nan(context.format);
    if (is_infinite(from, a))
        return with_sign(context, is_negative(from, a), infinity(context.format));
    if (is_zero(from, a))
        return with_sign(context, is_negative(from, a), 0);
    return round_and_pack(context, unpack(from, a));
}

uint64_t soft_from_integer(struct soft_context context, bool negative, uint64_t absolute)
{
    return absolute == 0 ? 0 : round_and_pack(context, (struct number){ negative, 0, absolute });
}

uint64_t soft_to_integer(struct soft_context context, uint64_t a, uint64_t most_negative,
                         uint64_t most_positive)
{
    enum float_format format = context.format;
    struct number x = unpack(format, a);
    bool negative = x.negative && !is_nan(format, a);
    uint64_t limit = negative ? most_negative : most_positive;

    /* Infinities and NaNs have the largest exponent of all. */
    bool huge = x.exponent + (int)fraction_bits(format) >= 64;
    struct rounded rounded = { 0 };
    if (x.exponent < 0)
        rounded = round_off(context.rounding, negative, (uint64_t)x.significand, -x.exponent);
    else if (!huge)
        rounded.value = (uint64_t)x.significand << x.exponent;

    if (huge || rounded.value > limit) {
        *context.flags |= FLOAT_INVALID;
        rounded.value = limit;
    } else if (rounded.inexact) {
        *context.flags |= FLOAT_INEXACT;
    }
    return negative ? -rounded.value : rounded.value;
}
