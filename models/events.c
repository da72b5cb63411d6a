/* The names of events. */
#include "models/events.h"

const char *event_name(enum event event)
{
    static const char *const names[EVENT_COUNT] = {
        [EVENT_INSTRUCTIONS] = "instructions",
        [EVENT_LOADS] = "loads",
        [EVENT_STORES] = "stores",
        [EVENT_BRANCHES] = "branches",
        [EVENT_MISPREDICTS] = "mispredicts",
        [EVENT_CYCLES_ISSUE] = "issue",
        [EVENT_CYCLES_DATA_HAZARD] = "data_hazard",
        [EVENT_CYCLES_UNIT_BUSY] = "unit_busy",
        [EVENT_CYCLES_MISPREDICT] = "mispredict",
        [EVENT_CYCLES_FETCH] = "fetch",
        [EVENT_CYCLES_STORE_BUFFER] = "store_buffer",
        [EVENT_CYCLES_BUS] = "bus",
        [EVENT_CYCLES_ICACHE_MISS] = "icache_miss",
        [EVENT_CYCLES_DCACHE_MISS] = "dcache_miss",
        [EVENT_CYCLES_TLB] = "tlb",
        [EVENT_CYCLES_COHERENCE] = "coherence",
        [EVENT_CYCLES_IDLE] = "idle",
        [EVENT_ICACHE_MISSES] = "icache_misses",
        [EVENT_DCACHE_MISSES] = "dcache_misses",
        [EVENT_DCACHE_WRITEBACKS] = "dcache_writebacks",
        [EVENT_ITLB_MISSES] = "itlb_misses",
        [EVENT_DTLB_MISSES] = "dtlb_misses",
        [EVENT_EXCEPTIONS] = "exceptions",
        [EVENT_INTERRUPTS] = "interrupts",
        [EVENT_DELAY_SLOTS] = "delay_slots",
        [EVENT_LOOP_ITERATIONS] = "loop_iterations",
        [EVENT_COHERENCE_MISSES] = "coherence_misses",
        [EVENT_UPGRADES] = "upgrades",
        [EVENT_INVALIDATIONS] = "invalidations",
    };
    return names[event];
}
