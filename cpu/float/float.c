/* Sends each operation to the host's unit or to soft.c, and does those that never round. */
#include "cpu/float/float.h"

#include "cpu/float/format.h"
#include "cpu/float/host.h"
#include "cpu/float/soft.h"

#include <assert.h>

/* Increases with the value, and puts -0 just below +0. Not for NaNs. */
PER_FORMAT int64_t rank(enum float_format format, uint64_t value)
{
    int64_t absolute = (int64_t)magnitude(format, value);
    return is_negative(format, value) ? -absolute - 1 : absolute;
}

PER_FORMAT uint64_t extreme(struct soft_context context, bool maximum, uint64_t a, uint64_t b)
{
    enum float_format format = context.format;
    if (LIKELY(!is_nan(format, a) && !is_nan(format, b)))
        return (rank(format, a) < rank(format, b)) == maximum ? b : a;
    if (is_signalling(format, a) || is_signalling(format, b))
        *context.flags |= FLOAT_INVALID;
    return !is_nan(format, a) ? a : !is_nan(format, b) ? b : canonical_nan(format);
}

PER_FORMAT bool compare(struct soft_context context, enum float_operation operation, uint64_t a,
                        uint64_t b)
{
    enum float_format format = context.format;
    if (UNLIKELY(is_nan(format, a) || is_nan(format, b))) {
        if (operation != FLOAT_EQUAL || is_signalling(format, a) || is_signalling(format, b))
            *context.flags |= FLOAT_INVALID;
        return false;
    }
    if (a == b || is_zero(format, a | b))
        return operation != FLOAT_LESS;
    return operation != FLOAT_EQUAL && rank(format, a) < rank(format, b);
}

PER_FORMAT uint64_t classify(enum float_format format, uint64_t a)
{
    if (is_nan(format, a))
        return is_signalling(format, a) ? BIT(8) : BIT(9);
    /* The positive classes mirror the negative ones, around the zeros at bits 3 and 4. */
    unsigned size = is_infinite(format, a) ? 3 : is_normal(format, a) ? 2 : !is_zero(format, a);
    return is_negative(format, a) ? BIT(3 - size) : BIT(4 + size);
}

static inline bool host_rounds_alike(struct soft_context context)
{
    return context.rounding == ROUND_NEAREST_EVEN;
}

PER_FORMAT uint64_t add(struct soft_context context, uint64_t a, uint64_t b)
{
    uint64_t result;
    if (host_rounds_alike(context) && host_add(context.format, context.flags, a, b, &result))
        return result;
    return soft_add(context, a, b);
}

PER_FORMAT uint64_t multiply(struct soft_context context, uint64_t a, uint64_t b)
{
    uint64_t result;
    if (host_rounds_alike(context) && host_multiply(context.format, context.flags, a, b, &result))
        return result;
    return soft_multiply(context, a, b);
}

PER_FORMAT uint64_t divide(struct soft_context context, uint64_t a, uint64_t b)
{
    uint64_t result;
    if (host_rounds_alike(context) && host_divide(context.format, context.flags, a, b, &result))
        return result;
    return soft_divide(context, a, b);
}

PER_FORMAT uint64_t square_root(struct soft_context context, uint64_t a)
{
    uint64_t result;
    if (host_rounds_alike(context) && host_square_root(context.format, context.flags, a, &result))
        return result;
    return soft_square_root(context, a);
}

PER_FORMAT uint64_t multiply_add(struct soft_context context, enum float_operation operation,
                                 uint64_t a, uint64_t b, uint64_t c)
{
    if (operation == FLOAT_NEG_MUL_ADD || operation == FLOAT_NEG_MUL_SUB)
        a ^= sign_bit(context.format);
    if (operation == FLOAT_MUL_SUB || operation == FLOAT_NEG_MUL_SUB)
        c ^= sign_bit(context.format);
    uint64_t result;
    if (host_rounds_alike(context) &&
        host_multiply_add(context.format, context.flags, a, b, c, &result))
        return result;
    return soft_multiply_add(context, a, b, c);
}

PER_FORMAT uint64_t resize(struct soft_context context, uint64_t a)
{
    uint64_t result;
    bool widening = context.format == FLOAT_64;
    if ((widening || host_rounds_alike(context)) &&
        host_resize(context.format, context.flags, a, &result))
        return result;
    return soft_resize(context, a);
}

PER_FORMAT uint64_t to_integer(struct soft_context context, uint64_t a, uint64_t most_negative,
                               uint64_t most_positive)
{
    uint64_t result;
    if (context.rounding == ROUND_TOWARD_ZERO &&
        host_truncate(context.format, context.flags, a, most_negative, most_positive, &result))
        return result;
    return soft_to_integer(context, a, most_negative, most_positive);
}

PER_FORMAT uint64_t from_integer(struct soft_context context, bool is_signed, uint64_t value)
{
    bool negative = is_signed && (int64_t)value < 0;
    uint64_t absolute = negative ? -value : value, result;
    if (host_from_integer(context.format, negative, absolute, &result))
        return result;
    return soft_from_integer(context, negative, absolute);
}

PER_FORMAT uint64_t compute(struct soft_context context, enum float_operation operation, uint64_t a,
                            uint64_t b, uint64_t c)
{
    enum float_format format = context.format;
    uint64_t x = unbox(format, a), y = unbox(format, b);
    switch (operation) {
    case FLOAT_ADD: return box(format, add(context, x, y));
    case FLOAT_SUB: return box(format, add(context, x, y ^ sign_bit(format)));
    case FLOAT_MUL: return box(format, multiply(context, x, y));
    case FLOAT_DIV: return box(format, divide(context, x, y));
    case FLOAT_SQRT: return box(format, square_root(context, x));
    case FLOAT_MUL_ADD:
    case FLOAT_MUL_SUB:
    case FLOAT_NEG_MUL_ADD:
    case FLOAT_NEG_MUL_SUB:
        return box(format, multiply_add(context, operation, x, y, unbox(format, c)));
    case FLOAT_MIN: return box(format, extreme(context, false, x, y));
    case FLOAT_MAX: return box(format, extreme(context, true, x, y));
    case FLOAT_EQUAL:
    case FLOAT_LESS:
    case FLOAT_LESS_EQUAL: return compare(context, operation, x, y);
    case FLOAT_CLASSIFY: return classify(format, x);
    case FLOAT_RESIZE: return box(format, resize(context, unbox(other_format(format), a)));
    case FLOAT_TO_I32: return to_integer(context, x, BIT(31), INT32_MAX);
    case FLOAT_TO_U32: return sign_extend(to_integer(context, x, 0, UINT32_MAX), 32);
    case FLOAT_TO_I64: return to_integer(context, x, BIT(63), INT64_MAX);
    case FLOAT_TO_U64: return to_integer(context, x, 0, UINT64_MAX);
    case FLOAT_FROM_I32: return box(format, from_integer(context, true, sign_extend(a, 32)));
    case FLOAT_FROM_U32: return box(format, from_integer(context, false, (uint32_t)a));
    case FLOAT_FROM_I64: return box(format, from_integer(context, true, a));
    case FLOAT_FROM_U64: return box(format, from_integer(context, false, a));
    }
    assert(!"an operation that float.h lists");
    __builtin_unreachable();
}

uint64_t float_compute(struct float_environment *environment, struct float_request request,
                       uint64_t a, uint64_t b, uint64_t c)
{
    enum float_rounding rounding =
        request.rounding == ROUND_DYNAMIC ? environment->rounding : request.rounding;
    uint8_t *flags = &environment->flags;
    if (request.format == FLOAT_32)
        return compute((struct soft_context){ flags, FLOAT_32, rounding }, request.operation, a, b,
                       c);
    return compute((struct soft_context){ flags, FLOAT_64, rounding }, request.operation, a, b, c);
}
