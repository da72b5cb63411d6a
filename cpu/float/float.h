/* IEEE 754 binary32 and binary64 arithmetic, exact in every rounding mode and in every flag. */
#ifndef TACTUS_CPU_FLOAT_FLOAT_H
#define TACTUS_CPU_FLOAT_FLOAT_H

#include <stdbool.h>
#include <stdint.h>

enum float_rounding {
    ROUND_NEAREST_EVEN,
    ROUND_TOWARD_ZERO,
    ROUND_DOWN,
    ROUND_UP,
    ROUND_NEAREST_AWAY,
    ROUND_DYNAMIC = 7, /* the environment's, which must then be one of the others */
};

enum float_flag {
    FLOAT_INEXACT = 1,
    FLOAT_UNDERFLOW = 2,
    FLOAT_OVERFLOW = 4,
    FLOAT_DIVIDE_BY_ZERO = 8,
    FLOAT_INVALID = 16,
};

struct float_environment {
    uint8_t flags; /* sticky */
    uint8_t rounding;
};

/*
 * A binary32 value travels in 64 bits with the upper 32 all ones, and reads as the canonical NaN
 * if they are not. Every NaN result is the canonical one. Tininess is detected after rounding.
 */
enum float_format { FLOAT_32, FLOAT_64 };

#define FLOAT_BOX UINT64_C(0xffffffff00000000)
#define FLOAT_BOXED_NAN (FLOAT_BOX | 0x7fc00000)

enum float_operation {
    FLOAT_ADD,
    FLOAT_SUB,
    FLOAT_MUL,
    FLOAT_DIV,
    FLOAT_SQRT,
    FLOAT_MUL_ADD,     /* a * b + c */
    FLOAT_MUL_SUB,     /* a * b - c */
    FLOAT_NEG_MUL_ADD, /* -(a * b) + c */
    FLOAT_NEG_MUL_SUB, /* -(a * b) - c */
    FLOAT_MIN,         /* minimumNumber */
    FLOAT_MAX,
    FLOAT_EQUAL, /* quiet; gives 0 or 1 */
    FLOAT_LESS,  /* signalling */
    FLOAT_LESS_EQUAL,
    FLOAT_CLASSIFY, /* one of ten bits, from negative infinity to quiet NaN */
    FLOAT_RESIZE,   /* from the other format to this one */
    /* Out of range saturates, and NaN gives the maximum. 32-bit results are sign-extended. */
    FLOAT_TO_I32,
    FLOAT_TO_U32,
    FLOAT_TO_I64,
    FLOAT_TO_U64,
    /* The 32-bit forms ignore the operand's upper half. */
    FLOAT_FROM_I32,
    FLOAT_FROM_U32,
    FLOAT_FROM_I64,
    FLOAT_FROM_U64,
};

struct float_request {
    uint8_t operation; /* enum float_operation */
    uint8_t format;    /* enum float_format */
    uint8_t rounding;  /* enum float_rounding */
};

/* Operands that the operation does not take are ignored. */
uint64_t float_compute(struct float_environment *environment, struct float_request request,
                       uint64_t a, uint64_t b, uint64_t c);

#endif
