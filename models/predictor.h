/* Branch prediction: direction counters, a branch target buffer and a return stack. */
#ifndef TACTUS_MODELS_PREDICTOR_H
#define TACTUS_MODELS_PREDICTOR_H

#include "models/instruction.h"

enum {
    PREDICTOR_MAX_COUNTERS = 65536,
    PREDICTOR_MAX_RETURNS = 64,
    PREDICTOR_HINTS = 2048, /* one for each halfword of a page */
};

struct predictor_config {
    unsigned counters;     /* a power of two, or 0 */
    unsigned index_shift;  /* a counter's index is ((pc >> index_shift) ^ history) % counters */
    unsigned history_bits; /* 0 unless gshare */
    unsigned returns;      /* the depth of the return stack, or 0 */
};

/* A mirror of the target buffer that needs no search, at [(pc & 0xfff) >> 1]. */
struct predictor_hint {
    uint64_t page;   /* pc & ~0xfff */
    uint64_t target; /* less `page` */
};

/* One flat object that starts as zero, since translated code reaches into it by offset. */
struct predictor {
    uint64_t history;
    uint64_t top; /* the index of the newest return address; the stack is a ring */
    uint64_t returns[PREDICTOR_MAX_RETURNS];
    uint8_t counters[PREDICTOR_MAX_COUNTERS];
    struct predictor_hint hints[PREDICTOR_HINTS];
    uint8_t present[PREDICTOR_HINTS]; /* nonzero if the buffer holds any pc with this offset */
    struct predictor_config config;
};

/* What is known of a branch, and one way that it can go, before it runs. */
struct branch {
    uint8_t kind; /* enum branch_kind */
    uint8_t length;
    uint8_t view; /* from pipeline_predictor_view */
    bool backward;
    bool taken;
};

void predictor_reset(struct predictor *predictor, const struct predictor_config *config);

/*
 * Predicts the branch, learns from it, and says if the prediction was wrong; then `wrong_pc` is
 * where fetch went instead. `target` is where the branch goes when taken, even if it was not.
 */
bool predictor_resolve(struct predictor *predictor, struct branch branch, uint64_t pc,
                       uint64_t target, uint64_t *wrong_pc);

/* A trap or a fence on instruction fetch, which some predictors answer by forgetting. */
void predictor_flush(struct predictor *predictor);

/*
 * The usual case of predictor_resolve, in a form that an engine can inline. If every guard holds,
 * then predictor_resolve would return `mispredicted` and do exactly the listed effects.
 */
struct predictor_shortcut {
    bool exists;
    bool mispredicted;

    /* Guards. */
    bool checks_counter; /* the branch's counter equals `counter` */
    uint8_t counter;
    bool checks_hint;   /* the branch's hint has its page and, unless `pops`, its target */
    bool checks_absent; /* the branch's `present` is 0 */
    bool pops;          /* returns[top] equals the target; effect: top moves down */

    /* Effects. */
    bool pushes;         /* top moves up, and returns[top] becomes pc + length */
    bool shifts_history; /* history becomes (history << 1 | taken) in history_bits */

    /*
     * The counter is the only guard, and when it differs it just moves one step towards `counter`
     * (the effects still apply). The branch was then mispredicted unless `tolerant` is set and the
     * step reached `counter`.
     */
    bool steps_counter;
    bool tolerant;
};

struct predictor_shortcut predictor_shortcut(const struct predictor_config *config,
                                             struct branch branch);

#endif
