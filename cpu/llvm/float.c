/*
 * Floating point on the host's unit, on the same grounds as in the baseline engine: with the sticky
 * inexact flag set and rounding to nearest, an ordinary result raises nothing new.
 *
 * `%limit` is infinity while the environment is like that, and else zero. So one comparison of a
 * result's magnitude with it checks the result and the environment together.
 */
#include "cpu/llvm/writer.h"

/* One operation being written. Checks that fail go to `slow`. */
struct attempt {
    struct writer *w;
    const struct ir_op *op;
    struct name slow;
};

static const char *float_type(bool wide)
{
    return wide ? "double" : "float";
}

static bool is_double(const struct ir_op *op)
{
    return op->size == FLOAT_64;
}

static bool rounds_to_nearest(const struct ir_op *op)
{
    return op->immediate == ROUND_NEAREST_EVEN || op->immediate == ROUND_DYNAMIC;
}

void write_float_limit(struct writer *w)
{
    if (!w->has_floats)
        return;
    struct name flags =
        load_table(w, "i8", core_place(w, offsetof(struct cpu, float_environment.flags)));
    struct name rounding =
        load_table(w, "i8", core_place(w, offsetof(struct cpu, float_environment.rounding)));
    struct name inexact =
        let(w, "icmp ne i8 %s, 0", let(w, "and i8 %s, %d", flags.text, FLOAT_INEXACT).text);
    struct name nearest = let(w, "icmp eq i8 %s, %d", rounding.text, ROUND_NEAREST_EVEN);
    struct name limit = let(w, "select i1 %s, double 0x7FF0000000000000, double 0.0",
                            let(w, "and i1 %s, %s", inexact.text, nearest.text).text);
    put(w, "store double %s, ptr %%limit_double", limit.text);
    put(w, "store float %s, ptr %%limit_float",
        let(w, "fptrunc double %s to float", limit.text).text);
}

static struct name is_boxed(struct writer *w, struct name value)
{
    return let(w, "icmp uge i64 %s, %" PRId64, value.text, (int64_t)FLOAT_BOX);
}

static struct name from_bits(struct writer *w, bool wide, struct name bits)
{
    if (wide)
        return let(w, "bitcast i64 %s to double", bits.text);
    return let(w, "bitcast i32 %s to float", let(w, "trunc i64 %s to i32", bits.text).text);
}

static struct name to_bits(struct writer *w, bool wide, struct name value)
{
    if (wide)
        return let(w, "bitcast double %s to i64", value.text);
    struct name bits =
        let(w, "zext i32 %s to i64", let(w, "bitcast float %s to i32", value.text).text);
    return let(w, "or i64 %s, %" PRId64, bits.text, (int64_t)FLOAT_BOX);
}

static struct name operand(const struct attempt *t, unsigned slot, bool wide)
{
    struct name bits = read_slot(t->w, slot);
    if (!wide)
        expect(t->w, is_boxed(t->w, bits), SURE, t->slow);
    return from_bits(t->w, wide, bits);
}

static void check(const struct attempt *t, const char *predicate, bool wide, struct name a,
                  struct name b)
{
    expect(t->w, let(t->w, "fcmp %s %s %s, %s", predicate, float_type(wide), a.text, b.text), SURE,
           t->slow);
}

static struct name call_unary(const struct attempt *t, const char *function, bool wide,
                              struct name a)
{
    return let(t->w, "call %s @llvm.%s.f%d(%s %s)", float_type(wide), function, wide ? 64 : 32,
               float_type(wide), a.text);
}

/* Refuses infinities and NaNs and, if it `may_underflow`, results up to the least normal number. */
static struct name checked(const struct attempt *t, bool wide, struct name value,
                           bool may_underflow)
{
    struct name magnitude = call_unary(t, "fabs", wide, value);
    check(t, "olt", wide, magnitude,
          let(t->w, "load %s, ptr %%limit_%s", float_type(wide), float_type(wide)));
    if (may_underflow)
        check(t, "ogt", wide, magnitude,
              literal(wide ? "0x0010000000000000" : "0x3810000000000000"));
    return value;
}

static struct name arithmetic(const struct attempt *t)
{
    static const char *const instructions[] = { "fadd", "fsub", "fmul", "fdiv" };
    struct writer *w = t->w;
    unsigned operation = t->op->detail;
    bool wide = is_double(t->op);
    const char *type = float_type(wide);

    struct name a = operand(t, t->op->a, wide);
    if (operation == FLOAT_SQRT)
        return checked(t, wide, call_unary(t, "sqrt", wide, a), false);
    struct name b = operand(t, t->op->b, wide);
    if (operation <= FLOAT_DIV)
        return checked(t, wide,
                       let(w, "%s %s %s, %s", instructions[operation], type, a.text, b.text),
                       operation >= FLOAT_MUL);

    struct name c = operand(t, t->op->c, wide);
    if (operation == FLOAT_NEG_MUL_ADD || operation == FLOAT_NEG_MUL_SUB)
        a = let(w, "fneg %s %s", type, a.text);
    if (operation == FLOAT_MUL_SUB || operation == FLOAT_NEG_MUL_SUB)
        c = let(w, "fneg %s %s", type, c.text);
    return checked(t, wide,
                   let(w, "call %s @llvm.fma.f%d(%s %s, %s %s, %s %s)", type, wide ? 64 : 32, type,
                       a.text, type, b.text, type, c.text),
                   true);
}

static struct name comparison(const struct attempt *t)
{
    static const char *const predicates[] = {
        [FLOAT_MIN] = "olt",  [FLOAT_MAX] = "ogt",        [FLOAT_EQUAL] = "oeq",
        [FLOAT_LESS] = "olt", [FLOAT_LESS_EQUAL] = "ole",
    };
    bool wide = is_double(t->op), picks = t->op->detail <= FLOAT_MAX;
    const char *type = float_type(wide);
    struct name a = operand(t, t->op->a, wide), b = operand(t, t->op->b, wide);
    check(t, picks ? "one" : "ord", wide, a, b); /* zeros of either sign are equal to the host */
    struct name holds =
        let(t->w, "fcmp %s %s %s, %s", predicates[t->op->detail], type, a.text, b.text);
    return picks ? let(t->w, "select i1 %s, %s %s, %s %s", holds.text, type, a.text, type, b.text)
                 : let(t->w, "zext i1 %s to i64", holds.text);
}

static struct name resize(const struct attempt *t)
{
    struct name a = operand(t, t->op->a, !is_double(t->op));
    if (!is_double(t->op))
        return checked(t, false, let(t->w, "fptrunc double %s to float", a.text), true);
    check(t, "ord", false, a, a);
    return let(t->w, "fpext float %s to double", a.text);
}

/* Only well inside the range: the exact edges are for the service. */
static struct name to_integer(const struct attempt *t)
{
    unsigned operation = t->op->detail;
    bool wide = is_double(t->op), word = operation <= FLOAT_TO_U32;
    struct name a = checked(t, wide, operand(t, t->op->a, wide), false);
    if (t->op->immediate != ROUND_TOWARD_ZERO)
        a = call_unary(t, "rint", wide, a);
    check(t, "olt", wide, call_unary(t, "fabs", wide, a),
          literal(word ? "0x41E0000000000000" : "0x43E0000000000000")); /* 2^31, 2^63 */
    if (operation == FLOAT_TO_U32 || operation == FLOAT_TO_U64)
        check(t, "oge", wide, a, literal("0.0"));
    return let(t->w, "fptosi %s %s to i64", float_type(wide), a.text);
}

static struct name from_integer(const struct attempt *t, bool exact)
{
    unsigned operation = t->op->detail;
    bool word = operation <= FLOAT_FROM_U32, wide = is_double(t->op);
    struct name a = read_slot(t->w, t->op->a);
    if (word)
        a = let(t->w, "trunc i64 %s to i32", a.text);
    a = let(t->w, "%citofp %s %s to %s",
            operation == FLOAT_FROM_I32 || operation == FLOAT_FROM_I64 ? 's' : 'u',
            word ? "i32" : "i64", a.text, float_type(wide));
    return exact ? a : checked(t, wide, a, false);
}

/* False, with nothing written, if the host cannot help. */
static bool try_host(const struct attempt *t, struct name *result)
{
    const struct ir_op *op = t->op;
    bool nearest = rounds_to_nearest(op);
    bool exact = is_double(op) && (op->detail == FLOAT_RESIZE || op->detail == FLOAT_FROM_I32 ||
                                   op->detail == FLOAT_FROM_U32);
    if (op->detail <= FLOAT_NEG_MUL_SUB && nearest)
        *result = arithmetic(t);
    else if (op->detail >= FLOAT_MIN && op->detail <= FLOAT_LESS_EQUAL)
        *result = comparison(t);
    else if (op->detail == FLOAT_RESIZE && (nearest || exact))
        *result = resize(t);
    else if (op->detail >= FLOAT_TO_I32 && op->detail <= FLOAT_TO_U64 &&
             (nearest || op->immediate == ROUND_TOWARD_ZERO))
        *result = to_integer(t);
    else if (op->detail >= FLOAT_FROM_I32 && (nearest || exact))
        *result = from_integer(t, exact);
    else
        return false;
    return true;
}

static bool gives_integer(const struct ir_op *op)
{
    return (op->detail >= FLOAT_EQUAL && op->detail <= FLOAT_CLASSIFY) ||
           (op->detail >= FLOAT_TO_I32 && op->detail <= FLOAT_TO_U64);
}

/* The service reads its third operand from a slot, and a temporary's is free for that. */
static struct name call_float(struct writer *w, const struct ir_op *op)
{
    unsigned site = add_fetched_site(w, op);
    site_record(w, site)->op.c = IR_FIRST_TEMPORARY;
    struct name third = read_slot(w, op->c);
    store_table(w, "i64", third, core_place(w, offsetof(struct cpu, slots[IR_FIRST_TEMPORARY])));
    struct name a = read_slot(w, op->a);
    struct name result = call_service(w, SERVICE_FLOAT, site, a, read_slot(w, op->b));
    write_float_limit(w);
    return result;
}

void write_float(struct writer *w, const struct ir_op *op)
{
    struct attempt attempt = { w, op, new_label(w) };
    struct name result, done = new_label(w);
    if (!try_host(&attempt, &result)) {
        write_slot(w, op->result, call_float(w, op));
        return;
    }
    /* The paths meet in the result's own type, so that a chain of operations stays in the unit. */
    bool integer = gives_integer(op);
    const char *type = integer ? "i64" : float_type(is_double(op));
    put(w, "store %s %s, ptr %%met_%s", type, result.text, type);
    jump(w, done);

    place(w, attempt.slow);
    result = call_float(w, op);
    if (!integer)
        result = from_bits(w, is_double(op), result);
    put(w, "store %s %s, ptr %%met_%s", type, result.text, type);
    jump(w, done);

    place(w, done);
    result = let(w, "load %s, ptr %%met_%s", type, type);
    write_slot(w, op->result, integer ? result : to_bits(w, is_double(op), result));
}

void write_unbox(struct writer *w, const struct ir_op *op)
{
    struct name value = read_slot(w, op->a);
    write_slot(w, op->result,
               let(w, "select i1 %s, i64 %s, i64 %" PRId64, is_boxed(w, value).text, value.text,
                   (int64_t)FLOAT_BOXED_NAN));
}
