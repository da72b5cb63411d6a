/* Files that users give: how they are decoded and unpacked, their limits, and where each belongs.
 */
#include "base/bits.h"
#include "base/input.h"
#include "encodings.h"

#include <sys/stat.h>
#include <sys/wait.h>
#include <zlib.h>
#include <zstd.h>

#define WRITE(path, literal) scratch_write(path, literal, sizeof(literal) - 1)

static void expect_contents(const char *path, enum file_use use, const void *data, size_t size)
{
    struct tactus_error error;
    struct input input;
    if (!input_read(&input, path, use, &error))
        fail_msg("%s", error.message);
    assert_int_equal(input.bytes.size, size);
    assert_memory_equal(input.bytes.data, data, size);
    assert_int_equal(input.bytes.data[size], 0);
    free(input.bytes.data);
}

static void expect_refusal_within(const char *path, enum file_use use, uint64_t room,
                                  const char *message)
{
    struct tactus_error error;
    struct input input;
    if (input_read_image(&input, path, use, room, &error))
        fail_msg("no error, where \"%s\" was expected", message);
    assert_contains(error.message, message);
    free(input.bytes.data);
}

static void expect_refusal(const char *path, enum file_use use, const char *message)
{
    expect_refusal_within(path, use, UINT64_MAX, message);
}

#define EXPECT_DECODED(saved, expected)                                                            \
    (WRITE("text", saved), expect_contents("text", USE_MODULE, expected, strlen(expected)))

static void every_encoding_gives_utf8_with_line_feeds(void **state)
{
    (void)state;
    EXPECT_DECODED("", "");
    EXPECT_DECODED("\xef\xbb\xbfx\r\ny\rz\n", "x\ny\nz\n");
    EXPECT_DECODED("x \xe9", "x \xe9");
    EXPECT_DECODED("x\r\n\x1a\x1a\r\n", "x\n");
    EXPECT_DECODED("\xff\xfex\0\xb5\0\r\0\n\0", "x\xc2\xb5\n");
    EXPECT_DECODED("\xfe\xff\0x\xd8\x3d\xde\x00", "x\xf0\x9f\x98\x80"); /* U+1F600 */
    EXPECT_DECODED("x\0y\0", "xy");
    EXPECT_DECODED("\0x\0y", "xy");
    WRITE("text", "");
    expect_refusal("text", USE_RUN_SCRIPT, "text: the file is empty");
    WRITE("text", "return\0 1");
    expect_refusal("text", USE_CORE, "text: not text: it has zero bytes");
    WRITE("text", "\xff\xfe\0\0x\0\0\0");
    expect_refusal("text", USE_PLATFORM, "text: this is UTF-32; save it as UTF-8 first");
}

static void append_gzip(const char *path, const void *data, size_t size)
{
    gzFile file = gzopen(path, "ab1");
    assert_int_equal(gzwrite(file, data, (unsigned)size), size);
    assert_int_equal(gzclose(file), Z_OK);
}

static void write_zstd(const char *path, const void *data, size_t size)
{
    char packed[4096];
    size_t length = ZSTD_compress(packed, sizeof packed, data, size, 1);
    assert_false(ZSTD_isError(length));
    scratch_write(path, packed, length);
}

/* Linux's Documentation/arch/riscv/boot-image-header.rst: a text offset of 2 MiB, and the magic. */
static const uint8_t kernel[1 << 20] = { [10] = 0x20, [0x38] = 'R', 'S', 'C', 5 };

static void a_kernel_may_be_compressed(void **state)
{
    (void)state;
    append_gzip("Image.gz", kernel, 100);
    append_gzip("Image.gz", kernel + 100, sizeof kernel - 100);
    write_zstd("Image.zst", kernel, sizeof kernel);
    /* Linux's drivers/firmware/efi/libstub/zboot-header.S: the payload's offset is at 8. */
    WRITE("vmlinuz.efi", "MZ\0\0zimg\x10\0\0\0\0\0\0\0");
    append_gzip("vmlinuz.efi", kernel, sizeof kernel);
    static const char *const paths[] = { "Image.gz", "Image.zst", "vmlinuz.efi" };
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        expect_contents(paths[i], USE_KERNEL, kernel, sizeof kernel);
        expect_refusal(paths[i], USE_INITRD, "a Linux kernel; give it to --kernel, not --initrd");
        expect_refusal_within(paths[i], USE_KERNEL, sizeof kernel / 2,
                              "it unpacks to more than the platform's memory of 512KiB");
        assert_int_equal(truncate(paths[i], 40), 0);
        expect_refusal(paths[i], USE_KERNEL, "data is truncated");
    }
}

static void what_is_too_large_or_endless_is_refused(void **state)
{
    (void)state;
    WRITE("large", "\177ELF");
    assert_int_equal(truncate("large", (off_t)BIT(31) + 1), 0);
    expect_refusal("large", USE_ELF, "large: larger than the limit of 2GiB");
    expect_refusal("/dev/zero", USE_KERNEL, "/dev/zero: larger than the limit of 16MiB");
    expect_refusal("/dev/zero", USE_PLATFORM, "/dev/zero: larger than the limit of 16MiB");
    for (int i = 0; i < 17; i++)
        append_gzip("tree.gz", kernel + 64, sizeof kernel - 64);
    expect_refusal("tree.gz", USE_TREE, "tree.gz: it unpacks to more than the limit of 16MiB");
}

static void a_pipe_is_read_if_something_writes_to_it(void **state)
{
    (void)state;
    assert_int_equal(mkfifo("pipe", 0600), 0);
    expect_refusal("pipe", USE_PLATFORM, "pipe: nothing writes to this pipe");
    pid_t writer = fork();
    if (writer == 0) {
        scratch_write("pipe", kernel, sizeof kernel);
        _exit(0);
    }
    expect_contents("pipe", USE_KERNEL, kernel, sizeof kernel);
    assert_int_equal(waitpid(writer, NULL, 0), writer);
}

#define SAMPLE(literal) literal, sizeof(literal) - 1

static void a_file_in_the_wrong_place_is_sent_to_the_right_one(void **state)
{
    (void)state;
    static const struct {
        const char *bytes;
        size_t size;
        enum file_use home;
        const char *advice;
    } samples[] = {
        { SAMPLE("\177ELF\2\1\1"), USE_ELF, "an ELF file; give it to --elf" },
        { SAMPLE("; boot\n:00000001FF\n"), USE_ELF, "Intel HEX; give it to --elf" },
        { SAMPLE("S9030000FC\n"), USE_ELF, "S-records; give it to --elf" },
        { (const char *)kernel, 64, USE_KERNEL, "a Linux kernel; give it to --kernel" },
        { SAMPLE("\0\0OpenSBI\0Boot HART ID"), USE_FIRMWARE, "OpenSBI; give it to --firmware" },
        { SAMPLE("070701000000"), USE_INITRD, "a cpio archive; give it to --initrd" },
        { SAMPLE("\xd0\x0d\xfe\xed"), USE_TREE, "a device tree; give it to --dtb" },
        { SAMPLE("\x89TACTUS"), USE_RESTORE, "a checkpoint; give it to --restore" },
        { SAMPLE("SQLite format 3\0"), USE_REPORT, "a database; give it to 'tactus report'" },
        { SAMPLE("{ \"stop_reason\": \"exit\" }"), USE_REPORT, "statistics; give it to 'tactus" },
        { SAMPLE("/dts-v1/;\n/ {};"), USE_NONE, "compile it with dtc, then give it to --dtb" },
        { SAMPLE("QFI\xfb"), USE_NONE, "qemu-img convert -O raw', then give it as a disk" },
    };
    static const enum file_use uses[] = { USE_PLATFORM, USE_CORE, USE_RUN_SCRIPT, USE_SPACE,
                                          USE_INITRD,   USE_TREE, USE_RESTORE,    USE_REPORT };
    struct tactus_error error;
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        scratch_write("file", samples[i].bytes, samples[i].size);
        assert_true(!samples[i].home || input_check("file", samples[i].home, NULL, &error));
        for (size_t j = 0; j < COUNT_OF(uses); j++) {
            if (uses[j] == samples[i].home)
                continue;
            assert_false(input_check("file", uses[j], NULL, &error));
            assert_contains(error.message, samples[i].advice);
        }
    }
    for (size_t i = 0; i < ENCODING_COUNT; i++) {
        encoding_write("file", i, "-- d\xe9j\xe0\nreturn require('tactus').platform {}\n");
        expect_refusal("file", USE_KERNEL, "script; give it as the platform, not to --kernel");
        expect_refusal("file", USE_RUN_SCRIPT, "give it as the platform, not to --script");
    }
    WRITE("file", "\x13\0\0\0");
    expect_refusal("file", USE_LOAD, "which has no address; give --load file@ADDRESS");
}

static void any_code_passes_as_firmware(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int round = 0; round < 20000; round++) {
        uint8_t code[128];
        size_t size = 2 + random_below(&seed, sizeof code - 1);
        for (size_t i = 0; i < size; i++)
            code[i] = (uint8_t)random_next(&seed);
        code[1] = round % 2 ? code[1] : 0; /* as UTF-16 starts */
        assert_true(file_kind_suits(file_recognise(&(struct bytes){ code, size }), USE_FIRMWARE));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_encoding_gives_utf8_with_line_feeds),
        cmocka_unit_test(a_kernel_may_be_compressed),
        cmocka_unit_test(what_is_too_large_or_endless_is_refused),
        cmocka_unit_test(a_pipe_is_read_if_something_writes_to_it),
        cmocka_unit_test(a_file_in_the_wrong_place_is_sent_to_the_right_one),
        cmocka_unit_test(any_code_passes_as_firmware),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
