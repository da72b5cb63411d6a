/*
 * The ISA-neutral form of one instruction: a few three-address operations on 64-bit slots.
 *
 * It does not depend on the instruction's address, so one copy serves every place where an encoding
 * occurs. An instruction has at most one operation that can trap or take time of its own (a load,
 * a store, a call), and writes no guest state before it. An engine can therefore give up there and
 * have the interpreter run the instruction from its start.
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

    /* `size` bytes at a + immediate. */
    IR_LOAD,
    IR_STORE,           /* of b */
    IR_LOAD_FOR_UPDATE, /* needs the right to write, and is followed by: */
    IR_STORE_BACK,      /* b goes to that place if c is not zero */

    IR_UNBOX, /* a as float_compute would read a binary32 operand */
    IR_FLOAT, /* float_compute: operation `detail`, format `size`, rounding `immediate` */

    IR_CALL,    /* the front end's helper `detail`, with a, b and immediate */
    IR_REQUIRE, /* the same, but only if the core's `ready` lacks a bit of immediate */

    /* These choose the next instruction. Operations after them still run. */
    IR_BRANCH,        /* by immediate, if the condition `detail` holds of a and b */
    IR_JUMP,          /* by immediate */
    IR_JUMP_INDIRECT, /* to (a + immediate) & ~1 */
};

enum ir_condition {
    IR_EQUAL,
    IR_NOT_EQUAL,
    IR_LESS,
    IR_GREATER_EQUAL,
    IR_BELOW, /* unsigned */
    IR_ABOVE_EQUAL,
};

struct ir_op {
    uint8_t opcode; /* enum ir_opcode */
    uint8_t detail;
    uint8_t size;
    /* 32-bit arithmetic or addresses: operands' upper halves are ignored, the result's is zero...
     */
    bool narrow : 1;
    bool widens : 1; /* ...or, with this, a copy of its bit 31 */
    bool is_signed : 1;
    bool aligned : 1; /* traps unless the address is a multiple of `size` */
    uint8_t result, a, b, c;
    int64_t immediate;
};

enum { IR_MAX_OPS = 8 };

struct ir_instruction {
    const char *mnemonic;
    struct timing_instruction timing;
    bool interpret_only; /* it changes the mode, the mapping or the flow in a way of its own */
    uint8_t op_count;
    struct ir_op ops[IR_MAX_OPS];
};

static inline bool ir_multiplies_or_divides(const struct ir_op *op)
{
    return op->opcode >= IR_MUL && op->opcode <= IR_REM_SIGNED;
}

#endif
