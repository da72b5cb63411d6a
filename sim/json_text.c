/* Symbols and a guest's output are bytes, and JSON holds only UTF-8. Jansson is the judge. */
#include "sim/json_text.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

static bool is_utf8(const char *bytes, size_t size)
{
    json_t *text = json_stringn(bytes, size);
    bool is = text != NULL;
    json_decref(text);
    return is;
}

json_t *json_text(const char *bytes, size_t size)
{
    json_t *text = json_stringn(bytes, size);
    char *mended = text ? NULL : malloc(size);
    if (!mended)
        return text;
    memcpy(mended, bytes, size);
    for (size_t at = 0, length; at < size; at += length) {
        unsigned char first = (unsigned char)bytes[at];
        length = first >= 0xf0 ? 4 : first >= 0xe0 ? 3 : first >= 0x80 ? 2 : 1;
        if (length > 1 && (length > size - at || !is_utf8(bytes + at, length)))
            mended[at] = '?', length = 1;
    }
    text = json_stringn(mended, size);
    free(mended);
    return text;
}
