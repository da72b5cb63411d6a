/*
 * The optimising tier: finds hot loops by sampling, has them compiled, and diverts their blocks.
 *
 * A region does just what its blocks would, so when it arrives, and whether it does, is of no
 * consequence to anything simulated.
 */
#ifndef TACTUS_CPU_REGION_OPTIMISER_H
#define TACTUS_CPU_REGION_OPTIMISER_H

#include "cpu/llvm/compiler.h"

enum { MAX_HOT_BLOCKS = 256, MAX_REGION_ENTRIES = 65536, MAX_REGIONS = 8192 };

/* A way into a region, with a tally of how long control stays there. */
struct region_entry {
    region_function *function;
    uint32_t resident; /* the place of its page's bits among a core's */
    uint32_t index;    /* of the block, in the region */
    uint32_t sites;    /* the number of the region's first */
    uint32_t visits;
    int64_t cycles;
    struct block *block;
    bool profiled;
};

struct optimiser {
    struct compiler *compiler;
    struct store *cache;
    struct store_key context; /* all that code depends on but its page; made when first needed */
    bool has_context, abandoned;
    uint32_t epoch; /* the jit's count of flushes when the tables below were last valid */
    uint64_t samples;

    struct region_entry *entries;
    unsigned entry_count, region_count;
    unsigned hot_count;
    struct block *hot[MAX_HOT_BLOCKS];
};

/* Leaves the jit without an optimiser if its engine, or this build, has none. */
bool optimiser_attach(struct jit *jit, struct tactus_error *error);
void optimiser_detach(struct jit *jit);

/* Drops what pointed into tables of the jit's that have since been emptied. */
void optimiser_catch_up(struct jit *jit);

/* Each of these four may empty the jit's tables. */

/* Control has been found at a block, after a fixed time. */
void optimiser_sample(struct jit *jit, struct block *block);
/* For `optimise_everything`: compiles a block that has not been tried, and waits for it. */
void optimiser_force(struct jit *jit, struct block *block);
/* Puts a compiled region to use, if its page still has the same code. */
void optimiser_install(struct jit *jit, const struct outcome *outcome);

/* The same for all that the compiler has finished or, with `wait`, has been given. */
void optimiser_install_outcomes(struct jit *jit, bool wait);

/* Asks the cache, once, for what earlier runs found hot in a page. */
void optimiser_recall_page(struct jit *jit, struct code_page *page, unsigned mode);

/* `ahead` names the cache entry of what was compiled ahead of time, and not that of what was hot.
 */
struct ticket optimiser_ticket(struct jit *jit, const struct code_page *page, unsigned mode,
                               bool ahead);

/* A page is about to get its first translation: its contents now are its name in the cache. */
void optimiser_note_page(const struct jit *jit, struct code_page *page);

/* Runs a region. Above the number of the site is the offset of the baseline code to go on with. */
struct x86_exit optimiser_run(struct jit *jit, struct region_entry *entry, int64_t budget);

#endif
