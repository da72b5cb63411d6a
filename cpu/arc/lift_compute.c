/* What arithmetic, logic and shifts mean, with their flags. */
#include "cpu/arc/lift.h"

static const struct ir_value zero = { .slot = IR_ZERO };

static struct ir_value constant(const struct arc_lifter *l, uint32_t value)
{
    return ir_constant(&l->b, value);
}

static struct ir_value with(struct arc_lifter *l, enum ir_opcode opcode, struct ir_value x,
                            uint32_t y)
{
    return arc_binary(l, opcode, x, constant(l, y));
}

static struct ir_value carry(struct arc_lifter *l)
{
    return ir_compare(&l->b, IR_IF_CARRY, zero, zero);
}

/* Under .f, flags become those of x - y. */
static void set_flags(struct arc_lifter *l, const struct arc_insn *i, unsigned flags,
                      struct ir_value x, struct ir_value y)
{
    if (i->options.sets_flags)
        ir_set_flags(&l->b, flags, x, y);
}

/* 0 - x borrows unless x is 0. */
static void set_carry_if_any(struct arc_lifter *l, const struct arc_insn *i, struct ir_value x,
                             uint32_t mask)
{
    if (i->options.sets_flags)
        ir_set_flags(&l->b, FLAG_C, zero, with(l, IR_AND, x, mask));
}

static void write_with_zn(struct arc_lifter *l, const struct arc_insn *i, struct ir_value result)
{
    set_flags(l, i, FLAGS_ZN, arc_write_result(l, i, result), zero);
}

/* The operand of an instruction that has only one. */
static struct ir_value begin_unary(struct arc_lifter *l, const struct arc_insn *i)
{
    arc_begin_result(l, i);
    return arc_read(l, i, i->y);
}

void arc_lift_add(struct arc_lifter *l, const struct arc_insn *i)
{
    unsigned how = i->row->argument;
    struct ir_value y = begin_unary(l, i), x = i->x.kind ? arc_read(l, i, i->x) : y;
    struct ir_value sum = ir_is_constant(y)
                              ? arc_binary(l, IR_ADD, x, with(l, IR_SHIFT_LEFT, y, how & SCALED_BY))
                              : ir_shift_add(&l->b, y, how & SCALED_BY, x);
    if (how & WITH_CARRY)
        sum = arc_binary(l, IR_ADD, sum, carry(l));
    /* Taking x away again borrows just if the sum carried, and overflows just if that did. */
    set_flags(l, i, FLAG_C | FLAG_V | (how & WITH_CARRY ? IR_WITH_CARRY : 0), sum, x);
    write_with_zn(l, i, sum);
}

void arc_lift_sub(struct arc_lifter *l, const struct arc_insn *i)
{
    unsigned how = i->row->argument;
    arc_begin_result(l, i);
    struct ir_value x = arc_read(l, i, how & REVERSED ? i->y : i->x);
    struct ir_value y = arc_read(l, i, how & REVERSED ? i->x : i->y);
    if (how & SCALED_BY)
        y = with(l, IR_SHIFT_LEFT, y, how & SCALED_BY);
    if (how & WITH_CARRY) {
        struct ir_value result = arc_binary(l, IR_SUB, arc_binary(l, IR_SUB, x, y), carry(l));
        set_flags(l, i, IR_ALL_FLAGS | IR_WITH_CARRY, x, y);
        arc_write_result(l, i, result);
        return;
    }
    set_flags(l, i, IR_ALL_FLAGS, x, y);
    if (i->r.kind && !arc_is_register(i->r, ARC_LIMM))
        arc_write_result(l, i, arc_binary(l, IR_SUB, x, y));
}

void arc_lift_logic(struct arc_lifter *l, const struct arc_insn *i)
{
    unsigned how = i->row->argument;
    struct ir_value y = begin_unary(l, i), x = arc_read(l, i, i->x);
    if (how & ONE_BIT)
        y = arc_binary(l, IR_SHIFT_LEFT, constant(l, 1), y);
    if (how & LOW_BITS)
        y = with(l, IR_SUB, arc_binary(l, IR_SHIFT_LEFT, constant(l, 2), y), 1);
    if (how & INVERTED)
        y = with(l, IR_XOR, y, UINT32_MAX);
    write_with_zn(l, i, arc_binary(l, how % INVERTED, x, y));
}

void arc_lift_move(struct arc_lifter *l, const struct arc_insn *i)
{
    write_with_zn(l, i, begin_unary(l, i));
}

void arc_lift_not(struct arc_lifter *l, const struct arc_insn *i)
{
    write_with_zn(l, i, with(l, IR_XOR, begin_unary(l, i), UINT32_MAX));
}

/* The argument says if the greater is wanted. The carry says if y is, as it is in a tie. */
void arc_lift_extreme(struct arc_lifter *l, const struct arc_insn *i)
{
    struct ir_value y = begin_unary(l, i), x = arc_read(l, i, i->x);
    bool greatest = i->row->argument;
    set_flags(l, i, FLAGS_ZN | FLAG_V, x, y);
    if (i->options.sets_flags)
        ir_set_flags(&l->b, FLAG_C, zero,
                     ir_compare(&l->b, IR_GREATER_EQUAL, greatest ? y : x, greatest ? x : y));
    arc_write_result(l, i, ir_pick(&l->b, greatest ? IR_GREATER_EQUAL : IR_LESS, x, y));
}

void arc_lift_abs(struct arc_lifter *l, const struct arc_insn *i)
{
    struct ir_value x = begin_unary(l, i);
    set_flags(l, i, FLAG_V, zero, x);
    set_carry_if_any(l, i, x, BIT(31));
    write_with_zn(l, i, ir_pick(&l->b, IR_GREATER_EQUAL, x, arc_binary(l, IR_SUB, zero, x)));
}

/* With one operand, the count is 1. The carry is the last bit to leave, or 0 if none does. */
void arc_lift_shift(struct arc_lifter *l, const struct arc_insn *i)
{
    enum ir_opcode opcode = i->row->argument;
    bool left = opcode == IR_SHIFT_LEFT;
    struct ir_value y = begin_unary(l, i), x = i->x.kind ? arc_read(l, i, i->x) : y;
    struct ir_value count = i->x.kind ? y : constant(l, 1);
    if (ir_is_constant(count)) {
        unsigned by = count.constant % 32;
        set_carry_if_any(l, i, x, by == 0 ? 0 : left ? BIT(32 - by) : BIT(by - 1));
    } else if (i->options.sets_flags) {
        struct ir_value back = with(l, left ? IR_SHIFT_RIGHT : IR_SHIFT_LEFT, x, 1);
        set_carry_if_any(l, i, arc_binary(l, left ? IR_SHIFT_LEFT : IR_SHIFT_RIGHT, back, count),
                         left ? BIT(31) : 1);
    }
    write_with_zn(l, i, arc_binary(l, opcode, x, count));
}

/* The manual leaves V undefined after this one; it stays as it was. */
void arc_lift_rlc(struct arc_lifter *l, const struct arc_insn *i)
{
    struct ir_value x = begin_unary(l, i), result = ir_shift_add(&l->b, x, 1, carry(l));
    set_carry_if_any(l, i, x, BIT(31));
    write_with_zn(l, i, result);
}

void arc_lift_rrc(struct arc_lifter *l, const struct arc_insn *i)
{
    struct ir_value x = begin_unary(l, i);
    struct ir_value top = ir_pick(&l->b, IR_IF_CARRY, constant(l, BIT(31)), zero);
    struct ir_value result = arc_binary(l, IR_OR, with(l, IR_SHIFT_RIGHT, x, 1), top);
    set_carry_if_any(l, i, x, 1);
    write_with_zn(l, i, result);
}

void arc_lift_extend(struct arc_lifter *l, const struct arc_insn *i)
{
    unsigned how = i->row->argument;
    write_with_zn(l, i, ir_extend(&l->b, begin_unary(l, i), how & ~SIGNED, how & SIGNED));
}

/* The argument is the size of the parts that change places. */
void arc_lift_swap(struct arc_lifter *l, const struct arc_insn *i)
{
    struct ir_value x = begin_unary(l, i);
    write_with_zn(l, i,
                  i->row->argument == 1 ? ir_unary(&l->b, IR_SWAP_BYTES, x)
                                        : with(l, IR_ROTATE_RIGHT, x, 16));
}

/* Counts the copies of the sign bit in an operand of the argument's size, which gives the flags. */
void arc_lift_norm(struct arc_lifter *l, const struct arc_insn *i)
{
    unsigned size = i->row->argument;
    struct ir_value x = begin_unary(l, i);
    if (size < 4)
        x = ir_extend(&l->b, x, size, true);
    set_flags(l, i, FLAGS_ZN, x, zero);
    struct ir_value magnitude = arc_binary(l, IR_XOR, x, with(l, IR_SHIFT_RIGHT_SIGNED, x, 31));
    arc_write_result(l, i,
                     with(l, IR_SUB, ir_unary(&l->b, IR_LEADING_ZEROS, magnitude), 33 - 8 * size));
}

/* One step of a division. Zero stays zero, whatever the divisor, and .f sets no flag. */
void arc_lift_divaw(struct arc_lifter *l, const struct arc_insn *i)
{
    struct ir_value y = begin_unary(l, i), x = arc_read(l, i, i->x);
    struct ir_value doubled = with(l, IR_SHIFT_LEFT, x, 1);
    struct ir_value fits =
        ir_pick(&l->b, IR_BELOW, ir_compare(&l->b, IR_ABOVE_EQUAL, doubled, y), x);
    struct ir_value rest = arc_binary(l, IR_SUB, doubled, arc_binary(l, IR_MUL, fits, y));
    arc_write_result(l, i, arc_binary(l, IR_OR, rest, fits));
}

static void call_for_result(struct arc_lifter *l, const struct arc_insn *i, enum arc_helper helper)
{
    arc_only_if_met(l, i);
    struct ir_value x = arc_read(l, i, i->x), y = arc_read(l, i, i->y);
    arc_write_result(
        l, i,
        ir_call(&l->b, helper, x, y, i->row->argument | (i->options.sets_flags ? SETS_FLAGS : 0)));
}

void arc_lift_multiply(struct arc_lifter *l, const struct arc_insn *i)
{
    static const enum ir_opcode opcodes[] = {
        [MPY] = IR_MUL, [MPYH] = IR_MUL_HIGH_SIGNED, [MPYHU] = IR_MUL_HIGH, [MPYU] = IR_MUL
    };
    if (i->options.sets_flags) {
        call_for_result(l, i, HELPER_MULTIPLY);
        return;
    }
    struct ir_value y = begin_unary(l, i), x = arc_read(l, i, i->x);
    arc_write_result(l, i, arc_binary(l, opcodes[i->row->argument], x, y));
}

void arc_lift_saturate(struct arc_lifter *l, const struct arc_insn *i)
{
    call_for_result(l, i, HELPER_SATURATE);
}

void arc_lift_nothing(struct arc_lifter *l, const struct arc_insn *i)
{
    (void)l, (void)i;
}
