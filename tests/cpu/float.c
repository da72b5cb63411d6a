/* Every floating-point operation against MPFR, in both formats and all five rounding modes. */
#include "base/bits.h"
#include "float_operands.h"
#include "float_reference.h"

#include <inttypes.h>

#ifndef SEEDED_CASES
#define SEEDED_CASES 3000
#endif

enum { OPERATIONS = FLOAT_FROM_U64 + 1, ROUNDINGS = ROUND_NEAREST_AWAY + 1 };

/* With inexact clear and already set, which take different paths, and with dynamic rounding. */
static void check(struct float_request request, uint64_t a, uint64_t b, uint64_t c)
{
    uint8_t raised = 0;
    uint64_t expected = float_reference(request, a, b, c, &raised);
    for (unsigned before = 0; before <= FLOAT_INEXACT; before++) {
        struct float_environment environment = { before, (request.rounding + 1) % ROUNDINGS };
        struct float_request sent = request;
        if (before == (a & 1)) {
            environment.rounding = request.rounding;
            sent.rounding = ROUND_DYNAMIC;
        }
        uint64_t result = float_compute(&environment, sent, a, b, c);
        if (result != expected || environment.flags != (before | raised))
            fail_msg("operation %d, format %d, rounding %d, flags %#x, on %#" PRIx64 " %#" PRIx64
                     " %#" PRIx64 ": %#" PRIx64 " with flags %#x, not %#" PRIx64 " with %#x",
                     request.operation, request.format, request.rounding, before, a, b, c, result,
                     environment.flags, expected, before | raised);
    }
}

static void check_every_rounding(struct float_request request, uint64_t a, uint64_t b, uint64_t c)
{
    for (request.rounding = 0; request.rounding < ROUNDINGS; request.rounding++)
        check(request, a, b, c);
}

static unsigned operand_width(struct float_request request)
{
    return (request.format == FLOAT_32) != (request.operation == FLOAT_RESIZE) ? 32 : 64;
}

static uint64_t boxed(unsigned width, uint64_t bits)
{
    return bits | ~low_mask(width);
}

/* Zero, the subnormal and normal limits, around one, infinity and both kinds of NaN. */
static const uint64_t corners[][2] = {
    { 0x00000000, 0x0000000000000000 }, { 0x00000001, 0x0000000000000001 },
    { 0x007fffff, 0x000fffffffffffff }, { 0x00800000, 0x0010000000000000 },
    { 0x3f7fffff, 0x3fefffffffffffff }, { 0x3f800000, 0x3ff0000000000000 },
    { 0x7f7fffff, 0x7fefffffffffffff }, { 0x7f800000, 0x7ff0000000000000 },
    { 0x7f800001, 0x7ff0000000000001 }, { 0x7fc00001, 0x7ff8000000000001 },
};

static uint64_t corner(unsigned width, unsigned index)
{
    return boxed(width, corners[index / 2][width == 64] | (uint64_t)(index % 2) << (width - 1));
}

static void every_combination_of_corner_operands_is_exact(void **state)
{
    const unsigned count = 2 * COUNT_OF(corners);
    for (unsigned i = 0; i < 2 * OPERATIONS; i++) {
        struct float_request request = { i / 2, i % 2 };
        unsigned width = operand_width(request);
        bool fused = request.operation >= FLOAT_MUL_ADD && request.operation <= FLOAT_NEG_MUL_SUB;
        for (unsigned n = 0; n < count * count * (fused ? count : 1); n++)
            check_every_rounding(request, corner(width, n % count),
                                 corner(width, n / count % count),
                                 corner(width, n / count / count));
    }
}

static uint64_t random_operand(uint64_t *seed, struct float_request request)
{
    if (request.operation >= FLOAT_FROM_I32)
        return random_pattern(seed, 64);
    unsigned width = operand_width(request);
    uint64_t value = boxed(width, random_float(seed, width));
    bool badly_boxed = width == 32 && random_below(seed, 64) == 0;
    return badly_boxed ? value ^ BIT(32 + random_below(seed, 32)) : value;
}

static void seeded_operands_are_exact(void **state)
{
    uint64_t seed = 1;
    for (unsigned i = 0; i < 2 * OPERATIONS * SEEDED_CASES; i++) {
        struct float_request request = { i / 2 % OPERATIONS, i % 2 };
        uint64_t a = random_operand(&seed, request), b = random_operand(&seed, request);
        check_every_rounding(request, a, b, random_operand(&seed, request));
    }
}

/* The result of an operation, or a neighbour of it, with either sign. */
static uint64_t near_result(uint64_t *seed, enum float_operation operation,
                            enum float_format format, uint64_t a, uint64_t b)
{
    uint8_t flags = 0;
    unsigned width = format == FLOAT_32 ? 32 : 64;
    uint64_t result = float_reference((struct float_request){ operation, format }, a, b, 0, &flags);
    result += random_below(seed, 2) ? 0 : random_below(seed, 5) - 2;
    return boxed(width, result ^ random_below(seed, 2) << (width - 1));
}

/* Operands made by the inverse operation: results that cancel, are exact, or land on a limit. */
static void operands_aimed_at_a_result_are_exact(void **state)
{
    uint64_t seed = 2;
    for (unsigned i = 0; i < 4 * SEEDED_CASES; i++) {
        enum float_format format = i % 2;
        struct float_request add = { FLOAT_ADD, format }, multiply = { FLOAT_MUL, format },
                             divide = { FLOAT_DIV, format }, root = { FLOAT_SQRT, format },
                             fused = { FLOAT_MUL_ADD, format };
        uint64_t a = random_operand(&seed, add), b = random_operand(&seed, add);
        uint64_t target = random_below(&seed, 2)
                              ? random_operand(&seed, add)
                              : corner(operand_width(add), random_below(&seed, 14));
        check_every_rounding(add, a, near_result(&seed, FLOAT_SUB, format, target, a), 0);
        check_every_rounding(multiply, a, near_result(&seed, FLOAT_DIV, format, target, a), 0);
        check_every_rounding(divide, near_result(&seed, FLOAT_MUL, format, target, a), a, 0);
        check_every_rounding(root, near_result(&seed, FLOAT_MUL, format, a, a), 0, 0);
        check_every_rounding(fused, a, b, near_result(&seed, FLOAT_MUL, format, a, b));
        check_every_rounding(fused, a, near_result(&seed, FLOAT_DIV, format, target, a), b);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_combination_of_corner_operands_is_exact),
        cmocka_unit_test(seeded_operands_are_exact),
        cmocka_unit_test(operands_aimed_at_a_result_are_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
