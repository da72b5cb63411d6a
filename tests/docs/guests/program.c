/* The reader's program.elf. Core 0 sums some squares in a marked region, and exits with 0. */
#ifdef __riscv
#include <tactus/riscv_guest.h>
#else
#include <tactus/arc_guest.h>
#endif

volatile int sum;

__attribute__((noinline)) int finish(void)
{
    return sum != 1 + 4 + 9 + 16 + 25;
}

int main(void)
{
    TACTUS_REGION_BEGIN(1);
    for (int i = 1; i <= 5; i++)
        sum += i * i;
    TACTUS_REGION_END(1);
    return finish();
}
