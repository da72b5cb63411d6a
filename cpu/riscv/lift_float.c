/* What the instructions of F and D do. The registers have 64 bits on every hart. */
#include "cpu/riscv/lift.h"

enum { WRITES_FLOAT_STATE = READY_FLOAT | READY_FLOAT_DIRTY };

static enum float_format format_of(const struct rv_insn *i)
{
    return bit_field(i->bits, 25, 25) ? FLOAT_64 : FLOAT_32;
}

/* Checks the unit's state, and goes on in 64 bits. */
static void begin(struct ir_builder *b, unsigned ready)
{
    ir_require(b, HELPER_FLOAT_STATE, ready);
    b->narrow = false;
}

static struct ir_value box(struct ir_builder *b, struct ir_value value)
{
    return ir_binary(b, IR_OR, value, ir_constant(b, (int64_t)FLOAT_BOX));
}

void lift_float(struct ir_builder *b, const struct rv_insn *i)
{
    unsigned rounding = rv_rounds(i) ? rv_rounding(i) : ROUND_NEAREST_EVEN;
    if (rounding > ROUND_NEAREST_AWAY && rounding != ROUND_DYNAMIC) {
        rv_lift_illegal(b);
        return;
    }
    unsigned operation = i->row->argument;
    begin(b, operation == FLOAT_CLASSIFY
                 ? READY_FLOAT
                 : WRITES_FLOAT_STATE | (rounding == ROUND_DYNAMIC ? READY_ROUNDING : 0));
    struct ir_value result =
        ir_float(b, (struct float_request){ operation, format_of(i), rounding }, ir_slot(i->rs1),
                 ir_slot(i->rs2), ir_slot(i->rs3));
    if (i->rd < RISCV_F0 && !hart_is_64(i->hart))
        result = ir_extend(b, result, 4, false);
    ir_write(b, i->rd, result);
}

void lift_float_load(struct ir_builder *b, const struct rv_insn *i)
{
    ir_require(b, HELPER_FLOAT_STATE, WRITES_FLOAT_STATE);
    struct ir_place place = { ir_slot(i->rs1), i->immediate, i->row->argument };
    struct ir_value value = ir_load(b, place, false);
    b->narrow = false;
    ir_write(b, i->rd, place.size == 4 ? box(b, value) : value);
}

void lift_float_store(struct ir_builder *b, const struct rv_insn *i)
{
    ir_require(b, HELPER_FLOAT_STATE, READY_FLOAT);
    lift_store(b, i);
}

void lift_fmv_to_integer(struct ir_builder *b, const struct rv_insn *i)
{
    begin(b, READY_FLOAT);
    struct ir_value value = ir_slot(i->rs1);
    ir_write(b, i->rd,
             format_of(i) == FLOAT_32 ? ir_extend(b, value, 4, hart_is_64(i->hart)) : value);
}

void lift_fmv_from_integer(struct ir_builder *b, const struct rv_insn *i)
{
    begin(b, WRITES_FLOAT_STATE);
    ir_write(b, i->rd, format_of(i) == FLOAT_32 ? box(b, ir_slot(i->rs1)) : ir_slot(i->rs1));
}

/* Sign injection: each form inverts the first operand's sign where some value's is set. */

static struct ir_value operand(struct ir_builder *b, const struct rv_insn *i, unsigned number)
{
    return format_of(i) == FLOAT_32 ? ir_unary(b, IR_UNBOX, ir_slot(number)) : ir_slot(number);
}

static struct ir_value sign_bit(const struct ir_builder *b, const struct rv_insn *i)
{
    return ir_constant(b, (int64_t)BIT(format_of(i) == FLOAT_32 ? 31 : 63));
}

static struct ir_value invert_sign(struct ir_builder *b, const struct rv_insn *i,
                                   struct ir_value value, struct ir_value where)
{
    return ir_binary(b, IR_XOR, ir_binary(b, IR_AND, where, sign_bit(b, i)), value);
}

static struct ir_value copy_sign(struct ir_builder *b, const struct rv_insn *i)
{
    begin(b, WRITES_FLOAT_STATE);
    struct ir_value value = operand(b, i, i->rs1);
    if (i->rs1 == i->rs2)
        return value;
    return invert_sign(b, i, value, ir_binary(b, IR_XOR, operand(b, i, i->rs2), value));
}

void lift_fsgnj(struct ir_builder *b, const struct rv_insn *i)
{
    ir_write(b, i->rd, copy_sign(b, i));
}

void lift_fsgnjn(struct ir_builder *b, const struct rv_insn *i)
{
    struct ir_value copied = copy_sign(b, i);
    ir_write(b, i->rd, ir_binary(b, IR_XOR, copied, sign_bit(b, i)));
}

void lift_fsgnjx(struct ir_builder *b, const struct rv_insn *i)
{
    begin(b, WRITES_FLOAT_STATE);
    struct ir_value value = operand(b, i, i->rs1);
    ir_write(b, i->rd, invert_sign(b, i, value, operand(b, i, i->rs2)));
}
