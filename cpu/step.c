/*
 * The interpreter knows nothing of this: an access is read back from the instruction's IR. No
 * temporary is written twice, and no guest state before the access, so each operand is either in a
 * temporary afterwards or was in its slot beforehand.
 */
#include "cpu/step.h"

#include "cpu/interp/interp.h"

#include <string.h>

static bool is_access(const struct ir_op *op)
{
    return op->opcode == IR_LOAD || op->opcode == IR_STORE || op->opcode == IR_LOAD_FOR_UPDATE;
}

static uint64_t operand(const struct cpu *cpu, const uint64_t *before, const struct ir_op *op,
                        unsigned slot)
{
    if (slot == IR_IMMEDIATE)
        return op->immediate;
    return slot < IR_FIRST_TEMPORARY ? before[slot] : cpu->slots[slot];
}

static void note_access(const struct cpu *cpu, const uint64_t *before, const struct ir_op *op,
                        struct step *step)
{
    uint64_t mask = low_mask(8 * op->size);
    if (is_access(op))
        step->address = (operand(cpu, before, op, op->a) + op->immediate) & cpu->address_mask;
    if (op->opcode == IR_LOAD || (op->opcode == IR_LOAD_FOR_UPDATE && !step->conditional_store)) {
        step->read_size = op->size;
        step->read_data = cpu->slots[op->result] & mask;
    } else if (op->opcode == IR_STORE ||
               (op->opcode == IR_STORE_BACK && operand(cpu, before, op, op->c))) {
        step->write_size = op->size;
        step->write_data = operand(cpu, before, op, op->b) & mask;
    }
}

/* The IR is the core's own copy, which only this file has run. */
static void prepare(struct cpu *cpu, struct ir_instruction *instruction, struct step *step)
{
    bool updates = false;
    for (struct ir_op *op = instruction->ops; op < instruction->ops + instruction->op_count; op++) {
        op->aligned |= is_access(op) && step->traps_if_misaligned;
        updates |= op->opcode == IR_STORE_BACK;
        step->conditional_store |= updates && op->result == IR_RESERVATION;
    }
    if (step->conditional_store && step->loses_reservation)
        cpu->slots[IR_RESERVATION] = IR_NOT_RESERVED;
}

void step_instruction(struct cpu *cpu, struct step *step)
{
    struct fetched fetched;
    if (!fetch_instruction(cpu, &fetched)) {
        interp_take_exception(cpu, 0);
        return;
    }
    struct ir_instruction *instruction =
        (struct ir_instruction *)&cpu_decode(cpu, fetched.encoding)->instruction;
    step->encoding = fetched.encoding;
    step->length = instruction->timing.length;
    prepare(cpu, instruction, step);

    uint64_t before[IR_FIRST_TEMPORARY], instructions = cpu->events[EVENT_INSTRUCTIONS];
    memcpy(before, cpu->slots, sizeof before);
    interp_execute(cpu, &fetched, NULL);
    step->retired = cpu->events[EVENT_INSTRUCTIONS] != instructions;
    if (!step->retired)
        return;
    step->destination = instruction->timing.destination;
    for (unsigned i = 0; i < instruction->op_count; i++)
        note_access(cpu, before, &instruction->ops[i], step);
}

bool step_interrupt(struct cpu *cpu, unsigned line)
{
    cpu_set_interrupt(cpu, line, true);
    bool ready = cpu->interrupt_ready;
    if (ready)
        interp_take_interrupt(cpu);
    cpu_set_interrupt(cpu, line, false);
    return ready;
}
