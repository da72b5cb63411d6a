/* The meanings that the decode table's rows name. A comment says what a row's argument is. */
#ifndef TACTUS_CPU_RISCV_LIFT_H
#define TACTUS_CPU_RISCV_LIFT_H

#include "cpu/riscv/hart.h"

#define SIGNED 0x100 /* beside a size in bytes */

/* lift_integer.c */
rv_lifter lift_binary, lift_unary, lift_inverted, lift_single_bit; /* an ir_opcode */
rv_lifter lift_compare, lift_pick, lift_branch;                    /* an ir_condition */
rv_lifter lift_shift_add, lift_shift_add_uw;                       /* the shift */
rv_lifter lift_extend, lift_load, lift_store, lift_lr, lift_sc;    /* the size */
rv_lifter lift_amo;                                                /* an ir_opcode */
rv_lifter lift_amo_pick;                                           /* an ir_condition */
rv_lifter lift_auipc, lift_jal, lift_jalr, lift_rol, lift_slli_uw, lift_bext, lift_orc_b;

/* lift_float.c */
rv_lifter lift_float;                        /* a float_operation */
rv_lifter lift_float_load, lift_float_store; /* the size */
rv_lifter lift_fsgnj, lift_fsgnjn, lift_fsgnjx, lift_fmv_to_integer, lift_fmv_from_integer;

/* lift_system.c */
rv_lifter lift_csr;    /* an rv_csr_operation */
rv_lifter lift_system; /* an rv_helper */
rv_lifter lift_slti;   /* an ir_condition */
rv_lifter lift_fence, lift_sfence_vma, lift_cache_block;

enum rv_helper {
    HELPER_ILLEGAL,
    HELPER_CSR,
    HELPER_FLOAT_STATE,
    HELPER_ECALL,
    HELPER_EBREAK,
    HELPER_MRET,
    HELPER_SRET,
    HELPER_WFI,
    HELPER_FENCE_I,
    HELPER_SFENCE_VMA,
    HELPER_MARK,
    HELPER_CACHE_BLOCK,
    HELPER_EXTENSION,
    HELPER_EXTENSION_CSR,
    HELPER_COUNT,
};

extern cpu_helper *const rv_helpers[HELPER_COUNT];

void rv_lift(const struct cpu *cpu, uint64_t encoding, struct ir_instruction *instruction);
void rv_lift_illegal(struct ir_builder *b);

/* Whether funct3 is a rounding mode, and which. */
static inline bool rv_rounds(const struct rv_insn *i)
{
    return bit_field(i->row->mask, 14, 12) == 0;
}

static inline unsigned rv_rounding(const struct rv_insn *i)
{
    return bit_field(i->bits, 14, 12);
}

#endif
