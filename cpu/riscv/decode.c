/* Finds an encoding's row, and takes its operands out. */
#include "cpu/riscv/decode.h"

#include "cpu/riscv/extension.h"

/* A register operand: `bits` bits at `shift`, plus `base`. */
struct field {
    uint8_t shift, bits, base;
};

/* An immediate: runs of the encoding's bits `high` to `low`, each going to bit `to` and up. */
struct immediate {
    uint8_t signed_width; /* 0 if it is unsigned */
    struct {
        uint8_t high, low, to;
    } runs[8];
};

struct format {
    const char *syntax;
    struct field rd, rs1, rs2;
    struct immediate immediate;
    struct field rs3;
};

/* clang-format off */
#define NO { 0, 0, 0 }
#define X(shift) { shift, 5, 0 }
#define F(shift) { shift, 5, RISCV_F0 }
#define CX(shift) { shift, 3, 8 }
#define CF(shift) { shift, 3, RISCV_F0 + 8 }
#define RA { 0, 0, 1 }
#define SP { 0, 0, 2 }

#define I_TYPE      { 12, { { 31, 20, 0 } } }
#define S_TYPE      { 12, { { 31, 25, 5 }, { 11, 7, 0 } } }
#define B_TYPE      { 13, { { 31, 31, 12 }, { 30, 25, 5 }, { 11, 8, 1 }, { 7, 7, 11 } } }
#define J_TYPE      { 21, { { 31, 31, 20 }, { 30, 21, 1 }, { 20, 20, 11 }, { 19, 12, 12 } } }
#define CSR_NUMBER  { 0, { { 31, 20, 0 } } }
#define C_SIGNED    { 6, { { 12, 12, 5 }, { 6, 2, 0 } } }
#define C_COUNT     { 0, { { 12, 12, 5 }, { 6, 2, 0 } } }
#define C_WORD      { 0, { { 12, 10, 3 }, { 6, 6, 2 }, { 5, 5, 6 } } }
#define C_DOUBLE    { 0, { { 12, 10, 3 }, { 6, 5, 6 } } }
#define C_LOAD_W    { 0, { { 12, 12, 5 }, { 6, 4, 2 }, { 3, 2, 6 } } }
#define C_LOAD_D    { 0, { { 12, 12, 5 }, { 6, 5, 3 }, { 4, 2, 6 } } }
#define C_STORE_W   { 0, { { 12, 9, 2 }, { 8, 7, 6 } } }
#define C_STORE_D   { 0, { { 12, 10, 3 }, { 9, 7, 6 } } }
#define C_ADDI4SPN  { 0, { { 12, 11, 4 }, { 10, 7, 6 }, { 6, 6, 2 }, { 5, 5, 3 } } }
#define C_ADDI16SP  { 10, { { 12, 12, 9 }, { 6, 6, 4 }, { 5, 5, 6 }, { 4, 3, 7 }, { 2, 2, 5 } } }
#define C_BRANCH    { 9, { { 12, 12, 8 }, { 11, 10, 3 }, { 6, 5, 6 }, { 4, 3, 1 }, { 2, 2, 5 } } }
#define C_JUMP      { 12, { { 12, 12, 11 }, { 11, 11, 4 }, { 10, 9, 8 }, { 8, 8, 10 }, \
                            { 7, 7, 6 }, { 6, 6, 7 }, { 5, 3, 1 }, { 2, 2, 5 } } }

static const struct format formats[] = {
    [FORMAT_NONE]       = { "" },
    [FORMAT_R]          = { "d,s,t",   X(7),  X(15), X(20) },
    [FORMAT_R4]         = { "d,s,t,r", X(7),  X(15), X(20), .rs3 = X(27) },
    [FORMAT_UNARY]      = { "d,s",     X(7),  X(15) },
    [FORMAT_I]          = { "d,s,i",   X(7),  X(15), NO,    I_TYPE },
    [FORMAT_SHIFT]      = { "d,s,x",   X(7),  X(15), NO,    { 0, { { 25, 20, 0 } } } },
    [FORMAT_U]          = { "d,u",     X(7),  NO,    NO,    { 32, { { 31, 12, 12 } } } },
    [FORMAT_LOAD]       = { "d,i(s)",  X(7),  X(15), NO,    I_TYPE },
    [FORMAT_STORE]      = { "t,i(s)",  NO,    X(15), X(20), S_TYPE },
    [FORMAT_BRANCH]     = { "s,t,p",   NO,    X(15), X(20), B_TYPE },
    [FORMAT_JAL]        = { "d,p",     X(7),  NO,    NO,    J_TYPE },
    [FORMAT_AMO]        = { "d,t,(s)", X(7),  X(15), X(20) },
    [FORMAT_LR]         = { "d,(s)",   X(7),  X(15) },
    [FORMAT_CSR]        = { "d,c,s",   X(7),  X(15), NO,    CSR_NUMBER },
    [FORMAT_CSRI]       = { "d,c,z",   X(7),  NO,    NO,    CSR_NUMBER },
    [FORMAT_SFENCE]     = { "s,t",     NO,    X(15), X(20) },
    [FORMAT_BLOCK]      = { "(s)",     NO,    X(15) },
    [FORMAT_FLOAD]      = { "d,i(s)",  F(7),  X(15), NO,    I_TYPE },
    [FORMAT_FSTORE]     = { "t,i(s)",  NO,    X(15), F(20), S_TYPE },
    [FORMAT_F1]         = { "d,sm",    F(7),  F(15) },
    [FORMAT_F2]         = { "d,s,tm",  F(7),  F(15), F(20) },
    [FORMAT_F3]         = { "d,s,t,rm", F(7), F(15), F(20), .rs3 = F(27) },
    [FORMAT_FD1]        = { "d,sm",    F(7),  X(15) },
    [FORMAT_FS1]        = { "d,sm",    X(7),  F(15) },
    [FORMAT_FS2]        = { "d,s,t",   X(7),  F(15), F(20) },

    [FORMAT_C_ADDI4SPN] = { "d,s,i",   CX(2), SP,    NO,    C_ADDI4SPN },
    [FORMAT_C_LW]       = { "d,i(s)",  CX(2), CX(7), NO,    C_WORD },
    [FORMAT_C_LD]       = { "d,i(s)",  CX(2), CX(7), NO,    C_DOUBLE },
    [FORMAT_C_FLW]      = { "d,i(s)",  CF(2), CX(7), NO,    C_WORD },
    [FORMAT_C_FLD]      = { "d,i(s)",  CF(2), CX(7), NO,    C_DOUBLE },
    [FORMAT_C_SW]       = { "t,i(s)",  NO,    CX(7), CX(2), C_WORD },
    [FORMAT_C_SD]       = { "t,i(s)",  NO,    CX(7), CX(2), C_DOUBLE },
    [FORMAT_C_FSW]      = { "t,i(s)",  NO,    CX(7), CF(2), C_WORD },
    [FORMAT_C_FSD]      = { "t,i(s)",  NO,    CX(7), CF(2), C_DOUBLE },
    [FORMAT_C_ADDI]     = { "d,i",     X(7),  X(7),  NO,    C_SIGNED },
    [FORMAT_C_LI]       = { "d,i",     X(7),  NO,    NO,    C_SIGNED },
    [FORMAT_C_LUI]      = { "d,u",     X(7),  NO,    NO,    { 18, { { 12, 12, 17 }, { 6, 2, 12 } } } },
    [FORMAT_C_ADDI16SP] = { "d,i",     SP,    SP,    NO,    C_ADDI16SP },
    [FORMAT_C_SLLI]     = { "d,x",     X(7),  X(7),  NO,    C_COUNT },
    [FORMAT_C_SRLI]     = { "d,x",     CX(7), CX(7), NO,    C_COUNT },
    [FORMAT_C_ANDI]     = { "d,i",     CX(7), CX(7), NO,    C_SIGNED },
    [FORMAT_C_ALU]      = { "d,t",     CX(7), CX(7), CX(2) },
    [FORMAT_C_J]        = { "p",       NO,    NO,    NO,    C_JUMP },
    [FORMAT_C_JAL]      = { "p",       RA,    NO,    NO,    C_JUMP },
    [FORMAT_C_BRANCH]   = { "s,p",     NO,    CX(7), NO,    C_BRANCH },
    [FORMAT_C_JR]       = { "s",       NO,    X(7) },
    [FORMAT_C_JALR]     = { "s",       RA,    X(7) },
    [FORMAT_C_MV]       = { "d,t",     X(7),  NO,    X(2) },
    [FORMAT_C_ADD]      = { "d,t",     X(7),  X(7),  X(2) },
    [FORMAT_C_LWSP]     = { "d,i(s)",  X(7),  SP,    NO,    C_LOAD_W },
    [FORMAT_C_LDSP]     = { "d,i(s)",  X(7),  SP,    NO,    C_LOAD_D },
    [FORMAT_C_FLWSP]    = { "d,i(s)",  F(7),  SP,    NO,    C_LOAD_W },
    [FORMAT_C_FLDSP]    = { "d,i(s)",  F(7),  SP,    NO,    C_LOAD_D },
    [FORMAT_C_SWSP]     = { "t,i(s)",  NO,    SP,    X(2),  C_STORE_W },
    [FORMAT_C_SDSP]     = { "t,i(s)",  NO,    SP,    X(2),  C_STORE_D },
    [FORMAT_C_FSWSP]    = { "t,i(s)",  NO,    SP,    F(2),  C_STORE_W },
    [FORMAT_C_FSDSP]    = { "t,i(s)",  NO,    SP,    F(2),  C_STORE_D },
};
/* clang-format on */

const char *rv_syntax(enum rv_format format)
{
    return formats[format].syntax;
}

/* Every row's mask has these bits. */
static unsigned group_of(uint32_t bits)
{
    return rv_length(bits) == 4 ? 32 + bit_field(bits, 6, 2)
                                : (bits & 3) * 8 + bit_field(bits, 15, 13);
}

void rv_decoder_init(struct rv_decoder *decoder, const struct riscv_isa *isa)
{
    for (unsigned group = 0; group < RV_DECODER_GROUPS; group++)
        decoder->first[group] = RV_MAX_ROWS;
    for (unsigned i = rv_row_count; i--;) {
        struct rv_needs needs = rv_rows[i].needs;
        if ((needs.extensions & ~isa->extensions) || (needs.xlen && needs.xlen != isa->xlen))
            continue;
        uint16_t *first = &decoder->first[group_of(rv_rows[i].match)];
        decoder->next[i] = *first;
        *first = i;
    }
}

static uint8_t register_of(uint32_t bits, struct field field)
{
    return ((bits >> field.shift) & ((1u << field.bits) - 1)) + field.base;
}

static int32_t immediate_of(uint32_t bits, const struct immediate *immediate)
{
    uint64_t value = 0;
    for (unsigned i = 0; i < COUNT_OF(immediate->runs) && immediate->runs[i].high; i++)
        value |= bit_field(bits, immediate->runs[i].high, immediate->runs[i].low)
                 << immediate->runs[i].to;
    return immediate->signed_width ? sign_extend(value, immediate->signed_width) : (int64_t)value;
}

bool rv_decode(const struct hart *hart, uint32_t bits, struct rv_insn *insn)
{
    unsigned i = hart->decoder.first[group_of(bits)];
    while (i != RV_MAX_ROWS && (bits & rv_rows[i].mask) != rv_rows[i].match)
        i = hart->decoder.next[i];
    struct rv_row added = { 0 };
    bool is_added = i == RV_MAX_ROWS;
    if (is_added ? !rv_extension_row(hart, bits, &added) : !rv_rows[i].mnemonic)
        return false;

    const struct format *format = &formats[is_added ? added.format : rv_rows[i].format];
    *insn = (struct rv_insn){
        .hart = hart,
        .row = is_added ? &insn->added : &rv_rows[i],
        .added = added,
        .bits = bits,
        .rd = register_of(bits, format->rd),
        .rs1 = register_of(bits, format->rs1),
        .rs2 = register_of(bits, format->rs2),
        .rs3 = register_of(bits, format->rs3),
        .has_rs2 = format->rs2.bits,
        .immediate = immediate_of(bits, &format->immediate),
    };
    return true;
}
