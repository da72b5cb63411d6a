/* Two small workloads for virt: with -DSORT a shell sort of 16 KiB, otherwise a matrix product. */
#include <stdint.h>

enum { COUNT = 4096, SIDE = 48 };

#ifdef SORT
static uint32_t values[COUNT];

static uint32_t work(void)
{
    for (uint32_t i = 0, state = 1; i < COUNT; i++)
        values[i] = state = state * 1664525 + 1013904223;
    for (unsigned gap = COUNT / 3; gap > 0; gap /= 3) {
        for (unsigned i = gap, j; i < COUNT; i++) {
            uint32_t value = values[i];
            for (j = i; j >= gap && values[j - gap] > value; j -= gap)
                values[j] = values[j - gap];
            values[j] = value;
        }
    }
    return values[0];
}
#else
static volatile uint32_t left[SIDE][SIDE], right[SIDE][SIDE];

static uint32_t work(void)
{
    uint32_t sum = 0;
    for (unsigned row = 0; row < SIDE; row++)
        for (unsigned column = 0; column < SIDE; column++)
            for (unsigned i = 0; i < SIDE; i++)
                sum += left[row][i] * right[i][column];
    return sum;
}
#endif

static volatile uint32_t result;

void run(void)
{
    result = work();
    *(volatile uint32_t *)0x100000 = 0x5555; /* the finisher's "pass" */
}

__asm__(".globl _start\n_start: li sp, 0x80100000\ncall run\n1: j 1b");
