/*
 * The integer routines that GCC calls on an ARC700, which has no divider and no 64-bit operations.
 * Division by zero gives a quotient of all ones, and leaves the dividend as the remainder.
 */
#include <stdint.h>

static uint64_t join(uint32_t high, uint32_t low)
{
    return (uint64_t)high << 32 | low;
}

uint64_t __ashldi3(uint64_t value, int count)
{
    uint32_t high = value >> 32, low = value;
    if (count >= 32)
        return join(low << (count - 32), 0);
    return join(high << count | low >> 1 >> (31 - count), low << count);
}

uint64_t __lshrdi3(uint64_t value, int count)
{
    uint32_t high = value >> 32, low = value;
    if (count >= 32)
        return high >> (count - 32);
    return join(high >> count, low >> count | high << 1 << (31 - count));
}

int64_t __ashrdi3(int64_t value, int count)
{
    return value < 0 ? ~__lshrdi3(~value, count) : __lshrdi3(value, count);
}

uint64_t __muldi3(uint64_t a, uint64_t b)
{
    uint32_t crossed = (uint32_t)(a >> 32) * (uint32_t)b + (uint32_t)a * (uint32_t)(b >> 32);
    return (uint64_t)(uint32_t)a * (uint32_t)b + join(crossed, 0);
}

/* 0 for less, 1 for equal and 2 for greater. */
int __ucmpdi2(uint64_t a, uint64_t b)
{
    return (a >= b) + (a > b);
}

int __cmpdi2(int64_t a, int64_t b)
{
    return (a >= b) + (a > b);
}

int __ctzdi2(uint64_t value)
{
    return (uint32_t)value ? __builtin_ctz(value) : 32 + __builtin_ctz(value >> 32);
}

int __ffsdi2(uint64_t value)
{
    return value ? __ctzdi2(value) + 1 : 0;
}

int __clrsbdi2(int64_t value)
{
    uint64_t bits = value < 0 ? ~value : value;
    return bits ? __builtin_clzll(bits) - 1 : 63;
}

int __popcountsi2(uint32_t value)
{
    int count = 0;
    for (; value; value &= value - 1)
        count++;
    return count;
}

int __popcountdi2(uint64_t value)
{
    return __popcountsi2(value >> 32) + __popcountsi2(value);
}

int __paritysi2(uint32_t value)
{
    return __popcountsi2(value) & 1;
}

int __paritydi2(uint64_t value)
{
    return __paritysi2(value >> 32 ^ value);
}

uint32_t __bswapsi2(uint32_t value)
{
    volatile uint32_t halves = value >> 16 | value << 16; /* or GCC would call this very function */
    return (halves & 0xff00ff00) >> 8 | (halves & 0x00ff00ff) << 8;
}

uint64_t __bswapdi2(uint64_t value)
{
    return join(__bswapsi2(value), __bswapsi2(value >> 32));
}

/* Long division, with one step for each bit that the quotient can have. */
#define DIVISION(word, type, signed_type, leading_zeros)                                           \
    type __udivmod##word##4(type dividend, type divisor, type * remainder)                         \
    {                                                                                              \
        type quotient = divisor ? 0 : -1;                                                          \
        if (divisor && dividend >= divisor) {                                                      \
            int steps = leading_zeros(divisor) - leading_zeros(dividend);                          \
            for (divisor <<= steps; steps-- >= 0; divisor >>= 1) {                                 \
                quotient = quotient + quotient + (dividend >= divisor);                            \
                dividend -= dividend >= divisor ? divisor : 0;                                     \
            }                                                                                      \
        }                                                                                          \
        if (remainder)                                                                             \
            *remainder = dividend;                                                                 \
        return quotient;                                                                           \
    }                                                                                              \
    type __udiv##word##3(type a, type b)                                                           \
    {                                                                                              \
        return __udivmod##word##4(a, b, 0);                                                        \
    }                                                                                              \
    type __umod##word##3(type a, type b)                                                           \
    {                                                                                              \
        __udivmod##word##4(a, b, &a);                                                              \
        return a;                                                                                  \
    }                                                                                              \
    signed_type __div##word##3(signed_type a, signed_type b)                                       \
    {                                                                                              \
        type quotient = __udiv##word##3(a < 0 ? -(type)a : (type)a, b < 0 ? -(type)b : (type)b);   \
        return (a ^ b) < 0 ? -quotient : quotient;                                                 \
    }                                                                                              \
    signed_type __mod##word##3(signed_type a, signed_type b)                                       \
    {                                                                                              \
        type remainder = __umod##word##3(a < 0 ? -(type)a : (type)a, b < 0 ? -(type)b : (type)b);  \
        return a < 0 ? -remainder : remainder;                                                     \
    }

DIVISION(si, uint32_t, int32_t, __builtin_clz)
DIVISION(di, uint64_t, int64_t, __builtin_clzll)

int64_t __divmoddi4(int64_t a, int64_t b, int64_t *remainder)
{
    int64_t quotient = __divdi3(a, b);
    *remainder = (uint64_t)a - (uint64_t)quotient * b;
    return quotient;
}
