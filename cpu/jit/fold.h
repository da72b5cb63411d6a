/*
 * Folds timing into constants, by running the reference model over a block before the block runs.
 *
 * A block is straight-line code in one page. It goes on past a forward branch, which becomes a side
 * exit, and ends at any other transfer or before an instruction that only the interpreter runs.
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

/* An instruction boundary, with what the block has added up to it when nothing unusual happens. */
struct fold_point {
    int32_t offset; /* from the block's page, which it may be outside */
    int32_t line;   /* the I-cache line of the page that was fetched last, or NO_LINE */
    uint32_t cycles;
    uint64_t events[EVENT_FOLDED_COUNT];
    struct pipeline_state state;
};

/* One way that a branch or jump can go. */
struct fold_way {
    struct branch branch;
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

enum fold_ending {
    FOLD_CONTINUES, /* with another block, at `end` */
    FOLD_INTERPRETS,
    FOLD_JUMPS_INDIRECTLY,
};

struct fold_block {
    unsigned step_count;
    enum fold_ending ending;
    struct fold_point end;
    struct fold_step steps[FOLD_MAX_STEPS];
};

/* In the core's present mode. */
void fold_block(struct cpu *cpu, const struct code_page *page, unsigned offset,
                const struct pipeline_state *state, struct fold_block *block);

/* A conditional branch alone, from `step->before`, going the given way. */
void fold_branch(struct cpu *cpu, const struct code_page *page, uint64_t encoding, bool taken,
                 struct fold_step *step);

#endif
