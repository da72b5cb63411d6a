/*
 * The timestamp pipeline: the one definition of how many cycles an instruction takes.
 *
 * Every function is pure, and the state is kept relative to the current cycle, so an engine can run
 * the model while it translates and fold the results into constants. What is known only at run time
 * (a cache miss, a wait on the bus, a divider's extra steps) holds the whole pipeline still: it
 * adds cycles and leaves the state as it is.
 */
#ifndef TACTUS_MODELS_PIPELINE_H
#define TACTUS_MODELS_PIPELINE_H

#include "models/events.h"
#include "models/instruction.h"
#include "models/predictor.h"

struct core_table; /* a checked description of a core: models/core_table.h */

enum delay_way { DELAY_NONE, DELAY_UNTAKEN, DELAY_DIRECT, DELAY_INDIRECT };

/* A branch or jump whose delay slot comes next. The core keeps this, and the model only reads it.
 */
struct delay {
    int32_t distance; /* with DELAY_DIRECT: from the slot to the target */
    uint16_t way;     /* enum delay_way */
    uint16_t kind;    /* enum branch_kind, if it is taken */
};

/*
 * All zero is an empty pipeline. States that behave alike from here on are equal byte for byte:
 * each distinct state at a block's entry costs another translation of the block.
 */
struct pipeline_state {
    uint64_t words[14];
    struct delay delay;
};

/*
 * These three return the cycles by which the clock moves, and add the same number to the
 * EVENT_CYCLES_ members of `events`. They count no other event.
 */

/*
 * Moves the clock to the cycle in which the instruction issues; by 0 if it joins a group.
 * `page_offset` is the low 12 bits of its address. `fetch_wait` is the wait for each word that is
 * fetched: 0 from a cache or zero-wait memory.
 */
unsigned pipeline_issue(const struct core_table *core, struct pipeline_state *state,
                        const struct timing_instruction *instruction, unsigned page_offset,
                        unsigned fetch_wait, uint64_t *events);

/* Follows the issue of every instruction whose `branch` is not BRANCH_NONE. */
unsigned pipeline_resolve(const struct core_table *core, struct pipeline_state *state,
                          const struct timing_instruction *instruction, unsigned page_offset,
                          bool taken, bool mispredicted, uint64_t *events);

/* A trap or a return from one: fetch starts again elsewhere. */
unsigned pipeline_flush(const struct core_table *core, struct pipeline_state *state,
                        uint64_t *events);

/* Between a branch's issue and its resolution: what fetch lets the predictor see (branch.view). */
unsigned pipeline_predictor_view(const struct core_table *core, const struct pipeline_state *state,
                                 const struct timing_instruction *instruction,
                                 unsigned page_offset);

unsigned pipeline_issue_width(const struct core_table *core);
const struct predictor_config *pipeline_predictor(const struct core_table *core);
/* The bytes that are fetched down the wrong path of a misprediction, and disturb the I-cache. */
unsigned pipeline_wrong_path_bytes(const struct core_table *core);

/* An operation whose latency may depend on its values. Values are zero-extended from `width`. */
struct pipeline_operands {
    uint64_t a, b;
    uint8_t width; /* 32 or 64 */
    bool is_signed;
    uint8_t operation; /* differs between operations, and is never 0 */
};

bool pipeline_depends_on_operands(const struct core_table *core, enum timing_class timing_class);

/*
 * The cycles beyond the class's fixed cost, for which the pipeline stands still. `previous` starts
 * as zero, and is this function's memory from one call to the next.
 */
unsigned pipeline_operand_stall(const struct core_table *core, enum timing_class timing_class,
                                const struct pipeline_operands *operands,
                                struct pipeline_operands *previous);

#endif
