/* The description of a core's timing, as docs/cores.md defines it. A flat value: copy it freely. */
#ifndef TACTUS_MODELS_CORE_TABLE_H
#define TACTUS_MODELS_CORE_TABLE_H

#include "models/instruction.h"
#include "models/predictor.h"
#include "tactus/error.h"

enum {
    CORE_MIN_STAGES = 2,
    CORE_MAX_STAGES = 10,
    CORE_MAX_WIDTH = 4,
    CORE_MAX_UNITS = 16, /* counting each copy */
    CORE_MAX_CYCLES = 200,
    CORE_NAME_SIZE = 24,
};

/* Which registers an instruction waits for. Each includes the one before it. */
enum core_interlock { INTERLOCK_SOURCES, INTERLOCK_DESTINATION, INTERLOCK_FIELDS };

enum core_steering { STEER_NEVER, STEER_WHEN_BUSY, STEER_WHEN_GROUPED };

/* `count` copies from `first`, in a numbering of all copies of all units. No copies: no unit. */
struct core_unit {
    uint8_t first, count;
};

/* The cycles that a division takes beyond its class's own. */
struct core_extra_cycles {
    uint8_t per_divisor_zero;
    uint8_t per_quotient_bit;
    uint8_t negative_dividend;
    uint8_t unless_repeated;
};

/* Stages are indices into core_table.stage_names. */
struct core_class {
    uint8_t operands[3]; /* the stage at whose start each source is needed */
    uint8_t result;      /* the stage at whose end the result exists */
    uint8_t latency;     /* if not 0, it replaces what `result`, `cycles` and `cost` add up to */
    uint8_t cycles;      /* for which it holds its unit */
    uint8_t cost;        /* from its issue to that of the next group */
    struct core_unit unit, steer_unit;
    uint8_t steering;     /* enum core_steering */
    uint8_t penalty;      /* the bubbles of a misprediction */
    bool redirects_early; /* it resolves before the issue stage, even while it is held there */
    bool drains;          /* nothing waits behind it while it holds the pipeline */
    bool break_before, break_after;
    uint32_t not_after; /* a bit for each class that it cannot follow by one cycle */

    /* Derived by core_table_finish. */
    uint8_t ready;    /* from issue to that of a consumer that needs the result soonest */
    uint8_t slack[3]; /* how much later than that consumer it needs each source */
    bool stores;      /* it takes a place in the store buffer */
    uint32_t delays;  /* the classes whose `not_after` names it */
};

struct core_fetch {
    uint8_t width;  /* the bytes of a word: what is fetched in a cycle */
    uint8_t buffer; /* bytes; 0 unless a buffer can hide `straddling_target` */
    bool aligned;   /* a group issues from one word */
    uint8_t straddling, straddling_target;
    uint8_t leftover_penalty, full_queue_penalty, split_penalty;
    uint8_t wrong_path; /* words */
};

struct core_table {
    unsigned stage_count;
    char stage_names[CORE_MAX_STAGES][CORE_NAME_SIZE];
    unsigned issue_stage; /* the stage that an instruction is in, in the cycle of its issue */

    uint8_t width;
    uint8_t interlock; /* enum core_interlock */
    bool forwarding, group_bypass, regroup;
    uint8_t taken_bubbles; /* after a branch that was rightly predicted taken */
    uint8_t trap_penalty;
    uint8_t store_depth, store_drain; /* no store buffer if the depth is 0 */
    struct core_fetch fetch;
    struct core_extra_cycles division;
    struct core_class classes[CLASS_COUNT];
    struct predictor_config predictor;

    /* Derived by core_table_finish. */
    uint8_t issue_slack; /* as core_class.slack, for a register that is needed in the issue stage */
    bool has_early_redirects;
    bool has_fetch_rules;
    bool counts_group_bytes;
};

/* What is wrong with a table, and the key to blame, as in "classes.load.result". */
struct core_fault {
    char key[96];
    struct tactus_error error;
};

/*
 * Checks how the members of a description go together, each being in its own range, and fills in
 * the derived ones. Only a table that has passed may reach the pipeline.
 */
bool core_table_finish(struct core_table *core, struct core_fault *fault);

/* As tables and statistics spell it: "alu", "mul_high". */
const char *timing_class_name(enum timing_class timing_class);

#endif
