/* The state behind tactus/lockstep.h. */
#ifndef TACTUS_STANDALONE_LOCKSTEP_H
#define TACTUS_STANDALONE_LOCKSTEP_H

#include "cpu/step.h"
#include "standalone/standalone.h"
#include "tactus/lockstep.h"

enum { FIELD_COUNT = TACTUS_LOCKSTEP_NEXT_PC + 1, LOCKSTEP_MAX_WORDS = 64 };

/* One side's account of a step. */
struct account {
    uint64_t values[FIELD_COUNT];
    uint64_t masks[FIELD_COUNT]; /* the bits of each that it has; 0 if it says nothing */
};

struct lockstep {
    struct tactus_core *core; /* NULL only if it has failed */
    bool failed;
    struct tactus_error error;

    const char *followed[LOCKSTEP_MAX_WORDS];
    bool traps_if_misaligned, user_mode;
    uint64_t register_masks[TIMING_REGISTERS];

    uint64_t steps;
    struct account rtl, own;
    struct step step;
    unsigned device_bytes; /* that this step has read */

    char text[]; /* the settings, cut into words */
};

static inline bool lockstep_is_sound(const struct lockstep *model)
{
    return model && !model->failed;
}

/* Answers for every address that is not memory, as the RTL's report says. */
tactus_core_callback lockstep_device;

#endif
