/* The interrupt controller's two levels, the timers, and sleep (chapters 3 and 4). */
#include "harness.h"

enum { IE = 1, IP = 8 };
enum { LEVEL_1 = 0x40, LEVEL_2 = 0x80 };

#define UART ((volatile uint32_t *)0xf0000000)
enum { IER = 1, EMPTY_INTERRUPT = 2, UART_IRQ = 24 };

static volatile uint32_t status_inside, count_inside;

static void clear(unsigned number)
{
    count_inside = lr(COUNT1);
    status_inside = lr(STATUS32);
    if (number == lr(IRQ_HINT))
        sr(IRQ_HINT, 0);
    else if (number == UART_IRQ)
        UART[IER] = 0;
    else
        sr(number == 3 ? CONTROL0 : CONTROL1, 0);
}

/* Gives the interrupts that are taken with these levels enabled. */
static uint32_t allow(uint32_t enables)
{
    taken = 0;
    flag(enables);
    flag(0);
    return taken;
}

static void reset_values(void)
{
    EXPECT(lr(IENABLE), 0xffffffff);
    EXPECT(lr(IRQ_LEV) | lr(ITRIGGER) | lr(IRQ_PENDING) | lr(CONTROL0), 0);
    EXPECT(lr(LIMIT0), 0xffffff);
    EXPECT(lr(LIMIT1), 0xffffff);
    EXPECT(lr(TIMER_BUILD), 0x302);
}

static void each_level_has_its_enable(void)
{
    sr(IRQ_HINT, 9);
    EXPECT(lr(IRQ_PENDING), 1 << 9);
    EXPECT(allow(E2), 0);
    EXPECT(allow(E1 | E2), LEVEL_1 | 9);
    EXPECT(status_inside & ~ZNCV, A1 | E2 | L);
    EXPECT(lr(STATUS32_L1) & ~L, E1 | E2);
    EXPECT(lr(IRQ_LV12), 1);

    sr(IRQ_LEV, 1 << 9 | 7);
    EXPECT(lr(IRQ_LEV), 1 << 9);
    sr(IRQ_HINT, 9);
    EXPECT(allow(E1), 0);
    EXPECT(allow(E1 | E2), LEVEL_2 | 9);
    EXPECT(status_inside & ~ZNCV, A2 | L);
    EXPECT(lr(IRQ_LV12), 3);
    sr(IRQ_LV12, 1);
    EXPECT(lr(IRQ_LV12), 2);
    sr(IRQ_LEV, 0);
}

static void each_line_has_its_enable(void)
{
    sr(IENABLE, 0);
    EXPECT(lr(IENABLE), 7);
    UART[IER] = EMPTY_INTERRUPT;
    EXPECT(lr(IRQ_PENDING), 1 << UART_IRQ);
    EXPECT(allow(E1), 0);
    sr(IENABLE, 0xffffffff);
    EXPECT(allow(E1), LEVEL_1 | UART_IRQ);
}

static void level_and_then_number_give_the_order(void)
{
    UART[IER] = EMPTY_INTERRUPT;
    sr(IRQ_HINT, 9);
    EXPECT(allow(E1 | E2), (LEVEL_1 | 9) << 8 | LEVEL_1 | UART_IRQ);

    sr(IRQ_LEV, 1 << UART_IRQ);
    UART[IER] = EMPTY_INTERRUPT;
    sr(IRQ_HINT, 9);
    EXPECT(allow(E1 | E2), (LEVEL_2 | UART_IRQ) << 8 | LEVEL_1 | 9);
}

static void raise_the_uart(unsigned number)
{
    if (number != UART_IRQ) {
        UART[IER] = EMPTY_INTERRUPT;
        EXPECT(taken, (LEVEL_1 | 9) << 8 | LEVEL_2 | UART_IRQ);
        EXPECT(lr(STATUS32) & (A1 | A2), A1);
    } else {
        EXPECT(lr(STATUS32) & (A1 | A2), A2);
        EXPECT(lr(STATUS32_L2) & (A1 | A2), A1);
    }
    clear(number);
}

static void level_2_interrupts_level_1(void)
{
    interrupt_hook = raise_the_uart;
    sr(IRQ_HINT, 9);
    EXPECT(allow(E1 | E2) >> 8, LEVEL_1 | 9);
    interrupt_hook = clear;
    sr(IRQ_LEV, 0);
}

static void a_pulse_is_kept_until_it_is_served(void)
{
    sr(ITRIGGER, 1 << 9);
    sr(IRQ_HINT, 9);
    sr(IRQ_HINT, 0);
    EXPECT(lr(IRQ_PENDING), 1 << 9);
    interrupt_hook = 0;
    EXPECT(allow(E1), LEVEL_1 | 9);
    interrupt_hook = clear;

    sr(IRQ_HINT, 9);
    sr(PULSE_CANCEL, 1 << 9);
    EXPECT(allow(E1), 0);
    sr(IRQ_HINT, 0);
    sr(ITRIGGER, 0);
}

static void wait_until(uint32_t count)
{
    while (lr(COUNT1) < count)
        ;
}

/* The two reads are in cycles that follow one another, as are the two writes. */
static void a_timer_wraps_after_its_limit(void)
{
    sr(LIMIT0, 99);
    sr(LIMIT1, 0xffffffff);
    __asm__ volatile(".balign 64\n sr %0, [0x21]\n sr %0, [0x100]" : : "r"(0));
    for (uint32_t until = 50; until < 1000; until += 37) {
        uint32_t wrapped, whole;
        wait_until(until);
        __asm__ volatile(".balign 64\n lr %0, [0x21]\n lr %1, [0x100]"
                         : "=r"(wrapped), "=r"(whole));
        EXPECT(wrapped, whole % 100);
    }
    EXPECT(lr(IRQ_PENDING), 0);

    sr(CONTROL0, IE);
    wait_until(lr(COUNT1) + 101);
    EXPECT(lr(CONTROL0), IE | IP);
    EXPECT(lr(IRQ_PENDING), 1 << 3);
    sr(CONTROL0, 0);
    EXPECT(lr(IRQ_PENDING), 0);
}

static void sleep_ends_with_a_timer(void)
{
    enum { LONG = 50000000, HANDLER = 2000 }; /* cycles; the second allows for cold caches */
    sr(LIMIT0, LONG);
    sr(COUNT1, 0);
    sr(COUNT0, 0);
    sr(CONTROL0, IE);
    taken = 0;
    __asm__ volatile("sleep 1" : : : "memory");
    EXPECT(lr(STATUS32) & (E1 | E2), E1);
    EXPECT(taken, LEVEL_1 | 3);
    EXPECT(count_inside - LONG < HANDLER, true);

    sr(LIMIT1, 5000);
    sr(COUNT1, 0);
    sr(CONTROL1, IE);
    __asm__ volatile("sleep" : : : "memory");
    EXPECT(taken & 0xff, LEVEL_1 | 4);
    flag(0);
}

static volatile unsigned ticks;

static void tick(unsigned number)
{
    sr(CONTROL0, IE);
    sr(LIMIT0, 400 + ticks++ % 13 + number);
    sr(COUNT0, 0);
}

/* Interrupts land on every instruction of a loop, and in its delay slots, and change no sum. */
static void interrupts_are_transparent(void)
{
    enum { PASSES = 20000 };
    interrupt_hook = tick;
    tick(0);
    uint32_t sum = ATTEMPT(PASSES, "flag 2\n mov lp_count, r1\n lp 8f\n"
                                   " btst r0, 0\n bz.d 1f\n add r0, r0, 1\n add r0, r0, 2\n"
                                   "1: add.f 0, r0, 0\n add.pnz r0, r0, 4\n 8: flag 0");
    EXPECT(sum, PASSES / 2 * (5 + 7));
    EXPECT(ticks > 100, true);
}

void run(void)
{
    interrupt_hook = clear;
    reset_values();
    each_level_has_its_enable();
    each_line_has_its_enable();
    level_and_then_number_give_the_order();
    level_2_interrupts_level_1();
    a_pulse_is_kept_until_it_is_served();
    a_timer_wraps_after_its_limit();
    sleep_ends_with_a_timer();
    interrupts_are_transparent();
}
