/* RISC-V's room for extensions: the opcodes custom-0 to custom-3, and the custom CSRs. */
#include "cpu/riscv/extension.h"

#include "cpu/extension/extended.h"
#include "cpu/riscv/lift.h"
#include "cpu/riscv/trap.h"

#include <stdio.h>
#include <string.h>

enum { R, R4, I };
enum { OPERATIONS = CSR_CLEAR + 1, CSR_NUMBERS = 4096 };

static uint32_t match(const unsigned *codes)
{
    static const uint8_t opcodes[] = { 0x0b, 0x2b, 0x5b, 0x7b };
    return opcodes[codes[0]] | codes[1] << 12 | codes[2] << 25;
}

/* clang-format off */
#define CUSTOM { "custom opcode", 0, 3 }, { "funct3", 0, 7 }

static const struct extension_form forms[] = {
    [R]  = { "R",  { CUSTOM, { "funct7", 0, 127 } }, 0xfe00707f, match },
    [R4] = { "R4", { CUSTOM, { "funct2", 0, 3 } },   0x0600707f, match },
    [I]  = { "I",  { CUSTOM },                       0x0000707f, match },
};
/* clang-format on */

static bool built_in_instruction(unsigned index, struct extension_encoding *encoding)
{
    if (index >= rv_row_count)
        return false;
    const struct rv_row *row = &rv_rows[index];
    *encoding = (struct extension_encoding){ row->mnemonic, row->match, row->mask };
    return true;
}

/* A number with no register is spelled in hexadecimal. */
static bool has_number(uint32_t number, char *name, size_t size)
{
    rv_csr_name(number, name, size);
    return name[0] != '0';
}

static bool has_name(const char *name)
{
    for (unsigned number = 0; number < TIMING_REGISTERS; number++) {
        char plain[8];
        snprintf(plain, sizeof plain, "%c%u", number < RISCV_F0 ? 'x' : 'f', number % RISCV_F0);
        if (strcmp(name, plain) == 0 || strcmp(name, rv_register_name(number)) == 0)
            return true;
    }
    return strcmp(name, "pc") == 0 || strcmp(name, "fp") == 0 || strcmp(name, "priv") == 0;
}

/* The privileged specification, 2.1. */
static const char *refuse_number(uint32_t number)
{
    bool is_custom =
        number >> 8 == 8 || (number >= 0x500 && number < CSR_NUMBERS && number % 0x100 >= 0xc0);
    return is_custom ? NULL
                     : "is no custom CSR's; those are 0x800-0x8ff, and 0xNc0-0xNff for N from 5";
}

const struct extension_space riscv_extension_space = {
    forms, COUNT_OF(forms), built_in_instruction, has_number, has_name, refuse_number,
};

static void lift(struct ir_builder *b, const struct rv_insn *i)
{
    if (i->rs3)
        ir_write(b, EXTENSION_THIRD, ir_slot(i->rs3));
    struct ir_value second = i->has_rs2 ? ir_slot(i->rs2) : ir_constant(b, i->immediate);
    int64_t argument = i->row->argument | (i->rs3 ? EXTENSION_HAS_THIRD : 0);
    ir_write(b, i->rd, ir_call(b, HELPER_EXTENSION, ir_slot(i->rs1), second, argument));
}

bool rv_extension_row(const struct hart *hart, uint32_t bits, struct rv_row *row)
{
    static const enum rv_format formats[] = { [R] = FORMAT_R, [R4] = FORMAT_R4, [I] = FORMAT_I };
    const struct extension_instruction *found = extension_decode(&hart->cpu, bits);
    if (!found)
        return false;
    *row = (struct rv_row){
        .mnemonic = found->encoding.mnemonic,
        .format = formats[found->form],
        .timing_class = found->timing_class,
        .lift = lift,
        .argument = (int)(found - hart->cpu.extensions->instructions),
    };
    return true;
}

uint64_t rv_call_extension(struct cpu *cpu, uint64_t a, uint64_t b, uint64_t argument)
{
    uint64_t result = 0;
    if (!extension_execute(cpu, a, b, argument, &result))
        rv_raise(hart_of(cpu), CAUSE_ILLEGAL, 0);
    return result;
}

struct rv_csr_plan rv_extension_csr_plan(const struct hart *hart, unsigned number,
                                         enum rv_csr_operation operation)
{
    const struct extension_register *entry = extension_register(&hart->cpu, number);
    if (!entry || !rv_csr_permits(hart, number, operation) ||
        (entry->definition->read_only && operation != CSR_READ))
        return (struct rv_csr_plan){ .legal = false };
    return (struct rv_csr_plan){
        .legal = true,
        .argument = (entry - hart->cpu.extensions->registers) * OPERATIONS + operation,
    };
}

uint64_t rv_access_extension(struct cpu *cpu, uint64_t operand, uint64_t b, uint64_t argument)
{
    (void)b;
    const struct extension_register *entry = &cpu->extensions->registers[argument / OPERATIONS];
    if (!extension_may_use(cpu, &entry->owner))
        return 0;
    uint64_t old = extension_read(cpu, entry);
    switch (argument % OPERATIONS) {
    case CSR_WRITE: extension_write(cpu, entry, operand); break;
    case CSR_SET: extension_write(cpu, entry, old | operand); break;
    case CSR_CLEAR: extension_write(cpu, entry, old & ~operand); break;
    default: break;
    }
    return old;
}

void rv_extended_csr_name(const struct hart *hart, unsigned number, char *text, size_t size)
{
    const struct extension_register *entry = extension_register(&hart->cpu, number);
    if (entry)
        snprintf(text, size, "%s", entry->definition->name);
    else
        rv_csr_name(number, text, size);
}
