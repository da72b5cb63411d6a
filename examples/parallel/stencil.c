/*
 * Each step makes every cell of a ring the sum of its two neighbours. Cores own stretches of the
 * ring, and read across their ends. A single 1 grows into a row of Pascal's triangle.
 */
#include "parallel.h"

enum { LINE_CELLS = 8, LINES = 1024, CELLS = LINES * LINE_CELLS, STEPS = 20, SPACING = 64 };

static const uint64_t MIDDLE = 184756; /* 20 choose 10 */

static uint64_t rings[2][CELLS] OWN_LINE;

int parallel_main(unsigned core)
{
    unsigned first = share_start(core, LINES) * LINE_CELLS;
    unsigned end = share_start(core + 1, LINES) * LINE_CELLS;
    size_t size = (end - first) * sizeof rings[0][0];
    for (unsigned cell = first; cell < end; cell++)
        rings[0][cell] = cell % SPACING == 0;
    publish(rings[0] + first, size);
    barrier();

    for (unsigned step = 0; step < STEPS; step++) {
        uint64_t *old = rings[step % 2], *new = rings[!(step % 2)];
        refresh(&old[(first - 1) % CELLS], sizeof *old);
        refresh(&old[end % CELLS], sizeof *old);
        for (unsigned cell = first; cell < end; cell++)
            new[cell] = old[(cell - 1) % CELLS] + old[(cell + 1) % CELLS];
        publish(new + first, size);
        barrier();
    }
    if (core != 0)
        return 0;

    uint64_t *ring = rings[STEPS % 2], sum = 0, middles = 0;
    refresh(ring, sizeof rings[0]);
    for (unsigned cell = 0; cell < CELLS; cell++) {
        sum += ring[cell];
        middles += ring[cell] == MIDDLE && cell % SPACING == 0;
    }
    return report("sum", sum, (uint64_t)CELLS / SPACING << STEPS) |
           report("middles", middles, CELLS / SPACING);
}
