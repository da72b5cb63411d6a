/* The decode table's shape, and the operands that it finds in an encoding. */
#ifndef TACTUS_CPU_RISCV_DECODE_H
#define TACTUS_CPU_RISCV_DECODE_H

#include "cpu/ir/builder.h"
#include "cpu/riscv/riscv.h"

/* Where the operands are. F, and a name's D (result) or S (sources), mark float registers. */
enum rv_format {
    FORMAT_NONE,
    FORMAT_R,
    FORMAT_R4,
    FORMAT_UNARY,
    FORMAT_I,
    FORMAT_SHIFT,
    FORMAT_U,
    FORMAT_LOAD,
    FORMAT_STORE,
    FORMAT_BRANCH,
    FORMAT_JAL,
    FORMAT_AMO,
    FORMAT_LR,
    FORMAT_CSR,
    FORMAT_CSRI,
    FORMAT_SFENCE,
    FORMAT_BLOCK,
    FORMAT_FLOAD,
    FORMAT_FSTORE,
    FORMAT_F1,
    FORMAT_F2,
    FORMAT_F3,
    FORMAT_FD1,
    FORMAT_FS1,
    FORMAT_FS2,

    FORMAT_C_ADDI4SPN,
    FORMAT_C_LW,
    FORMAT_C_LD,
    FORMAT_C_FLW,
    FORMAT_C_FLD,
    FORMAT_C_SW,
    FORMAT_C_SD,
    FORMAT_C_FSW,
    FORMAT_C_FSD,
    FORMAT_C_ADDI,
    FORMAT_C_LI,
    FORMAT_C_LUI,
    FORMAT_C_ADDI16SP,
    FORMAT_C_SLLI,
    FORMAT_C_SRLI,
    FORMAT_C_ANDI,
    FORMAT_C_ALU,
    FORMAT_C_J,
    FORMAT_C_JAL,
    FORMAT_C_BRANCH,
    FORMAT_C_JR,
    FORMAT_C_JALR,
    FORMAT_C_MV,
    FORMAT_C_ADD,
    FORMAT_C_LWSP,
    FORMAT_C_LDSP,
    FORMAT_C_FLWSP,
    FORMAT_C_FLDSP,
    FORMAT_C_SWSP,
    FORMAT_C_SDSP,
    FORMAT_C_FSWSP,
    FORMAT_C_FSDSP,
};

struct hart;
struct rv_insn;

typedef void rv_lifter(struct ir_builder *b, const struct rv_insn *i);

/* Which harts have an instruction. */
struct rv_needs {
    uint32_t extensions;
    uint8_t xlen; /* 0 for both */
    bool word;    /* RV64's 32-bit form, whose result is sign-extended */
};

struct rv_row {
    const char *mnemonic; /* NULL for a reserved encoding that a later row would match */
    uint32_t match, mask;
    enum rv_format format;
    enum timing_class timing_class;
    struct rv_needs needs;
    rv_lifter *lift;
    int argument; /* what a lifter that serves several rows needs to tell them apart */
};

/* Registers are numbered as slots: floats from RISCV_F0, and 0 where there is none. */
struct rv_insn {
    const struct hart *hart;
    const struct rv_row *row;
    uint32_t bits;
    uint8_t rd, rs1, rs2, rs3;
    bool has_rs2; /* or else the second operand is the immediate */
    int32_t immediate;
    struct rv_row added; /* where `row` points, if it is an extension's */
};

enum { RV_DECODER_GROUPS = 64, RV_MAX_ROWS = 511 };

/* The rows that one hart has, chained by major opcode. */
struct rv_decoder {
    uint16_t first[RV_DECODER_GROUPS], next[RV_MAX_ROWS]; /* RV_MAX_ROWS ends a chain */
};

extern const struct rv_row rv_rows[];
extern const unsigned rv_row_count;

static inline unsigned rv_length(uint64_t first)
{
    return (first & 3) == 3 ? 4 : 2;
}

void rv_decoder_init(struct rv_decoder *decoder, const struct riscv_isa *isa);

/* False if the hart has no such instruction. */
bool rv_decode(const struct hart *hart, uint32_t bits, struct rv_insn *insn);

/* How a format's operands are written; see disassemble.c. */
const char *rv_syntax(enum rv_format format);

void rv_disassemble(const struct cpu *cpu, uint64_t encoding, uint64_t pc, char *text, size_t size);
const char *rv_register_name(unsigned number);

#endif
