/*
 * The floating-point routines that GCC calls: IEEE 754, rounding to nearest, with no flags. The ABI
 * passes a float or a double as it does an integer of that size, which is how they appear here.
 */
#include <stdbool.h>
#include <stdint.h>

struct format {
    int fraction_bits, exponent_bits;
};

static const struct format sf = { 23, 8 }, df = { 52, 11 };

enum kind { ZERO, FINITE, INFINITE, NOT_A_NUMBER };

/* A finite one is significand * 2^exponent, with bit 62 the highest and bit 0 sticky. */
struct number {
    enum kind kind;
    bool negative;
    int exponent;
    uint64_t significand;
};

static uint64_t shift_sticky(uint64_t value, int count)
{
    return count > 63 ? value != 0 : value >> count | (value >> count << count != value);
}

static struct number normal(bool negative, int exponent, uint64_t significand)
{
    if (!significand)
        return (struct number){ ZERO, negative };
    int shift = __builtin_clzll(significand) - 1;
    return (struct number){ FINITE, negative, exponent - shift,
                            shift < 0 ? shift_sticky(significand, 1) : significand << shift };
}

static struct number unpack(struct format format, uint64_t bits)
{
    int top = (1 << format.exponent_bits) - 1, biased = bits >> format.fraction_bits & top;
    uint64_t one = UINT64_C(1) << format.fraction_bits, fraction = bits & (one - 1);
    bool negative = bits >> (format.fraction_bits + format.exponent_bits);
    if (biased == top)
        return (struct number){ fraction ? NOT_A_NUMBER : INFINITE, negative };
    return normal(negative, (biased ? biased : 1) - top / 2 - format.fraction_bits,
                  biased ? fraction | one : fraction);
}

static uint64_t pack(struct format format, struct number number)
{
    int top = (1 << format.exponent_bits) - 1, biased = number.exponent + 62 + top / 2;
    /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): it misses the cast */
    uint64_t sign = (uint64_t)number.negative << (format.fraction_bits + format.exponent_bits);
    uint64_t infinity = (uint64_t)top << format.fraction_bits;
    if (number.kind == NOT_A_NUMBER)
        return infinity | infinity >> 1;
    if (number.kind == ZERO)
        return sign;
    if (number.kind == INFINITE || biased >= top)
        return sign | infinity;
    /* Two bits are kept for rounding. The leading one, or a carry, adds itself to the exponent. */
    int below = biased < 1 ? 1 - biased : 0;
    uint64_t kept = shift_sticky(number.significand, 60 - format.fraction_bits + below);
    kept = (kept + 1 + (kept >> 2 & 1)) >> 2;
    return sign | (((uint64_t)(biased + below - 1) << format.fraction_bits) + kept);
}

static int compare_magnitudes(struct number a, struct number b)
{
    if (a.kind != b.kind)
        return (int)a.kind - (int)b.kind;
    if (a.exponent != b.exponent)
        return a.exponent - b.exponent;
    return (a.significand > b.significand) - (a.significand < b.significand);
}

static struct number add(struct number a, struct number b)
{
    if (compare_magnitudes(a, b) < 0)
        return add(b, a);
    bool opposed = a.negative != b.negative;
    if (opposed && compare_magnitudes(a, b) == 0 && a.kind != NOT_A_NUMBER)
        return (struct number){ a.kind == INFINITE ? NOT_A_NUMBER : ZERO };
    if (a.kind != FINITE || b.kind == ZERO)
        return a;
    uint64_t aligned = shift_sticky(b.significand, a.exponent - b.exponent);
    return normal(a.negative, a.exponent, a.significand + (opposed ? -aligned : aligned));
}

static struct number negate(struct number number)
{
    number.negative = !number.negative;
    return number;
}

/* Of a product in which either factor is not finite, or is zero. */
static enum kind product_kind(enum kind a, enum kind b)
{
    if (a == NOT_A_NUMBER || b == NOT_A_NUMBER || (a != FINITE && b != FINITE && a != b))
        return NOT_A_NUMBER;
    return a == FINITE ? b : a;
}

static struct number multiply(struct number a, struct number b)
{
    bool negative = a.negative != b.negative;
    if (a.kind != FINITE || b.kind != FINITE)
        return (struct number){ product_kind(a.kind, b.kind), negative };
    uint32_t a1 = a.significand >> 32, a0 = a.significand;
    uint32_t b1 = b.significand >> 32, b0 = b.significand;
    uint64_t low = (uint64_t)a0 * b0, middle = (uint64_t)a1 * b0 + (uint64_t)a0 * b1 + (low >> 32);
    uint64_t high = (uint64_t)a1 * b1 + (middle >> 32);
    return normal(negative, a.exponent + b.exponent + 64, high | ((uint32_t)(middle | low) != 0));
}

static struct number divide(struct number a, struct number b)
{
    enum { QUOTIENT_BITS = 57 }; /* a double's 53, one that may be zero, and three to round by */
    bool negative = a.negative != b.negative;
    if (a.kind != FINITE || b.kind != FINITE) {
        enum kind inverse = b.kind == ZERO ? INFINITE : b.kind == INFINITE ? ZERO : b.kind;
        return (struct number){ product_kind(a.kind, inverse), negative };
    }
    uint64_t quotient = 0, rest = a.significand;
    for (int i = 0; i < QUOTIENT_BITS; i++, rest += rest) {
        quotient = quotient + quotient + (rest >= b.significand);
        rest -= rest >= b.significand ? b.significand : 0;
    }
    return normal(negative, a.exponent - b.exponent - (QUOTIENT_BITS - 1), quotient | (rest != 0));
}

enum relation { LESS, EQUAL, GREATER, UNORDERED };

/* Without its sign, a number's bits are in the order of its magnitude. */
static inline enum relation relate(struct format format, uint64_t a, uint64_t b)
{
    uint64_t sign = UINT64_C(1) << (format.fraction_bits + format.exponent_bits);
    uint64_t infinity = sign - (UINT64_C(1) << format.fraction_bits);
    if ((a & ~sign) > infinity || (b & ~sign) > infinity)
        return UNORDERED;
    int64_t left = a & sign ? sign - a : a, right = b & sign ? sign - b : b;
    return (left >= right) + (left > right);
}

/* C defines the result only for what fits. */
static uint64_t to_integer(struct number number)
{
    int exponent = number.exponent;
    if (exponent < -63 || exponent > 1)
        return 0;
    uint64_t magnitude =
        exponent < 0 ? number.significand >> -exponent : number.significand << exponent;
    return number.negative ? -magnitude : magnitude;
}

static struct number from_signed(int64_t value)
{
    return normal(value < 0, 0, value < 0 ? -(uint64_t)value : (uint64_t)value);
}

/* clang-format off */
#define ROUTINES(f, type)                                                                          \
    type __add##f##3(type a, type b) { return pack(f, add(unpack(f, a), unpack(f, b))); }          \
    type __sub##f##3(type a, type b) { return pack(f, add(unpack(f, a), negate(unpack(f, b)))); }  \
    type __mul##f##3(type a, type b) { return pack(f, multiply(unpack(f, a), unpack(f, b))); }     \
    type __div##f##3(type a, type b) { return pack(f, divide(unpack(f, a), unpack(f, b))); }       \
    int __rank_##f(type a, type b) { int r = relate(f, a, b); return r == UNORDERED ? LESS : r; }  \
    int __level_##f(type a, type b) { return relate(f, a, b) & EQUAL; /* or unordered */ }         \
    int __ordered_##f(type a, type b) { return relate(f, a, b) != UNORDERED; }                     \
    int32_t __fix##f##si(type a) { return to_integer(unpack(f, a)); }                              \
    int64_t __fix##f##di(type a) { return to_integer(unpack(f, a)); }                              \
    uint32_t __fixuns##f##si(type a) { return to_integer(unpack(f, a)); }                          \
    uint64_t __fixuns##f##di(type a) { return to_integer(unpack(f, a)); }                          \
    type __floatsi##f(int32_t a) { return pack(f, from_signed(a)); }                               \
    type __floatdi##f(int64_t a) { return pack(f, from_signed(a)); }                               \
    type __floatunsi##f(uint32_t a) { return pack(f, normal(false, 0, a)); }                       \
    type __floatundi##f(uint64_t a) { return pack(f, normal(false, 0, a)); }

ROUTINES(sf, uint32_t)
ROUTINES(df, uint64_t)
/* clang-format on */

uint64_t __extendsfdf2(uint32_t a)
{
    return pack(df, unpack(sf, a));
}

uint32_t __truncdfsf2(uint64_t a)
{
    return pack(sf, unpack(df, a));
}
