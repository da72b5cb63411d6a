/* From a decoded instruction to IR: what is refused, the operands, and the conditions. */
#include "cpu/arc/lift.h"

#include "cpu/arc/extension.h"
#include "cpu/interp/arithmetic.h"

/* Compilers favour the registers that 16-bit encodings reach. Most instructions need a temporary.
 */
const uint8_t arc_hot_registers[] = { 3, 1, 4, 2, IR_FIRST_TEMPORARY, 13, 14, 5, 15, 29, IR_ZERO };

static bool exists(struct arc_operand operand)
{
    return operand.kind != OPERAND_REGISTER || operand.value <= ARC_BLINK ||
           operand.value == ARC_LP_COUNT || operand.value >= ARC_LIMM;
}

static bool is_for_kernel(struct arc_operand operand)
{
    return arc_is_register(operand, ARC_ILINK1) || arc_is_register(operand, ARC_ILINK2);
}

/* NO_REGISTER unless it is one that holds a value. */
static unsigned slot_of(struct arc_operand operand)
{
    bool held = operand.kind == OPERAND_REGISTER && operand.value < ARC_LIMM;
    return held ? arc_slot(operand.value) : NO_REGISTER;
}

struct ir_value arc_read(struct arc_lifter *l, const struct arc_insn *i, struct arc_operand from)
{
    if (arc_is_register(from, ARC_PCL))
        return l->pcl = l->pcl.slot ? l->pcl : ir_pc(&l->b, 0);
    if (slot_of(from))
        return ir_slot(slot_of(from));
    return ir_constant(&l->b, from.kind == OPERAND_REGISTER ? i->limm : from.value);
}

struct ir_value arc_write_result(struct arc_lifter *l, const struct arc_insn *i,
                                 struct ir_value value)
{
    unsigned slot = slot_of(i->r);
    if (!slot)
        return value;
    if (l->picks)
        value = ir_pick(&l->b, arc_test_of(i->options.condition).condition, value, ir_slot(slot));
    return ir_assign(&l->b, slot, value);
}

struct ir_value arc_binary(struct arc_lifter *l, enum ir_opcode opcode, struct ir_value x,
                           struct ir_value y)
{
    if (!ir_is_constant(x) || !ir_is_constant(y))
        return ir_binary(&l->b, opcode, x, y);
    struct ir_op op = { opcode, .narrow = true };
    return ir_constant(&l->b,
                       (int64_t)arithmetic_compute(&op, x.constant, y.constant, &(uint64_t){ 0 }));
}

struct arc_test arc_test_of(enum arc_condition condition)
{
    /* Table 50 of the Programmer's Reference. */
    static const uint8_t conditions[ARC_CONDITIONS] = {
        [ARC_EQ] = IR_IF_ZERO,
        IR_IF_ZERO ^ IR_NOT,
        IR_IF_NEGATIVE ^ IR_NOT,
        IR_IF_NEGATIVE,
        [ARC_LO] = IR_IF_CARRY,
        IR_IF_CARRY ^ IR_NOT,
        IR_IF_OVERFLOW,
        IR_IF_OVERFLOW ^ IR_NOT,
        [ARC_GT] = (IR_IF_LESS | IR_IF_ZERO) ^ IR_NOT,
        [ARC_GE] = IR_IF_LESS ^ IR_NOT,
        [ARC_LT] = IR_IF_LESS,
        [ARC_LE] = IR_IF_LESS | IR_IF_ZERO,
        [ARC_HI] = (IR_IF_CARRY | IR_IF_ZERO) ^ IR_NOT,
        [ARC_LS] = IR_IF_CARRY | IR_IF_ZERO,
        [ARC_PNZ] = (IR_IF_NEGATIVE | IR_IF_ZERO) ^ IR_NOT,
        [ARC_SS] = IR_NOT_EQUAL,
        [ARC_SC] = IR_EQUAL,
    };
    return (struct arc_test){ conditions[condition],
                              ir_slot(condition >= ARC_SS ? ARC_SATURATED : IR_ZERO) };
}

void arc_only_if_met(struct arc_lifter *l, const struct arc_insn *i)
{
    struct arc_test test = arc_test_of(i->options.condition);
    if (i->options.condition != ARC_ALWAYS)
        ir_only_if(&l->b, test.condition, test.x, test.y);
}

void arc_begin_result(struct arc_lifter *l, const struct arc_insn *i)
{
    /* At the end of a loop it matters whether LP_COUNT was written, which a pick always does. */
    l->picks = i->options.condition != ARC_ALWAYS && i->options.condition < ARC_SS &&
               !i->options.sets_flags && !arc_is_register(i->r, ARC_LP_COUNT);
    if (!l->picks)
        arc_only_if_met(l, i);
}

void arc_refuse(struct arc_lifter *l, enum arc_helper helper)
{
    struct ir_instruction *instruction = l->b.instruction;
    *instruction = (struct ir_instruction){
        .mnemonic = helper == HELPER_ILLEGAL ? "illegal" : instruction->mnemonic,
        .timing = { CLASS_SYSTEM, .length = instruction->timing.length },
        .interpret_only = true,
    };
    l->b = (struct ir_builder){ instruction };
    l->refused = true;
    ir_call(&l->b, helper, ir_slot(IR_ZERO), ir_slot(IR_ZERO), 0);
}

bool arc_writes_r(const struct arc_insn *i)
{
    arc_lift_function *lift = i->row->lift;
    return lift != arc_lift_store && lift != arc_lift_scond && lift != arc_lift_sr;
}

/* What the manual rules out in every instruction; the meanings have more of their own. */
static bool is_legal(const struct arc_insn *i)
{
    if (!exists(i->r) || !exists(i->x) || !exists(i->y) || i->options.condition >= ARC_CONDITIONS ||
        (i->options.delayed && i->length > 4))
        return false;
    enum timing_class kind = i->row->timing_class;
    bool is_slow =
        kind == CLASS_LOAD || kind == CLASS_ATOMIC || kind == CLASS_MUL || kind == CLASS_MUL_HIGH;
    return !arc_writes_r(i) ||
           !(arc_is_register(i->r, ARC_PCL) || (is_slow && arc_is_register(i->r, ARC_LP_COUNT)));
}

static void describe(const struct arc_insn *i, struct ir_instruction *instruction)
{
    unsigned r = slot_of(i->r), x = slot_of(i->x), y = slot_of(i->y);
    struct timing_instruction *timing = &instruction->timing;
    *timing = (struct timing_instruction){
        .timing_class = i->row->timing_class,
        .length = i->length,
        .delayed = i->options.delayed,
        .slot_length = i->slot_length,
        .destination = arc_writes_r(i) ? r : NO_REGISTER,
        .sources = { x, y },
        .fields = { r, x, y },
    };
    if (!arc_writes_r(i) || i->row->lift == arc_lift_ex) { /* the address, and then the data */
        timing->sources[0] = x | y;
        timing->sources[1] = r;
    }
    instruction->mnemonic = i->row->mnemonic;
    instruction->barred_from_slot = i->length > 4;
}

static void go_past_cache(struct ir_instruction *instruction)
{
    for (struct ir_op *op = instruction->ops; op < instruction->ops + instruction->op_count; op++)
        if (op->opcode == IR_LOAD || op->opcode == IR_STORE || op->opcode == IR_LOAD_FOR_UPDATE)
            op->uncached = instruction->interpret_only = true;
}

void arc_lift(const struct cpu *cpu, uint64_t encoding, struct ir_instruction *instruction)
{
    struct arc_lifter l = { { instruction, .narrow = true, .from_word = true }, cpu };
    struct arc_insn i;
    struct arc_row added;
    bool known = arc_decode(encoding, cpu->big_endian, &i) || arc_decode_extension(cpu, &added, &i);
    instruction->timing.length = i.length;
    if (!known || !is_legal(&i)) {
        arc_refuse(&l, HELPER_ILLEGAL);
        return;
    }
    describe(&i, instruction);
    i.row->lift(&l, &i);
    if (i.options.bypasses_cache)
        go_past_cache(instruction);
    if (cpu->mode == ARC_USER && !l.refused &&
        (is_for_kernel(i.r) || is_for_kernel(i.x) || is_for_kernel(i.y)))
        arc_refuse(&l, HELPER_PRIVILEGED);
}
