/* The form of the decode table, and an encoding taken apart by it. */
#ifndef TACTUS_CPU_ARC_DECODE_H
#define TACTUS_CPU_ARC_DECODE_H

#include "cpu/arc/isa.h"
#include "cpu/ir/builder.h"

/* Where an operand comes from. Those of 16-bit encodings have the manual's small letters. */
enum arc_field {
    FIELD_NONE,
    FIELD_A,
    FIELD_B,
    FIELD_C,
    FIELD_RESULT, /* of a general operation: A, or B in the formats that have no A */
    FIELD_SOURCE, /* of a general operation: C, u6 or s12 */
    FIELD_TESTED, /* of BRcc: C or u6 */
    FIELD_S9,
    /* Distances from PCL. */
    FIELD_TO_9,
    FIELD_TO_21,
    FIELD_TO_25,
    FIELD_TO_WORD_21,
    FIELD_TO_WORD_25,
    FIELD_TO_LOOP_END,
    FIELD_TO_7,
    FIELD_TO_8,
    FIELD_TO_10,
    FIELD_TO_13,

    FIELD_a,
    FIELD_b,
    FIELD_c,
    FIELD_h,
    FIELD_u3,
    FIELD_u5,
    FIELD_u5_2, /* scaled by the number after the line */
    FIELD_u5_4,
    FIELD_u6,
    FIELD_u7,
    FIELD_u8,
    FIELD_u8_4,
    FIELD_s9,
    FIELD_s9_2,
    FIELD_s9_4,

    /* What an encoding implies. */
    FIELD_R0,
    FIELD_GP,
    FIELD_SP,
    FIELD_BLINK,
    FIELD_PCL,
    FIELD_ZERO,
};

/* How the three operands are written, and where the options are. */
enum arc_format {
    FORMAT_PLAIN,   /* r,x,y with no options */
    FORMAT_GENERAL, /* the same, with a condition and .f */
    FORMAT_TEST,    /* x,y with a condition; it always sets flags */
    FORMAT_BRANCH,  /* x,y,target or the target alone, with a condition and .d */
    FORMAT_FAR,     /* the same, with .d alone */
    FORMAT_JUMP,    /* [y] with a condition and .f */
    FORMAT_LOOP,
    FORMAT_ADDRESSED, /* r,[y] with .di: lr, sr and the atomic accesses */
    /* r,[x,y] with a size, .x, .di and a way of addressing, which each has in other bits. */
    FORMAT_LOAD,
    FORMAT_LOAD_INDEXED,
    FORMAT_STORE,
    FORMAT_MEMORY, /* r,[x,y] with the options of its row */
    FORMAT_STACK,  /* r alone, for the same */
};

enum arc_condition {
    ARC_ALWAYS,
    ARC_EQ,
    ARC_NE,
    ARC_LO = 5,
    ARC_HS,
    ARC_GT = 9,
    ARC_GE,
    ARC_LT,
    ARC_LE,
    ARC_HI,
    ARC_LS,
    ARC_PNZ,
    ARC_SS,
    ARC_SC,
    ARC_CONDITIONS
};

enum arc_addressing { ADDRESS_OFFSET, ADDRESS_WRITES_FIRST, ADDRESS_WRITES_AFTER, ADDRESS_SCALED };

struct arc_options {
    uint8_t condition;  /* enum arc_condition */
    uint8_t size;       /* of an access, in bytes */
    uint8_t addressing; /* enum arc_addressing */
    bool sets_flags, delayed, is_signed, bypasses_cache;
};

struct arc_insn;
struct arc_lifter;
typedef void arc_lift_function(struct arc_lifter *l, const struct arc_insn *i);

struct arc_row {
    const char *mnemonic;
    uint32_t match, mask; /* a 16-bit encoding is in the upper half */
    uint8_t format;       /* enum arc_format */
    uint8_t fields[3];    /* enum arc_field, of r, x and y */
    uint8_t timing_class;
    arc_lift_function *lift;
    unsigned argument;
    struct arc_options implied;
};

extern const struct arc_row arc_rows[];
extern const unsigned arc_row_count;

struct arc_operand {
    enum { OPERAND_NONE, OPERAND_REGISTER, OPERAND_CONSTANT } kind;
    uint32_t value; /* a register's number. ARC_LIMM is one, whose value is the insn's `limm` */
};

struct arc_insn {
    const struct arc_row *row;
    struct arc_operand r; /* the result; but the data of a store, and the distance of a branch */
    struct arc_operand x, y;
    struct arc_options options;
    uint32_t bits, limm;
    unsigned length, slot_length;
};

/* False if no row has the encoding; then only `bits`, `limm` and `length` are filled in. */
bool arc_decode(uint64_t encoding, bool big_endian, struct arc_insn *insn);

/* The second half of that: takes `bits` apart by a row. */
void arc_decode_by(const struct arc_row *row, struct arc_insn *insn);

/* False if `r` is the data of a store. */
bool arc_writes_r(const struct arc_insn *insn);

static inline bool arc_is_register(struct arc_operand operand, unsigned number)
{
    return operand.kind == OPERAND_REGISTER && operand.value == number;
}

#endif
