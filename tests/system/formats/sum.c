/* Each core adds 1 to TERMS by way of memory. If all sums are right, the exit status is 21. */
enum { TERMS = 1000, WORDS = 100, RIGHT = 21, WRONG = 1 };

static unsigned add_up(void)
{
    volatile unsigned parts[WORDS];
    unsigned sum = 0;
    for (unsigned term = 1; term <= TERMS; term++)
        parts[term % WORDS] = term + (term > WORDS ? parts[term % WORDS] : 0);
    for (unsigned i = 0; i < WORDS; i++)
        sum += parts[i];
    return sum;
}

#ifdef __arc__
int main(void)
{
    return add_up() == TERMS * (TERMS + 1) / 2 ? RIGHT : WRONG;
}
#else
#include "support/guest.h"

__asm__(".section .text.start\n"
        ".globl _start\n"
        "_start: li sp, 0x80080\n"
        "        sub sp, sp, a0\n"
        "        slli sp, sp, 12\n"
        "        j start\n"
        ".text\n");

void start(void)
{
    static unsigned total, finished;
    __atomic_fetch_add(&total, add_up(), __ATOMIC_SEQ_CST);
    if (__atomic_add_fetch(&finished, 1, __ATOMIC_SEQ_CST) == HARTS)
        *(volatile unsigned *)FINISHER =
            (total == HARTS * TERMS * (TERMS + 1) / 2 ? RIGHT : WRONG) << 16 | FINISHER_FAIL;
    for (;;)
        __asm__ volatile("wfi");
}
#endif
