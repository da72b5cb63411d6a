/* Integer arithmetic in long straight runs: the ChaCha20 block function encrypts a buffer. */
#include "kernel.h"

enum { WORDS = 4096 };

const unsigned kernel_rounds = 34000;

static uint32_t key[16], buffer[WORDS];

static inline uint32_t rotate(uint32_t value, int count)
{
    return value << count | value >> (32 - count);
}

static inline void quarter_round(uint32_t *x, int a, int b, int c, int d)
{
    x[d] = rotate(x[d] ^ (x[a] += x[b]), 16);
    x[b] = rotate(x[b] ^ (x[c] += x[d]), 12);
    x[d] = rotate(x[d] ^ (x[a] += x[b]), 8);
    x[b] = rotate(x[b] ^ (x[c] += x[d]), 7);
}

static void encrypt_block(uint32_t *block)
{
    uint32_t x[16];
    for (int i = 0; i < 16; i++)
        x[i] = key[i];
    for (int i = 0; i < 10; i++) {
        quarter_round(x, 0, 4, 8, 12);
        quarter_round(x, 1, 5, 9, 13);
        quarter_round(x, 2, 6, 10, 14);
        quarter_round(x, 3, 7, 11, 15);
        quarter_round(x, 0, 5, 10, 15);
        quarter_round(x, 1, 6, 11, 12);
        quarter_round(x, 2, 7, 8, 13);
        quarter_round(x, 3, 4, 9, 14);
    }
    for (int i = 0; i < 16; i++)
        block[i] ^= x[i] + key[i];
    key[12]++;
}

void kernel_prepare(void)
{
    for (int i = 0; i < 16; i++)
        key[i] = random_word();
}

uint64_t kernel_round(void)
{
    uint64_t sum = 0;
    for (int i = 0; i < WORDS; i += 16) {
        encrypt_block(&buffer[i]);
        sum += buffer[i + i / 16 % 16];
    }
    return sum;
}
