/* From a core's state to the timing models. */
#include "cpu/timing.h"

#include "cpu/memory/fetch.h"

struct branch timing_branch(const struct core_table *core, const struct pipeline_state *state,
                            const struct ir_instruction *instruction, unsigned offset, bool taken)
{
    const struct timing_instruction *timing = &instruction->timing;
    struct branch branch = {
        .kind = timing->branch,
        .length = timing->length,
        .view = pipeline_predictor_view(core, state, timing, offset),
        .taken = taken,
    };
    for (unsigned i = 0; i < instruction->op_count; i++)
        if (instruction->ops[i].opcode == IR_BRANCH || instruction->ops[i].opcode == IR_JUMP)
            branch.backward = instruction->ops[i].immediate < 0;
    return branch;
}

bool timing_predict(struct cpu *cpu, struct branch branch, uint64_t pc, uint64_t target,
                    uint64_t physical_page, bool cached)
{
    uint64_t wrong_pc;
    if (!predictor_resolve(&cpu->predictor, branch, pc, target, &wrong_pc))
        return false;
    if (cached && page_of(wrong_pc) == page_of(pc))
        fetch_wrong_path(cpu, physical_page, page_offset(wrong_pc));
    return true;
}

void timing_operands(struct cpu *cpu, enum timing_class timing_class, const struct ir_op *op,
                     uint64_t a, uint64_t b)
{
    struct pipeline_operands operands = {
        .a = op->narrow ? (uint32_t)a : a,
        .b = op->narrow ? (uint32_t)b : b,
        .width = op->narrow ? 32 : 64,
        .is_signed = op->opcode != IR_MUL_HIGH && op->opcode != IR_DIV && op->opcode != IR_REM,
        .operation = op->opcode,
    };
    cpu_stall(
        cpu, EVENT_CYCLES_UNIT_BUSY,
        pipeline_operand_stall(cpu->config.core, timing_class, &operands, &cpu->previous_operands));
}

void timing_flush(struct cpu *cpu)
{
    if (!cpu->config.core)
        return;
    cpu->cycles += pipeline_flush(cpu->config.core, &cpu->pipeline, cpu->events);
    predictor_flush(&cpu->predictor);
}
