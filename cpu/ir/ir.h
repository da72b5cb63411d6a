/*
 * The ISA-neutral form of one instruction: a few three-address operations on 64-bit slots.
 *
 * It does not depend on the instruction's address, so one copy serves every place where an encoding
 * occurs. An instruction has at most one operation that can trap or take time of its own (a load,
 * a store, a call), and writes no guest state before it. An engine can therefore give up there and
 * have the interpreter run the instruction from its start.
 *
 * Two things can follow an instruction and are no operations, since they depend on where it lies:
 * the transfer whose delay slot it is, and the end of a loop. interp/flow.h defines both.
 */
#ifndef TACTUS_CPU_IR_IR_H
#define TACTUS_CPU_IR_IR_H

#include "models/instruction.h"

enum ir_slot {
    IR_ZERO = 0, /* never written */
    /* Guest registers come first, in the numbering of timing_instruction. */
    IR_LOOP_COUNT = TIMING_REGISTERS - 1, /* where there are loops without overhead */
    /* Then other state that instructions compute with. Up to IR_RESERVATION, helpers may too. */
    IR_FIRST_STATE = TIMING_REGISTERS,
    IR_FLAGS = IR_FIRST_STATE, /* a byte of 0 or 1 for each enum ir_flag */
    IR_TARGET,                 /* of an indirect jump, during its delay slot */
    IR_LOOP_START,
    IR_LOOP_END, /* the address after the loop's last instruction, perhaps with IR_LOOP_OFF */
    IR_FIRST_OWN_STATE,
    IR_RESERVATION = IR_FIRST_STATE + 15, /* the reserved address, or IR_NOT_RESERVED */
    IR_FIRST_TEMPORARY,
    IR_IMMEDIATE = IR_FIRST_TEMPORARY + 8, /* as an operand: the operation's own `immediate` */
    IR_SLOTS,
};

#define IR_NOT_RESERVED UINT64_C(1) /* no aligned address equals it */
enum { IR_LOOP_OFF = 1 };           /* nor does any instruction end at an odd one */

enum ir_flag { IR_OVERFLOW, IR_CARRY, IR_NEGATIVE, IR_ZERO_FLAG, IR_FLAG_COUNT };

/* From IR_FLAGS to a bit for each flag, and back. */
static inline unsigned ir_flags_pack(uint64_t flags)
{
    return (flags * 0x01020408 >> 24) & 15;
}

static inline uint64_t ir_flags_unpack(unsigned bits)
{
    return (bits & 15) * 0x00204081 & 0x01010101;
}

enum ir_opcode {
    IR_MOVE,
    IR_ADD,
    IR_SUB,
    IR_AND,
    IR_OR,
    IR_XOR,
    IR_SHIFT_ADD, /* (a << detail) + b, for 1 to 3 */
    /* The count is taken modulo the width. */
    IR_SHIFT_LEFT,
    IR_SHIFT_RIGHT,
    IR_SHIFT_RIGHT_SIGNED,
    IR_ROTATE_RIGHT,

    IR_MUL,
    IR_MUL_HIGH,
    IR_MUL_HIGH_SIGNED,
    IR_MUL_HIGH_MIXED, /* a is signed */
    /* By zero the quotient is all ones and the remainder is a. On overflow they are a and 0. */
    IR_DIV,
    IR_DIV_SIGNED,
    IR_REM,
    IR_REM_SIGNED,

    IR_EXTEND, /* the low `size` bytes of a, by `is_signed` */
    IR_LEADING_ZEROS,
    IR_TRAILING_ZEROS,
    IR_COUNT_ONES,
    IR_SWAP_BYTES,
    IR_COMPARE, /* 1 if the condition `detail` holds of a and b, else 0 */
    IR_PICK,    /* a if the condition `detail` holds of a and b, else b */
    IR_PC,      /* the instruction's address + immediate */

    IR_SET_FLAGS, /* those with a bit in `detail`, as a - b would in 32 bits; a carry is a borrow */
    IR_ONLY_IF,   /* the rest of the instruction, if the condition `detail` holds of a and b */

    /* `size` bytes at a + immediate. */
    IR_LOAD,
    IR_STORE,           /* of b */
    IR_LOAD_FOR_UPDATE, /* needs the right to write, and is followed by: */
    IR_STORE_BACK,      /* b goes to that place if c is not zero */

    IR_UNBOX, /* a as float_compute would read a binary32 operand */
    IR_FLOAT, /* float_compute: operation `detail`, format `size`, rounding `immediate` */

    IR_CALL,    /* the front end's helper `detail`, with a, b and immediate */
    IR_REQUIRE, /* the same, but only if the core's `ready` lacks a bit of immediate */

    /* These choose where to go next, or after a delay slot. Operations after them still run. */
    IR_BRANCH,          /* by immediate, if the condition `detail` holds of a and b */
    IR_JUMP,            /* by immediate */
    IR_JUMP_INDIRECT,   /* to (a + immediate) & ~1 */
    IR_BRANCH_INDIRECT, /* the same, if the condition `detail` holds of the flags */
};

/* For IR_SET_FLAGS, beside a bit for each flag: the carry is subtracted too. */
enum { IR_ALL_FLAGS = (1 << IR_FLAG_COUNT) - 1, IR_WITH_CARRY = 1 << IR_FLAG_COUNT };

/* Flipping IR_NOT gives the opposite. */
enum ir_condition {
    IR_EQUAL,
    IR_NOT_EQUAL,
    IR_LESS,
    IR_GREATER_EQUAL,
    IR_BELOW, /* unsigned */
    IR_ABOVE_EQUAL,

    /* These ignore a and b. Or'ed together, they hold if any one does. */
    IR_OF_FLAGS = 0x80,
    IR_IF_OVERFLOW = IR_OF_FLAGS | 2 << IR_OVERFLOW,
    IR_IF_CARRY = IR_OF_FLAGS | 2 << IR_CARRY,
    IR_IF_NEGATIVE = IR_OF_FLAGS | 2 << IR_NEGATIVE,
    IR_IF_ZERO = IR_OF_FLAGS | 2 << IR_ZERO_FLAG,
    IR_IF_LESS = IR_OF_FLAGS | 2 << IR_FLAG_COUNT, /* negative or overflow, but not both */
};

enum { IR_NOT = 1 };

/* A bit for each flag that makes a condition hold by itself. */
static inline unsigned ir_any_flags(unsigned condition)
{
    return condition >> 1 & IR_ALL_FLAGS;
}

static inline bool ir_tests_less(unsigned condition)
{
    return (condition & IR_IF_LESS) == IR_IF_LESS;
}

static inline unsigned ir_tested_flags(unsigned condition)
{
    return ir_any_flags(condition) |
           (ir_tests_less(condition) ? 1 << IR_NEGATIVE | 1 << IR_OVERFLOW : 0);
}

struct ir_op {
    uint8_t opcode; /* enum ir_opcode */
    uint8_t detail;
    uint8_t size;
    /* 32-bit arithmetic or addresses: operands' upper halves are ignored, the result's is zero...
     */
    bool narrow : 1;
    bool widens : 1; /* ...or, with this, a copy of its bit 31 */
    bool is_signed : 1;
    bool aligned : 1;   /* traps unless the address is a multiple of `size` */
    bool from_word : 1; /* the instruction's address is first rounded down to a multiple of 4 */
    bool uncached : 1; /* an aligned access that goes past the D-cache; for the interpreter alone */
    uint8_t result, a, b, c;
    int64_t immediate;
};

enum { IR_MAX_OPS = 8 };

struct ir_instruction {
    const char *mnemonic;
    struct timing_instruction timing;
    bool interpret_only;   /* it changes the mode, the mapping or the flow in a way of its own */
    bool barred_from_slot; /* only a front end with delay slots need set this */
    uint8_t op_count;
    struct ir_op ops[IR_MAX_OPS];
};

static inline bool ir_multiplies_or_divides(const struct ir_op *op)
{
    return op->opcode >= IR_MUL && op->opcode <= IR_REM_SIGNED;
}

static inline bool ir_is_conditional(const struct ir_op *transfer)
{
    return transfer->opcode == IR_BRANCH || transfer->opcode == IR_BRANCH_INDIRECT;
}

static inline bool ir_is_indirect(const struct ir_op *transfer)
{
    return transfer->opcode >= IR_JUMP_INDIRECT;
}

/* From an instruction at `address` to where its IR_PC, IR_BRANCH or IR_JUMP points. */
static inline int64_t ir_distance(const struct ir_op *op, uint64_t address)
{
    return op->immediate - (int64_t)(op->from_word ? address & 2 : 0);
}

/* A delayed call's encoding takes in the first halfword of its slot, for that one's length. */
static inline unsigned ir_fetched_length(const struct ir_instruction *instruction)
{
    return instruction->timing.length + (instruction->timing.slot_length ? 2 : 0);
}

#endif
