/* The entries that are found in a program before it runs. Each case is at a known offset. */
#include "base/bits.h"
#include "lua/script.h"
#include "scratch.h"
#include "sim/code_search.h"

#include <elf.h>

#define RAM UINT64_C(0x80000000)

static const char program[] =
    ".globl _start; .option norvc\n"
    "_start: lla a0, .Lcallback; lla a1, .Ltable\n"
    "        .option rvc; c.nop; .option norvc\n"
    "1:      auipc a2, %pcrel_hi(.Lsecond_table); add a3, a3, a4; addi a2, a2, %pcrel_lo(1b)\n"
    "        call .Lfar; lla a5, .Lconstant\n"
    "        auipc a4, 0; lw a4, (a4); addi a4, a4, 2\n" /* the sum is no address */
    ".org 0x100; .Lcallback: ret\n"
    ".org 0x110; .Lcase0: ret\n"
    ".org 0x120; .Lcase1: ret\n"
    ".org 0x130; .Lcase2: ret\n"
    ".org 0x140; .Lcase3: ret\n"
    ".org 0x150; .Lfar: ret\n"
    ".org 0x160; .Lmethod: ret\n"
    ".org 0x170; .Lconstructor: ret\n"
    ".org 0x180; .type function, @function; function: ret\n"
    ".org 0x190; label: ret\n"
    ".org 0x1a0; .type object, @object; object: ret\n"
    ".org 0x200\n"
    ".section .rodata; .balign 8\n"
    ".Ltable: .word .Lcase0 - .Ltable, .Lcase1 - .Ltable\n"
    ".Lsecond_table: .word .Lcase2 - .Lsecond_table, .Lcase3 - .Lsecond_table\n"
    ".Lconstant: .word 1, 2\n"
    ".data; .balign 8; POINTER .Lmethod, .Lconstant, .Lmethod + 1\n"
    ".section .init_array, \"aw\"; .balign 8; POINTER .Lconstructor\n";

static const uint64_t offsets[] = { 0,
                                    0x100,
                                    0x110,
                                    0x120,
                                    0x130,
                                    0x140,
                                    0x150,
                                    0x160,
                                    0x170,
                                    /* only these need symbols: */ 0x180,
                                    0x190 };

enum { WITH_SYMBOLS = COUNT_OF(offsets), STRIPPED = WITH_SYMBOLS - 2, TEXT_SIZE = 0x200 };

static void build(unsigned xlen, const char *text, const char *options)
{
    char command[512];
    scratch_write_text("a.S", text);
    snprintf(command, sizeof command,
             "riscv64-unknown-elf-gcc -march=rv%uimac -mabi=%s -DPOINTER=.%ubyte -mno-relax "
             "-nostdlib a.S -o a.elf %s",
             xlen, xlen == 64 ? "lp64" : "ilp32", xlen / 8, options);
    assert_int_equal(system(command), 0);
}

static struct cpu_code search(unsigned xlen, struct boot_files files)
{
    struct tactus_error error;
    const char *setting = xlen == 64 ? "xlen=64" : "xlen=32";
    struct platform *platform = script_load_platform("virt", &setting, 1, &error);
    assert_non_null(platform);
    struct boot *boot = boot_plan(platform, &files, &error);
    struct cpu_code code = { 0 };
    if (!boot || !code_search(boot, &boot->programs[boot->program_count - 1], &code, &error))
        fail_msg("%s", error.message);
    boot_destroy(boot);
    platform_destroy(platform);
    return code;
}

static void expect_exactly(struct cpu_code code, uint64_t base, size_t count)
{
    assert_int_equal(code.range_count, 1);
    assert_int_equal(code.ranges[0].first, base);
    assert_int_equal(code.ranges[0].last, base + TEXT_SIZE - 1);
    for (size_t i = 0; i < min_u64(count, code.entry_count); i++)
        assert_int_equal(code.entries[i], base + offsets[i]);
    assert_int_equal(code.entry_count, count);
    code_release(&code);
}

/* Where nothing tells code from data, there are some wrong guesses besides. */
static void expect_at_least(struct cpu_code code, uint64_t base, size_t count)
{
    size_t found = 0;
    for (size_t i = 0; i < code.entry_count && found < count; i++)
        found += code.entries[i] == base + offsets[found];
    assert_int_equal(found, count);
    assert_in_range(code.entry_count, count, count + 2);
    code_release(&code);
}

static const struct boot_files bare = { .elf = "a.elf" };

static void every_kind_of_entry_is_found_and_nothing_else(void **state)
{
    (void)state;
    for (unsigned xlen = 32; xlen <= 64; xlen += 32) {
        build(xlen, program, "-Ttext=0x80000000");
        expect_exactly(search(xlen, bare), RAM, WITH_SYMBOLS);
        build(xlen, program, "-Ttext=0x80000000 -s");
        expect_exactly(search(xlen, bare), RAM, STRIPPED);
    }
}

static void a_kernel_linked_for_virtual_addresses_gives_physical_ones(void **state)
{
    (void)state;
    scratch_write_text("link.ld", "SECTIONS { . = 0xffffffff80000000; .text : { *(.text) } }");
    build(64, program, "-T link.ld -Wl,--no-warn-rwx-segments");
    expect_exactly(search(64, (struct boot_files){ .kernel = "a.elf" }), RAM + (2 << 20),
                   WITH_SYMBOLS);
}

static void absolute_addresses_of_32_bits_are_found(void **state)
{
    (void)state;
    scratch_write_text("link.ld", "SECTIONS { . = 0x10000; .text : AT(0x80000000) { *(.text) } }");
    build(64,
          ".globl _start; _start: lui a0, %hi(1f); nop; addi a0, a0, %lo(1f)\n"
          ".org 0x100; 1: ret; .org 0x110; 2: ret; .org 0x120; 3: ret; .org 0x200\n"
          ".section .rodata; .balign 4; .word 2b, 3b\n",
          "-T link.ld -s");
    expect_exactly(search(64, bare), RAM, 4);
}

static void a_raw_image_and_an_elf_without_sections_are_searched_whole(void **state)
{
    (void)state;
    build(64, program, "-Ttext=0x80000000 && riscv64-unknown-elf-objcopy -O binary a.elf a.bin");
    expect_at_least(search(64, (struct boot_files){ .firmware = "a.bin" }), RAM, STRIPPED);

    struct tactus_error error;
    struct bytes file;
    assert_true(file_read("a.elf", 1 << 20, &file, &error));
    Elf64_Ehdr *header = (Elf64_Ehdr *)file.data;
    header->e_shoff = header->e_shnum = header->e_shstrndx = 0;
    scratch_write("a.elf", file.data, file.size);
    free(file.data);
    expect_at_least(search(64, bare), RAM, STRIPPED);
}

static void past_the_limit_only_the_entry_point_is_given(void **state)
{
    (void)state;
    char text[128];
    for (unsigned size = CPU_AHEAD_LIMIT; size <= CPU_AHEAD_LIMIT + 4; size += 4) {
        snprintf(text, sizeof text, ".globl _start; _start: nop; other: .org %u, 1\n", size);
        build(64, text, "-Ttext=0x80000000");
        struct cpu_code code = search(64, bare);
        assert_int_equal(code.ranges[0].last, RAM + size - 1);
        assert_int_equal(code.entries[0], RAM);
        assert_int_equal(code.entry_count, size == CPU_AHEAD_LIMIT ? 2 : 1);
        code_release(&code);
    }
}

static void pages_of_zeros_are_left_out(void **state)
{
    (void)state;
    build(64, ".globl _start; _start: nop; .org 0x100800; other: ret; .org 0x100900\n",
          "-Ttext=0x80000000");
    struct cpu_code code = search(64, bare);
    assert_int_equal(code.range_count, 2);
    assert_int_equal(code.ranges[0].last, RAM + 0xfff);
    assert_int_equal(code.ranges[1].first, RAM + 0x100000);
    assert_int_equal(code.entry_count, 2);
    assert_int_equal(code.entries[1], RAM + 0x100800);
    code_release(&code);
}

static void damaged_sections_give_nothing_outside_the_program(void **state)
{
    (void)state;
    build(64, program, "-Ttext=0x80000000");
    struct tactus_error error;
    struct bytes file;
    assert_true(file_read("a.elf", 1 << 20, &file, &error));
    uint64_t sections = ((const Elf64_Ehdr *)file.data)->e_shoff, seed = 1;
    for (uint64_t at = sections + sizeof(Elf64_Shdr); at < file.size; at += 2) {
        uint8_t earlier = file.data[at];
        file.data[at] = (uint8_t)random_next(&seed);
        scratch_write("a.elf", file.data, file.size);
        file.data[at] = earlier;
        struct platform *platform = script_load_platform("virt", NULL, 0, &error);
        struct boot *boot = boot_plan(platform, &bare, &error);
        struct cpu_code code = { 0 };
        assert_true(!boot || code_search(boot, &boot->programs[0], &code, &error));
        for (size_t i = 0; i < code.range_count; i++)
            assert_in_range(code.ranges[i].last, RAM, RAM + file.size);
        for (size_t i = 0; i < code.entry_count; i++)
            assert_in_range(code.entries[i], RAM, RAM + file.size);
        code_release(&code);
        boot_destroy(boot);
        platform_destroy(platform);
    }
    free(file.data);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_of_entry_is_found_and_nothing_else),
        cmocka_unit_test(a_kernel_linked_for_virtual_addresses_gives_physical_ones),
        cmocka_unit_test(absolute_addresses_of_32_bits_are_found),
        cmocka_unit_test(a_raw_image_and_an_elf_without_sections_are_searched_whole),
        cmocka_unit_test(past_the_limit_only_the_entry_point_is_given),
        cmocka_unit_test(pages_of_zeros_are_left_out),
        cmocka_unit_test(damaged_sections_give_nothing_outside_the_program),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
