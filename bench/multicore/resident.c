/* The cores divide ROUNDS among them. A round sorts and sums 1 KiB that stays in the core's cache.
 */
#include "parallel.h"

enum { WORDS = 256 };

static struct {
    uint64_t sum;
} OWN_LINE results[CORES];

/* Shell's sort, on numbers that follow from the seed. */
static uint64_t run_round(uint32_t seed)
{
    uint32_t words[WORDS];
    for (unsigned i = 0; i < WORDS; i++)
        words[i] = seed = seed * 1664525 + 1013904223;
    for (unsigned gap = 121; gap > 0; gap /= 3) {
        for (unsigned i = gap; i < WORDS; i++) {
            uint32_t word = words[i];
            unsigned place = i;
            for (; place >= gap && words[place - gap] > word; place -= gap)
                words[place] = words[place - gap];
            words[place] = word;
        }
    }
    uint64_t sum = 0;
    for (unsigned i = 0; i < WORDS; i++)
        sum = sum * 31 + words[i];
    return sum;
}

int parallel_main(unsigned core)
{
    uint64_t sum = 0;
    for (unsigned round = share_start(core, ROUNDS); round != share_start(core + 1, ROUNDS);
         round++)
        sum += run_round(round);
    results[core].sum = sum;
    barrier();
    for (unsigned other = 1; core == 0 && other < CORES; other++)
        sum += results[other].sum;
    return core == 0 ? report("result", sum, sum) : 0; /* the benchmark compares the runs */
}
