/* The timing of one instruction, in the pieces that the interpreter and the folding both use. */
#ifndef TACTUS_CPU_TIMING_H
#define TACTUS_CPU_TIMING_H

#include "cpu/core.h"

/* Counts an instruction that has completed. Returns the cycles that this takes. */
static inline unsigned timing_retire(const struct core_table *core,
                                     const struct timing_instruction *instruction, uint64_t *events)
{
    events[EVENT_INSTRUCTIONS]++;
    if (!core) {
        events[EVENT_CYCLES_ISSUE]++;
        return 1;
    }
    unsigned kind = instruction->timing_class;
    events[EVENT_LOADS] += kind == CLASS_LOAD || kind == CLASS_FLOAT_LOAD;
    events[EVENT_STORES] +=
        kind == CLASS_STORE || kind == CLASS_FLOAT_STORE || kind == CLASS_ATOMIC;
    events[EVENT_BRANCHES] += instruction->branch != BRANCH_NONE;
    return 0;
}

/* A branch that has issued in `state`, as the predictor sees it. */
struct branch timing_branch(const struct core_table *core, const struct pipeline_state *state,
                            const struct ir_instruction *instruction, unsigned offset, bool taken);

/* Runs the predictor, and the fetches down a wrong path. True for a misprediction. */
bool timing_predict(struct cpu *cpu, struct branch branch, uint64_t pc, uint64_t target,
                    uint64_t physical_page, bool cached);

/* Takes the stall that the values of a multiplication or division cause. */
void timing_operands(struct cpu *cpu, enum timing_class timing_class, const struct ir_op *op,
                     uint64_t a, uint64_t b);

/* Fetch starts again, after a trap or an instruction like one. */
void timing_flush(struct cpu *cpu);

#endif
