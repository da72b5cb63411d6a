/*
 * Folds timing into constants, by running the reference model over a block before the block runs.
 *
 * A block is straight-line code in one page. It goes on past a forward branch, which becomes a side
 * exit, and ends at any other transfer, where a loop may end, or before an instruction that only
 * the interpreter runs. A transfer's delay slot belongs to it where it can. But the delay is part
 * of the pipeline's state, so a block may also begin or end between the two.
 */
#ifndef TACTUS_CPU_JIT_FOLD_H
#define TACTUS_CPU_JIT_FOLD_H

#include "cpu/core.h"

enum {
    FOLD_MAX_STEPS = 96,
    FOLD_MAX_SPECULATIVE_STEPS = 32, /* once past a branch, code may never run */
    FOLD_MAX_CYCLES = 2000,
    NO_LINE = -1,
};

/* Two causes of stalls are never folded, so their lanes of the counts are free for other events. */
enum { LANE_DELAY_SLOTS = EVENT_CYCLES_TLB, LANE_LOOP_ITERATIONS = EVENT_CYCLES_COHERENCE };

static inline enum event event_of_lane(unsigned lane)
{
    return lane == LANE_DELAY_SLOTS       ? EVENT_DELAY_SLOTS
           : lane == LANE_LOOP_ITERATIONS ? EVENT_LOOP_ITERATIONS
                                          : lane;
}

/* What follows a point, if code leaves its block there. */
enum fold_ending {
    FOLD_CONTINUES, /* with another block, at its offset */
    FOLD_INTERPRETS,
    FOLD_JUMPS_INDIRECTLY,
    /* The core's loop may end at its offset. The counts take it that it does. */
    FOLD_ENDS_LOOP,
};

enum { NO_LOOP_START = -1 };

/* An instruction boundary, with what the block has added up to it when nothing unusual happens. */
struct fold_point {
    int32_t offset; /* from the block's page, which it may be outside */
    int32_t line;   /* the I-cache line of the page that was fetched last, or NO_LINE */
    uint32_t cycles;
    uint8_t ending;     /* enum fold_ending */
    uint8_t arrival;    /* enum branch_kind: the transfer that has just taken effect, if any */
    int16_t loop_start; /* with FOLD_ENDS_LOOP: where in the page it is likely to be, if known */
    uint64_t events[EVENT_FOLDED_COUNT];
    struct pipeline_state state;
};

/* One way that a branch or jump can go. */
struct fold_way {
    struct branch branch;
    bool indirect;
    struct predictor_shortcut shortcut;
    /* What a misprediction by the shortcut would fetch. It holds only if these are resident. */
    int first_wrong_line, last_wrong_line;
    bool rejoins; /* `unusual` differs from `usual` in its counts alone */
    /* After the shortcut's verdict (or else a right prediction), and after the other. */
    struct fold_point usual, unusual;
};

struct fold_step {
    struct decoded decoded;
    struct fold_point before;
    unsigned issue_cycles;
    int first_line, last_line;    /* the lines that it enters; none if first_line > last_line */
    const struct ir_op *transfer; /* in `decoded`, if it is a branch or jump */
    struct fold_way way;          /* the one that the block follows */
};

struct fold_block {
    unsigned step_count;
    struct fold_point end;
    struct fold_step steps[FOLD_MAX_STEPS];
};

/* Whether blocks differ by the state that they are entered in. */
static inline bool fold_has_states(const struct cpu *cpu)
{
    return cpu->config.core || cpu->front_end->has_delay_slots;
}

/* The offset after the last byte that a block was made from. It has a step or more. */
static inline unsigned fold_covered_end(const struct fold_block *block)
{
    const struct fold_step *last = &block->steps[block->step_count - 1];
    return last->before.offset + ir_fetched_length(&last->decoded.instruction);
}

/* In the core's present mode. It marks the ends of the loops that the block sets up. */
void fold_block(struct cpu *cpu, struct code_page *page, unsigned offset,
                const struct pipeline_state *state, struct fold_block *block);

/* A conditional branch alone, from `step->before`, going the given way. */
void fold_branch(struct cpu *cpu, const struct code_page *page, uint64_t encoding, bool taken,
                 struct fold_step *step);

/*
 * Translated code may run only if the end of the core's loop is marked, in any page that it can
 * reach. This sees to that, and says whether it had to drop some.
 */
bool fold_watch_loop(struct cpu *cpu);

#endif
