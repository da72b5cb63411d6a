/* The IR's integer operations. None may be undefined or poison for any operands. */
#include "cpu/llvm/writer.h"

static struct name read_typed(struct writer *w, const struct ir_op *op, unsigned slot)
{
    struct name value = read_operand(w, op, slot);
    return op->narrow ? let(w, "trunc i64 %s to i32", value.text) : value;
}

static struct name compare(struct writer *w, const struct ir_op *op, struct name a, struct name b)
{
    static const char *const predicates[] = {
        [IR_EQUAL] = "eq",          [IR_NOT_EQUAL] = "ne", [IR_LESS] = "slt",
        [IR_GREATER_EQUAL] = "sge", [IR_BELOW] = "ult",    [IR_ABOVE_EQUAL] = "uge",
    };
    if (op->detail & IR_OF_FLAGS)
        return write_flag_condition(w, op->detail);
    return let(w, "icmp %s %s %s, %s", predicates[op->detail], type_of(op), a.text, b.text);
}

struct name write_condition(struct writer *w, const struct ir_op *op)
{
    struct name a = read_typed(w, op, op->a);
    return compare(w, op, a, read_typed(w, op, op->b));
}

static struct name choose(struct writer *w, const char *type, struct name condition,
                          struct name yes, struct name no)
{
    return let(w, "select i1 %s, %s %s, %s %s", condition.text, type, yes.text, type, no.text);
}

static struct name multiply_high(struct writer *w, const struct ir_op *op, struct name a,
                                 struct name b)
{
    const char *type = type_of(op), *wide = op->narrow ? "i64" : "i128";
    a = let(w, "%s %s %s to %s", op->opcode == IR_MUL_HIGH ? "zext" : "sext", type, a.text, wide);
    b = let(w, "%s %s %s to %s", op->opcode == IR_MUL_HIGH_SIGNED ? "sext" : "zext", type, b.text,
            wide);
    struct name product = let(w, "mul %s %s, %s", wide, a.text, b.text);
    struct name high = let(w, "lshr %s %s, %d", wide, product.text, op->narrow ? 32 : 64);
    return let(w, "trunc %s %s to %s", wide, high.text, type);
}

static struct name divide(struct writer *w, const struct ir_op *op, struct name a, struct name b)
{
    const char *type = type_of(op);
    bool is_signed = op->opcode == IR_DIV_SIGNED || op->opcode == IR_REM_SIGNED;
    bool remainder = op->opcode >= IR_REM;
    struct name special = new_label(w), done = new_label(w);

    struct name shifted = let(w, "add %s %s, %d", type, b.text, is_signed);
    expect(w, let(w, "icmp ugt %s %s, %d", type, shifted.text, is_signed), SURE, special);
    struct name result = let(w, "%c%s %s %s, %s", is_signed ? 's' : 'u', remainder ? "rem" : "div",
                             type, a.text, b.text);
    put(w, "store %s %s, ptr %%met_%s", type, result.text, type);
    jump(w, done);

    place(w, special); /* by 0 or -1 */
    struct name by_zero = let(w, "icmp eq %s %s, 0", type, b.text);
    result = remainder ? choose(w, type, by_zero, a, number(0))
                       : choose(w, type, by_zero, number(-1), let(w, "sub %s 0, %s", type, a.text));
    put(w, "store %s %s, ptr %%met_%s", type, result.text, type);
    jump(w, done);

    place(w, done);
    return let(w, "load %s, ptr %%met_%s", type, type);
}

static struct name extend(struct writer *w, const struct ir_op *op, struct name a)
{
    const char *type = type_of(op);
    int spare = (op->narrow ? 32 : 64) - 8 * op->size;
    struct name raised = let(w, "shl %s %s, %d", type, a.text, spare);
    return let(w, "%s %s %s, %d", op->is_signed ? "ashr" : "lshr", type, raised.text, spare);
}

static struct name compute(struct writer *w, const struct ir_op *op, struct name a, struct name b)
{
    static const char *const instructions[] = {
        [IR_ADD] = "add",
        [IR_SUB] = "sub",
        [IR_AND] = "and",
        [IR_OR] = "or",
        [IR_XOR] = "xor",
        [IR_MUL] = "mul",
        [IR_SHIFT_LEFT] = "shl",
        [IR_SHIFT_RIGHT] = "lshr",
        [IR_SHIFT_RIGHT_SIGNED] = "ashr",
        [IR_LEADING_ZEROS] = "ctlz",
        [IR_TRAILING_ZEROS] = "cttz",
        [IR_COUNT_ONES] = "ctpop",
        [IR_SWAP_BYTES] = "bswap",
    };
    const char *type = type_of(op);
    switch (op->opcode) {
    case IR_MOVE: return a;
    case IR_SHIFT_ADD:
        return let(w, "add %s %s, %s", type, let(w, "shl %s %s, %d", type, a.text, op->detail).text,
                   b.text);
    case IR_SHIFT_LEFT ... IR_SHIFT_RIGHT_SIGNED:
        b = let(w, "and %s %s, %d", type, b.text, op->narrow ? 31 : 63);
        break;
    case IR_ROTATE_RIGHT:
        return let(w, "call %s @llvm.fshr.%s(%s %s, %s %s, %s %s)", type, type, type, a.text, type,
                   a.text, type, b.text);
    case IR_MUL_HIGH ... IR_MUL_HIGH_MIXED: return multiply_high(w, op, a, b);
    case IR_DIV ... IR_REM_SIGNED: return divide(w, op, a, b);
    case IR_EXTEND: return extend(w, op, a);
    case IR_LEADING_ZEROS ... IR_SWAP_BYTES:
        return let(w, "call %s @llvm.%s.%s(%s %s%s)", type, instructions[op->opcode], type, type,
                   a.text, op->opcode <= IR_TRAILING_ZEROS ? ", i1 false" : "");
    case IR_COMPARE: return let(w, "zext i1 %s to %s", compare(w, op, a, b).text, type);
    case IR_PICK: return choose(w, type, compare(w, op, a, b), a, b);
    default: break;
    }
    return let(w, "%s %s %s, %s", instructions[op->opcode], type, a.text, b.text);
}

static bool is_word(const struct writer *w, const struct ir_op *op, unsigned slot)
{
    return slot == IR_IMMEDIATE ? op->immediate == (int32_t)op->immediate
                                : slot == IR_ZERO || w->is_word[slot];
}

void write_integer(struct writer *w, const struct ir_op *op)
{
    /* Logic on two words is copy in 32 bits: only then does LLVM see a rotation, say, in it. */
    struct ir_op copy = *op;
    if (!copy.narrow && copy.opcode >= IR_AND && copy.opcode <= IR_XOR &&
        is_word(w, &copy, copy.a) && is_word(w, &copy, copy.b))
        copy.narrow = copy.widens = true;

    struct name a = read_typed(w, &copy, copy.a), b = read_typed(w, &copy, copy.b);
    if (copy.opcode == IR_SET_FLAGS) {
        write_set_flags(w, op, a, b);
        return;
    }
    struct name result = compute(w, &copy, a, b);
    if (copy.narrow)
        result = let(w, "%s i32 %s to i64", copy.widens ? "sext" : "zext", result.text);
    write_slot(w, copy.result, result);
    w->is_word[copy.result] = copy.widens;
}
