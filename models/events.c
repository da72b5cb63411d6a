/* The names and numbers of events. */
#include "models/events.h"

/* In the order of their selectors, which guests and checkpoints hold: add only at the end. */
static const struct {
    enum event event;
    const char *name;
} events[] = {
    { EVENT_INSTRUCTIONS, "instructions" },
    { EVENT_LOADS, "loads" },
    { EVENT_STORES, "stores" },
    { EVENT_BRANCHES, "branches" },
    { EVENT_MISPREDICTS, "mispredicts" },
    { EVENT_CYCLES_ISSUE, "issue" },
    { EVENT_CYCLES_DATA_HAZARD, "data_hazard" },
    { EVENT_CYCLES_UNIT_BUSY, "unit_busy" },
    { EVENT_CYCLES_MISPREDICT, "mispredict" },
    { EVENT_CYCLES_FETCH, "fetch" },
    { EVENT_CYCLES_STORE_BUFFER, "store_buffer" },
    { EVENT_CYCLES_BUS, "bus" },
    { EVENT_CYCLES_ICACHE_MISS, "icache_miss" },
    { EVENT_CYCLES_DCACHE_MISS, "dcache_miss" },
    { EVENT_CYCLES_TLB, "tlb" },
    { EVENT_CYCLES_COHERENCE, "coherence" },
    { EVENT_CYCLES_IDLE, "idle" },
    { EVENT_ICACHE_MISSES, "icache_misses" },
    { EVENT_DCACHE_MISSES, "dcache_misses" },
    { EVENT_DCACHE_WRITEBACKS, "dcache_writebacks" },
    { EVENT_ITLB_MISSES, "itlb_misses" },
    { EVENT_DTLB_MISSES, "dtlb_misses" },
    { EVENT_EXCEPTIONS, "exceptions" },
    { EVENT_INTERRUPTS, "interrupts" },
    { EVENT_DELAY_SLOTS, "delay_slots" },
    { EVENT_LOOP_ITERATIONS, "loop_iterations" },
    { EVENT_COHERENCE_MISSES, "coherence_misses" },
    { EVENT_UPGRADES, "dcache_upgrades" },
    { EVENT_INVALIDATIONS, "dcache_invalidations" },
};

_Static_assert(sizeof events / sizeof *events == EVENT_COUNT, "each event has a row");

unsigned event_selector(enum event event)
{
    unsigned row = 0;
    while (events[row].event != event)
        row++;
    return row + 1;
}

enum event event_of_selector(unsigned selector)
{
    return events[selector - 1].event;
}

const char *event_name(enum event event)
{
    return events[event_selector(event) - 1].name;
}
