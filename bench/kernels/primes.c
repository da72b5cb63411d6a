/* Multiplication and division: the Miller-Rabin test and Euclid's algorithm on random numbers. */
#include "kernel.h"

const unsigned kernel_rounds = 7500;

static uint64_t power(uint64_t base, uint32_t exponent, uint32_t modulus)
{
    uint64_t result = 1;
    for (; exponent > 0; exponent >>= 1) {
        if (exponent & 1)
            result = result * base % modulus;
        base = base * base % modulus;
    }
    return result;
}

static bool is_witness(uint32_t base, uint32_t number)
{
    uint32_t odd = number - 1;
    int twos = 0;
    for (; odd % 2 == 0; odd /= 2)
        twos++;
    uint64_t x = power(base, odd, number);
    if (x == 1)
        return false;
    for (; twos > 0; twos--, x = x * x % number) {
        if (x == number - 1)
            return false;
    }
    return true;
}

static uint32_t greatest_common_divisor(uint32_t a, uint32_t b)
{
    while (b != 0) {
        uint32_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

void kernel_prepare(void)
{
}

uint64_t kernel_round(void)
{
    uint64_t sum = 0;
    for (int i = 0; i < 2000; i++) {
        uint32_t number = random_word() | 0x101;
        if (greatest_common_divisor(number, 3 * 5 * 7 * 11 * 13 * 17 * 19 * 23) == 1 &&
            !is_witness(2, number) && !is_witness(7, number) && !is_witness(61, number))
            sum += number;
    }
    return sum;
}
