/* The part of a division's time that depends on its operands. */
#include "base/bits.h"
#include "models/core_table.h"
#include "models/pipeline.h"

static unsigned significant_bits(uint64_t value)
{
    return value ? log2_of(value) + 1 : 0;
}

static bool is_negative(const struct pipeline_operands *operands, uint64_t value)
{
    return operands->is_signed && value >> (operands->width - 1) & 1;
}

static unsigned magnitude_bits(const struct pipeline_operands *operands, uint64_t value)
{
    return significant_bits(is_negative(operands, value) ? -value & low_mask(operands->width)
                                                         : value);
}

/* How far the divisor shifts left without loss: a negative one has to keep its sign bit. */
static unsigned divisor_zeros(const struct pipeline_operands *operands)
{
    if (is_negative(operands, operands->b))
        return operands->width - 1 - significant_bits(~operands->b & low_mask(operands->width));
    return operands->width - significant_bits(operands->b);
}

/* The most that the operands' lengths allow. */
static unsigned quotient_bits(const struct pipeline_operands *operands)
{
    unsigned dividend = magnitude_bits(operands, operands->a);
    unsigned divisor = magnitude_bits(operands, operands->b);
    return divisor == 0 || dividend < divisor ? 0 : dividend - divisor + 1;
}

/* Member by member: a wide copy of what the caller has just written would stall the host. */
static bool repeats(const struct pipeline_operands *operands, struct pipeline_operands *previous)
{
    if (operands->a == previous->a && operands->b == previous->b &&
        operands->operation == previous->operation && operands->width == previous->width)
        return true;
    previous->a = operands->a;
    previous->width = operands->width;
    previous->b = operands->b;
    previous->operation = operands->operation;
    return false;
}

bool pipeline_depends_on_operands(const struct core_table *core, enum timing_class timing_class)
{
    const struct core_extra_cycles *extra = &core->division;
    return timing_class == CLASS_DIV && (extra->per_divisor_zero || extra->per_quotient_bit ||
                                         extra->negative_dividend || extra->unless_repeated);
}

unsigned pipeline_operand_stall(const struct core_table *core, enum timing_class timing_class,
                                const struct pipeline_operands *operands,
                                struct pipeline_operands *previous)
{
    const struct core_extra_cycles *extra = &core->division;
    if (timing_class != CLASS_DIV)
        return 0;
    unsigned cycles = 0;
    if (extra->unless_repeated && !repeats(operands, previous))
        cycles += extra->unless_repeated;
    if (extra->negative_dividend && is_negative(operands, operands->a))
        cycles += extra->negative_dividend;
    if (extra->per_divisor_zero)
        cycles += extra->per_divisor_zero * divisor_zeros(operands);
    if (extra->per_quotient_bit)
        cycles += extra->per_quotient_bit * quotient_bits(operands);
    return cycles;
}
