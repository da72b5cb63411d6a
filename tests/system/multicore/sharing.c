/* Two harts pass LINES lines to and fro. Hart 0 prints the cycles that each pass of its own took.
 */
#include "harts.h"

static volatile unsigned lines[LINES + 1][16] OWN_PAGE;

static __attribute__((noinline)) unsigned long pass(int write)
{
    unsigned long start, end;
    __asm__ volatile("rdcycle %0" : "=r"(start));
    for (unsigned line = 0; line < LINES; line++)
        if (write)
            lines[line][0] = line;
        else
            (void)lines[line][0];
    __asm__ volatile("rdcycle %0" : "=r"(end));
    return end - start;
}

/* By interrupts, which touch no memory. */
static void hand_over(unsigned hart)
{
    ((volatile uint32_t *)CLINT_MSIP)[!hart] = 1;
}

static void await_turn(unsigned hart)
{
    __asm__ volatile("csrw mie, %0; wfi" ::"r"(8));
    ((volatile uint32_t *)CLINT_MSIP)[hart] = 0;
}

void test(unsigned hart)
{
    if (hart == 1) {
        await_turn(hart);
        pass(1);
        hand_over(hart);
        return;
    }
    pass(0);
    pass(1);
    unsigned long read_hits = pass(0), write_hits = pass(1);
    hand_over(hart);
    await_turn(hart);
    unsigned long reads = pass(0), upgrades = pass(1);
    print_number((reads - read_hits + LINES / 2) / LINES);
    print_number((upgrades - write_hits + LINES / 2) / LINES);
}
