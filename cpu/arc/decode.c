/* From bytes to a row of the table, with its operands and options. */
#include "cpu/arc/decode.h"

enum { FIRST_SHORT_MAJOR = 0x0c, SINGLE_OPERAND = 0x2f };
enum { REG_REG, REG_U6, REG_S12, CONDITIONAL }; /* a general operation's formats */

/* Each halfword has the byte order of data, but the more significant always comes first. */
static inline uint64_t in_halfwords(uint64_t encoding, bool big_endian)
{
    const uint64_t low_bytes = 0x00ff00ff00ff00ff;
    uint64_t bits = __builtin_bswap64(encoding);
    return big_endian ? bits : (bits >> 8 & low_bytes) | (bits & low_bytes) << 8;
}

static inline unsigned field_b(uint32_t bits)
{
    return bit_field(bits, 14, 12) << 3 | bit_field(bits, 26, 24);
}

static inline unsigned field_h(uint32_t bits)
{
    return bit_field(bits, 18, 16) << 3 | bit_field(bits, 23, 21);
}

static inline bool source_is_register(uint32_t bits)
{
    unsigned format = bit_field(bits, 23, 22);
    return format == REG_REG || (format == CONDITIONAL && !(bits & BIT(5)));
}

static inline bool general_has_limm(uint32_t bits, bool b, bool c)
{
    unsigned operation = bit_field(bits, 21, 16);
    bool basic = bits >> 27 == 0x04;
    if (basic && operation >= 0x30) /* a load */
        return b || c;
    bool reads_b = operation != SINGLE_OPERAND &&
                   !(basic && (operation == 0x0a || (operation >= 0x20 && operation <= 0x2a)));
    return (b && reads_b) || (c && source_is_register(bits));
}

/* The fetch of every instruction asks this, so it goes by the major opcode and not by the table. */
static inline unsigned own_length(uint32_t bits)
{
    bool b = field_b(bits) == ARC_LIMM, c = bit_field(bits, 11, 6) == ARC_LIMM;
    switch (bits >> 27) {
    case 0x01: return bits & BIT(16) && (b || (c && !(bits & BIT(4)))) ? 8 : 4;
    case 0x02: return b ? 8 : 4;
    case 0x03: return b || c ? 8 : 4;
    case 0x04 ... 0x08: return (b || c) && general_has_limm(bits, b, c) ? 8 : 4;
    case 0x0e: return field_h(bits) == ARC_LIMM && bit_field(bits, 20, 19) != 3 ? 6 : 2;
    default: return bits >> 27 < FIRST_SHORT_MAJOR ? 4 : 2;
    }
}

/* BLcc.D, JLcc.D and JL_S.D. */
static inline bool links_past_slot(uint32_t bits)
{
    return (bits & 0xf8010020) == 0x08000020 || (bits & 0xf83f0000) == 0x20230000 ||
           (bits & 0xf8ff0000) == 0x78600000;
}

static inline unsigned fetched_length(uint64_t encoding, bool big_endian)
{
    uint32_t bits = in_halfwords(encoding, big_endian) >> 32;
    unsigned length = own_length(bits);
    return length < 8 && links_past_slot(bits) ? length + 2 : length;
}

unsigned arc_length_little(uint64_t encoding)
{
    return fetched_length(encoding, false);
}

unsigned arc_length_big(uint64_t encoding)
{
    return fetched_length(encoding, true);
}

static struct arc_operand in_register(unsigned number)
{
    return (struct arc_operand){ OPERAND_REGISTER, number };
}

/* Three bits name r0 to r3 and r12 to r15. */
static struct arc_operand in_short_register(unsigned number)
{
    return in_register(number < 4 ? number : number + 8);
}

static struct arc_operand constant(uint64_t value)
{
    return (struct arc_operand){ OPERAND_CONSTANT, value };
}

static struct arc_operand general_source(uint32_t bits)
{
    unsigned c = bit_field(bits, 11, 6);
    if (bit_field(bits, 23, 22) == REG_S12)
        return constant(sign_extend(bit_field(bits, 5, 0) << 6 | c, 12));
    return source_is_register(bits) ? in_register(c) : constant(c);
}

static struct arc_operand long_operand(enum arc_field field, uint32_t bits)
{
    unsigned a = bit_field(bits, 5, 0), c = bit_field(bits, 11, 6);
    uint64_t s9 = sign_extend(bit_field(bits, 15, 15) << 8 | bit_field(bits, 23, 16), 9);
    uint64_t s25 =
        bit_field(bits, 3, 0) << 21 | bit_field(bits, 15, 6) << 11 | bit_field(bits, 26, 17) << 1;
    switch (field) {
    case FIELD_A: return in_register(a);
    case FIELD_B: return in_register(field_b(bits));
    case FIELD_C: return in_register(c);
    case FIELD_RESULT: return in_register(bit_field(bits, 23, 22) < REG_S12 ? a : field_b(bits));
    case FIELD_SOURCE: return general_source(bits);
    case FIELD_TESTED: return bits & BIT(4) ? constant(c) : in_register(c);
    case FIELD_S9: return constant(s9);
    case FIELD_TO_9: return constant(s9 & ~1u);
    case FIELD_TO_21: return constant(sign_extend(s25, 21));
    case FIELD_TO_25: return constant(sign_extend(s25, 25));
    case FIELD_TO_WORD_21: return constant(sign_extend(s25, 21) & ~3u);
    case FIELD_TO_WORD_25: return constant(sign_extend(s25, 25) & ~3u);
    case FIELD_TO_LOOP_END: return constant(general_source(bits).value << 1);
    default: return (struct arc_operand){ OPERAND_NONE };
    }
}

static struct arc_operand operand(enum arc_field field, uint32_t bits)
{
    uint64_t half = bits >> 16;
    switch (field) {
    case FIELD_TO_7: return constant(sign_extend(half << 1, 7));
    case FIELD_TO_8: return constant(sign_extend(half << 1, 8));
    case FIELD_TO_10: return constant(sign_extend(half << 1, 10));
    case FIELD_TO_13: return constant(sign_extend(half << 2, 13));
    case FIELD_a: return in_short_register(bit_field(half, 2, 0));
    case FIELD_b: return in_short_register(bit_field(half, 10, 8));
    case FIELD_c: return in_short_register(bit_field(half, 7, 5));
    case FIELD_h: return in_register(field_h(bits));
    case FIELD_u3: return constant(bit_field(half, 2, 0));
    case FIELD_u5 ... FIELD_u5_4: return constant(bit_field(half, 4, 0) << (field - FIELD_u5));
    case FIELD_u6: return constant(bit_field(half, 10, 5));
    case FIELD_u7: return constant(bit_field(half, 6, 0));
    case FIELD_u8: return constant(bit_field(half, 7, 0));
    case FIELD_u8_4: return constant(bit_field(half, 7, 0) << 2);
    case FIELD_s9 ... FIELD_s9_4:
        return constant((uint64_t)sign_extend(half, 9) << (field - FIELD_s9));
    case FIELD_R0: return in_register(0);
    case FIELD_GP: return in_register(ARC_GP);
    case FIELD_SP: return in_register(ARC_SP);
    case FIELD_BLINK: return in_register(ARC_BLINK);
    case FIELD_PCL: return in_register(ARC_PCL);
    case FIELD_ZERO: return constant(0);
    default: return long_operand(field, bits);
    }
}

/* The lowest bit of each option of a load or store; a store has no .x. */
static void read_access(uint32_t bits, unsigned addressing, unsigned bypass, int sign,
                        struct arc_options *options)
{
    options->addressing = bits >> addressing & 3;
    options->bypasses_cache = bits >> bypass & 1;
    options->is_signed = sign >= 0 && bits >> sign & 1;
}

static void read_options(enum arc_format format, uint32_t bits, struct arc_options *options)
{
    unsigned condition = bit_field(bits, 4, 0);
    switch (format) {
    case FORMAT_BRANCH: options->condition = condition; __attribute__((fallthrough));
    case FORMAT_FAR: options->delayed = bits & BIT(5); break;
    case FORMAT_GENERAL:
    case FORMAT_TEST:
    case FORMAT_JUMP:
    case FORMAT_LOOP:
        options->sets_flags = bits & BIT(15);
        options->condition = bit_field(bits, 23, 22) == CONDITIONAL ? condition : ARC_ALWAYS;
        break;
    case FORMAT_ADDRESSED: options->bypasses_cache = bits & BIT(15); break;
    case FORMAT_LOAD: read_access(bits, 9, 11, 6, options); break;
    case FORMAT_LOAD_INDEXED: read_access(bits, 22, 15, 16, options); break;
    case FORMAT_STORE: read_access(bits, 3, 5, -1, options); break;
    default: break;
    }
}

void arc_decode_by(const struct arc_row *row, struct arc_insn *insn)
{
    uint32_t bits = insn->bits;
    insn->row = row;
    insn->r = operand(row->fields[0], bits);
    insn->x = operand(row->fields[1], bits);
    insn->y = operand(row->fields[2], bits);
    insn->options = row->implied;
    if (bits >> 27 < FIRST_SHORT_MAJOR)
        read_options(row->format, bits, &insn->options);
}

bool arc_decode(uint64_t encoding, bool big_endian, struct arc_insn *insn)
{
    uint64_t halfwords = in_halfwords(encoding, big_endian);
    uint32_t bits = halfwords >> 32;
    bool is_short = bits >> 27 >= FIRST_SHORT_MAJOR;
    uint32_t following = is_short ? halfwords >> 16 : halfwords;
    *insn = (struct arc_insn){ .bits = is_short ? bits & 0xffff0000 : bits,
                               .limm = following,
                               .length = own_length(bits) };

    const struct arc_row *row = arc_rows, *end = arc_rows + arc_row_count;
    while (row < end && (insn->bits & row->mask) != row->match)
        row++;
    if (row == end)
        return false;

    arc_decode_by(row, insn);
    if (links_past_slot(bits))
        insn->slot_length = following >> 27 < FIRST_SHORT_MAJOR ? 4 : 2;
    return true;
}
