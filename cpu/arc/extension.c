/* ARCompact's room for extensions: the major opcodes 5 to 8, and any free auxiliary register. */
#include "cpu/arc/extension.h"

#include "cpu/arc/arc.h"
#include "cpu/arc/lift.h"
#include "cpu/extension/extended.h"

#include <stdio.h>
#include <string.h>

enum { DUAL, SINGLE, ZERO };
enum { TO_SINGLE = 0x2f, TO_ZERO = 0x3f };

static uint32_t match_dual(const unsigned *codes)
{
    return codes[0] << 27 | codes[1] << 16;
}

/* Its sub-opcode takes the place of A. */
static uint32_t match_single(const unsigned *codes)
{
    return codes[0] << 27 | TO_SINGLE << 16 | codes[1];
}

/* And this one's that of B. */
static uint32_t match_zero(const unsigned *codes)
{
    return codes[0] << 27 | TO_SINGLE << 16 | TO_ZERO | codes[1] % 8 << 24 | codes[1] / 8 << 12;
}

/* clang-format off */
#define MAJOR { "major opcode", 5, 8 }

static const struct extension_form forms[] = {
    [DUAL]   = { "dual",   { MAJOR, { "sub-opcode", 0, 0x3f, TO_SINGLE } }, 0xf83f0000, match_dual },
    [SINGLE] = { "single", { MAJOR, { "sub-opcode", 0, TO_ZERO - 1 } },     0xf8bf003f, match_single },
    [ZERO]   = { "zero",   { MAJOR, { "sub-opcode", 0, 0x3f } },            0xffbf703f, match_zero },
};
/* clang-format on */

static bool built_in_instruction(unsigned index, struct extension_encoding *encoding)
{
    if (index >= arc_row_count)
        return false;
    const struct arc_row *row = &arc_rows[index];
    *encoding = (struct extension_encoding){ row->mnemonic, row->match, row->mask };
    return true;
}

static bool has_number(uint32_t number, char *name, size_t size)
{
    const char *found = arc_built_in_aux_name(number);
    return found && snprintf(name, size, "%s", found) > 0;
}

static bool has_name(const char *name)
{
    for (unsigned number = 0; number < TIMING_REGISTERS; number++) {
        char plain[8];
        snprintf(plain, sizeof plain, "r%u", number);
        if (strcmp(name, plain) == 0 || strcmp(name, arc_register_name(number)) == 0)
            return true;
    }
    return strcmp(name, "pcl") == 0;
}

const struct extension_space arc_extension_space = {
    forms, COUNT_OF(forms), built_in_instruction, has_number, has_name,
};

static void lift(struct arc_lifter *l, const struct arc_insn *i)
{
    arc_only_if_met(l, i);
    struct ir_value a = arc_read(l, i, i->x.kind ? i->x : i->y);
    struct ir_value b = i->x.kind ? arc_read(l, i, i->y) : ir_slot(IR_ZERO);
    int64_t argument = i->row->argument | (i->options.sets_flags ? EXTENSION_SETS_FLAGS : 0);
    arc_write_result(l, i, ir_call(&l->b, HELPER_EXTENSION, a, b, argument));
}

bool arc_decode_extension(const struct cpu *cpu, struct arc_row *row, struct arc_insn *insn)
{
    static const uint8_t fields[][3] = {
        [DUAL] = { FIELD_RESULT, FIELD_B, FIELD_SOURCE },
        [SINGLE] = { FIELD_B, FIELD_NONE, FIELD_SOURCE },
        [ZERO] = { FIELD_NONE, FIELD_NONE, FIELD_SOURCE },
    };
    const struct extension_instruction *found = extension_decode(cpu, insn->bits);
    if (!found)
        return false;
    *row = (struct arc_row){
        .mnemonic = found->encoding.mnemonic,
        .format = FORMAT_GENERAL,
        .timing_class = found->timing_class,
        .lift = lift,
        .argument = found - cpu->extensions->instructions,
    };
    memcpy(row->fields, fields[found->form], sizeof row->fields);
    arc_decode_by(row, insn);
    return true;
}

uint64_t arc_call_extension(struct cpu *cpu, uint64_t a, uint64_t b, uint64_t argument)
{
    uint64_t result = 0;
    if (!extension_execute(cpu, a, b, argument, &result))
        arc_raise_illegal(cpu);
    return result;
}

bool arc_access_extension(struct cpu *cpu, uint32_t number, bool writes, uint32_t *value)
{
    const struct extension_register *entry = extension_register(cpu, number);
    if (!entry || !extension_may_use(cpu, &entry->owner))
        return entry != NULL;
    if (writes && entry->definition->read_only)
        arc_raise_illegal(cpu);
    else if (cpu->mode == ARC_USER && !entry->definition->user)
        arc_raise_privileged(cpu);
    else if (writes)
        extension_write(cpu, entry, *value);
    else
        *value = extension_read(cpu, entry);
    return true;
}
