/* The inside of a pipeline_state, for the files of the pipeline model alone. */
#ifndef TACTUS_MODELS_PIPELINE_STATE_H
#define TACTUS_MODELS_PIPELINE_STATE_H

#include "models/core_table.h"
#include "models/pipeline.h"

#include <stddef.h>

/* Each member stays zero under a table without the rule that needs it. */
struct fetch_state {
    bool restarted;  /* the next instruction is a target, of which nothing was fetched early */
    bool holds_word; /* the wait for the word in which the next instruction starts is paid */
    uint8_t ahead;   /* the last instruction's length, if it lay in the buffer a cycle early */
    uint8_t view;    /* of the next instruction, as far as it is known */
};

/* Zero but between the issue of a branch and its resolution. */
struct branch_state {
    uint8_t view;
    uint8_t ahead;      /* what fetch_state.ahead becomes if it is predicted taken */
    uint8_t head_start; /* the cycles since it could redirect fetch */
};

/* A time is a number of cycles after the clock, and is zero once nothing could wait for it. */
struct __attribute__((may_alias)) pipeline {
    uint8_t ready[TIMING_REGISTERS]; /* see core_class.ready */
    uint8_t busy[CORE_MAX_UNITS];    /* of the copies of a unit, the busiest comes first */

    /* The group of this cycle, while another instruction might join it. */
    uint64_t group_writes;
    uint8_t group_size, group_bytes;
    bool group_steered;

    uint8_t blocked;        /* the cycles after this one in which nothing issues */
    uint32_t delayed;       /* the classes that cannot lead the next cycle */
    uint16_t store_backlog; /* the time at which the store buffer is empty */
    bool draining;          /* `blocked` is the cost of a class that drains */
    struct fetch_state fetch;
    struct branch_state branch;
};

_Static_assert(sizeof(struct pipeline) <= offsetof(struct pipeline_state, delay),
               "the state must fit");

/* Where an instruction lies among the words that are fetched. */
static inline bool fetch_straddles(const struct core_table *core, unsigned offset, unsigned length)
{
    return (offset & (core->fetch.width - 1u)) + length > core->fetch.width;
}

static inline bool fetch_ends_word(const struct core_table *core, unsigned offset, unsigned length)
{
    return ((offset + length) & (core->fetch.width - 1u)) == 0;
}

/* The cycles that fetch adds before an instruction can issue. */
unsigned fetch_delay(const struct core_table *core, const struct pipeline *pipeline,
                     unsigned offset, unsigned length);

/* The words that an instruction has to wait for on a slow bus. */
unsigned fetch_new_words(const struct core_table *core, struct pipeline *pipeline, unsigned offset,
                         unsigned length);

/* Follows an issue that moved the clock by `advance`, of which `delay` was fetch_delay. */
void fetch_note_issue(const struct core_table *core, struct pipeline *pipeline,
                      const struct timing_instruction *instruction, unsigned offset,
                      unsigned advance, unsigned delay, bool group_was_open);

/*
 * Whether the branch is fetched again, apart from the group that it joined. The target buffer has a
 * false entry for that group's leader from the branch's first misprediction on (predictor_word.c).
 * The pipeline cannot see the buffer, so it takes the entry to be there.
 */
static inline bool fetch_splits(const struct core_table *core, const struct pipeline *pipeline)
{
    return core->fetch.split_penalty && pipeline->branch.view & VIEW_GROUPED;
}

/* Sends fetch elsewhere after a taken or mispredicted branch, and returns the bubbles. */
unsigned fetch_redirect(const struct core_table *core, struct pipeline *pipeline,
                        const struct timing_instruction *instruction, unsigned offset, bool taken,
                        bool mispredicted);

/* The state of fetch after it starts again with nothing in hand. */
struct fetch_state fetch_restart(const struct core_table *core);

#endif
