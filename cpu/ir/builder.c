/* Appends operations, and leaves out the ones that register moves and constants make needless. */
#include "cpu/ir/builder.h"

#include "base/bits.h"

#include <assert.h>
#include <stddef.h>

static const struct ir_value zero = { .slot = IR_ZERO };

static struct ir_value full_constant(int64_t constant)
{
    return constant ? (struct ir_value){ IR_IMMEDIATE, constant } : zero;
}

struct ir_value ir_constant(const struct ir_builder *b, int64_t constant)
{
    return full_constant(b->narrow ? (uint32_t)constant : constant);
}

static struct ir_value append(struct ir_builder *b, struct ir_op op)
{
    struct ir_instruction *instruction = b->instruction;
    assert(instruction->op_count < IR_MAX_OPS);
    assert(!b->stale[op.a] && !b->stale[op.b] && !b->stale[op.c]);
    op.result = IR_FIRST_TEMPORARY + b->temporaries++;
    instruction->ops[instruction->op_count++] = op;
    return ir_slot(op.result);
}

static struct ir_value emit(struct ir_builder *b, struct ir_op op)
{
    op.narrow = b->narrow;
    return append(b, op);
}

/* For an operand that cannot have the operation's immediate. */
static uint8_t in_slot(struct ir_builder *b, struct ir_value value)
{
    if (value.slot != IR_IMMEDIATE)
        return value.slot;
    struct ir_op move = { IR_MOVE, .a = IR_IMMEDIATE, .immediate = value.constant };
    return append(b, move).slot;
}

static struct ir_value emit_two(struct ir_builder *b, struct ir_op op, struct ir_value x,
                                struct ir_value y)
{
    op.a = y.slot == IR_IMMEDIATE ? in_slot(b, x) : x.slot;
    op.b = y.slot;
    op.immediate = y.slot == IR_IMMEDIATE ? y.constant : x.constant;
    return emit(b, op);
}

/* The last operation, if it computed the value. */
static struct ir_op *producer(const struct ir_builder *b, struct ir_value value)
{
    if (value.slot < IR_FIRST_TEMPORARY || value.slot == IR_IMMEDIATE)
        return NULL;
    struct ir_op *last = &b->instruction->ops[b->instruction->op_count - 1];
    return last->result == value.slot ? last : NULL;
}

void ir_write(struct ir_builder *b, unsigned slot, struct ir_value value)
{
    if (slot == IR_ZERO || slot == value.slot)
        return;
    if (!producer(b, value))
        value = append(b, (struct ir_op){ IR_MOVE, .a = value.slot, .immediate = value.constant });
    producer(b, value)->result = slot;
    b->stale[slot] = b->stale[value.slot] = true;
}

struct ir_value ir_assign(struct ir_builder *b, unsigned slot, struct ir_value value)
{
    ir_write(b, slot, value);
    b->stale[slot] = false;
    return ir_slot(slot);
}

struct ir_value ir_unary(struct ir_builder *b, enum ir_opcode opcode, struct ir_value x)
{
    return emit_two(b, (struct ir_op){ opcode }, x, zero);
}

struct ir_value ir_binary(struct ir_builder *b, enum ir_opcode opcode, struct ir_value x,
                          struct ir_value y)
{
    bool zero_is_identity = opcode == IR_ADD || opcode == IR_OR || opcode == IR_XOR;
    if (zero_is_identity && x.slot == IR_ZERO)
        return y;
    if (zero_is_identity && y.slot == IR_ZERO)
        return x;
    return emit_two(b, (struct ir_op){ opcode }, x, y);
}

struct ir_value ir_shift_add(struct ir_builder *b, struct ir_value x, unsigned shift,
                             struct ir_value y)
{
    if (shift == 0)
        return ir_binary(b, IR_ADD, x, y);
    return emit_two(b, (struct ir_op){ IR_SHIFT_ADD, .detail = shift }, x, y);
}

struct ir_value ir_extend(struct ir_builder *b, struct ir_value x, unsigned size, bool is_signed)
{
    if (ir_is_constant(x))
        return ir_constant(b, is_signed ? sign_extend(x.constant, 8 * size)
                                        : (int64_t)(x.constant & low_mask(8 * size)));
    struct ir_op *last = producer(b, x);
    if (last && last->narrow && last->opcode < IR_PC && size == 4 && is_signed && !b->narrow) {
        last->widens = true;
        return x;
    }
    return emit_two(b, (struct ir_op){ IR_EXTEND, .size = size, .is_signed = is_signed }, x, zero);
}

struct ir_value ir_compare(struct ir_builder *b, enum ir_condition condition, struct ir_value x,
                           struct ir_value y)
{
    return emit_two(b, (struct ir_op){ IR_COMPARE, .detail = condition }, x, y);
}

struct ir_value ir_pick(struct ir_builder *b, enum ir_condition condition, struct ir_value x,
                        struct ir_value y)
{
    return emit_two(b, (struct ir_op){ IR_PICK, .detail = condition }, x, y);
}

struct ir_value ir_pc(struct ir_builder *b, int64_t offset)
{
    return emit(b, (struct ir_op){ IR_PC, .from_word = b->from_word, .immediate = offset });
}

void ir_set_flags(struct ir_builder *b, unsigned flags, struct ir_value x, struct ir_value y)
{
    assert(b->narrow);
    emit_two(b, (struct ir_op){ IR_SET_FLAGS, .detail = flags }, x, y);
}

void ir_only_if(struct ir_builder *b, enum ir_condition condition, struct ir_value x,
                struct ir_value y)
{
    emit_two(b, (struct ir_op){ IR_ONLY_IF, .detail = condition }, x, y);
}

static struct ir_value emit_access(struct ir_builder *b, struct ir_op op, struct ir_place place)
{
    op.a = in_slot(b, place.base);
    op.immediate = place.offset;
    op.size = place.size;
    op.aligned = place.aligned;
    return emit(b, op);
}

struct ir_value ir_load(struct ir_builder *b, struct ir_place place, bool is_signed)
{
    return emit_access(b, (struct ir_op){ IR_LOAD, .is_signed = is_signed }, place);
}

void ir_store(struct ir_builder *b, struct ir_place place, struct ir_value value)
{
    emit_access(b, (struct ir_op){ IR_STORE, .b = in_slot(b, value) }, place);
}

struct ir_value ir_load_for_update(struct ir_builder *b, struct ir_place place, bool is_signed)
{
    assert(place.aligned);
    return emit_access(b, (struct ir_op){ IR_LOAD_FOR_UPDATE, .is_signed = is_signed }, place);
}

void ir_store_back(struct ir_builder *b, unsigned size, struct ir_value value,
                   struct ir_value condition)
{
    emit(b, (struct ir_op){ IR_STORE_BACK, .size = size, .b = in_slot(b, value),
                            .c = condition.slot, .immediate = condition.constant });
}

struct ir_value ir_float(struct ir_builder *b, struct float_request request, struct ir_value x,
                         struct ir_value y, struct ir_value z)
{
    struct ir_op op = { IR_FLOAT, .detail = request.operation, .size = request.format,
                        .immediate = request.rounding };
    op.a = in_slot(b, x);
    op.b = in_slot(b, y);
    op.c = in_slot(b, z);
    return append(b, op);
}

struct ir_value ir_call(struct ir_builder *b, unsigned helper, struct ir_value x, struct ir_value y,
                        int64_t argument)
{
    struct ir_op op = { IR_CALL, .detail = helper, .immediate = argument };
    op.a = in_slot(b, x);
    op.b = in_slot(b, y);
    return append(b, op);
}

void ir_require(struct ir_builder *b, unsigned helper, unsigned ready)
{
    append(b, (struct ir_op){ IR_REQUIRE, .detail = helper, .immediate = ready });
}

static void emit_transfer(struct ir_builder *b, struct ir_op op, int64_t offset, unsigned alignment)
{
    op.immediate = offset;
    op.size = alignment;
    op.from_word = b->from_word && !ir_is_indirect(&op);
    /* The instruction itself is aligned, and every target is even. */
    op.aligned = ir_is_indirect(&op) ? alignment > 2 : offset % alignment != 0;
    if (op.aligned && op.opcode != IR_JUMP_INDIRECT)
        b->instruction->interpret_only = true;
    emit(b, op);
}

void ir_branch(struct ir_builder *b, enum ir_condition condition, struct ir_value x,
               struct ir_value y, int64_t offset, unsigned alignment)
{
    struct ir_op op = { IR_BRANCH, .detail = condition };
    op.a = in_slot(b, x);
    op.b = in_slot(b, y);
    emit_transfer(b, op, offset, alignment);
}

void ir_jump(struct ir_builder *b, int64_t offset, unsigned alignment)
{
    emit_transfer(b, (struct ir_op){ IR_JUMP }, offset, alignment);
}

void ir_jump_indirect(struct ir_builder *b, struct ir_value base, int64_t offset,
                      unsigned alignment)
{
    emit_transfer(b, (struct ir_op){ IR_JUMP_INDIRECT, .a = in_slot(b, base) }, offset, alignment);
}

void ir_branch_indirect(struct ir_builder *b, enum ir_condition condition, struct ir_value base,
                        int64_t offset)
{
    assert(condition & IR_OF_FLAGS);
    struct ir_op op = { IR_BRANCH_INDIRECT, .detail = condition, .a = in_slot(b, base) };
    emit_transfer(b, op, offset, 2);
}
