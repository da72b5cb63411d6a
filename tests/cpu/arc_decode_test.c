/* The ARCompact decode table against binutils' disassembler. An argument names a kernel to read. */
#include "test.h"

#include "cpu/arc/arc.h"
#include "cpu/arc/decode.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { SEEDED = 50000, NOP_S = 0x78e0, TEXT = 128 };

/* An instruction as binutils lists it. */
struct listed {
    uint32_t pc, bits; /* a 16-bit encoding is in the upper half */
    uint64_t encoding;
    unsigned length;
    char text[TEXT];
};

static void replace(char *text, const char *old, const char *new)
{
    for (char *at = text; (at = strstr(at, old)); at += strlen(new)) {
        memmove(at + strlen(new), at + strlen(old), strlen(at + strlen(old)) + 1);
        for (size_t i = 0; new[i]; i++)
            at[i] = new[i];
    }
}

/* Every number becomes unsigned and hexadecimal, and a zero offset or a register's alias goes. */
static void normalise(const char *from, char *text)
{
    char *to = text;
    for (bool in_word = false; *from && *from != '\n';) {
        if (!in_word && (isdigit(*from) || *from == '-')) {
            to += sprintf(to, "%x", (uint32_t)strtoll(from, (char **)&from, 0));
            continue;
        }
        in_word = isalnum(*from) || *from == '_';
        if (!isblank(*from) || (to > text && to[-1] != ' '))
            *to++ = isblank(*from) ? ' ' : *from;
        from++;
    }
    to -= to > text && to[-1] == ' ';
    *to = '\0';
    static const char *const aliases[][2] = {
        { ",0]", "]" },           { "ilink1", "ilink" }, { "ilink2", "r30" },
        { "reserved", "r61" },    { "sexh", "sexw" },    { "exth", "extw" },
        { "prefetchw", "ld.di" }, { "prefetch", "ld" },  { " 0,[", " [" },
    };
    for (size_t i = 0; i < COUNT_OF(aliases); i++)
        replace(text, aliases[i][0], aliases[i][1]);
}

/* A branch's distance gives way to the target, which is in its comment. */
static void use_comment(char *text)
{
    char *comment = strchr(text, ';');
    if (!comment)
        return;
    uint32_t target = strtoul(comment + 1, NULL, 16);
    while (isblank(comment[-1]))
        comment--;
    *comment = '\0';
    if (text[0] != 'b' && strncmp(text, "lp", 2) != 0)
        return;
    if (strchr("iscxmt", text[1]) && text[0] == 'b' && strstr(text, "pcl"))
        return;
    char *last = strrchr(text, ',') ? strrchr(text, ',') + 1 : text + strcspn(text, "\t ") + 1;
    sprintf(last, "%#x", target);
}

static bool read_listed(FILE *listing, bool big_endian, struct listed *listed)
{
    char line[512], *at;
    do {
        if (!fgets(line, sizeof line, listing))
            return false;
        *listed = (struct listed){ .pc = strtoul(line, &at, 16) };
    } while (at[0] != ':' || at[1] != '\t');

    for (at += 2; isxdigit(*at); at += 5, listed->length += 2) {
        uint16_t half = strtoul(at, NULL, 16);
        listed->bits |= listed->length < 4 ? (uint32_t)half << (16 - 8 * listed->length) : 0;
        listed->encoding |= (uint64_t)(big_endian ? __builtin_bswap16(half) : half)
                            << 8 * listed->length;
    }
    at += strspn(at, " \t");
    use_comment(at);
    normalise(at, listed->text);
    return true;
}

static bool starts_with_any(const char *text, const char *words)
{
    for (size_t length; (length = strcspn(words, " ")); words += length + !!words[length])
        if (strncmp(text, words, length) == 0)
            return true;
    return false;
}

/* Where binutils 2.40 knows other processors' options, departs from the manual, or has an alias. */
static bool is_excused(const struct listed *theirs, const char *ours, bool is_legal)
{
    uint32_t bits = theirs->bits, major = bits >> 27;
    bool they_refuse = theirs->text[0] == '.' || !theirs->text[0];
    bool has_limm_base = (bits & 0x07007000) == 0x06007000;
    if (starts_with_any(theirs->text, "neg"))
        return starts_with_any(ours, "rsub");
    if (!is_legal) /* beyond the ARC 700's own; B with its reserved bit; atomics with no register */
        return they_refuse || strstr(ours, "??") || (major >= 6 && major <= 0x0b) ||
               (major == 0 && (bits & 0x10010) == 0x10010) ||
               starts_with_any(theirs->text, "mul mac msub adcs sbcs crc ldbit") ||
               (has_limm_base && starts_with_any(ours, "ex scond llock ld st"));
    if (they_refuse) /* fields that are to be ignored, and redundant uses of a long immediate */
        return starts_with_any(ours, "cmp rcmp tst btst lr sr lp trap0 sync rtie brk") ||
               (has_limm_base && starts_with_any(ours, "br bbit st"));
    if (starts_with_any(ours, "lr sr")) /* it knows auxiliary registers by name */
        return strncmp(ours, theirs->text, strcspn(ours, "[")) == 0 && !strstr(ours, "[r");
    return (has_limm_base && strstr(ours, ".as")) || starts_with_any(theirs->text, "j.f");
}

/* Returns how many known instructions agree. */
static unsigned compare(const char *command, bool big_endian, bool all_legal)
{
    struct tactus_error error;
    struct cpu *cpu = arc_create(&(struct cpu_config){ .clock_hz = 1 },
                                 &(struct arc_config){ .big_endian = big_endian }, &error);
    assert_non_null(cpu);
    FILE *listing = popen(command, "r");
    unsigned agreed = 0, differences = 0;
    for (struct listed theirs; read_listed(listing, big_endian, &theirs);) {
        char raw[TEXT], ours[TEXT];
        cpu_disassemble(cpu, theirs.encoding, theirs.pc, raw, sizeof raw);
        normalise(raw, ours);
        const struct ir_instruction *lifted = &cpu_decode(cpu, theirs.encoding)->instruction;
        bool is_legal = strcmp(lifted->mnemonic, "illegal") != 0;
        if (ours[0] != '.' && strcmp(ours, theirs.text) == 0 &&
            lifted->timing.length == theirs.length && (is_legal || !all_legal))
            agreed += theirs.bits >> 16 != NOP_S;
        else if (((all_legal && !is_legal && theirs.text[0] != '.') ||
                  !is_excused(&theirs, ours, is_legal)) &&
                 differences++ < 20)
            print_error("%08x is '%s'%s, but to binutils '%s'\n", theirs.bits, ours,
                        is_legal ? "" : " (illegal)", theirs.text);
    }
    assert_int_equal(pclose(listing), 0);
    cpu_destroy(cpu);
    assert_int_equal(differences, 0);
    return agreed;
}

/* Two nop_s follow each, to be its long immediate if it has one. */
static unsigned compare_written(void (*write)(FILE *), bool big_endian)
{
    char source[] = "/tmp/tactus-decode-XXXXXX", command[512];
    FILE *out = fdopen(mkstemp(source), "w");
    assert_non_null(out);
    fputs(".extCondCode ss,0x10\n.extCondCode sc,0x11\n", out);
    write(out);
    assert_int_equal(fclose(out), 0);
    snprintf(command, sizeof command,
             "f=%s; trap 'rm -f $f $f.o' EXIT; arc-linux-gnu-as -mcpu=arc700 %s $f -o $f.o && "
             "arc-linux-gnu-objdump -dz $f.o",
             source, big_endian ? "-EB" : "-EL");
    return compare(command, big_endian, false);
}

static void write_short(FILE *out)
{
    for (unsigned half = 0x0c << 11; half <= UINT16_MAX; half++)
        fprintf(out, ".short %u,%u,%u\n", half, NOP_S, NOP_S);
}

/* Most are of the general opcodes, with registers that exist or the long immediate. */
static void write_seeded(FILE *out)
{
    static const uint8_t majors[] = { 0, 1, 1, 2, 3, 4, 4, 4, 4, 4, 4, 5, 5, 5, 6, 7 };
    uint64_t seed = 1;
    for (int i = 0; i < SEEDED; i++) {
        uint64_t choices = random_next(&seed);
        uint32_t bits = (random_next(&seed) & 0x07ffffff) | (uint32_t)majors[choices % 16] << 27;
        if (choices & 0x30)
            bits &= ~0x4810u;
        if (!(choices & 0x1c0))
            bits = (bits & ~0x01000000u) | 0x06007000;
        if (!(choices & 0xe00))
            bits = (bits & ~0x40u) | 0xf80;
        if (!(choices & 0x7000)) /* one operand, and now and then none */
            bits = (bits & ~0xbf0020u) | 0x2f0000 | (choices & 0x38000 ? 0 : 0x3f);
        fprintf(out, ".short %u,%u,%u,%u\n", bits >> 16, bits & 0xffff, NOP_S, NOP_S);
    }
}

static void every_16_bit_encoding_decodes_as_in_binutils(void **state)
{
    (void)state;
    assert_true(compare_written(write_short, false) > 39000);
}

static void seeded_32_bit_encodings_decode_as_in_binutils(void **state)
{
    (void)state;
    assert_true(compare_written(write_seeded, false) > SEEDED / 3);
    assert_true(compare_written(write_seeded, true) > SEEDED / 3);
}

static void a_whole_kernel_decodes_as_in_binutils(void **state)
{
    char command[4096];
    snprintf(command, sizeof command, "arc-linux-gnu-objdump -d '%s'", (const char *)*state);
    assert_true(compare(command, false, true) > 300000);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest written[] = {
        cmocka_unit_test(every_16_bit_encoding_decodes_as_in_binutils),
        cmocka_unit_test(seeded_32_bit_encodings_decode_as_in_binutils),
    };
    const struct CMUnitTest kernel[] = {
        cmocka_unit_test_prestate(a_whole_kernel_decodes_as_in_binutils, argv[1]),
    };
    return argc > 1 ? cmocka_run_group_tests(kernel, NULL, NULL)
                    : cmocka_run_group_tests(written, NULL, NULL);
}
