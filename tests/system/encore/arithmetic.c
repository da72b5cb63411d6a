/* Sums of seeded arithmetic that an ARC700 leaves to the runtime. The host's own must be the same.
 */
#include <stdint.h>

#ifdef __arc__
void put_word(uint32_t word);
#else
#include <stdio.h>
#define put_word(word) printf("%08x ", word)
#endif

static uint64_t state = 1;
static uint32_t sums[8];

static uint64_t next(void)
{
    state ^= state << 13;
    state ^= state >> 7;
    return state ^= state << 17;
}

/* Short numbers, and runs of ones and zeros, are where the corners are. */
static uint64_t integer(void)
{
    uint64_t bits = next(), shifts = next();
    uint64_t value = bits >> shifts % 64 << (shifts >> 6) % 64 >> (shifts >> 12) % 64;
    return next() % 4 ? value : ~value;
}

/* Exponents are mostly near one another, or at either end of their range. */
static uint64_t real(unsigned fraction_bits, unsigned top)
{
    uint64_t kind = next() % 8, near = next() % 64;
    uint64_t exponent = kind == 0   ? near % 2
                        : kind == 1 ? top - near % 2
                        : kind == 2 ? next() % top
                                    : top / 2 - 30 + near;
    exponent += next() % 2 * (top + 1); /* the sign */
    return (exponent << fraction_bits) + (integer() & ((UINT64_C(1) << fraction_bits) - 1));
}

static __attribute__((noinline)) void add(unsigned which, uint64_t value)
{
    sums[which] = (sums[which] * 31 + (uint32_t)value) * 31 + (uint32_t)(value >> 32);
}

#define DIVIDE(which, type, signed_type)                                                           \
    if ((type)b && (signed_type)b != -1)                                                           \
    add(which, (type)a / (type)b), add(which, (type)a % (type)b),                                  \
        add(which, (signed_type)a / (signed_type)b), add(which, (signed_type)a % (signed_type)b)

static void integers(uint64_t a, uint64_t b)
{
    DIVIDE(0, uint32_t, int32_t);
    DIVIDE(1, uint64_t, int64_t);
    add(2, a << b % 64), add(2, a >> b % 64), add(2, (int64_t)a >> b % 64), add(2, a * b);
    add(3, __builtin_popcountll(a)), add(3, __builtin_parityll(a)), add(3, __builtin_bswap64(a));
    add(3, __builtin_ffsll(a)), add(3, __builtin_clrsbll(a)),
        add(3, __builtin_ctzll(a | 1ull << 63));
}

/* Which NaN an operation gives is not standard. */
#define REALS(name, which, type, bits_type, other_type)                                            \
    static bits_type name##_bits(type value)                                                       \
    {                                                                                              \
        return value != value ? 1                                                                  \
                              : (union {                                                           \
                                    type r;                                                        \
                                    bits_type b;                                                   \
                                }){ value }                                                        \
                                    .b;                                                            \
    }                                                                                              \
    static void name(bits_type x, bits_type y, uint64_t whole)                                     \
    {                                                                                              \
        type a = (union {                                                                          \
                     bits_type b;                                                                  \
                     type r;                                                                       \
                 }){ x }                                                                           \
                     .r,                                                                           \
             b = (union {                                                                          \
                     bits_type b;                                                                  \
                     type r;                                                                       \
                 }){ y }                                                                           \
                     .r;                                                                           \
        volatile other_type other = a;                                                             \
        const type results[] = { a + b, a - b, a * b,          a / b,           a - a,             \
                                 other, whole, (int64_t)whole, (uint32_t)whole, (int32_t)whole };  \
        for (unsigned i = 0; i < sizeof results / sizeof *results; i++)                            \
            add(which, name##_bits(results[i]));                                                   \
        add(which + 1, (a < b) | (a <= b) << 1 | (a == b) << 2 | (a >= b) << 3 | (a > b) << 4 |    \
                           __builtin_isunordered(a, b) << 5 | __builtin_islessgreater(a, b) << 6); \
        if (a > -2e9f && a < 2e9f)                                                                 \
            add(which + 1, (int32_t)a), add(which + 1, (uint32_t)(a + 2e9f));                      \
        if (a > -9e18f && a < 9e18f)                                                               \
            add(which + 1, (int64_t)a), add(which + 1, (uint64_t)(a + 9e18f));                     \
    }

REALS(floats, 4, float, uint32_t, double)
REALS(doubles, 6, double, uint64_t, float)

int main(void)
{
    for (unsigned i = 0; i < ROUNDS; i++) {
        uint64_t a = integer(), b = integer();
        uint32_t x = real(23, 255), y = real(23, 255);
        uint64_t wide_x = real(52, 2047), wide_y = real(52, 2047);
        integers(a, b);
        floats(x, y, a);
        doubles(wide_x, wide_y, b);
    }
    for (unsigned i = 0; i < 8; i++)
        put_word(sums[i]);
    return 0;
}
