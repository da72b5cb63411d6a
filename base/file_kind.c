/* Tells files apart: binary ones by their magic numbers, and text by its words. */
#include "base/file_kind.h"

#include "base/bits.h"
#include "base/records.h"
#include "base/text.h"

#include <elf.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

enum {
    PROGRAM = BIT(USE_FIRMWARE) | BIT(USE_KERNEL),
    LINKED = PROGRAM | BIT(USE_LOAD),
    SCRIPT =
        BIT(USE_PLATFORM) | BIT(USE_CORE) | BIT(USE_RUN_SCRIPT) | BIT(USE_SPACE) | BIT(USE_MODULE),
    /* These know their own files, and can say more of one that is damaged. */
    EXPERTS =
        BIT(USE_TREE) | BIT(USE_RESTORE) | BIT(USE_PLUGIN) | BIT(USE_REPORT) | BIT(USE_EXPORT),
    ANY_BYTES = PROGRAM | EXPERTS | BIT(USE_INITRD),
};

/* clang-format off */
static const struct file_kind
    raw = { "a raw binary", FILE_RAW, USE_FIRMWARE, ANY_BYTES },
    maybe_text = { "text or a raw binary", FILE_RAW, USE_FIRMWARE, ANY_BYTES | SCRIPT },
    plain_text = { "text", FILE_RAW, USE_NONE, SCRIPT | EXPERTS | BIT(USE_INITRD) },
    program = { "an ELF file", FILE_ELF, USE_ELF, LINKED | BIT(USE_SYMBOLS) | BIT(USE_PLUGIN) },
    intel = { "Intel HEX", FILE_RECORDS, USE_ELF, LINKED },
    motorola = { "a file of S-records", FILE_RECORDS, USE_ELF, LINKED },
    opensbi = { "OpenSBI", FILE_RAW, USE_FIRMWARE },
    opensbi_elf = { "OpenSBI", FILE_ELF, USE_FIRMWARE,
                    BIT(USE_ELF) | BIT(USE_LOAD) | BIT(USE_SYMBOLS) },
    riscv_kernel = { "a Linux kernel", FILE_KERNEL, USE_KERNEL, .machine = EM_RISCV },
    machine_kernel = { "a Linux kernel for machine mode", FILE_KERNEL, USE_FIRMWARE, PROGRAM,
                       .machine = EM_RISCV },
    vmlinux = { "a Linux kernel", FILE_ELF, USE_KERNEL, BIT(USE_LOAD) | BIT(USE_SYMBOLS) },
    plugin = { "a plug-in", FILE_ELF, USE_PLUGIN },
    file_system = { "a file system", FILE_RAW, USE_DISK, BIT(USE_INITRD) },
    disk = { "a disk image", FILE_RAW, USE_DISK },
    boot_bundle = { "a FIT image of U-Boot's", FILE_RAW, USE_KERNEL, 0,
                    "take the kernel out with dumpimage" },
    tree_source = { "the source of a device tree", FILE_RAW, USE_TREE, 0, "compile it with dtc" },
    statistics = { "a run's statistics", FILE_RAW, USE_REPORT },
    platform = { "a platform's script", FILE_LUA, USE_PLATFORM, BIT(USE_MODULE) },
    core = { "a core's table", FILE_LUA, USE_CORE, BIT(USE_MODULE) },
    run_script = { "a run script", FILE_LUA, USE_RUN_SCRIPT, BIT(USE_MODULE) },
    space = { "a sweep's space", FILE_LUA, USE_SPACE, BIT(USE_MODULE) };
/* clang-format on */

#define MAGIC(offset, text) (offset), (text), sizeof(text) - 1
#define KIND(...) (&(const struct file_kind){ __VA_ARGS__ })
#define KERNEL(number) KIND("a Linux kernel", FILE_KERNEL, USE_KERNEL, .machine = (number))
#define PACKED(how) KIND("compressed with " how, FILE_RAW, USE_NONE, BIT(USE_INITRD), "unpack it")

static const struct signature {
    size_t offset;
    const char *magic;
    size_t length;
    const struct file_kind *kind;
} signatures[] = {
    { MAGIC(0x38, "ARM\x64"), KERNEL(EM_AARCH64) },
    { MAGIC(0x24, "\x18\x28\x6f\x01"), KERNEL(EM_ARM) },
    { MAGIC(0x202, "HdrS"), KERNEL(EM_X86_64) },
    { MAGIC(0, "MZ\0\0zimg"), KIND("a kernel in an EFI program that unpacks it", FILE_RAW,
                                   USE_KERNEL, 0, "build it with gzip or zstd") },
    { MAGIC(0, "\x27\x05\x19\x56"), KIND("a uImage of U-Boot's", FILE_RAW, USE_NONE, 0,
                                         "take off its header with 'tail -c +65'") },
    { MAGIC(0, "07070"), KIND("a cpio archive", FILE_RAW, USE_INITRD) },
    { MAGIC(0x38, "\0\0\0\1images\0"), &boot_bundle },
    { MAGIC(0, "\xd0\x0d\xfe\xed"), KIND("a device tree", FILE_RAW, USE_TREE) },
    { MAGIC(0, "\x89TACT"), KIND("a checkpoint", FILE_RAW, USE_RESTORE) },
    { MAGIC(0, "SQLite format 3\0"),
      KIND("a database", FILE_DATABASE, USE_REPORT, BIT(USE_EXPORT)) },
    { MAGIC(0, "\x1bLua"), KIND("compiled Lua", FILE_RAW, USE_NONE, 0, "find its source") },
    { MAGIC(0, "\xff\xfe\0\0"), KIND("UTF-32", FILE_RAW, USE_NONE, ANY_BYTES, "save it as UTF-8") },
    { MAGIC(0, "QFI\xfb"), KIND("a qcow2 image", FILE_RAW, USE_DISK, 0,
                                "make a raw one with 'qemu-img convert -O raw'") },
    { MAGIC(512, "EFI PART"), &disk },
    { MAGIC(0x8001, "CD001"), &disk },
    { MAGIC(0, "hsqs"), &file_system },
    { MAGIC(1024, "\xe2\xe1\xf5\xe0"), &file_system }, /* EROFS */
    { MAGIC(54, "FAT1"), &file_system },
    { MAGIC(82, "FAT32"), &file_system },
    { MAGIC(0, "\x1f\x8b\x08"), PACKED("gzip") },
    { MAGIC(0, "\x28\xb5\x2f\xfd"), PACKED("zstd") },
    { MAGIC(0, "\xfd\x37zXZ"), PACKED("xz") },
    { MAGIC(0, "\x5d\0\0\x80\0\xff\xff"), PACKED("lzma") },
    { MAGIC(0, "\x5d\0\0\0\x04\xff\xff"), PACKED("lzma") },
    { MAGIC(0, "\x02\x21\x4c\x18"), PACKED("lz4") },
    { MAGIC(0, "\x04\x22\x4d\x18"), PACKED("lz4") },
    { MAGIC(0, "\x89LZO\0"), PACKED("lzop") },
    { MAGIC(4, "1AY&SY"), PACKED("bzip2") },
    { MAGIC(0, "PK\3\4"), KIND("a zip archive", FILE_RAW, USE_NONE, 0, "unpack it") },
    { MAGIC(257, "ustar"), KIND("a tar archive", FILE_RAW, USE_NONE, 0, "unpack it") },
};

bool file_has(const struct bytes *file, uint64_t offset, const char *magic, size_t length)
{
    return offset <= file->size && length <= file->size - offset &&
           memcmp(file->data + offset, magic, length) == 0;
}

uint64_t file_field(const struct bytes *file, uint64_t offset, unsigned size)
{
    uint64_t value = 0;
    if (offset <= file->size && size <= file->size - offset)
        while (size--)
            value = value << 8 | file->data[offset + size];
    return value;
}

bool file_kind_suits(const struct file_kind *kind, enum file_use use)
{
    return use == USE_LOAD_AT || (use == kind->home && !kind->first_step) ||
           (kind->other_uses & BIT(use));
}

static bool mentions(const struct bytes *file, const char *words)
{
    return file->size > 0 && memmem(file->data, file->size, words, strlen(words));
}

/* Linux's boot image header. Only a kernel for machine mode asks for the very start of RAM. */
static const struct file_kind *recognise_riscv_kernel(const struct bytes *file, uint64_t start)
{
    if (start > file->size || !FILE_HAS(file, start + 0x38, "RSC\x05"))
        return NULL;
    return file_field(file, start + 8, 8) ? &riscv_kernel : &machine_kernel;
}

static bool is_opensbi(const struct bytes *file)
{
    return mentions(file, "OpenSBI") && mentions(file, "Boot HART ID");
}

static const struct file_kind *recognise_elf(const struct bytes *file)
{
#define FIELD(at, type, member)                                                                    \
    (file_field(file, EI_CLASS, 1) == ELFCLASS64                                                   \
         ? file_field(file, (at) + offsetof(Elf64_##type, member),                                 \
                      sizeof((Elf64_##type *)0)->member)                                           \
         : file_field(file, (at) + offsetof(Elf32_##type, member),                                 \
                      sizeof((Elf32_##type *)0)->member))
    if (is_opensbi(file)) /* which may hold a kernel */
        return &opensbi_elf;
    uint64_t segment = FIELD(0, Ehdr, e_phoff);
    for (uint64_t left = FIELD(0, Ehdr, e_phnum); left--; segment += FIELD(0, Ehdr, e_phentsize)) {
        if (FIELD(segment, Phdr, p_type) != PT_LOAD)
            continue;
        if (recognise_riscv_kernel(file, FIELD(segment, Phdr, p_offset)) == &riscv_kernel)
            return &vmlinux;
        break;
    }
    return FIELD(0, Ehdr, e_type) == ET_DYN && mentions(file, "tactus_plugin_") ? &plugin
                                                                                : &program;
#undef FIELD
}

/* Two bytes alone could be a program's, so the fields about them must be right too. */
static const struct file_kind *recognise_disk(const struct bytes *file)
{
    enum { EXT_BLOCK_SHIFT = 0x418, EXT_MAGIC = 0x438, EXT_REVISION = 0x44c };
    enum { PARTITIONS = 446, PARTITION_SIZE = 16, BOOT_MAGIC = 510, ACTIVE = 0x80 };
    if (FILE_HAS(file, EXT_MAGIC, "\x53\xef") && file_field(file, EXT_BLOCK_SHIFT, 4) <= 6 &&
        file_field(file, EXT_REVISION, 4) <= 1)
        return &file_system;
    for (size_t at = PARTITIONS; at < BOOT_MAGIC; at += PARTITION_SIZE)
        if (file_field(file, at, 1) & ~(uint64_t)ACTIVE)
            return NULL;
    return FILE_HAS(file, BOOT_MAGIC, "\x55\xaa") ? &disk : NULL;
}

/* Whether a word occurs with one of `next` after it. */
static bool has_phrase(const char *text, const char *word, const char *next)
{
    while ((text = strstr(text, word))) {
        text += strlen(word);
        text += strspn(text, " \t\n");
        if (*text && strchr(next, *text))
            return true;
    }
    return false;
}

static const struct file_kind *recognise_lua(char *text)
{
    for (char *comment = text; (comment = strstr(comment, "--"));)
        memset(comment, ' ', strcspn(comment, "\n"));
    if (strstr(text, ".simulation"))
        return &run_script;
    if (has_phrase(text, ".platform", "{("))
        return &platform;
    if (strncmp(text, "return", strlen("return")) != 0 && !strstr(text, "\nreturn"))
        return NULL;
    if (has_phrase(text, "vary", "=") || has_phrase(text, "workloads", "="))
        return &space;
    return has_phrase(text, "stages", "=") || has_phrase(text, ".core", "'\"(") ? &core : NULL;
}

static const struct file_kind *recognise_words(const struct bytes *file)
{
    enum { FEW = 32 }; /* so many bytes of code may be letters by chance */
    char *text = (char *)file->data;
    size_t controls = 0, foreign = 0;
    for (size_t i = 0; i < file->size; i++) {
        controls += file->data[i] < '\t' || (file->data[i] > '\r' && file->data[i] < ' ');
        foreign += file->data[i] >= 0x80;
    }
    if (strlen(text) < file->size || controls > file->size / 16)
        return NULL;
    const char *first = text + strspn(text, " \t\n");
    if (*first == '{' && strstr(text, "\"stop_reason\""))
        return &statistics;
    if (*first == '/' && strstr(text, "/dts-v1/;"))
        return &tree_source;
    bool is_doubtful = file->size < FEW || foreign > file->size / 8 || !strpbrk(text, " \n");
    return recognise_lua(text) ?: is_doubtful ? &maybe_text : &plain_text;
}

static const struct file_kind *recognise_text(const struct bytes *file)
{
    struct bytes text = text_sample(file);
    const struct file_kind *kind = text.data ? recognise_words(&text) : NULL;
    free(text.data);
    return kind;
}

const struct file_kind *file_recognise(const struct bytes *whole)
{
    const struct bytes *file =
        &(struct bytes){ whole->data, min_u64(whole->size, FILE_KIND_BYTES) };
    enum records_format records = records_recognise(file);
    if (records)
        return records == RECORDS_INTEL ? &intel : &motorola;
    if (FILE_HAS(file, 0, ELFMAG))
        return recognise_elf(file);
    const struct file_kind *kind = recognise_riscv_kernel(file, 0) ?: recognise_text(file);
    /* A cpio archive starts like text, but text has no magic number in its middle. */
    for (const struct signature *each = signatures; each < signatures + COUNT_OF(signatures);
         each++)
        if ((!kind || each->offset == 0) && file_has(file, each->offset, each->magic, each->length))
            return each->kind;
    return kind ?: recognise_disk(file) ?: is_opensbi(file) ? &opensbi : &raw;
}
