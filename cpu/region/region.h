/*
 * A region: folded blocks of one page, for the optimiser to compile as one function.
 *
 * It is a snapshot that points into no core, so that another thread can work on it.
 */
#ifndef TACTUS_CPU_REGION_REGION_H
#define TACTUS_CPU_REGION_REGION_H

#include "cpu/jit/fold.h"

enum { REGION_MAX_BLOCKS = 128, REGION_MAX_EXITS = 3 * FOLD_MAX_STEPS + 6 };

struct region_block {
    unsigned offset;
    struct pipeline_state state;
    uint32_t heat;
    bool is_entry;
    bool is_return_point, is_jump_target; /* indirect jumps in the region look out for these */
    struct fold_block folded;
    struct fold_way
        side_ways[FOLD_MAX_STEPS]; /* of each conditional branch, the way not followed */
};

struct region {
    /* All that the code depends on in the core. */
    bool timed, has_loops;
    unsigned mode;
    uint64_t address_mask;
    unsigned window_bits, window_mask;
    struct predictor_config predictor;

    /* Lines that are checked on entry, and need not be again until something is fetched. */
    uint64_t held_lines[CODE_PAGE_LINES / 64];

    bool profiled;
    uint64_t covered[CODE_PAGE_HALFWORDS / 64];
    uint64_t loop_ends[CODE_PAGE_HALFWORDS / 64];
    uint8_t bytes[PAGE_BYTES];
    unsigned block_count;
    struct region_block *blocks[REGION_MAX_BLOCKS];
};

enum { REGION_REFUSED = -1 };

struct region_rules {
    void *context;
    /* The heat of a block that may join, or REGION_REFUSED. */
    int64_t (*admit)(void *context, unsigned offset, const struct pipeline_state *state,
                     bool is_jump_target);
    unsigned max_steps;
    bool profiled;   /* heat means something: calls and jumps are followed, cold paths are not */
    bool loops_only; /* only what leads back to the seed is kept */
    bool all_enter;  /* otherwise the seed and the heads of loops do */
};

/* Grows a region from a block, in the core's present mode. NULL if the rules leave nothing. */
struct region *region_create(struct cpu *cpu, struct code_page *page, unsigned offset,
                             const struct pipeline_state *state, const struct region_rules *rules);
void region_destroy(struct region *region);

/* How often a block runs, in any unit: its heat is in proportion to its cycles as well. */
static inline uint64_t region_frequency(const struct region_block *block)
{
    return 1 + 256 * (uint64_t)block->heat / (block->folded.end.cycles + 1);
}

/* The block's index, or -1. */
int region_find(const struct region *region, int32_t offset, const struct pipeline_state *state);

/* Where a block can lead, other than to the interpreter. */
struct region_way_out {
    const struct pipeline_state *state;
    int32_t offset;           /* unless it is indirect */
    enum branch_kind arrival; /* BRANCH_NONE if no transfer leads there */
    bool indirect;
    bool is_end; /* of the block, where nothing unusual happens */
};

unsigned region_ways_out(const struct region *region, const struct region_block *block,
                         struct region_way_out ways[REGION_MAX_EXITS]);

/* Whether an indirect jump of this kind that ends in `state` may go straight to a block. */
bool region_expects(const struct region_block *target, enum branch_kind kind,
                    const struct pipeline_state *state);

/* Where the call that ends a block returns to, or -1. */
int32_t region_return_offset(const struct region_block *block);

#endif
