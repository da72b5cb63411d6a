/* The flags: always stored, so that they are exact at any exit, but seldom loaded within a block.
 */
#include "cpu/llvm/writer.h"

static struct name flag_place(struct writer *w, unsigned flag)
{
    return core_place(w, offsetof(struct cpu, slots[IR_FLAGS]) + flag);
}

static struct name read_flag(struct writer *w, unsigned flag)
{
    if (w->known_flags & BIT(flag))
        return w->flags[flag];
    return let(w, "trunc nuw i8 %s to i1", load_table(w, "i8", flag_place(w, flag)).text);
}

static struct name subtraction_overflows(struct writer *w, char sign, struct name a, struct name b)
{
    struct name pair = let(w, "call { i32, i1 } @llvm.%csub.with.overflow.i32(i32 %s, i32 %s)",
                           sign, a.text, b.text);
    return let(w, "extractvalue { i32, i1 } %s, 1", pair.text);
}

void write_set_flags(struct writer *w, const struct ir_op *op, struct name a, struct name b)
{
    struct name flags[IR_FLAG_COUNT], result = let(w, "sub i32 %s, %s", a.text, b.text);
    flags[IR_OVERFLOW] = subtraction_overflows(w, 's', a, b);
    flags[IR_CARRY] = subtraction_overflows(w, 'u', a, b);
    if (op->detail & IR_WITH_CARRY) { /* a second overflow undoes the first */
        struct name carry = let(w, "zext i1 %s to i32", read_flag(w, IR_CARRY).text);
        flags[IR_OVERFLOW] = let(w, "xor i1 %s, %s", flags[IR_OVERFLOW].text,
                                 subtraction_overflows(w, 's', result, carry).text);
        flags[IR_CARRY] = let(w, "or i1 %s, %s", flags[IR_CARRY].text,
                              subtraction_overflows(w, 'u', result, carry).text);
        result = let(w, "sub i32 %s, %s", result.text, carry.text);
    }
    flags[IR_NEGATIVE] = let(w, "icmp slt i32 %s, 0", result.text);
    flags[IR_ZERO_FLAG] = let(w, "icmp eq i32 %s, 0", result.text);

    for (unsigned flag = 0; flag < IR_FLAG_COUNT; flag++) {
        if (!(op->detail & BIT(flag)))
            continue;
        w->flags[flag] = flags[flag];
        store_table(w, "i8", let(w, "zext i1 %s to i8", flags[flag].text), flag_place(w, flag));
    }
    w->known_flags |= op->detail & IR_ALL_FLAGS;
    w->has_compared = op->detail == IR_ALL_FLAGS;
    w->compared[0] = a;
    w->compared[1] = b;
}

/* What a condition on several flags says of the values that were compared, or NULL. */
static const char *predicate_of(unsigned condition)
{
    switch (condition) {
    case IR_IF_LESS: return "slt";
    case IR_IF_LESS | IR_IF_ZERO: return "sle";
    case IR_IF_CARRY | IR_IF_ZERO: return "ule";
    default: return NULL;
    }
}

static struct name any_holds(struct writer *w, unsigned condition)
{
    if (w->has_compared && predicate_of(condition))
        return let(w, "icmp %s i32 %s, %s", predicate_of(condition), w->compared[0].text,
                   w->compared[1].text);
    struct name holds = literal("false");
    if (ir_tests_less(condition)) {
        holds = read_flag(w, IR_NEGATIVE);
        holds = let(w, "xor i1 %s, %s", holds.text, read_flag(w, IR_OVERFLOW).text);
    }
    for (unsigned flag = 0; flag < IR_FLAG_COUNT; flag++)
        if (ir_any_flags(condition) & BIT(flag))
            holds = let(w, "or i1 %s, %s", holds.text, read_flag(w, flag).text);
    return holds;
}

struct name write_flag_condition(struct writer *w, unsigned condition)
{
    return let(w, "xor i1 %s, %u", any_holds(w, condition & ~IR_NOT).text, condition & IR_NOT);
}
