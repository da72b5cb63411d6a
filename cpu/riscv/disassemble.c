/* Instructions as text, in the assembler's syntax without its aliases. */
#include "cpu/riscv/extension.h"
#include "cpu/riscv/lift.h"

#include <inttypes.h>
#include <stdio.h>

const char *rv_register_name(unsigned number)
{
    static const char *const names[TIMING_REGISTERS] = {
        "zero", "ra",  "sp",  "gp",   "tp",   "t0",  "t1",  "t2",   "s0",   "s1",  "a0",
        "a1",   "a2",  "a3",  "a4",   "a5",   "a6",  "a7",  "s2",   "s3",   "s4",  "s5",
        "s6",   "s7",  "s8",  "s9",   "s10",  "s11", "t3",  "t4",   "t5",   "t6",  "ft0",
        "ft1",  "ft2", "ft3", "ft4",  "ft5",  "ft6", "ft7", "fs0",  "fs1",  "fa0", "fa1",
        "fa2",  "fa3", "fa4", "fa5",  "fa6",  "fa7", "fs2", "fs3",  "fs4",  "fs5", "fs6",
        "fs7",  "fs8", "fs9", "fs10", "fs11", "ft8", "ft9", "ft10", "ft11",
    };
    return number < TIMING_REGISTERS ? names[number] : NULL;
}

/* One letter of a format's syntax. */
static void write_operand(const struct rv_insn *i, char letter, uint64_t pc, char *text,
                          size_t size)
{
    static const char *const roundings[8] = {
        ",rne", ",rtz", ",rdn", ",rup", ",rmm", ",5", ",6", ""
    };
    switch (letter) {
    case 'd': snprintf(text, size, "%s", rv_register_name(i->rd)); break;
    case 's': snprintf(text, size, "%s", rv_register_name(i->rs1)); break;
    case 't': snprintf(text, size, "%s", rv_register_name(i->rs2)); break;
    case 'r': snprintf(text, size, "%s", rv_register_name(i->rs3)); break;
    case 'i': snprintf(text, size, "%" PRId32, i->immediate); break;
    case 'x': snprintf(text, size, "0x%" PRIx32, i->immediate); break;
    case 'u': snprintf(text, size, "0x%" PRIx32, (uint32_t)i->immediate >> 12); break;
    case 'z': snprintf(text, size, "%" PRIu64, bit_field(i->bits, 19, 15)); break;
    case 'c': rv_extended_csr_name(i->hart, i->immediate, text, size); break;
    case 'm': snprintf(text, size, "%s", rv_rounds(i) ? roundings[rv_rounding(i)] : ""); break;
    case 'p':
        snprintf(text, size, "0x%" PRIx64, (pc + i->immediate) & i->hart->cpu.address_mask);
        break;
    default: snprintf(text, size, "%c", letter); break;
    }
}

void rv_disassemble(const struct cpu *cpu, uint64_t encoding, uint64_t pc, char *text, size_t size)
{
    static const char *const orderings[4] = { "", ".rl", ".aq", ".aqrl" };
    struct rv_insn insn;
    if (!rv_decode(const_hart_of(cpu), encoding, &insn)) {
        snprintf(text, size, ".insn 0x%" PRIx64, encoding);
        return;
    }
    const char *syntax = rv_syntax(insn.row->format);
    bool atomic = insn.row->timing_class == CLASS_ATOMIC;
    size_t used =
        snprintf(text, size, "%s%s%s", insn.row->mnemonic,
                 atomic ? orderings[bit_field(encoding, 26, 25)] : "", *syntax ? " " : "");
    for (; *syntax && used < size; syntax++) {
        char operand[32];
        write_operand(&insn, *syntax, pc, operand, sizeof operand);
        used += snprintf(text + used, size - used, "%s", operand);
    }
}
