/* Seeded loads, stores and atomics on a pool of shared lines, between spells of private work. */
#include "harts.h"

enum { SPELLS = 60, LINES = 96, PRIVATE_WORDS = 2048 };

static volatile struct {
    unsigned total, own[15];
} pool[LINES] OWN_PAGE;

static volatile unsigned scratch[HARTS][PRIVATE_WORDS] OWN_PAGE;
static unsigned added;

void test(unsigned hart)
{
    uint32_t random = SEED * 1024 + hart;
    unsigned additions = 0;
    for (unsigned spell = 0; spell < SPELLS; spell++) {
        for (unsigned left = next_random(&random) % 4096; left; left--)
            scratch[hart][next_random(&random) % PRIVATE_WORDS] += left;
        for (unsigned left = next_random(&random) % 64; left; left--) {
            unsigned line = next_random(&random) % LINES, choice = next_random(&random) % 4;
            if (choice == 0) {
                __atomic_fetch_add(&pool[line].total, 1, __ATOMIC_RELAXED);
                pool[line].own[hart]++;
                additions++;
            } else {
                CHECK(pool[line].own[hart] <= pool[line].total);
            }
        }
    }
    __atomic_fetch_add(&added, additions, __ATOMIC_RELAXED);
    barrier();
    unsigned found = 0;
    for (unsigned line = 0; line < LINES; line++)
        found += pool[line].total;
    CHECK(found == added);
    barrier();
}
