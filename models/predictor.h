/* Branch prediction: direction counters, a branch target buffer and a return stack. */
#ifndef TACTUS_MODELS_PREDICTOR_H
#define TACTUS_MODELS_PREDICTOR_H

#include "models/instruction.h"

enum {
    PREDICTOR_MAX_COUNTERS = 65536,
    PREDICTOR_MAX_RETURNS = 64,
    PREDICTOR_MAX_TARGETS = 1024,
    PREDICTOR_HINTS = 2048, /* one for each halfword of a page */
};

/* How the direction of a conditional branch is predicted. */
enum predictor_kind {
    PREDICTOR_NONE,
    PREDICTOR_STATIC, /* backward taken, forward not */
    PREDICTOR_LOOP,   /* only the latest backward branch to be taken */
    PREDICTOR_LAST_OUTCOME,
    PREDICTOR_BIMODAL,
    PREDICTOR_GSHARE,
};

struct predictor_config {
    unsigned counters;     /* a power of two, or 0 */
    unsigned index_shift;  /* a counter's index is ((pc >> index_shift) ^ history) % counters */
    unsigned history_bits; /* 0 unless gshare */
    unsigned returns;      /* the depth of the return stack, or 0; a power of two */
    enum predictor_kind kind;
    unsigned initial;     /* every counter's value after reset */
    unsigned targets;     /* the entries of the target buffer: a power of two, or 0 */
    unsigned target_ways; /* a power of two */
    bool random_targets;  /* a shift register chooses the way to replace; otherwise FIFO */
    unsigned word_size;   /* if not 0, one prediction is made for each fetched word of this size */
    unsigned
        wrong_path_lookups; /* words whose calls and returns move the stack before a redirect */
};

struct predictor_target {
    uint64_t pc, target;
    uint16_t next; /* 1 + the slot of another entry with the same page offset, or 0 */
    uint8_t kind;  /* enum branch_kind */
    uint8_t length;
    bool valid;
    bool demoted; /* a call or return that is no longer known as one */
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

    /* Engines reach nothing from here on. */
    uint64_t resolved_top; /* what `top` is set to when a call or return was mispredicted */
    uint32_t random;
    uint16_t chains[PREDICTOR_HINTS]; /* as predictor_target.next */
    uint16_t next_way[PREDICTOR_MAX_TARGETS];
    struct predictor_target targets[PREDICTOR_MAX_TARGETS];
};

/* The bits of branch.view. */
enum {
    VIEW_FIRST_WORD = 1,    /* it starts in the first word fetched after a redirect */
    VIEW_BEHIND_BRANCH = 2, /* its word was fetched for an earlier branch, which fell through */
    VIEW_QUEUE_FULL = 4,    /* its word waited to issue, so the fetch queue has filled */
    VIEW_GROUPED = 8,       /* with VIEW_QUEUE_FULL: it does not lead its group */
};

/* What is known of a branch, and one way that it can go, before it runs. */
struct branch {
    _Alignas(8) uint8_t kind; /* enum branch_kind; aligned, so that one load passes the whole */
    uint8_t length;
    uint8_t view; /* from pipeline_predictor_view */
    bool backward;
    bool taken;
};

void predictor_reset(struct predictor *predictor, const struct predictor_config *config);

/* A hash of all that its predictions depend on. */
uint64_t predictor_digest(const struct predictor *predictor);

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
 * then predictor_resolve would return `mispredicted` and do exactly the listed effects. A
 * misprediction's `wrong_pc` is then pc + length if the branch was taken, and otherwise its target.
 */
struct predictor_shortcut {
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

    /* A counter that is one step short of `counter` passes its guard too, and takes that step. */
    bool tolerant;
    /*
     * The counter is the only guard, and when it fails the counter just moves one step towards
     * `counter`. The effects still apply, and the branch was mispredicted.
     */
    bool steps_counter;
};

struct predictor_shortcut predictor_shortcut(const struct predictor_config *config,
                                             struct branch branch);

#endif
