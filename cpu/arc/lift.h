/* The meanings that the rows of the decode table name, and what they are written with. */
#ifndef TACTUS_CPU_ARC_LIFT_H
#define TACTUS_CPU_ARC_LIFT_H

#include "cpu/arc/decode.h"

struct arc_lifter {
    struct ir_builder b;
    const struct cpu *cpu;
    struct ir_value pcl; /* once it has been read */
    bool picks;          /* the condition is left to arc_write_result */
    bool refused;
};

enum {
    FLAG_V = 1 << IR_OVERFLOW,
    FLAG_C = 1 << IR_CARRY,
    FLAGS_ZN = 1 << IR_ZERO_FLAG | 1 << IR_NEGATIVE,
};

enum arc_helper {
    HELPER_ILLEGAL,
    HELPER_PRIVILEGED,
    HELPER_LR,
    HELPER_SR,
    HELPER_FLAG,
    HELPER_SLEEP,
    HELPER_BRK,
    HELPER_TRAP,
    HELPER_RETURN,
    HELPER_MULTIPLY,
    HELPER_SATURATE,
    HELPER_MARK,
    HELPER_EXTENSION,
};

/* lift.c */
struct ir_value arc_read(struct arc_lifter *l, const struct arc_insn *i, struct arc_operand from);
/* Gives the value again, as the old one cannot be used any more. */
struct ir_value arc_write_result(struct arc_lifter *l, const struct arc_insn *i,
                                 struct ir_value value);
/* ir_binary, but constants make a constant. */
struct ir_value arc_binary(struct arc_lifter *l, enum ir_opcode opcode, struct ir_value x,
                           struct ir_value y);

/* A condition other than ARC_ALWAYS, as the IR's operations take it. */
struct arc_test {
    enum ir_condition condition;
    struct ir_value x, y;
};
struct arc_test arc_test_of(enum arc_condition condition);

/* These come first in an instruction that has a condition. */
void arc_only_if_met(struct arc_lifter *l, const struct arc_insn *i);
/* For one whose only effects are its result and its flags; quicker if it sets none. */
void arc_begin_result(struct arc_lifter *l, const struct arc_insn *i);

/* Replaces whatever has been lifted by an exception. */
void arc_refuse(struct arc_lifter *l, enum arc_helper helper);

/* Arguments of the rows. */
enum { SCALED_BY = 0x03, REVERSED = 0x04, WITH_CARRY = 0x08 }; /* of arc_lift_add and _sub */
enum { INVERTED = 0x100, ONE_BIT = 0x200, LOW_BITS = 0x400 };  /* or'ed with an opcode of logic */
enum { SIGNED = 0x100 };                                       /* or'ed with a size */
enum { LINKS = 1 };
enum arc_multiplication { MPY, MPYH, MPYHU, MPYU };
enum arc_saturation {
    ADDS,
    SUBS,
    ASLS,
    ASRS,
    ADDSDW,
    SUBSDW,
    SAT16,
    RND16,
    ABSSW,
    ABSS,
    NEGSW,
    NEGS
};
enum { SETS_FLAGS = 0x100 }; /* or'ed with either, for its helper */

/* lift_compute.c */
arc_lift_function arc_lift_add, arc_lift_sub, arc_lift_logic, arc_lift_move, arc_lift_not,
    arc_lift_extreme, arc_lift_abs, arc_lift_shift, arc_lift_rlc, arc_lift_rrc, arc_lift_extend,
    arc_lift_swap, arc_lift_norm, arc_lift_divaw, arc_lift_multiply, arc_lift_saturate,
    arc_lift_nothing;

/* lift_memory.c */
arc_lift_function arc_lift_load, arc_lift_store, arc_lift_ex, arc_lift_llock, arc_lift_scond;

/* lift_control.c */
arc_lift_function arc_lift_branch, arc_lift_compare_branch, arc_lift_bit_branch, arc_lift_jump,
    arc_lift_loop, arc_lift_lr, arc_lift_sr, arc_lift_flag, arc_lift_system, arc_lift_mark;

/* arithmetic.c */
cpu_helper arc_multiply_with_flags, arc_saturate;

#endif
