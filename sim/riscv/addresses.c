/* Finds the addresses that RISC-V code builds in two halves: LUI or AUIPC, then ADDI or JALR. */
#include "sim/riscv/riscv.h"

#include "base/bits.h"

/* The unprivileged specification's base opcode map. */
enum {
    LOAD = 0x03,
    LOAD_FP = 0x07,
    OP_IMM = 0x13,
    AUIPC = 0x17,
    STORE = 0x23,
    STORE_FP = 0x27,
    LUI = 0x37,
    JALR = 0x67,
};

/* One sweep, blind to branches. An upper half waits in its register for the first lower half. */
void riscv_find_addresses(const uint8_t *code, size_t size, uint64_t address, address_found *found,
                          void *context)
{
    uint64_t uppers[32], waiting = 0;
    for (size_t at = 0; at + 4 <= size; at += (code[at] & 3) == 3 ? 4 : 2) {
        uint32_t word =
            code[at] | code[at + 1] << 8 | code[at + 2] << 16 | (uint32_t)code[at + 3] << 24;
        unsigned opcode = bit_field(word, 6, 0), rd = bit_field(word, 11, 7);
        unsigned funct3 = bit_field(word, 14, 12), rs1 = bit_field(word, 19, 15);
        switch (opcode) {
        case AUIPC:
        case LUI:
            uppers[rd] = sign_extend(word & ~0xfffu, 32) + (opcode == AUIPC ? address + at : 0);
            waiting |= BIT(rd);
            break;
        case OP_IMM:
        case JALR:
            if (funct3 == 0 && (waiting & BIT(rs1)))
                found(context, uppers[rs1] + sign_extend(word >> 20, 12));
            waiting &= ~(BIT(rs1) | BIT(rd));
            break;
        case LOAD:
        case LOAD_FP:
        case STORE:
        case STORE_FP: waiting &= ~BIT(rs1); break;
        default: break;
        }
    }
}
