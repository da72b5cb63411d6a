/* An instruction as the timing models see it, with nothing of its ISA left. */
#ifndef TACTUS_MODELS_INSTRUCTION_H
#define TACTUS_MODELS_INSTRUCTION_H

#include <stdbool.h>
#include <stdint.h>

enum timing_class {
    CLASS_ALU,
    CLASS_SHIFT,
    CLASS_SELECT, /* a result chosen after a comparison: ARCompact's abs, min, max and saturation */
    CLASS_MUL,
    CLASS_MUL_HIGH,
    CLASS_DIV,
    CLASS_LOAD,
    CLASS_STORE,
    CLASS_ATOMIC,
    CLASS_BRANCH,
    CLASS_COMPARE_BRANCH, /* on registers, where other branches test flags */
    CLASS_JUMP,
    CLASS_JUMP_REGISTER,
    CLASS_CSR,
    CLASS_CSR_STATUS, /* counters, and the registers that traps use */
    CLASS_FENCE,
    CLASS_SYSTEM,
    CLASS_FLOAT_LOAD,
    CLASS_FLOAT_STORE,
    CLASS_FLOAT_MOVE, /* moves, sign injection, comparison, classification */
    CLASS_FLOAT_CONVERT,
    CLASS_FLOAT_ADD,
    CLASS_FLOAT_MUL,
    CLASS_FLOAT_FMA,
    CLASS_FLOAT_DIV, /* and square root */
    CLASS_COUNT,
};

enum branch_kind {
    BRANCH_NONE,
    BRANCH_CONDITIONAL,
    BRANCH_JUMP,
    BRANCH_CALL,
    BRANCH_INDIRECT_JUMP,
    BRANCH_INDIRECT_CALL,
    BRANCH_RETURN,
};

/* Registers of all files share one numbering, below TIMING_REGISTERS. */
enum { NO_REGISTER = 0, TIMING_REGISTERS = 64 };

struct timing_instruction {
    uint8_t timing_class; /* enum timing_class */
    uint8_t branch;       /* enum branch_kind */
    uint8_t length;       /* bytes */
    bool delayed;         /* the next instruction is its delay slot, and runs either way */
    uint8_t slot_length;  /* of a delayed call, which returns past its slot */
    uint8_t destination;
    uint8_t sources[3]; /* of a store or an atomic, [0] is the address and [1] the data */
    uint8_t fields[3];  /* the integer registers that the encoding's fields name, used or not */
};

#endif
