/* Whole-file reads, and text decoding. */
#include "base/file.h"

#include "base/bits.h"
#include "base/pages.h"
#include "base/units.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool fail_with(int code, const char *path, struct tactus_error *error)
{
    return tactus_fail(error, "%s: %s", path, strerror(code));
}

/* Returns 0 or an errno value. A pipe does not say how long it is, so the buffer grows. */
static int read_all(int descriptor, size_t limit, struct bytes *contents)
{
    struct stat status;
    if (fstat(descriptor, &status) != 0)
        return errno;
    if ((uint64_t)status.st_size > limit && S_ISREG(status.st_mode))
        return EFBIG;
    for (size_t capacity = 0;;) {
        if (contents->size == capacity) {
            capacity = max_u64(capacity * 2, (size_t)status.st_size + 4096);
            uint8_t *grown = realloc(contents->data, capacity);
            if (!grown)
                return ENOMEM;
            contents->data = grown;
            pages_prefer_huge(grown, capacity);
        }
        uint8_t *end = contents->data + contents->size;
        ssize_t count = read(descriptor, end, capacity - contents->size);
        if (count < 0)
            return errno;
        if (count == 0) {
            *end = 0;
            return 0;
        }
        contents->size += (size_t)count;
        if (contents->size > limit)
            return EFBIG;
    }
}

bool file_read(const char *path, size_t limit, struct bytes *contents, struct tactus_error *error)
{
    *contents = (struct bytes){ 0 };
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return fail_with(errno, path, error);
    int code = read_all(descriptor, limit, contents);
    close(descriptor);
    if (code == 0)
        return true;
    free(contents->data);
    *contents = (struct bytes){ 0 };
    if (code == EFBIG)
        return tactus_fail(error, "%s: larger than the limit of %s", path,
                           quantity_format(QUANTITY_SIZE, limit).text);
    return fail_with(code, path, error);
}

static uint8_t *put_utf8(uint8_t *out, uint32_t code)
{
    static const uint8_t lead[] = { 0x00, 0xc0, 0xe0, 0xf0 };
    unsigned following = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *out++ = (uint8_t)(lead[following] | code >> 6 * following);
    while (following--)
        *out++ = 0x80 | ((code >> 6 * following) & 0x3f);
    return out;
}

static uint32_t utf16_unit(const uint8_t *at, bool big_endian)
{
    return (uint32_t)at[!big_endian] << 8 | at[big_endian];
}

static bool decode_utf16(struct bytes *text, bool big_endian)
{
    uint8_t *decoded = malloc(text->size / 2 * 3 + 1), *out = decoded;
    if (!decoded)
        return false;
    for (size_t i = 0; i + 2 <= text->size; i += 2) {
        uint32_t code = utf16_unit(text->data + i, big_endian);
        uint32_t next = i + 4 <= text->size ? utf16_unit(text->data + i + 2, big_endian) : 0;
        if ((code & 0xfc00) == 0xd800 && (next & 0xfc00) == 0xdc00) {
            code = 0x10000 + ((code & 0x3ff) << 10 | (next & 0x3ff));
            i += 2;
        }
        out = put_utf8(out, code);
    }
    *out = 0;
    free(text->data);
    *text = (struct bytes){ decoded, (size_t)(out - decoded) };
    return true;
}

static void normalise(struct bytes *text)
{
    uint8_t *data = text->data;
    size_t size = 0;
    size_t start = text->size >= 3 && memcmp(data, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    for (size_t i = start; i < text->size; i++) {
        if (data[i] != '\r')
            data[size++] = data[i];
        else if (data[i + 1] != '\n')
            data[size++] = '\n';
    }
    data[size] = 0;
    text->size = size;
}

bool text_decode(struct bytes *text)
{
    /* Without a mark, UTF-16 shows by the zero byte in its first, ASCII, character. */
    for (int big_endian = 0; big_endian < 2 && text->size >= 2; big_endian++) {
        uint32_t first = utf16_unit(text->data, big_endian);
        if (first != 0xfeff && (first == 0 || first >= 0x80))
            continue;
        if (!decode_utf16(text, big_endian))
            return false;
        break;
    }
    normalise(text);
    return true;
}

bool file_read_text(const char *path, size_t limit, struct bytes *text, struct tactus_error *error)
{
    if (!file_read(path, limit, text, error))
        return false;
    if (text_decode(text))
        return true;
    free(text->data);
    *text = (struct bytes){ 0 };
    return fail_with(ENOMEM, path, error);
}
