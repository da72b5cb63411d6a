/* A seeded stream of branches with the habits of a program: biases, calls and matching returns. */
#ifndef TACTUS_TESTS_MODELS_BRANCH_TRACE_H
#define TACTUS_TESTS_MODELS_BRANCH_TRACE_H

#include "models/predictor.h"
#include "test.h"

enum { TRACE_SITES = 24, TRACE_DEPTH = 16 };

struct traced_branch {
    struct branch branch;
    uint64_t pc, target;
};

struct branch_trace {
    uint64_t seed;
    struct traced_branch sites[TRACE_SITES];
    uint64_t stack[TRACE_DEPTH];
    unsigned depth, site;
};

/* Few addresses in few pages, the first and the last among them, so that everything collides. */
static inline uint64_t trace_address(uint64_t *seed)
{
    static const uint64_t pages[] = { 0, 0x80001000, 0xfffffffffffff000 };
    return pages[random_below(seed, 3)] + (2 * random_below(seed, 32) - 16) % 4096;
}

static inline void trace_rewrite(struct branch_trace *trace, struct traced_branch *site)
{
    uint64_t *seed = &trace->seed;
    site->branch = (struct branch){
        .kind = random_below(seed, 2) ? BRANCH_CONDITIONAL : 1 + random_below(seed, BRANCH_RETURN),
        .length = random_below(seed, 2) ? 2 : 4,
        .taken = random_below(seed, 2),
    };
    site->target =
        random_below(seed, 3) ? trace_address(seed) : site->pc + 2 * random_below(seed, 6);
}

static inline struct branch_trace trace_start(uint64_t seed)
{
    struct branch_trace trace = { .seed = seed };
    for (struct traced_branch *site = trace.sites; site < trace.sites + TRACE_SITES; site++) {
        site->pc = trace_address(&trace.seed);
        trace_rewrite(&trace, site);
    }
    return trace;
}

static inline struct traced_branch trace_next(struct branch_trace *trace)
{
    uint64_t *seed = &trace->seed;
    if (random_below(seed, 2))
        trace->site = random_below(seed, TRACE_SITES);

    /* Now and then other code comes to lie at the same address. */
    if (random_below(seed, 100) == 0)
        trace_rewrite(trace, &trace->sites[trace->site]);
    struct traced_branch next = trace->sites[trace->site];
    enum branch_kind kind = next.branch.kind;
    next.branch.taken =
        kind != BRANCH_CONDITIONAL || next.branch.taken == (random_below(seed, 6) > 0);
    next.branch.view = random_below(seed, 3) ? 0 : random_below(seed, 16);
    if (kind >= BRANCH_INDIRECT_JUMP && random_below(seed, 4) == 0)
        next.target = trace_address(seed);
    if (kind == BRANCH_CALL || kind == BRANCH_INDIRECT_CALL)
        trace->stack[++trace->depth % TRACE_DEPTH] = next.pc + next.branch.length;
    if (kind == BRANCH_RETURN)
        next.target = trace->stack[trace->depth-- % TRACE_DEPTH];
    next.branch.backward = kind < BRANCH_INDIRECT_JUMP && next.target < next.pc;
    return next;
}

#endif
