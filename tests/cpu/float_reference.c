/*
 * IEEE 754 with RISC-V's choices, on MPFR. An operation is done at a precision that holds any sum
 * or product exactly, and that result is rounded to a multiple of the format's last place.
 */
#include "float_reference.h"

#include <float.h>
#include <math.h>
#include <mpfr.h>
#include <string.h>

/* From the top of the largest addend to the bottom of the smallest product. */
enum { EXACT_PRECISION = 3300 };

static const struct format {
    int precision, lowest_exponent;
    double largest;
    uint64_t nan;
} formats[] = {
    [FLOAT_32] = { 24, -126, FLT_MAX, 0xffffffff7fc00000 },
    [FLOAT_64] = { 53, -1022, DBL_MAX, 0x7ff8000000000000 },
};

struct operand {
    double value;
    bool signalling, subnormal;
};

static struct operand decode(enum float_format format, uint64_t bits)
{
    if (format == FLOAT_64) {
        double value;
        memcpy(&value, &bits, sizeof value);
        return (struct operand){ value, isnan(value) && !(bits >> 51 & 1),
                                 fpclassify(value) == FP_SUBNORMAL };
    }
    if (bits >> 32 != 0xffffffff)
        return (struct operand){ NAN };
    uint32_t word = (uint32_t)bits;
    float value;
    memcpy(&value, &word, sizeof value);
    return (struct operand){ value, isnan(value) && !(word >> 22 & 1),
                             fpclassify(value) == FP_SUBNORMAL };
}

/* The value is one that the format holds. */
static uint64_t encode(enum float_format format, double value)
{
    if (isnan(value))
        return formats[format].nan;
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    float narrow = (float)value;
    uint32_t word;
    memcpy(&word, &narrow, sizeof word);
    return format == FLOAT_64 ? bits : 0xffffffff00000000 | word;
}

/* To a multiple of 2^place. Says whether that changed the value. */
static bool round_to_place(mpfr_t rounded, const mpfr_t exact, long place,
                           enum float_rounding rounding)
{
    static const mpfr_rnd_t modes[] = { MPFR_RNDN, MPFR_RNDZ, MPFR_RNDD, MPFR_RNDU };
    mpfr_div_2si(rounded, exact, place, MPFR_RNDN);
    if (rounding == ROUND_NEAREST_AWAY)
        mpfr_round(rounded, rounded);
    else
        mpfr_rint(rounded, rounded, modes[rounding]);
    mpfr_mul_2si(rounded, rounded, place, MPFR_RNDN);
    return !mpfr_equal_p(rounded, exact);
}

static uint64_t round_to_format(struct float_request request, const mpfr_t exact, uint8_t *flags)
{
    const struct format *format = &formats[request.format];
    if (!mpfr_regular_p(exact))
        return encode(request.format, mpfr_get_d(exact, MPFR_RNDN));

    MPFR_DECL_INIT(rounded, EXACT_PRECISION);
    long place = mpfr_get_exp(exact) - format->precision;
    round_to_place(rounded, exact, place, request.rounding);
    bool tiny = mpfr_get_exp(rounded) - 1 < format->lowest_exponent;

    long lowest_place = format->lowest_exponent + 1 - format->precision;
    if (round_to_place(rounded, exact, place > lowest_place ? place : lowest_place,
                       request.rounding))
        *flags |= FLOAT_INEXACT | (tiny ? FLOAT_UNDERFLOW : 0);

    double value = mpfr_get_d(rounded, MPFR_RNDN);
    if (fabs(value) > format->largest) {
        *flags |= FLOAT_OVERFLOW | FLOAT_INEXACT;
        bool inward = request.rounding == ROUND_TOWARD_ZERO ||
                      request.rounding == (value > 0 ? ROUND_DOWN : ROUND_UP);
        value = copysign(inward ? format->largest : INFINITY, value);
    }
    return encode(request.format, value);
}

static uint64_t arithmetic(struct float_request request, const struct operand *operands,
                           unsigned count, uint8_t *flags)
{
    MPFR_DECL_INIT(x, 53);
    MPFR_DECL_INIT(y, 53);
    MPFR_DECL_INIT(z, 53);
    MPFR_DECL_INIT(exact, EXACT_PRECISION);
    mpfr_set_d(x, operands[0].value, MPFR_RNDN);
    mpfr_set_d(y, operands[1].value, MPFR_RNDN);
    mpfr_set_d(z, operands[2].value, MPFR_RNDN);
    if (request.operation == FLOAT_NEG_MUL_ADD || request.operation == FLOAT_NEG_MUL_SUB)
        mpfr_neg(x, x, MPFR_RNDN);

    /* At this precision the mode settles only the sign of a zero sum. */
    mpfr_rnd_t mode = request.rounding == ROUND_DOWN ? MPFR_RNDD : MPFR_RNDN;
    mpfr_clear_flags();
    switch (request.operation) {
    case FLOAT_ADD: mpfr_add(exact, x, y, mode); break;
    case FLOAT_SUB: mpfr_sub(exact, x, y, mode); break;
    case FLOAT_MUL: mpfr_mul(exact, x, y, mode); break;
    case FLOAT_DIV: mpfr_div(exact, x, y, mode); break;
    case FLOAT_SQRT: mpfr_sqrt(exact, x, mode); break;
    case FLOAT_MUL_ADD:
    case FLOAT_NEG_MUL_ADD: mpfr_fma(exact, x, y, z, mode); break;
    case FLOAT_MUL_SUB:
    case FLOAT_NEG_MUL_SUB: mpfr_fms(exact, x, y, z, mode); break;
    default: mpfr_set(exact, x, mode); break;
    }
    if (mpfr_divby0_p())
        *flags |= FLOAT_DIVIDE_BY_ZERO;

    bool nan_operand = false, signalling = false;
    for (unsigned i = 0; i < count; i++) {
        nan_operand |= isnan(operands[i].value);
        signalling |= operands[i].signalling;
    }
    bool zero_times_infinity =
        count == 3 && ((mpfr_zero_p(x) && mpfr_inf_p(y)) || (mpfr_inf_p(x) && mpfr_zero_p(y)));
    if (signalling || zero_times_infinity || (mpfr_nan_p(exact) && !nan_operand))
        *flags |= FLOAT_INVALID;
    return round_to_format(request, exact, flags);
}

static uint64_t extreme(struct float_request request, const struct operand *operands,
                        uint8_t *flags)
{
    MPFR_DECL_INIT(x, 53);
    MPFR_DECL_INIT(y, 53);
    mpfr_set_d(x, operands[0].value, MPFR_RNDN);
    mpfr_set_d(y, operands[1].value, MPFR_RNDN);
    (request.operation == FLOAT_MIN ? mpfr_min : mpfr_max)(x, x, y, MPFR_RNDN);
    if (operands[0].signalling || operands[1].signalling)
        *flags |= FLOAT_INVALID;
    return encode(request.format, mpfr_get_d(x, MPFR_RNDN));
}

static bool compare(enum float_operation operation, struct operand x, struct operand y,
                    uint8_t *flags)
{
    if (operation == FLOAT_EQUAL ? x.signalling || y.signalling : isunordered(x.value, y.value))
        *flags |= FLOAT_INVALID;
    return operation == FLOAT_EQUAL  ? x.value == y.value
           : operation == FLOAT_LESS ? x.value < y.value
                                     : x.value <= y.value;
}

static unsigned class_of(struct operand x)
{
    bool negative = signbit(x.value);
    if (isnan(x.value))
        return x.signalling ? 8 : 9;
    if (isinf(x.value))
        return negative ? 0 : 7;
    if (x.value == 0)
        return negative ? 3 : 4;
    if (x.subnormal)
        return negative ? 2 : 5;
    return negative ? 1 : 6;
}

static uint64_t to_integer(enum float_rounding rounding, double value, long lowest,
                           unsigned long highest, uint8_t *flags)
{
    MPFR_DECL_INIT(exact, 53);
    MPFR_DECL_INIT(whole, 53);
    mpfr_set_d(exact, value, MPFR_RNDN);
    bool inexact = round_to_place(whole, exact, 0, rounding);
    bool above = isnan(value) || mpfr_cmp_ui(whole, highest) > 0;
    if (above || mpfr_cmp_si(whole, lowest) < 0) {
        *flags |= FLOAT_INVALID;
        return above ? highest : (uint64_t)lowest;
    }
    if (inexact)
        *flags |= FLOAT_INEXACT;
    return value < 0 ? (uint64_t)mpfr_get_si(whole, MPFR_RNDN) : mpfr_get_ui(whole, MPFR_RNDN);
}

static uint64_t from_integer(struct float_request request, uint64_t value, uint8_t *flags)
{
    MPFR_DECL_INIT(exact, 64);
    switch (request.operation) {
    case FLOAT_FROM_I32: mpfr_set_si(exact, (int32_t)value, MPFR_RNDN); break;
    case FLOAT_FROM_U32: mpfr_set_ui(exact, (uint32_t)value, MPFR_RNDN); break;
    case FLOAT_FROM_I64: mpfr_set_si(exact, (int64_t)value, MPFR_RNDN); break;
    default: mpfr_set_ui(exact, value, MPFR_RNDN); break;
    }
    return round_to_format(request, exact, flags);
}

uint64_t float_reference(struct float_request request, uint64_t a, uint64_t b, uint64_t c,
                         uint8_t *flags)
{
    enum float_format format = request.format;
    if (request.operation == FLOAT_RESIZE)
        format = format == FLOAT_32 ? FLOAT_64 : FLOAT_32;
    const struct operand operands[] = { decode(format, a), decode(format, b), decode(format, c) };
    enum float_rounding rounding = request.rounding;
    double x = operands[0].value;

    switch (request.operation) {
    case FLOAT_SQRT:
    case FLOAT_RESIZE: return arithmetic(request, operands, 1, flags);
    case FLOAT_ADD ... FLOAT_DIV: return arithmetic(request, operands, 2, flags);
    case FLOAT_MUL_ADD ... FLOAT_NEG_MUL_SUB: return arithmetic(request, operands, 3, flags);
    case FLOAT_MIN:
    case FLOAT_MAX: return extreme(request, operands, flags);
    case FLOAT_EQUAL ... FLOAT_LESS_EQUAL:
        return compare(request.operation, operands[0], operands[1], flags);
    case FLOAT_CLASSIFY: return 1u << class_of(operands[0]);
    case FLOAT_TO_I32: return to_integer(rounding, x, INT32_MIN, INT32_MAX, flags);
    case FLOAT_TO_U32: return (int32_t)to_integer(rounding, x, 0, UINT32_MAX, flags);
    case FLOAT_TO_I64: return to_integer(rounding, x, INT64_MIN, INT64_MAX, flags);
    case FLOAT_TO_U64: return to_integer(rounding, x, 0, UINT64_MAX, flags);
    default: return from_integer(request, a, flags);
    }
}
