/* Where images are put, and why one is refused. The files are made here, field by field. */
#include "base/bits.h"
#include "cpu/riscv/riscv.h"
#include "lua/script.h"
#include "scratch.h"
#include "sim/boot.h"

#include <elf.h>
#include <libfdt.h>
#include <zlib.h>

#define RAM UINT64_C(0x80000000)
#define RAM_SIZE (UINT64_C(8) << 20)

/* One segment, whose second page is the .text section. */
struct elf_file {
    Elf64_Ehdr header;
    Elf64_Phdr segment, second; /* the second counts only if a test raises e_phnum */
    uint8_t padding[4096 - sizeof(Elf64_Ehdr) - 2 * sizeof(Elf64_Phdr)];
    uint64_t text[4];
    Elf64_Rela relocation;
    Elf64_Dyn dynamic[3];
    Elf64_Shdr sections[3];
};

static struct elf_file elf_at(uint64_t address)
{
    return (struct elf_file){
        .header = { .e_ident = { 0x7f, 'E', 'L', 'F', ELFCLASS64, ELFDATA2LSB, EV_CURRENT },
                    .e_type = ET_EXEC,
                    .e_machine = EM_RISCV,
                    .e_version = EV_CURRENT,
                    .e_entry = address + 8,
                    .e_ehsize = sizeof(Elf64_Ehdr),
                    .e_phoff = offsetof(struct elf_file, segment),
                    .e_phentsize = sizeof(Elf64_Phdr),
                    .e_phnum = 1,
                    .e_shoff = offsetof(struct elf_file, sections),
                    .e_shentsize = sizeof(Elf64_Shdr),
                    .e_shnum = 3 },
        .segment = { PT_LOAD, PF_R | PF_X, 4096, address, address, 32, 32, 4096 },
        .text = { 0x11, 0x22, 0x33, 0x44 },
        .sections[1] = { 0, SHT_PROGBITS, SHF_ALLOC | SHF_EXECINSTR, address, 4096, 32 },
    };
}

/* Linux's Documentation/arch/riscv/boot-image-header.rst. */
struct kernel_file {
    uint64_t code, text_offset, image_size, flags, version, reserved, magic;
    uint32_t magic2, pe_offset;
    uint8_t body[960];
};

static struct kernel_file kernel_of_size(uint64_t size)
{
    return (struct kernel_file){ .text_offset = 2 << 20, .image_size = size, .magic2 = 0x05435352 };
}

struct attempt {
    struct platform *platform;
    struct boot *boot;
    struct tactus_error error;
};

static struct attempt attempt_on(const char *name, const char *setting, struct boot_files files)
{
    struct attempt attempt;
    attempt.platform = script_load_platform(name, &setting, 1, &attempt.error);
    assert_non_null(attempt.platform);
    attempt.boot = boot_plan(attempt.platform, &files, &attempt.error);
    return attempt;
}

static struct attempt plan(struct boot_files files)
{
    struct attempt attempt = attempt_on("virt", "ram=8M", files);
    if (!attempt.boot)
        fail_msg("%s", attempt.error.message);
    return attempt;
}

static void release(struct attempt attempt)
{
    boot_destroy(attempt.boot);
    platform_destroy(attempt.platform);
}

static void expect_failure(struct attempt attempt, const char *message)
{
    assert_null(attempt.boot);
    assert_contains(attempt.error.message, message);
    release(attempt);
}

static void expect_refusal(struct boot_files files, const char *message)
{
    expect_failure(attempt_on("virt", "ram=8M", files), message);
}

static void expect_elf_refused(const struct elf_file *file, size_t size, const char *message)
{
    scratch_write("a.elf", file, size);
    expect_refusal((struct boot_files){ .elf = "a.elf" }, message);
}

static struct attempt plan_elf(const struct elf_file *file)
{
    scratch_write("a.elf", file, sizeof *file);
    return plan((struct boot_files){ .elf = "a.elf" });
}

static const void *data_at(const struct boot *boot, uint64_t address)
{
    for (size_t i = 0; i < boot->segment_count; i++)
        if (address - boot->segments[i].address < boot->segments[i].data_size)
            return boot->segments[i].data + (address - boot->segments[i].address);
    fail_msg("nothing is loaded at %#lx", address);
    return NULL;
}

static uint64_t word_at(const struct boot *boot, uint64_t address)
{
    return *(const uint64_t *)data_at(boot, address);
}

static uint64_t register_value(const struct boot *boot, unsigned number)
{
    for (size_t i = 0; i < boot->register_count; i++)
        if (boot->registers[i].number == number)
            return boot->registers[i].value;
    return 0;
}

static void an_elf_alone_runs_bare_from_its_entry(void **state)
{
    (void)state;
    struct elf_file file = elf_at(RAM + 0x1000);
    file.segment.p_memsz = 100;
    struct attempt attempt = plan_elf(&file);
    const struct boot *boot = attempt.boot;
    assert_int_equal(boot->entry, RAM + 0x1008);
    assert_int_equal(word_at(boot, boot->entry), 0x22);
    assert_int_equal(boot->segments[0].data_size, 32);
    assert_int_equal(boot->segments[0].size, 100);
    assert_int_equal(fdt_check_header(data_at(boot, register_value(boot, RISCV_A1))), 0);
    release(attempt);
}

static void headers_below_ram_are_skipped(void **state)
{
    (void)state;
    struct elf_file file = elf_at(RAM);
    file.segment = (Elf64_Phdr){ PT_LOAD, PF_R, 0, RAM - 4096, RAM - 4096, 4096 + 32, 4096 + 32 };
    for (int has_sections = 1; has_sections >= 0; has_sections--) {
        if (!has_sections)
            file.header.e_shoff = file.header.e_shnum = 0;
        struct attempt attempt = plan_elf(&file);
        assert_int_equal(attempt.boot->segments[0].address, RAM);
        assert_int_equal(word_at(attempt.boot, RAM), 0x11);
        release(attempt);
    }
}

static void segments_go_to_their_load_addresses(void **state)
{
    (void)state;
    struct elf_file file = elf_at(0xffffffc000000000);
    file.segment.p_paddr = RAM + 0x2000;
    struct attempt attempt = plan_elf(&file);
    assert_int_equal(attempt.boot->entry, RAM + 0x2008);
    assert_int_equal(word_at(attempt.boot, RAM + 0x2000), 0x11);
    release(attempt);
}

static void a_position_independent_program_is_moved_and_relocated(void **state)
{
    (void)state;
    struct elf_file file = elf_at(0);
    file.header.e_type = ET_DYN;
    file.relocation = (Elf64_Rela){ 16, ELF64_R_INFO(0, R_RISCV_RELATIVE), 24 };
    file.sections[2] = (Elf64_Shdr){ .sh_type = SHT_RELA,
                                     .sh_size = sizeof file.relocation,
                                     .sh_offset = offsetof(struct elf_file, relocation) };
    for (int has_sections = 1; has_sections >= 0; has_sections--) {
        struct attempt attempt = plan_elf(&file);
        assert_int_equal(attempt.boot->entry, RAM + 8);
        assert_int_equal(word_at(attempt.boot, RAM + 16), RAM + 24);
        assert_int_equal(attempt.boot->symbols[0].bias, RAM);
        release(attempt);

        /* Stripped of all sections, it has only its dynamic segment to find the relocation by. */
        file.header.e_shoff = file.header.e_shnum = 0;
        file.header.e_phnum = 2;
        file.segment.p_filesz = file.segment.p_memsz = sizeof file.text + sizeof file.relocation;
        file.second = (Elf64_Phdr){ PT_DYNAMIC, .p_offset = offsetof(struct elf_file, dynamic),
                                    .p_filesz = sizeof file.dynamic };
        file.dynamic[0] = (Elf64_Dyn){ DT_RELA, { sizeof file.text } };
        file.dynamic[1] = (Elf64_Dyn){ DT_RELASZ, { sizeof file.relocation } };
    }

    /* As `-pie -Ttext-segment` makes it. */
    file.header.e_type = ET_EXEC;
    file.header.e_entry += RAM;
    file.segment.p_vaddr = file.segment.p_paddr = RAM;
    file.dynamic[0].d_un.d_ptr += RAM;
    file.relocation.r_offset += RAM;
    file.relocation.r_addend += RAM;
    struct attempt attempt = plan_elf(&file);
    assert_int_equal(word_at(attempt.boot, RAM + 16), RAM + 24);
    release(attempt);
}

static void data_that_is_copied_at_the_start_takes_no_room_for_its_zeros(void **state)
{
    (void)state;
    struct elf_file file = elf_at(RAM);
    file.header.e_phnum = 2;
    file.second =
        (Elf64_Phdr){ PT_LOAD, PF_R | PF_W, 4096 + 8, RAM + 4096, RAM + RAM_SIZE - 8, 8, 100 };
    struct attempt attempt = plan_elf(&file);
    assert_int_equal(word_at(attempt.boot, RAM + RAM_SIZE - 8), 0x22);
    assert_int_equal(attempt.boot->segments[1].size, 8);
    release(attempt);
}

static void a_bare_program_may_fill_all_of_memory(void **state)
{
    (void)state;
    struct elf_file file = elf_at(RAM);
    file.segment.p_memsz = file.sections[1].sh_size = RAM_SIZE;
    struct attempt attempt = plan_elf(&file);
    assert_int_equal(register_value(attempt.boot, RISCV_A1), 0);
    release(attempt);
    file.segment.p_memsz = ++file.sections[1].sh_size;
    expect_elf_refused(&file, sizeof file,
                       "a.elf: 0x80000000-0x80800000 does not fit in memory; ram is "
                       "0x80000000-0x807fffff (8MiB)");
}

static void wrong_elf_files_are_refused_with_the_cause(void **state)
{
    (void)state;
    const struct elf_file good = elf_at(RAM);
    struct elf_file file = good;
    for (size_t size = 4; size < sizeof file; size += 37)
        expect_elf_refused(&file, size, "a.elf: truncated");
    scratch_write("a.elf", &file, sizeof file);
    expect_failure(attempt_on("virt", "xlen=32", (struct boot_files){ .elf = "a.elf" }),
                   "a.elf: built for 64-bit RISC-V, but cpu0 runs rv32gc");
    file.header.e_machine = EM_X86_64;
    expect_elf_refused(&file, sizeof file, "a.elf: built for x86-64, but cpu0 runs rv64gc");
    file = good, file.header.e_type = ET_REL;
    expect_elf_refused(&file, sizeof file, "not a linked program");
    file = good, file.header.e_entry = 0x1000;
    expect_elf_refused(&file, sizeof file, "its entry point, 0x00001000, is not in memory");
    file = good, file.segment.p_offset = UINT64_MAX - 8;
    expect_elf_refused(&file, sizeof file, "truncated");
    file = good, file.segment.p_memsz = 1;
    expect_elf_refused(&file, sizeof file, "a program header is damaged");
    file = elf_at(0x10000000); /* the UART */
    expect_elf_refused(&file, sizeof file, "does not fit in memory");
}

static void no_damage_to_an_elf_file_escapes_memory(void **state)
{
    (void)state;
    uint64_t seed = 1;
    struct attempt attempt = attempt_on("virt", "ram=8M", (struct boot_files){ 0 });
    for (int i = 0; i < 2000; i++) {
        struct elf_file file = elf_at(RAM);
        size_t tail = offsetof(struct elf_file, relocation),
               head = offsetof(struct elf_file, padding);
        for (int changes = 0; changes < 3; changes++) {
            size_t at = random_below(&seed, head + sizeof file - tail);
            ((uint8_t *)&file)[at < head ? at : at - head + tail] = (uint8_t)random_next(&seed);
        }
        scratch_write("a.elf", &file, sizeof file);
        struct boot *boot =
            boot_plan(attempt.platform, &(struct boot_files){ .elf = "a.elf" }, &attempt.error);
        for (size_t j = 0; boot && j < boot->segment_count; j++) {
            assert_in_range(boot->segments[j].address, RAM, RAM + RAM_SIZE - 1);
            assert_in_range(boot->segments[j].size, 1, RAM + RAM_SIZE - boot->segments[j].address);
            assert_in_range(boot->segments[j].data_size, 0, boot->segments[j].size);
        }
        boot_destroy(boot);
    }
    release(attempt);
}

static void write_gzip(const char *path, const void *data, unsigned size)
{
    gzFile file = gzopen(path, "wb");
    assert_int_equal(gzwrite(file, data, size), size);
    assert_int_equal(gzclose(file), Z_OK);
}

static void opensbi_is_told_where_the_kernel_is(void **state)
{
    (void)state;
    struct kernel_file kernel = kernel_of_size(1 << 20);
    kernel.code = 0x1234;
    write_gzip("Image.gz", &kernel, sizeof kernel);
    write_gzip("initrd.gz", "070701", 6);
    struct attempt attempt = plan((struct boot_files){
        .kernel = "Image.gz", .initrd = "initrd.gz", .command_line = "quiet" });
    const struct boot *boot = attempt.boot;
    assert_int_equal(boot->entry, RAM);
    assert_contains(boot->segments[0].owner, "fw_dynamic.bin");

    /* "OSBI", version 2, the next address, supervisor mode, no options, hart 0. */
    const uint64_t info[] = { 0x4942534f, 2, RAM + (2 << 20), 1, 0, 0 };
    assert_memory_equal(data_at(boot, register_value(boot, RISCV_A2)), info, sizeof info);
    assert_int_equal(word_at(boot, RAM + (2 << 20)), 0x1234);

    const void *tree = data_at(boot, register_value(boot, RISCV_A1));
    int chosen = fdt_path_offset(tree, "/chosen");
    assert_string_equal(fdt_getprop(tree, chosen, "bootargs", NULL), "quiet");
    uint64_t initrd = fdt64_ld(fdt_getprop(tree, chosen, "linux,initrd-start", NULL));
    assert_memory_equal(data_at(boot, initrd), "\x1f\x8b", 2); /* the kernel unpacks it */
    release(attempt);
}

static void a_vmlinux_is_moved_to_the_first_megapage_above_the_firmware(void **state)
{
    (void)state;
    struct elf_file file = elf_at(0xffffffff80000000);
    file.segment.p_paddr = 0;
    scratch_write("vmlinux", &file, sizeof file);
    scratch_write_text("firmware", "code");
    struct attempt attempt =
        plan((struct boot_files){ .kernel = "vmlinux", .firmware = "firmware" });
    assert_int_equal(word_at(attempt.boot, register_value(attempt.boot, RISCV_A2) + 16),
                     RAM + (2 << 20) + 8);
    assert_int_equal(attempt.boot->symbols[0].bias, 0);
    release(attempt);

    /* Its boot header tells it from a program that can run bare. */
    struct kernel_file kernel = kernel_of_size(4096);
    memcpy((char *)&file + offsetof(struct elf_file, text), &kernel,
           offsetof(struct kernel_file, body));
    scratch_write("vmlinux", &file, sizeof file);
    expect_refusal((struct boot_files){ .elf = "vmlinux" }, "give it to --kernel, not --elf");
}

static void wrong_kernels_are_refused_with_the_cause(void **state)
{
    (void)state;
    const struct boot_files files = { .kernel = "Image" };
    struct kernel_file kernel = kernel_of_size(7 << 20);
    scratch_write("Image", &kernel, sizeof kernel);
    expect_refusal(files, "Image: 0x80200000-0x808fffff does not fit in memory");
    expect_failure(attempt_on("mcu", "dmi=true", files), "no supervisor mode for --kernel");

    kernel = kernel_of_size(6 << 20);
    scratch_write("Image", &kernel, sizeof kernel);
    scratch_write_text("initrd", "070701");
    assert_int_equal(truncate("initrd", 3 << 20), 0);
    expect_refusal((struct boot_files){ .kernel = "Image", .initrd = "initrd" },
                   "initrd: does not fit in memory");

    /* A PE header for RV64, with one section of 0x1000 bytes at offset 0x1000. */
    kernel.pe_offset = 64;
    memcpy(kernel.body, "PE\0\0\x64\x50\x01", 8);
    kernel.body[24 + 17] = kernel.body[24 + 21] = 0x10;
    scratch_write("Image", &kernel, sizeof kernel);
    expect_refusal(files, "Image: truncated: it has 1024 bytes of at least 8192");

    kernel.magic2 = 0x644d5241;
    scratch_write("Image", &kernel, sizeof kernel);
    expect_refusal(files, "Image: built for AArch64");

    write_gzip("Image", &kernel, sizeof kernel);
    assert_int_equal(truncate("Image", 30), 0);
    expect_refusal(files, "Image: the gzip data is truncated");
    scratch_write_text("Image", "");
    expect_refusal(files, "Image: the file is empty");
}

static void a_file_given_to_the_wrong_option_is_recognised(void **state)
{
    (void)state;
    struct kernel_file kernel = kernel_of_size(4096);
    struct elf_file program = elf_at(RAM);
    scratch_write("Image", &kernel, sizeof kernel);
    scratch_write("a.elf", &program, sizeof program);
    scratch_write_text("raw", "code");
    scratch_write_text("Image.xz", "\xfd\x37zXZ");
    write_gzip("initrd", "070701", 6);
    expect_refusal((struct boot_files){ .elf = "Image" }, "give it to --kernel, not --elf");
    expect_refusal((struct boot_files){ .firmware = "Image" },
                   "give it to --kernel, not --firmware");
    expect_refusal((struct boot_files){ .kernel = "initrd" }, "give it to --initrd, not --kernel");
    expect_refusal((struct boot_files){ .kernel = "raw", .initrd = "Image" }, "not --initrd");
    expect_refusal((struct boot_files){ .elf = "raw" },
                   "raw binary; give it to --firmware, not --elf");
    expect_refusal((struct boot_files){ .kernel = "Image.xz" }, "xz; unpack it first");
    expect_refusal((struct boot_files){ .kernel = "Image", .elf = "a.elf" }, "give one");
    expect_refusal((struct boot_files){ .firmware = "raw", .elf = "a.elf" },
                   "a.elf (0x80000000-0x8000001f) overlaps raw (0x80000000-0x80000003)");
    expect_refusal((struct boot_files){ 0 }, "nothing to run");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_elf_alone_runs_bare_from_its_entry),
        cmocka_unit_test(headers_below_ram_are_skipped),
        cmocka_unit_test(segments_go_to_their_load_addresses),
        cmocka_unit_test(a_position_independent_program_is_moved_and_relocated),
        cmocka_unit_test(data_that_is_copied_at_the_start_takes_no_room_for_its_zeros),
        cmocka_unit_test(a_bare_program_may_fill_all_of_memory),
        cmocka_unit_test(wrong_elf_files_are_refused_with_the_cause),
        cmocka_unit_test(no_damage_to_an_elf_file_escapes_memory),
        cmocka_unit_test(opensbi_is_told_where_the_kernel_is),
        cmocka_unit_test(a_vmlinux_is_moved_to_the_first_megapage_above_the_firmware),
        cmocka_unit_test(wrong_kernels_are_refused_with_the_cause),
        cmocka_unit_test(a_file_given_to_the_wrong_option_is_recognised),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
