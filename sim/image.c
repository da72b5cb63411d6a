/* Reads images, unpacks gzip, and tells formats apart by their magic numbers. */
#include "sim/image.h"

#include "base/bits.h"
#include "base/records.h"

#include <elf.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#define MAX_IMAGE_SIZE BIT(31)
#define MAGIC(offset, text) (offset), (text), sizeof(text) - 1

static const struct signature {
    size_t offset;
    const char *magic;
    size_t length;
    enum image_format format;
    const char *description;
    unsigned machine;
} signatures[] = {
    { MAGIC(0, ELFMAG), IMAGE_ELF, "an ELF file" },
    { MAGIC(0x38, "RSC\x05"), IMAGE_KERNEL, "a Linux kernel", EM_RISCV },
    { MAGIC(0x38, "ARM\x64"), IMAGE_KERNEL, "a Linux kernel", EM_AARCH64 },
    { MAGIC(0x24, "\x18\x28\x6f\x01"), IMAGE_KERNEL, "a Linux kernel", EM_ARM },
    { MAGIC(0x202, "HdrS"), IMAGE_KERNEL, "a Linux kernel", EM_X86_64 },
    { MAGIC(0, "07070"), IMAGE_ARCHIVE, "a cpio archive" },
    { MAGIC(0, "\xd0\x0d\xfe\xed"), IMAGE_DEVICE_TREE, "a device tree" },
    { MAGIC(0, "\xfd\x37zXZ"), IMAGE_PACKED, "compressed with xz" },
    { MAGIC(0, "\x28\xb5\x2f\xfd"), IMAGE_PACKED, "compressed with zstd" },
    { MAGIC(0, "\x02\x21\x4c\x18"), IMAGE_PACKED, "compressed with lz4" },
    { MAGIC(4, "1AY&SY"), IMAGE_PACKED, "compressed with bzip2" },
    { MAGIC(0, "MZ\0\0zimg"), IMAGE_PACKED, "a compressed EFI program" },
};

static bool has_magic(const struct bytes *bytes, size_t offset, const char *magic, size_t length)
{
    return bytes->data && bytes->size >= offset + length &&
           memcmp(bytes->data + offset, magic, length) == 0;
}

void image_recognise(struct image *image)
{
    static const struct signature raw = { .format = IMAGE_RAW, .description = "a raw binary" };
    static const struct signature texts[] = {
        [RECORDS_INTEL] = { .format = IMAGE_RECORDS, .description = "Intel HEX" },
        [RECORDS_MOTOROLA] = { .format = IMAGE_RECORDS, .description = "a file of S-records" },
    };
    enum records_format records = records_recognise(&image->bytes);
    const struct signature *found = records ? &texts[records] : &raw;
    for (size_t i = 0; i < COUNT_OF(signatures) && found == &raw; i++)
        if (has_magic(&image->bytes, signatures[i].offset, signatures[i].magic,
                      signatures[i].length))
            found = &signatures[i];
    image->format = found->format;
    image->description = found->description;
    image->machine = found->machine;
}

/* Returns why it failed, or NULL. */
static const char *inflate_all(z_stream *stream, struct bytes *out)
{
    size_t capacity = (size_t)stream->avail_in * 2;
    for (int result = Z_OK; result != Z_STREAM_END; out->size = stream->total_out) {
        if (stream->avail_out == 0) {
            if (out->size >= MAX_IMAGE_SIZE)
                return "it unpacks to 2GiB or more";
            capacity = min_u64(capacity * 2, MAX_IMAGE_SIZE);
            uint8_t *grown = realloc(out->data, capacity);
            if (!grown)
                return "out of memory";
            out->data = grown;
            stream->next_out = grown + out->size;
            stream->avail_out = (uInt)(capacity - out->size);
        }
        result = inflate(stream, Z_NO_FLUSH);
        if (result == Z_BUF_ERROR)
            return "the gzip data is truncated";
        if (result != Z_OK && result != Z_STREAM_END)
            return "the gzip data is damaged";
    }
    return NULL;
}

static bool gunzip(struct image *image, struct tactus_error *error)
{
    enum { EXPECT_GZIP_HEADER = 16 };
    z_stream stream = { .next_in = image->bytes.data, .avail_in = (uInt)image->bytes.size };
    if (inflateInit2(&stream, EXPECT_GZIP_HEADER + MAX_WBITS) != Z_OK)
        return tactus_fail(error, "%s: out of memory", image->path);
    struct bytes unpacked = { 0 };
    const char *failure = inflate_all(&stream, &unpacked);
    inflateEnd(&stream);
    free(image->bytes.data);
    image->bytes = unpacked;
    if (failure)
        tactus_fail(error, "%s: %s", image->path, failure);
    return !failure;
}

bool image_read(struct image *image, const char *path, bool unpack, struct tactus_error *error)
{
    *image = (struct image){ .path = path };
    if (!file_read(path, MAX_IMAGE_SIZE, &image->bytes, error))
        return false;
    if (unpack && has_magic(&image->bytes, MAGIC(0, "\x1f\x8b\x08")) && !gunzip(image, error))
        return false;
    if (image->bytes.size == 0)
        return tactus_fail(error, "%s: the file is empty", path);
    image_recognise(image);
    return true;
}

const char *image_usual_option(const struct image *image)
{
    switch (image->format) {
    case IMAGE_ELF:
    case IMAGE_RECORDS: return "--elf";
    case IMAGE_DEVICE_TREE: return "--dtb";
    case IMAGE_KERNEL: return "--kernel";
    case IMAGE_ARCHIVE: return "--initrd";
    default: return NULL;
    }
}

const char *image_machine_name(unsigned machine)
{
    switch (machine) {
    case EM_386: return "x86";
    case EM_AARCH64: return "AArch64";
    case EM_ARC_COMPACT: return "ARCompact";
    case EM_ARCV2: return "ARCv2";
    case EM_ARM: return "Arm";
    case EM_MIPS: return "MIPS";
    case EM_PPC:
    case EM_PPC64: return "PowerPC";
    case EM_RISCV: return "RISC-V";
    case EM_X86_64: return "x86-64";
    default: return "another processor";
    }
}

uint64_t image_field(const struct image *image, uint64_t offset, unsigned size)
{
    uint64_t value = 0;
    if (offset <= image->bytes.size && size <= image->bytes.size - offset)
        while (size--)
            value = value << 8 | image->bytes.data[offset + size];
    return value;
}
