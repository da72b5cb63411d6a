/* Short programs for the pipeline, with the cycle in which each instruction must issue. */
#ifndef TACTUS_TESTS_MODELS_STEPS_H
#define TACTUS_TESTS_MODELS_STEPS_H

#include "base/bits.h"
#include "cores.h"
#include "models/pipeline.h"

struct step {
    unsigned cycle; /* the first instruction of an empty pipeline issues in cycle 1 */
    enum timing_class timing_class;
    uint8_t destination, first, second;
    uint8_t field; /* a register that only the encoding's bits name */
    bool half;     /* two bytes long instead of four */
    unsigned to;   /* where a branch or jump goes if it is taken; the program starts at 0 */
    bool wrong;    /* it was mispredicted */
    unsigned wait; /* for each word fetched */
    unsigned view; /* checked unless 0 */
};

struct outcome {
    uint64_t events[EVENT_COUNT];
    struct pipeline_state state;
};

struct outcome run_steps(struct core_table core, const struct step *steps, unsigned count,
                         const char *file, int line);

#define RUN(core, ...)                                                                             \
    run_steps(core, (const struct step[]){ __VA_ARGS__ },                                          \
              COUNT_OF(((const struct step[]){ __VA_ARGS__ })), __FILE__, __LINE__)

#endif
