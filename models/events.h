/* What a core counts. Statistics, profiles and the guest's counters are all named from this list.
 */
#ifndef TACTUS_MODELS_EVENTS_H
#define TACTUS_MODELS_EVENTS_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

enum event {
    /* Known when code is translated, so engines fold them into constants. */
    EVENT_INSTRUCTIONS,
    EVENT_LOADS,
    EVENT_STORES,
    EVENT_BRANCHES, /* conditional branches and jumps */
    EVENT_MISPREDICTS,

    /* Where the cycles went. These sum to the core's cycle count. */
    EVENT_CYCLES_ISSUE,
    EVENT_CYCLES_DATA_HAZARD,
    EVENT_CYCLES_UNIT_BUSY,
    EVENT_CYCLES_MISPREDICT, /* refilling the pipeline, after a trap too */
    EVENT_CYCLES_FETCH,      /* bubbles of predicted branches and of straddling instructions */
    EVENT_CYCLES_STORE_BUFFER,
    EVENT_CYCLES_BUS, /* uncached accesses and fetches */
    EVENT_CYCLES_ICACHE_MISS,
    EVENT_CYCLES_DCACHE_MISS,
    EVENT_CYCLES_TLB,
    EVENT_CYCLES_COHERENCE, /* misses and upgrades that involve other caches */
    EVENT_CYCLES_IDLE,

    EVENT_ICACHE_MISSES,
    EVENT_DCACHE_MISSES,
    EVENT_DCACHE_WRITEBACKS,
    EVENT_ITLB_MISSES,
    EVENT_DTLB_MISSES,
    EVENT_EXCEPTIONS,
    EVENT_INTERRUPTS,
    EVENT_DELAY_SLOTS,
    EVENT_LOOP_ITERATIONS,  /* of loops without overhead */
    EVENT_COHERENCE_MISSES, /* D-cache misses for which another cache had to give up a right */
    EVENT_UPGRADES,         /* writes that hit a line which other caches held too */
    EVENT_INVALIDATIONS,    /* lines lost to another core's write */

    EVENT_COUNT,
    EVENT_FIRST_CYCLES = EVENT_CYCLES_ISSUE,
    EVENT_LAST_CYCLES = EVENT_CYCLES_IDLE,
    EVENT_FOLDED_COUNT = 16, /* the pipeline and the predictor count only events below this */
};

static inline bool event_counts_cycles(enum event event)
{
    return event >= EVENT_FIRST_CYCLES && event <= EVENT_LAST_CYCLES;
}

/* A key for statistics: "loads", "icache_misses"; for cycles only the cause, "data_hazard". */
const char *event_name(enum event event);

/*
 * The number by which a guest selects an event, from 1 to EVENT_COUNT. It never changes, wherever
 * the event lies in the list above.
 */
unsigned event_selector(enum event event);
enum event event_of_selector(unsigned selector);

#ifdef __cplusplus
}
#endif

#endif
