/* An instruction as text, spelled as binutils spells it. */
#include "cpu/arc/extension.h"

#include <inttypes.h>
#include <stdio.h>

static const char *name_of(unsigned number)
{
    static const char *const names[] = {
        "r0",
        "r1",
        "r2",
        "r3",
        "r4",
        "r5",
        "r6",
        "r7",
        "r8",
        "r9",
        "r10",
        "r11",
        "r12",
        "r13",
        "r14",
        "r15",
        "r16",
        "r17",
        "r18",
        "r19",
        "r20",
        "r21",
        "r22",
        "r23",
        "r24",
        "r25",
        "gp",
        "fp",
        "sp",
        "ilink1",
        "ilink2",
        "blink",
        [ARC_LP_COUNT] = "lp_count",
        [ARC_PCL] = "pcl",
    };
    return names[number];
}

const char *arc_register_name(unsigned slot)
{
    if (slot == arc_slot(ARC_LP_COUNT))
        return name_of(ARC_LP_COUNT);
    return slot >= arc_slot(0) && slot <= arc_slot(ARC_BLINK) ? name_of(slot - arc_slot(0)) : "";
}

struct word {
    char text[16];
};

/* With a comma in front, or empty if there is no such operand. */
static struct word spell(const struct arc_insn *i, struct arc_operand operand, bool is_result)
{
    struct word word = { "" };
    int32_t value = (int32_t)operand.value;
    if (arc_is_register(operand, ARC_LIMM))
        snprintf(word.text, sizeof word.text, ",%#" PRIx32, is_result ? 0 : i->limm);
    else if (operand.kind == OPERAND_CONSTANT)
        snprintf(word.text, sizeof word.text, ",%" PRId32, value);
    else if (operand.kind == OPERAND_REGISTER && name_of(value))
        snprintf(word.text, sizeof word.text, ",%s", name_of(value));
    else if (operand.kind == OPERAND_REGISTER)
        snprintf(word.text, sizeof word.text, ",r%" PRId32, value);
    return word;
}

static void spell_mnemonic(const struct arc_insn *i, char *text, size_t size)
{
    static const char *const conditions[32] = { "",   "eq", "ne", "p",   "n",  "c",
                                                "nc", "v",  "nv", "gt",  "ge", "lt",
                                                "le", "hi", "ls", "pnz", "ss", "sc" };
    static const char *const addressings[] = { "", ".aw", ".ab", ".as" };
    const struct arc_options *options = &i->options;
    enum arc_format format = i->row->format;
    if (i->length % 4) { /* a 16-bit row's name says it all */
        snprintf(text, size, "%s", i->row->mnemonic);
        return;
    }
    const char *condition = conditions[options->condition] ? conditions[options->condition] : "??";
    const char *flags = options->sets_flags && format != FORMAT_TEST ? ".f" : "";
    if (format == FORMAT_GENERAL || format == FORMAT_TEST)
        snprintf(text, size, "%s%s%s%s", i->row->mnemonic, flags, *condition ? "." : "", condition);
    else
        snprintf(text, size, "%s%s%s%s%s%s%s%s", i->row->mnemonic,
                 options->condition >= ARC_SS ? "." : "", condition, flags,
                 options->delayed ? ".d" : "", options->bypasses_cache ? ".di" : "",
                 addressings[options->addressing], options->is_signed ? ".x" : "");
}

static void spell_operands(const struct arc_insn *i, uint32_t pc, char *text, size_t size)
{
    enum arc_format format = i->row->format;
    struct word r = spell(i, i->r, arc_writes_r(i)), x = spell(i, i->x, false),
                y = spell(i, i->y, false);
    bool is_offset_zero = i->y.kind == OPERAND_CONSTANT && i->y.value == 0;
    switch (format) {
    case FORMAT_BRANCH:
    case FORMAT_FAR:
    case FORMAT_LOOP:
        snprintf(text, size, "%s%s,0x%" PRIx32, x.text, y.text, (pc & ~3u) + i->r.value);
        break;
    case FORMAT_JUMP:
        snprintf(text, size, i->y.kind == OPERAND_CONSTANT || i->length > 4 ? ",%s" : ",[%s]",
                 y.text + 1);
        break;
    case FORMAT_ADDRESSED: snprintf(text, size, "%s,[%s]", r.text, y.text + 1); break;
    case FORMAT_LOAD ... FORMAT_MEMORY:
        snprintf(text, size, "%s,[%s%s]", r.text, x.text + 1, is_offset_zero ? "" : y.text);
        break;
    case FORMAT_STACK: snprintf(text, size, "%s", r.text); break;
    default: snprintf(text, size, "%s%s%s", r.text, x.text, y.text); break;
    }
}

void arc_disassemble(const struct cpu *cpu, uint64_t encoding, uint64_t pc, char *text, size_t size)
{
    struct arc_insn i;
    struct arc_row added;
    if (!arc_decode(encoding, cpu->big_endian, &i) && !arc_decode_extension(cpu, &added, &i)) {
        if (i.length % 4)
            snprintf(text, size, ".short 0x%04" PRIx32, i.bits >> 16);
        else
            snprintf(text, size, ".word 0x%08" PRIx32, i.bits);
        return;
    }
    char mnemonic[32], operands[64];
    spell_mnemonic(&i, mnemonic, sizeof mnemonic);
    spell_operands(&i, pc, operands, sizeof operands);
    snprintf(text, size, "%s%s%s", mnemonic, *operands ? " " : "", operands + !!*operands);
}
