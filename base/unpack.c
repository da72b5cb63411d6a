/* Runs zlib or zstd into a buffer that grows, up to a limit. */
#include "base/unpack.h"

#include "base/bits.h"
#include "base/file_kind.h"

#include <limits.h>
#include <stdlib.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

static const char no_memory[] = "out of memory while unpacking it";

struct output {
    struct bytes *bytes;
    size_t capacity, limit;
};

static bool is_gzip(const struct bytes *file, size_t at)
{
    return FILE_HAS(file, at, "\x1f\x8b\x08");
}

static bool is_zstd(const struct bytes *file, size_t at)
{
    return FILE_HAS(file, at, "\x28\xb5\x2f\xfd");
}

/* Linux's zboot header gives the offset of what it wraps. */
static size_t start_of_stream(const struct bytes *file)
{
    return FILE_HAS(file, 0, "MZ\0\0zimg") ? file_field(file, 8, 4) : 0;
}

bool can_unpack(const struct bytes *file)
{
    return is_gzip(file, start_of_stream(file)) || is_zstd(file, start_of_stream(file));
}

static bool make_room(struct output *out)
{
    if (out->bytes->size < out->capacity)
        return true;
    out->capacity = min_u64(2 * out->capacity + 65536, out->limit + 1);
    uint8_t *grown = realloc(out->bytes->data, out->capacity + 1);
    if (grown)
        out->bytes->data = grown;
    return grown != NULL;
}

/* Each unpacks one stream, and moves `at` past it. */

static const char *unpack_gzip(const struct bytes *file, size_t *at, struct output *out)
{
    enum { EXPECT_GZIP_HEADER = 16 };
    z_stream stream = { .next_in = file->data + *at,
                        .avail_in = (uInt)min_u64(file->size - *at, UINT_MAX) };
    struct bytes *bytes = out->bytes;
    int result = inflateInit2(&stream, EXPECT_GZIP_HEADER + MAX_WBITS);
    while (result == Z_OK && bytes->size <= out->limit) {
        if (!make_room(out)) {
            result = Z_MEM_ERROR;
            break;
        }
        stream.next_out = bytes->data + bytes->size;
        stream.avail_out = (uInt)min_u64(out->capacity - bytes->size, UINT_MAX);
        result = inflate(&stream, Z_NO_FLUSH);
        bytes->size = (size_t)(stream.next_out - bytes->data);
    }
    *at += stream.total_in;
    inflateEnd(&stream);
    switch (result) {
    case Z_OK:
    case Z_STREAM_END: return NULL;
    case Z_MEM_ERROR: return no_memory;
    case Z_BUF_ERROR: return "the gzip data is truncated";
    default: return "the gzip data is damaged";
    }
}

static const char *unpack_zstd(const struct bytes *file, size_t *at, struct output *out)
{
    ZSTD_DCtx *context = ZSTD_createDCtx();
    ZSTD_inBuffer in = { file->data, file->size, *at };
    const char *failure = context ? NULL : no_memory;
    for (size_t left = 1; !failure && left && out->bytes->size <= out->limit;) {
        if (!make_room(out)) {
            failure = no_memory;
            break;
        }
        ZSTD_outBuffer room = { out->bytes->data, out->capacity, out->bytes->size };
        left = ZSTD_decompressStream(context, &room, &in);
        out->bytes->size = room.pos;
        if (ZSTD_getErrorCode(left) == ZSTD_error_memory_allocation)
            failure = no_memory;
        else if (ZSTD_isError(left))
            failure = "the zstd data is damaged";
        else if (left && in.pos == in.size && room.pos < room.size)
            failure = "the zstd data is truncated";
    }
    *at = in.pos;
    ZSTD_freeDCtx(context);
    return failure;
}

const char *unpack(const struct bytes *file, size_t limit, struct bytes *contents)
{
    *contents = (struct bytes){ 0 };
    struct output out = { contents, 0, limit };
    const char *failure = NULL;
    /* Streams may follow each other. Anything else is padding, or a size that a build appended. */
    for (size_t at = start_of_stream(file);
         !failure && contents->size <= limit && (is_gzip(file, at) || is_zstd(file, at));)
        failure = (is_gzip(file, at) ? unpack_gzip : unpack_zstd)(file, &at, &out);
    if (contents->data)
        contents->data[contents->size] = 0;
    return failure;
}
