/* The operations that round, in integer arithmetic: the definition of every result and flag. */
#ifndef TACTUS_CPU_FLOAT_SOFT_H
#define TACTUS_CPU_FLOAT_SOFT_H

#include "cpu/float/float.h"

struct soft_context {
    uint8_t *flags;
    enum float_format format;     /* of the operands and the result, which are not boxed */
    enum float_rounding rounding; /* never dynamic */
};

uint64_t soft_add(struct soft_context context, uint64_t a, uint64_t b);
uint64_t soft_multiply(struct soft_context context, uint64_t a, uint64_t b);
uint64_t soft_divide(struct soft_context context, uint64_t a, uint64_t b);
uint64_t soft_square_root(struct soft_context context, uint64_t a);
uint64_t soft_multiply_add(struct soft_context context, uint64_t a, uint64_t b, uint64_t c);

/* The operand is in the other format. */
uint64_t soft_resize(struct soft_context context, uint64_t a);

uint64_t soft_from_integer(struct soft_context context, bool negative, uint64_t absolute);

/* Saturates to the range from -`most_negative` to `most_positive`. */
uint64_t soft_to_integer(struct soft_context context, uint64_t a, uint64_t most_negative,
                         uint64_t most_positive);

#endif
