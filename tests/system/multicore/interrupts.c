/* A token goes round by software interrupts, while each hart also sleeps on its own timer. */
#include "harts.h"

enum { LAPS = 5, SOFTWARE = 1 << 3, TIMER = 1 << 7, LATEST_TICKS = 1 };

static volatile unsigned passes;

static void sleep_until(unsigned long line)
{
    unsigned long pending = 0;
    __asm__ volatile("csrw mie, %0" ::"r"(line));
    while (!(pending & line))
        __asm__ volatile("wfi; csrr %0, mip" : "=r"(pending));
}

void test(unsigned hart)
{
    volatile uint32_t *software = (volatile uint32_t *)CLINT_MSIP;
    volatile uint64_t *compare = (volatile uint64_t *)CLINT_MTIMECMP;
    uint32_t random = SEED * 1024 + hart;
    if (hart == 0)
        software[0] = 1;
    for (unsigned lap = 0; lap < LAPS; lap++) {
        sleep_until(SOFTWARE);
        software[hart] = 0;
        CHECK(passes++ == lap * HARTS + hart);

        uint64_t due = *(volatile uint64_t *)CLINT_MTIME + 20 + next_random(&random) % 3000, now;
        compare[hart] = due;
        sleep_until(TIMER);
        __asm__ volatile("rdtime %0" : "=r"(now));
        CHECK(now >= due && now <= due + LATEST_TICKS);
        software[(hart + 1) % HARTS] = 1;
    }
    if (hart == 0) {
        sleep_until(SOFTWARE);
        CHECK(passes == LAPS * HARTS);
    }
}
