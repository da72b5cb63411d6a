/*
 * Floating point on the host's unit, where its result and flags are sure to be right.
 *
 * The host's own flags are never read. Once a guest's sticky inexact flag is set, an operation that
 * rounds to nearest and gives an ordinary number can raise nothing new. All else is a service.
 */
#include "cpu/x86/emitter.h"

#include <assert.h>

enum {
    XMM0,
    XMM1,
    /* With PREFIX_F3 for binary32, and PREFIX_F2 for binary64. */
    FROM_INTEGER = MAP_0F | 0x2a,
    TRUNCATE = MAP_0F | 0x2c,
    TO_INTEGER = MAP_0F | 0x2d,
    SQUARE_ROOT = MAP_0F | 0x51,
    ADD = MAP_0F | 0x58,
    MULTIPLY = MAP_0F | 0x59,
    RESIZE = MAP_0F | 0x5a,
    SUBTRACT = MAP_0F | 0x5c,
    MINIMUM = MAP_0F | 0x5d,
    DIVIDE = MAP_0F | 0x5e,
    MAXIMUM = MAP_0F | 0x5f,
    /* With PREFIX_66 for binary64. */
    COMPARE = MAP_0F | 0x2e,
    /* With WIDE for binary64. The other three forms follow at steps of two. */
    MULTIPLY_ADD_213 = PREFIX_66 | MAP_0F38 | 0xa9,
    LOAD_64 = PREFIX_F3 | MAP_0F | 0x7e,
    STORE_64 = PREFIX_66 | MAP_0F | 0xd6,
    TO_REGISTER_64 = PREFIX_66 | MAP_0F | 0x7e | WIDE,
    ALL_ONES = PREFIX_66 | MAP_0F | 0x76,
};

/* Float registers are never pinned. Every check that fails jumps to the cold code's present end. */

static bool is_double(const struct ir_op *op)
{
    return op->size == FLOAT_64;
}

static unsigned scalar(bool wide, unsigned opcode)
{
    return opcode | (wide ? PREFIX_F2 : PREFIX_F3);
}

static bool rounds_to_nearest(const struct ir_op *op)
{
    return op->immediate == ROUND_NEAREST_EVEN || op->immediate == ROUND_DYNAMIC;
}

static void check_environment(const struct emitter *e, const struct ir_op *op)
{
    asm_test_byte(e->hot, CORE_FIELD(float_environment.flags), FLOAT_INEXACT);
    asm_jump(e->hot, CC_E, *e->cold);
    if (op->immediate == ROUND_DYNAMIC) {
        asm_alu_byte(e->hot, ALU_CMP, CORE_FIELD(float_environment.rounding), ROUND_NEAREST_EVEN);
        asm_jump(e->hot, CC_NE, *e->cold);
    }
}

/* Loads operand a into xmm0, having checked the boxes of the first `count` binary32 operands. */
static void load_operands(const struct emitter *e, const struct ir_op *op, bool wide,
                          unsigned count)
{
    const uint8_t slots[] = { op->a, op->b, op->c };
    for (unsigned i = 0; !wide && i < count; i++) {
        struct x86_operand box = slot_in_memory(slots[i]);
        box.displacement += 4;
        if (i == 0)
            asm_op(e->hot, OP_LOAD, RAX, box);
        else
            asm_alu(e->hot, ALU_AND, 0, RAX, box);
    }
    if (!wide) {
        asm_alu_immediate(e->hot, ALU_CMP, 0, in_register(RAX), -1);
        asm_jump(e->hot, CC_NE, *e->cold);
    }
    asm_vex(e->hot, LOAD_64, XMM0, 0, slot_in_memory(op->a));
}

/* Refuses infinities and NaNs and, if it `may_underflow`, results near or below the least normal.
 */
static void check_result(const struct emitter *e, const struct ir_op *op, bool may_underflow)
{
    asm_vex(e->hot, TO_REGISTER_64, XMM0, 0, in_register(RAX));
    asm_shift(e->hot, SHIFT_SHR, WIDE, RAX, is_double(op) ? 52 : 23);
    asm_alu_immediate(e->hot, ALU_ADD, 0, in_register(RAX), 1);
    asm_op(e->hot, OP_UNARY, UNARY_TEST, in_register(RAX));
    asm_bytes(e->hot, (is_double(op) ? 0x7ff : 0xff) & (may_underflow ? ~3u : ~0u), 4);
    asm_jump(e->hot, CC_E, *e->cold);
}

/* Scalar instructions keep the bits above a binary32 result, and those hold a box. */
static void store_float(const struct emitter *e, const struct ir_op *op)
{
    asm_vex(e->hot, STORE_64, XMM0, 0, slot_in_memory(op->result));
}

static bool emit_arithmetic(const struct emitter *e, const struct ir_op *op, unsigned opcode)
{
    if (!rounds_to_nearest(op))
        return false;
    bool root = opcode == SQUARE_ROOT, fused = op->detail >= FLOAT_MUL_ADD;
    check_environment(e, op);
    load_operands(e, op, is_double(op), root ? 1 : fused ? 3 : 2);
    if (fused) {
        asm_vex(e->hot, LOAD_64, XMM1, 0, slot_in_memory(op->b));
        asm_vex(e->hot, opcode | (is_double(op) ? WIDE : 0), XMM0, XMM1, slot_in_memory(op->c));
    } else {
        asm_vex(e->hot, scalar(is_double(op), opcode), XMM0, XMM0,
                root ? in_register(XMM0) : slot_in_memory(op->b));
    }
    /* A tiny sum is exact, and no root is tiny. */
    check_result(e, op, !root && opcode != ADD && opcode != SUBTRACT);
    store_float(e, op);
    return true;
}

/* Unordered operands set the host's parity, zero and carry flags. */
static void compare(const struct emitter *e, const struct ir_op *op, enum x86_condition refused)
{
    load_operands(e, op, is_double(op), 2);
    asm_vex(e->hot, COMPARE | (is_double(op) ? PREFIX_66 : 0), XMM0, 0, slot_in_memory(op->b));
    asm_jump(e->hot, refused, *e->cold);
}

static bool emit_relation(const struct emitter *e, const struct ir_op *op,
                          enum x86_condition condition)
{
    compare(e, op, CC_P);
    asm_op(e->hot, OP_SET + condition, 0, in_register(RAX));
    asm_op(e->hot, OP_MOVZX_8, RAX, in_register(RAX));
    emit_result(e, op, RAX);
    return true;
}

static bool emit_extreme(const struct emitter *e, const struct ir_op *op, unsigned opcode)
{
    compare(e, op, CC_E); /* zeros of either sign are equal to the host */
    asm_vex(e->hot, scalar(is_double(op), opcode), XMM0, XMM0, slot_in_memory(op->b));
    store_float(e, op);
    return true;
}

static bool emit_resize(const struct emitter *e, const struct ir_op *op)
{
    if (!is_double(op) && !rounds_to_nearest(op))
        return false;
    if (!is_double(op))
        check_environment(e, op);
    load_operands(e, op, !is_double(op), 1);
    asm_vex(e->hot, ALL_ONES, XMM1, XMM1, in_register(XMM1));
    asm_vex(e->hot, scalar(!is_double(op), RESIZE), XMM0, XMM1, in_register(XMM0));
    check_result(e, op, !is_double(op));
    store_float(e, op);
    return true;
}

/* The host gives the least 64-bit integer for anything that it cannot convert. */
static bool emit_to_integer(const struct emitter *e, const struct ir_op *op)
{
    bool truncates = op->immediate == ROUND_TOWARD_ZERO;
    if (!truncates && !rounds_to_nearest(op))
        return false;
    check_environment(e, op);
    load_operands(e, op, is_double(op), 1);
    asm_vex(e->hot, scalar(is_double(op), truncates ? TRUNCATE : TO_INTEGER) | WIDE, RAX, 0,
            in_register(XMM0));
    if (op->detail == FLOAT_TO_I64) {
        asm_alu_immediate(e->hot, ALU_CMP, WIDE, in_register(RAX), 1);
        asm_jump(e->hot, CC_O, *e->cold);
    } else if (op->detail == FLOAT_TO_U64) {
        asm_op(e->hot, OP_TEST | WIDE, RAX, in_register(RAX));
        asm_jump(e->hot, CC_S, *e->cold);
    } else {
        asm_op(e->hot, op->detail == FLOAT_TO_I32 ? OP_MOVSXD : OP_LOAD, RCX, in_register(RAX));
        asm_alu(e->hot, ALU_CMP, WIDE, RCX, in_register(RAX));
        asm_jump(e->hot, CC_NE, *e->cold);
        asm_op(e->hot, OP_MOVSXD, RAX, in_register(RAX));
    }
    emit_result(e, op, RAX);
    return true;
}

static bool emit_from_integer(const struct emitter *e, const struct ir_op *op)
{
    bool word = op->detail == FLOAT_FROM_I32 || op->detail == FLOAT_FROM_U32;
    if (!word || !is_double(op)) { /* it may be inexact */
        if (!rounds_to_nearest(op))
            return false;
        check_environment(e, op);
    }
    asm_op(e->hot,
           !word                          ? OP_LOAD | WIDE
           : op->detail == FLOAT_FROM_I32 ? OP_MOVSXD
                                          : OP_LOAD,
           RAX, home_of(e, op->a));
    if (op->detail == FLOAT_FROM_U64) {
        asm_op(e->hot, OP_TEST | WIDE, RAX, in_register(RAX));
        asm_jump(e->hot, CC_S, *e->cold);
    }
    asm_vex(e->hot, ALL_ONES, XMM1, XMM1, in_register(XMM1));
    asm_vex(e->hot, scalar(is_double(op), FROM_INTEGER) | WIDE, XMM0, XMM1, in_register(RAX));
    store_float(e, op);
    return true;
}

/* False, with nothing emitted, if the host cannot help. */
static bool emit_inline(const struct emitter *e, const struct ir_op *op)
{
    switch (op->detail) {
    case FLOAT_ADD: return emit_arithmetic(e, op, ADD);
    case FLOAT_SUB: return emit_arithmetic(e, op, SUBTRACT);
    case FLOAT_MUL: return emit_arithmetic(e, op, MULTIPLY);
    case FLOAT_DIV: return emit_arithmetic(e, op, DIVIDE);
    case FLOAT_SQRT: return emit_arithmetic(e, op, SQUARE_ROOT);
    case FLOAT_MUL_ADD ... FLOAT_NEG_MUL_SUB:
        return emit_arithmetic(e, op, MULTIPLY_ADD_213 + 2 * (op->detail - FLOAT_MUL_ADD));
    case FLOAT_MIN: return emit_extreme(e, op, MINIMUM);
    case FLOAT_MAX: return emit_extreme(e, op, MAXIMUM);
    case FLOAT_EQUAL: return emit_relation(e, op, CC_E);
    case FLOAT_LESS: return emit_relation(e, op, CC_B);
    case FLOAT_LESS_EQUAL: return emit_relation(e, op, CC_BE);
    case FLOAT_RESIZE: return emit_resize(e, op);
    case FLOAT_TO_I32 ... FLOAT_TO_U64: return emit_to_integer(e, op);
    case FLOAT_FROM_I32 ... FLOAT_FROM_U64: return emit_from_integer(e, op);
    default: return false;
    }
}

void emit_float(const struct emitter *e, const struct ir_op *op)
{
    assert(home_of(e, op->c).memory); /* the service reads it from its slot */
    uint8_t **code = emit_inline(e, op) ? e->cold : e->hot;
    struct site *site = translations_add_site(e->jit, SITE_FETCHED, e->page, NULL);
    site->op = *op;
    emit_service_on_operands(e, code, SERVICE_FLOAT, site);
    asm_store(code, home_of(e, op->result), RCX);
    if (code == e->cold)
        asm_jump(code, CC_ALWAYS, *e->hot);
}

void emit_unbox(const struct emitter *e, const struct ir_op *op)
{
    emit_load_operand(e, e->hot, RAX, op, op->a);
    asm_rotate_copy(e->hot, WIDE, RCX, in_register(RAX), 32);
    asm_alu_immediate(e->hot, ALU_CMP, 0, in_register(RCX), -1);
    asm_jump(e->hot, CC_NE, *e->cold);
    asm_load_constant(e->cold, RAX, (int64_t)FLOAT_BOXED_NAN);
    asm_jump(e->cold, CC_ALWAYS, *e->hot);
    emit_result(e, op, RAX);
}
