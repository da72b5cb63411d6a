/* ISA strings, and the decode table against binutils' disassembler. */
#include "test.h"

#include "cpu/riscv/riscv.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { SEEDED = 150000, BASE = 0x200000 };

static void expect_isa(const char *text, const char *canonical)
{
    struct riscv_isa isa;
    struct tactus_error error;
    char formatted[128];
    assert_true(riscv_isa_parse(text, &isa, &error));
    riscv_isa_format(&isa, formatted, sizeof formatted);
    assert_string_equal(formatted, canonical);
}

static void isa_strings_are_read_as_compilers_write_them(void **state)
{
    (void)state;
    expect_isa("rv32i", "rv32i");
    expect_isa("RV32IMC_Zicsr", "rv32imc_zicsr");
    expect_isa("rv64id", "rv64ifd_zicsr");
    expect_isa("rv64i2p1_m2p0_c2p0_zba1p0", "rv64imc_zba");
    expect_isa("rv64gcb_sstc", "rv64imafdc_zicntr_zicsr_zifencei_zihpm_zba_zbb_zbs_sstc");
}

static void an_unknown_extension_is_named(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        { "rv64gcv", "'v'" }, { "rv64gc_zbc", "'zbc'" }, { "rv128i", "rv64i" },
        { "rv32", "rv32i" },  { "rv32e", "rv32i" },
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct tactus_error error;
        assert_false(riscv_isa_parse(cases[i][0], &(struct riscv_isa){ 0 }, &error));
        assert_non_null(strstr(error.message, cases[i][1]));
    }
}

/* Every 16-bit encoding, and seeded 32-bit ones whose upper fields are often as tables have them.
 */
static void write_encodings(FILE *out)
{
    for (uint32_t bits = 0; bits < 0x10000; bits++)
        if ((bits & 3) != 3)
            fprintf(out, ".insn 2, 0x%x\n", bits);
    uint64_t seed = 1;
    for (int i = 0; i < SEEDED; i++) {
        uint32_t bits = (uint32_t)random_next(&seed) | 3;
        if (i % 3 == 0)
            bits &= 0xfe3fffff;
        if (i % 2 == 0)
            bits &= (uint32_t)random_next(&seed) | 0x01ffffff;
        if ((bits & 0x1c) != 0x1c) /* the start of something longer */
            fprintf(out, ".insn 4, 0x%x\n", bits);
    }
}

/* Where binutils 2.40 departs from the specification, or only spells things in a way of its own. */
static bool is_excused(uint32_t bits, unsigned xlen, const char *ours, const char *theirs)
{
    bool refused = ours[0] == '.', compressed = (bits & 3) != 3;
    unsigned opcode = bits & 0x7f;
    if (compressed) /* shifts by zero are hints; c.addi16sp by zero is reserved, as is RV32's bit 5
                     */
        return strstr(theirs, "i64") || bits == 0 || bits == 0x6101 ||
               (xlen == 32 && refused && (bits & 0x1000) && strncmp(theirs, "c.s", 3) == 0);
    if (opcode == 0x0f) /* a fence's spare fields are to be ignored */
        return !refused;
    if (opcode == 0x73) /* it knows more CSRs by name */
        return !refused && strncmp(ours, theirs, strcspn(ours, " ") + 1) == 0;
    if (xlen == 32 && opcode == 0x13 && refused && (bits & 1u << 25))
        return true;
    /* Exact conversions have a rounding mode too. Reserved modes trap when they are run. */
    unsigned rounding = bits >> 12 & 7;
    return (strncmp(ours, "fcvt.d.", 7) == 0 && ours[7] != 'l' &&
            (rounding || strstr(ours, ",rne"))) ||
           (!refused && ours[0] == 'f' && opcode > 0x40 && (rounding == 5 || rounding == 6));
}

/* Puts binutils' text in our form: one space, no comment or symbol, and targets with 0x. */
static void tidy(char *text, size_t size)
{
    char *symbol = strstr(text, " <"), *comment = strstr(text, " #");
    text[strcspn(text, "\n")] = '\0';
    if (strchr(text, '\t'))
        *strchr(text, '\t') = ' ';
    if (comment) {
        *comment = '\0';
    } else if (symbol) {
        *symbol = '\0';
        char *target = strrchr(text, strchr(text, ',') ? ',' : ' ') + 1;
        snprintf(target, size - (target - text), "0x%llx", strtoull(target, NULL, 16));
    }
}

static void compare_with_binutils(unsigned xlen)
{
    char source[] = "/tmp/tactus-decode-XXXXXX", name[64], command[512], line[256];
    FILE *out = fdopen(mkstemp(source), "w");
    assert_non_null(out);
    write_encodings(out);
    assert_int_equal(fclose(out), 0);

    snprintf(name, sizeof name, "rv%ugc_zicbom_zba_zbb_zbs", xlen);
    struct riscv_config hart = { 0 };
    struct tactus_error error;
    assert_true(riscv_isa_parse(name, &hart.isa, &error));
    struct cpu *cpu = riscv_create(&(struct cpu_config){ .clock_hz = 1 }, &hart, &error);
    snprintf(command, sizeof command,
             "f=%s; riscv64-unknown-elf-as -march=%s $f -o $f.o && riscv64-unknown-elf-objdump -dz "
             "-M no-aliases --adjust-vma=%d $f.o; rm -f $f $f.o",
             source, name, BASE);
    FILE *listing = popen(command, "r");
    unsigned agreed = 0, differences = 0;
    while (fgets(line, sizeof line, listing)) {
        char *end, ours[96];
        uint64_t pc = strtoull(line, &end, 16);
        if (end[0] != ':' || end[1] != '\t')
            continue;
        uint32_t bits = strtoul(end + 2, &end, 16);
        char *theirs = strchr(end, '\t') + 1;
        tidy(theirs, sizeof line - (theirs - line));
        cpu_disassemble(cpu, bits, pc, ours, sizeof ours);
        if (strcmp(ours, theirs) == 0)
            agreed++;
        else if ((ours[0] != '.' || theirs[0] != '.') && !is_excused(bits, xlen, ours, theirs) &&
                 differences++ < 20)
            print_error("%08x is '%s', but to binutils '%s'\n", bits, ours, theirs);
    }
    pclose(listing);
    cpu_destroy(cpu);
    assert_int_equal(differences, 0);
    assert_true(agreed > 80000);
}

static void rv32_decodes_as_binutils_does(void **state)
{
    (void)state;
    compare_with_binutils(32);
}

static void rv64_decodes_as_binutils_does(void **state)
{
    (void)state;
    compare_with_binutils(64);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(isa_strings_are_read_as_compilers_write_them),
        cmocka_unit_test(an_unknown_extension_is_named),
        cmocka_unit_test(rv32_decodes_as_binutils_does),
        cmocka_unit_test(rv64_decodes_as_binutils_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
