/*
 * A service brings the core's clock up to date, does its work, and charges the stalls to the
 * budget. If the rest of the block no longer fits, or there is more to do than a load or a store,
 * it gives up: the interpreter then finishes the instruction without repeating that work.
 */
#ifndef TACTUS_CPU_JIT_VISIT_H
#define TACTUS_CPU_JIT_VISIT_H

#include "cpu/jit/translations.h"

/* One call of a service. */
struct visit {
    struct jit *jit;
    const struct site *site;
    int64_t budget;
    unsigned issued; /* the cycles of the instruction's issue that are on the clock */
    uint64_t cycles;
};

static inline struct visit arrive(struct jit *jit, uint32_t number, int64_t budget, bool issued)
{
    const struct site *site = &jit->sites[number];
    struct visit visit = { jit, site, budget, issued ? site->issue_cycles : 0 };
    jit->cpu->cycles = visit.cycles = jit->limit - 1 - budget - site->prepaid + visit.issued;
    jit->serving = site;
    jit->serving_issued = issued;
    return visit;
}

static inline struct service_result give_up(const struct visit *visit, bool done, uint64_t value)
{
    struct jit *jit = visit->jit;
    jit->cpu->cycles -= visit->issued;
    jit->serving = NULL;
    jit->gave_up_at = visit->site;
    jit->replay.done = done;
    jit->replay.value = value;
    return (struct service_result){ .budget = -1 };
}

/*
 * Takes a stall from the budget, or returns false. It puts off a limit that is only the end of a
 * slice, since it fills no lane of the counts.
 */
static inline bool charge(struct jit *jit, uint64_t stall, int64_t *budget)
{
    uint64_t limit = min_u64(jit->limit + stall, jit->cpu->stop_cycle);
    int64_t left = *budget - (int64_t)(jit->limit + stall - limit);
    if (UNLIKELY(left < 0))
        return false;
    jit->limit = limit;
    *budget = left;
    return true;
}

static inline struct service_result go_on(struct visit *visit, bool done, uint64_t value)
{
    if (!charge(visit->jit, visit->jit->cpu->cycles - visit->cycles, &visit->budget))
        return give_up(visit, done, value);
    visit->jit->serving = NULL;
    return (struct service_result){ value, visit->budget };
}

/* For a stall that does not fit, and that the clock lacks. All but a fetch follow the issue. */
struct service_result overrun(struct jit *jit, bool issued, uint64_t stall, uint32_t site,
                              int64_t budget);

/* access.c */
service_function serve_access, serve_load, serve_store;

#endif
