/* Each core stirs WORDS words of its own, PASSES times. Core 0 prints a sum of them all. */
#include "guest.h"

static uint32_t words[CORES][WORDS] OWN_LINE, total[LINE / 4] OWN_LINE;

unsigned run(unsigned core)
{
    uint32_t state = core + 1;
    for (unsigned pass = 0; pass < PASSES; pass++) {
        for (uint32_t *word = words[core]; word < words[core] + WORDS; word += STRIDE) {
            state = (state << 5 ^ state >> 3) + *word + 1;
            *word = state;
        }
    }
    lock(1);
    BYPASS(total[0]) += state;
    unlock(1);
    gather(core);
    if (core == 0)
        print_word(BYPASS(total[0]));
    return 0;
}
