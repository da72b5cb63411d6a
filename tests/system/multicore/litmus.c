/* Outcomes that RVWMO forbids, on four harts that start each trial after seeded delays. */
#include "harts.h"

enum { TRIALS = 48 };
enum shape { MESSAGE_PASSING, STORE_BUFFERING, LOAD_BUFFERING, READ_READ, INDEPENDENT, SHAPES };

static volatile unsigned x OWN_PAGE, y OWN_LINE, seen[4] OWN_PAGE;

/* Bit n is what the nth load saw. */
static const unsigned forbidden[SHAPES] = {
    [MESSAGE_PASSING] = 1, [STORE_BUFFERING] = 0, [LOAD_BUFFERING] = 3,
    [READ_READ] = 1,       [INDEPENDENT] = 5,
};

static void read_both(volatile unsigned *first, volatile unsigned *second, unsigned place,
                      unsigned gap)
{
    unsigned early = *first;
    fence();
    dawdle(gap);
    seen[place + 1] = *second;
    seen[place] = early;
}

static void act(enum shape shape, unsigned hart, unsigned gap)
{
    volatile unsigned *mine = hart % 2 ? &y : &x, *other = hart % 2 ? &x : &y;
    if (shape == INDEPENDENT && hart >= 2) {
        read_both(mine, other, 2 * (hart - 2), gap);
    } else if (hart >= 2) {
        return;
    } else if (shape == INDEPENDENT) {
        *mine = 1;
    } else if (shape == LOAD_BUFFERING) {
        seen[hart] = *other;
        fence();
        dawdle(gap);
        *mine = 1;
    } else if (shape == STORE_BUFFERING || hart == 0) {
        *mine = 1;
        fence();
        dawdle(gap);
        if (shape == STORE_BUFFERING)
            seen[hart] = *other;
        else
            y = 1;
    } else {
        read_both(shape == READ_READ ? &x : &y, &x, 0, gap);
    }
}

void test(unsigned hart)
{
    uint32_t random = SEED * 1024 + hart;
    for (enum shape shape = 0; shape < SHAPES; shape++) {
        unsigned outcomes = 0;
        for (unsigned trial = 0; trial < TRIALS; trial++) {
            barrier();
            dawdle(next_random(&random) % 2000);
            act(shape, hart, next_random(&random) % 600);
            barrier();
            if (hart != 0)
                continue;
            outcomes |= 1u << (seen[0] | seen[1] << 1 | seen[2] << 2 | seen[3] << 3);
            x = y = seen[0] = seen[1] = seen[2] = seen[3] = 0;
        }
        if (hart != 0)
            continue;
        print_number(outcomes);
        CHECK(!(outcomes >> forbidden[shape] & 1));
        CHECK(outcomes & (outcomes - 1)); /* the harts did race */
    }
}
