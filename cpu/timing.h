/* The timing of one instruction, in the pieces that the interpreter and the folding both use. */
#ifndef TACTUS_CPU_TIMING_H
#define TACTUS_CPU_TIMING_H

#include "cpu/memory/fetch.h"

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

/*
 * Runs the predictor. Says if it was wrong, and if fetch then went down a wrong path, gives that
 * path's offset in the branch's page; otherwise -1.
 */
static inline bool timing_predict(struct cpu *cpu, struct branch branch, uint64_t pc,
                                  uint64_t target, int *wrong_offset)
{
    uint64_t wrong_pc;
    bool mispredicted = predictor_resolve(&cpu->predictor, branch, pc, target, &wrong_pc);
    bool strays = cpu->wrong_path_bytes && mispredicted && page_of(wrong_pc) == page_of(pc);
    *wrong_offset = strays ? (int)page_offset(wrong_pc) : -1;
    return mispredicted;
}

/* Counts the stall that the values of a multiplication or division cause, and returns it. */
static inline unsigned timing_operands(struct cpu *cpu, enum timing_class timing_class,
                                       const struct ir_op *op, uint64_t a, uint64_t b)
{
    struct pipeline_operands operands = {
        .a = op->narrow ? (uint32_t)a : a,
        .b = op->narrow ? (uint32_t)b : b,
        .width = op->narrow ? 32 : 64,
        .is_signed = op->opcode != IR_MUL_HIGH && op->opcode != IR_DIV && op->opcode != IR_REM,
        .operation = op->opcode,
    };
    unsigned stall =
        pipeline_operand_stall(cpu->config.core, timing_class, &operands, &cpu->previous_operands);
    cpu->events[EVENT_CYCLES_UNIT_BUSY] += stall;
    return stall;
}

/* Fetch starts again, after a trap or an instruction like one. */
void timing_flush(struct cpu *cpu);

#endif
