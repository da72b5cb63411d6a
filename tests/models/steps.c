/* Runs a short program through the pipeline. */
#include "steps.h"

#include "test.h"

static enum branch_kind kind_of(enum timing_class timing_class)
{
    switch (timing_class) {
    case CLASS_BRANCH: return BRANCH_CONDITIONAL;
    case CLASS_JUMP: return BRANCH_JUMP;
    case CLASS_JUMP_REGISTER: return BRANCH_INDIRECT_JUMP;
    default: return BRANCH_NONE;
    }
}

struct outcome run_steps(struct core_table core, const struct step *steps, unsigned count,
                         const char *file, int line)
{
    struct outcome outcome = { 0 };
    unsigned clock = 0, pc = 0;
    for (const struct step *step = steps; step < steps + count; step++) {
        struct timing_instruction instruction = {
            .timing_class = step->timing_class,
            .branch = kind_of(step->timing_class),
            .length = step->half ? 2 : 4,
            .destination = step->destination,
            .sources = { step->first, step->second },
            .fields = { step->field },
        };
        clock +=
            pipeline_issue(&core, &outcome.state, &instruction, pc, step->wait, outcome.events);
        if (clock != step->cycle)
            fail_msg("%s:%d: instruction %d issues in cycle %u, not %u", file, line,
                     (int)(step - steps) + 1, clock, step->cycle);
        if (step->view)
            assert_int_equal(pipeline_predictor_view(&core, &outcome.state, &instruction, pc),
                             step->view);
        if (instruction.branch)
            clock += pipeline_resolve(&core, &outcome.state, &instruction, pc, step->to,
                                      step->wrong, outcome.events);
        pc = step->to ? step->to : pc + instruction.length;
    }
    return outcome;
}
