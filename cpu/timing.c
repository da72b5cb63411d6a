/* From a core's state to the timing models. */
#include "cpu/timing.h"

struct branch timing_branch(const struct core_table *core, const struct pipeline_state *state,
                            const struct ir_instruction *instruction, unsigned offset, bool taken)
{
    const struct timing_instruction *timing = &instruction->timing;
    struct branch branch = {
        .kind = taken ? timing->branch : BRANCH_CONDITIONAL,
        .length = timing->length + timing->slot_length,
        .view = pipeline_predictor_view(core, state, timing, offset),
        .taken = taken,
    };
    for (unsigned i = 0; i < instruction->op_count; i++)
        if (instruction->ops[i].opcode == IR_BRANCH || instruction->ops[i].opcode == IR_JUMP)
            branch.backward = ir_distance(&instruction->ops[i], offset) < 0;
    return branch;
}

void timing_flush(struct cpu *cpu)
{
    if (!cpu->config.core)
        return;
    cpu->cycles += pipeline_flush(cpu->config.core, &cpu->pipeline, cpu->events);
    predictor_flush(&cpu->predictor);
}
