/* Guests and checkpoints hold selectors, so those of docs/profiling.md never change. */
#include "test.h"

#include "models/events.h"

#include <string.h>

static void released_selectors_keep_their_events(void **state)
{
    (void)state;
    char names[] = "instructions loads stores branches mispredicts issue data_hazard unit_busy "
                   "mispredict fetch store_buffer bus icache_miss dcache_miss tlb coherence idle "
                   "icache_misses dcache_misses dcache_writebacks itlb_misses dtlb_misses "
                   "exceptions interrupts delay_slots loop_iterations coherence_misses "
                   "dcache_upgrades dcache_invalidations";
    unsigned selector = 0;
    for (const char *name = strtok(names, " "); name; name = strtok(NULL, " "))
        assert_string_equal(event_name(event_of_selector(++selector)), name);
    assert_int_equal(selector, 0x1d);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(released_selectors_keep_their_events),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
