/* Brings text to UTF-8 with line feeds. */
#include "base/text.h"

#include "base/bits.h"

#include <stdlib.h>
#include <string.h>

enum { CONTROL_Z = 0x1a };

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

static void unify_lines(struct bytes *text)
{
    uint8_t *data = text->data;
    size_t size = 0;
    size_t start = 0; /* a file that was converted twice has two marks */
    while (text->size - start >= 3 && memcmp(data + start, "\xef\xbb\xbf", 3) == 0)
        start += 3;
    for (size_t i = start; i < text->size; i++) {
        if (data[i] != '\r')
            data[size++] = data[i];
        else if (data[i + 1] != '\n')
            data[size++] = '\n';
    }
    /* CP/M and XMODEM pad with it, and an editor may have added a line ending since. */
    for (size_t i = size; i > 0 && (data[i - 1] == CONTROL_Z || data[i - 1] == '\n'); i--)
        if (data[i - 1] == CONTROL_Z)
            size = i - 1;
    data[size] = 0;
    text->size = size;
}

bool text_normalise(struct bytes *text)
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
    unify_lines(text);
    return true;
}

struct bytes text_sample(const struct bytes *file)
{
    struct bytes text = { .size = min_u64(file->size, TEXT_SAMPLE_BYTES) };
    text.data = calloc(1, text.size + 1);
    if (text.data && text.size)
        memcpy(text.data, file->data, text.size);
    if (text.data && text_normalise(&text))
        return text;
    free(text.data);
    return (struct bytes){ 0 };
}
