/* Counters under every kind of lock lose no update, among work on private and on shared data. */
#include "harts.h"

enum { ROUNDS = 1200 / HARTS + 8, WORDS = 1536 };

static volatile unsigned by_amo, by_reservation, swap_lock OWN_LINE, under_swap_lock;
static volatile unsigned next_ticket OWN_PAGE, served, under_ticket_lock OWN_LINE;
static volatile unsigned char neighbours[HARTS]; /* false sharing */
static volatile unsigned order;
static unsigned own[HARTS][WORDS] OWN_PAGE;

static void add_slowly(volatile unsigned *counter, uint32_t *random)
{
    unsigned value = *counter;
    dawdle(next_random(random) % 64);
    *counter = value + 1;
}

static void add_by_reservation(void)
{
    unsigned value = by_reservation;
    while (!__atomic_compare_exchange_n(&by_reservation, &value, value + 1, 1, __ATOMIC_RELAXED,
                                        __ATOMIC_RELAXED))
        ;
}

/* Another hart's store ends a reservation even if it changes nothing. */
static void check_reservation(unsigned hart)
{
    static volatile unsigned word OWN_LINE, step OWN_PAGE;
    unsigned value, failed;
    if (hart == 0) {
        __asm__ volatile("lr.w %0, (%1)" : "=r"(value) : "r"(&word) : "memory");
        for (step = 1; step != 2;)
            ;
        __asm__ volatile("sc.w %0, %2, (%1)" : "=r"(failed) : "r"(&word), "r"(value) : "memory");
        CHECK(failed);
    } else if (hart == HARTS - 1) {
        while (step != 1)
            ;
        word = 0;
        step = 2;
    }
}

void test(unsigned hart)
{
    uint32_t random = SEED * 1024 + hart;
    for (unsigned round = 0; round < ROUNDS; round++) {
        for (unsigned left = next_random(&random) % 512; left; left--)
            own[hart][next_random(&random) % WORDS] += left;
        __atomic_fetch_add(&by_amo, 1, __ATOMIC_RELAXED);
        add_by_reservation();
        neighbours[hart]++;

        while (__atomic_exchange_n(&swap_lock, 1, __ATOMIC_ACQUIRE))
            ;
        add_slowly(&under_swap_lock, &random);
        order = order * 31 + hart;
        __atomic_store_n(&swap_lock, 0, __ATOMIC_RELEASE);

        if (round % 8)
            continue;
        for (unsigned ticket = __atomic_fetch_add(&next_ticket, 1, __ATOMIC_ACQUIRE);
             served != ticket;)
            ;
        add_slowly(&under_ticket_lock, &random);
        fence();
        served++;
    }
    barrier();
    check_reservation(hart);
    CHECK(by_amo == HARTS * ROUNDS && by_reservation == by_amo && under_swap_lock == by_amo);
    CHECK(under_ticket_lock == HARTS * ((ROUNDS + 7) / 8));
    CHECK(neighbours[hart] == ROUNDS % 256);
    barrier();
    if (hart == 0)
        print_number(order);
}
