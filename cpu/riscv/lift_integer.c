/* What the instructions of I, M, A, Zba, Zbb and Zbs do. */
#include "cpu/riscv/lift.h"

static struct ir_value first(const struct rv_insn *i)
{
    return ir_slot(i->rs1);
}

static struct ir_value second(const struct ir_builder *b, const struct rv_insn *i)
{
    return i->has_rs2 ? ir_slot(i->rs2) : ir_constant(b, i->immediate);
}

static void write_result(struct ir_builder *b, const struct rv_insn *i, struct ir_value value)
{
    if (i->row->needs.word) {
        b->narrow = false;
        value = ir_extend(b, value, 4, true);
    }
    ir_write(b, i->rd, value);
}

static struct ir_value invert(struct ir_builder *b, struct ir_value value)
{
    return ir_binary(b, IR_XOR, value, ir_constant(b, -1));
}

static struct ir_value unsigned_word(struct ir_builder *b, const struct rv_insn *i)
{
    return ir_extend(b, first(i), 4, false);
}

void lift_binary(struct ir_builder *b, const struct rv_insn *i)
{
    write_result(b, i, ir_binary(b, i->row->argument, first(i), second(b, i)));
}

void lift_unary(struct ir_builder *b, const struct rv_insn *i)
{
    write_result(b, i, ir_unary(b, i->row->argument, first(i)));
}

void lift_inverted(struct ir_builder *b, const struct rv_insn *i)
{
    write_result(b, i, ir_binary(b, i->row->argument, invert(b, second(b, i)), first(i)));
}

void lift_compare(struct ir_builder *b, const struct rv_insn *i)
{
    write_result(b, i, ir_compare(b, i->row->argument, first(i), second(b, i)));
}

void lift_pick(struct ir_builder *b, const struct rv_insn *i)
{
    write_result(b, i, ir_pick(b, i->row->argument, first(i), second(b, i)));
}

void lift_extend(struct ir_builder *b, const struct rv_insn *i)
{
    write_result(b, i,
                 ir_extend(b, first(i), i->row->argument & ~SIGNED, i->row->argument & SIGNED));
}

void lift_shift_add(struct ir_builder *b, const struct rv_insn *i)
{
    write_result(b, i, ir_shift_add(b, first(i), i->row->argument, second(b, i)));
}

void lift_shift_add_uw(struct ir_builder *b, const struct rv_insn *i)
{
    write_result(b, i, ir_shift_add(b, unsigned_word(b, i), i->row->argument, second(b, i)));
}

void lift_slli_uw(struct ir_builder *b, const struct rv_insn *i)
{
    write_result(b, i, ir_binary(b, IR_SHIFT_LEFT, unsigned_word(b, i), second(b, i)));
}

void lift_rol(struct ir_builder *b, const struct rv_insn *i)
{
    struct ir_value count = ir_binary(b, IR_SUB, ir_slot(IR_ZERO), second(b, i));
    write_result(b, i, ir_binary(b, IR_ROTATE_RIGHT, first(i), count));
}

/* IR_OR sets the bit, IR_XOR inverts it and IR_AND clears it. */
void lift_single_bit(struct ir_builder *b, const struct rv_insn *i)
{
    bool clears = i->row->argument == IR_AND;
    struct ir_value mask;
    if (i->has_rs2) {
        mask = ir_binary(b, IR_SHIFT_LEFT, ir_constant(b, 1), second(b, i));
        mask = clears ? invert(b, mask) : mask;
    } else {
        mask = ir_constant(b, (int64_t)(clears ? ~BIT(i->immediate) : BIT(i->immediate)));
    }
    write_result(b, i, ir_binary(b, i->row->argument, first(i), mask));
}

void lift_bext(struct ir_builder *b, const struct rv_insn *i)
{
    struct ir_value shifted = ir_binary(b, IR_SHIFT_RIGHT, first(i), second(b, i));
    write_result(b, i, ir_binary(b, IR_AND, shifted, ir_constant(b, 1)));
}

/* Adding 0x7f carries any of a byte's low bits into its top one, which is then spread. */
void lift_orc_b(struct ir_builder *b, const struct rv_insn *i)
{
    struct ir_value low = ir_constant(b, 0x7f7f7f7f7f7f7f7f),
                    ones = ir_constant(b, 0x0101010101010101);
    struct ir_value top = ir_binary(b, IR_ADD, ir_binary(b, IR_AND, first(i), low), low);
    top = ir_binary(b, IR_SHIFT_RIGHT, ir_binary(b, IR_OR, top, first(i)), ir_constant(b, 7));
    write_result(b, i, ir_binary(b, IR_MUL, ir_binary(b, IR_AND, top, ones), ir_constant(b, 0xff)));
}

void lift_auipc(struct ir_builder *b, const struct rv_insn *i)
{
    write_result(b, i, ir_pc(b, i->immediate));
}

/* Control transfers. x1 and x5 are link registers (unprivileged specification, 2.5.1). */

static bool is_link(unsigned number)
{
    return number == 1 || number == 5;
}

static void link(struct ir_builder *b, const struct rv_insn *i)
{
    if (i->rd)
        write_result(b, i, ir_pc(b, rv_length(i->bits)));
}

void lift_branch(struct ir_builder *b, const struct rv_insn *i)
{
    b->instruction->timing.branch = BRANCH_CONDITIONAL;
    ir_branch(b, i->row->argument, first(i), ir_slot(i->rs2), i->immediate,
              hart_instruction_alignment(i->hart));
}

void lift_jal(struct ir_builder *b, const struct rv_insn *i)
{
    b->instruction->timing.branch = is_link(i->rd) ? BRANCH_CALL : BRANCH_JUMP;
    ir_jump(b, i->immediate, hart_instruction_alignment(i->hart));
    link(b, i);
}

void lift_jalr(struct ir_builder *b, const struct rv_insn *i)
{
    b->instruction->timing.branch = is_link(i->rd)              ? BRANCH_INDIRECT_CALL
                                    : is_link(i->rs1) && !i->rd ? BRANCH_RETURN
                                                                : BRANCH_INDIRECT_JUMP;
    ir_jump_indirect(b, first(i), i->immediate, hart_instruction_alignment(i->hart));
    link(b, i);
}

/* Memory. Plain accesses may be misaligned; atomic ones may not. */

static struct ir_place place_of(const struct rv_insn *i, unsigned size)
{
    return (struct ir_place){ first(i), i->immediate, size, i->row->timing_class == CLASS_ATOMIC };
}

void lift_load(struct ir_builder *b, const struct rv_insn *i)
{
    write_result(b, i,
                 ir_load(b, place_of(i, i->row->argument & ~SIGNED), i->row->argument & SIGNED));
}

void lift_store(struct ir_builder *b, const struct rv_insn *i)
{
    ir_store(b, place_of(i, i->row->argument), second(b, i));
}

void lift_lr(struct ir_builder *b, const struct rv_insn *i)
{
    struct ir_value value = ir_load(b, place_of(i, i->row->argument), true);
    ir_write(b, IR_RESERVATION, first(i));
    write_result(b, i, value);
}

void lift_sc(struct ir_builder *b, const struct rv_insn *i)
{
    ir_load_for_update(b, place_of(i, i->row->argument), false);
    struct ir_value reserved = ir_compare(b, IR_EQUAL, ir_slot(IR_RESERVATION), first(i));
    ir_store_back(b, i->row->argument, second(b, i), reserved);
    write_result(b, i, ir_binary(b, IR_XOR, reserved, ir_constant(b, 1)));
    ir_write(b, IR_RESERVATION, ir_constant(b, IR_NOT_RESERVED));
}

static unsigned amo_size(const struct rv_insn *i)
{
    return 1u << bit_field(i->bits, 13, 12);
}

/* The address has the hart's width, and the operation that follows has the operand's. */
static struct ir_value begin_amo(struct ir_builder *b, const struct rv_insn *i)
{
    struct ir_value old = ir_load_for_update(b, place_of(i, amo_size(i)), true);
    b->narrow = amo_size(i) == 4;
    return old;
}

static void end_amo(struct ir_builder *b, const struct rv_insn *i, struct ir_value old,
                    struct ir_value updated)
{
    ir_store_back(b, amo_size(i), updated, ir_constant(b, 1));
    write_result(b, i, old);
}

/* IR_MOVE swaps. */
void lift_amo(struct ir_builder *b, const struct rv_insn *i)
{
    struct ir_value old = begin_amo(b, i);
    end_amo(b, i, old,
            i->row->argument == IR_MOVE ? second(b, i)
                                        : ir_binary(b, i->row->argument, old, second(b, i)));
}

void lift_amo_pick(struct ir_builder *b, const struct rv_insn *i)
{
    struct ir_value old = begin_amo(b, i);
    end_amo(b, i, old, ir_pick(b, i->row->argument, old, second(b, i)));
}
