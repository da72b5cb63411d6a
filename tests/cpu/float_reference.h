/* What float_compute must give, worked out with MPFR. */
#ifndef TACTUS_TESTS_FLOAT_REFERENCE_H
#define TACTUS_TESTS_FLOAT_REFERENCE_H

#include "cpu/float/float.h"

/* The request's rounding is not dynamic. The flags that it raises are added to `flags`. */
uint64_t float_reference(struct float_request request, uint64_t a, uint64_t b, uint64_t c,
                         uint8_t *flags);

#endif
