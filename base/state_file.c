/* A header, the compressed extents of memories, the compressed records, and a trailer. */
#include "base/state_file.h"

#include "base/bits.h"
#include "base/sparse.h"

#include <stdlib.h>
#include <string.h>
#include <zstd.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum { MAGIC_SIZE = 8, LARGEST_EXTENT = 1 << 20, COMPRESSION_LEVEL = 1 };

/* Like PNG's, it shows a transfer that changed line ends or dropped the top bit. */
static const char magic[MAGIC_SIZE] = { '\x89', 'T', 'A', 'C', 'T', '\r', '\n', '\x1a' };

struct header {
    char magic[MAGIC_SIZE];
    uint64_t version;
};

struct trailer {
    uint64_t records_position;
    uint64_t checksum; /* of all that comes before it */
    char magic[MAGIC_SIZE];
};

/* A run of a memory's bytes, and where its frame is in the file. */
struct extent {
    uint64_t offset, size, position;
};

struct writer {
    struct state_medium medium;
    FILE *stream;
    uint64_t position;
    XXH3_state_t checksum;
    ZSTD_CCtx *compressor;
};

struct state_file {
    struct state_medium medium;
    const char *path;
    struct bytes contents, records;
    size_t frames_end;
    ZSTD_DCtx *decompressor;
};

static void put(struct writer *writer, const void *data, size_t size)
{
    fwrite(data, 1, size, writer->stream);
    XXH3_64bits_update(&writer->checksum, data, size);
    writer->position += size;
}

/* False if memory runs out. */
static bool put_frame(struct writer *writer, const void *data, size_t size)
{
    size_t capacity = ZSTD_compressBound(size);
    void *frame = malloc(capacity);
    if (!frame)
        return false;
    size = ZSTD_compressCCtx(writer->compressor, frame, capacity, data, size, COMPRESSION_LEVEL);
    if (!ZSTD_isError(size))
        put(writer, frame, size);
    free(frame);
    return !ZSTD_isError(size);
}

static void visit_extents(struct tactus_state *state, struct extent *extents, size_t count)
{
    TACTUS_STATE_MEMBERS(state, "offsets", extents, count, offset, UINT64_MAX);
    TACTUS_STATE_MEMBERS(state, "sizes", extents, count, size, UINT64_MAX);
    TACTUS_STATE_MEMBERS(state, "positions", extents, count, position, UINT64_MAX);
}

static void save_memory(struct state_medium *medium, struct tactus_state *state, uint8_t *bytes,
                        size_t size)
{
    struct writer *writer = (struct writer *)medium;
    struct extent *extents = malloc(sizeof *extents);
    size_t count = 0;
    bool ok = extents != NULL;
    struct sparse_scan scan;
    sparse_begin(&scan, bytes, size);
    for (size_t next = sparse_next(&scan, 0); ok && next < size && !ferror(writer->stream);) {
        size_t start = next, end;
        do {
            end = next + sparse_page_size(size, next);
            next = sparse_next(&scan, end);
        } while (next == end && end < size && end - start < LARGEST_EXTENT);
        extents[count++] = (struct extent){ start, end - start, writer->position };
        struct extent *grown = reallocarray(extents, count + 1, sizeof *extents);
        extents = grown ? grown : extents;
        ok = grown && put_frame(writer, bytes + start, end - start);
    }
    sparse_end(&scan);
    TACTUS_STATE(state, "count", count);
    if (ok)
        visit_extents(state, extents, count);
    else
        tactus_state_fail(state, "out of memory");
    free(extents);
}

static bool write_all(struct writer *writer, state_description *describe, void *context,
                      struct tactus_error *error)
{
    struct header header = { .version = STATE_FILE_VERSION };
    memcpy(header.magic, magic, MAGIC_SIZE);
    XXH3_64bits_reset(&writer->checksum);
    put(writer, &header, sizeof header);

    struct bytes records;
    if (!state_save(&writer->medium, describe, context, &records, error))
        return false;
    uint64_t records_position = writer->position;
    bool ok = put_frame(writer, records.data, records.size);
    free(records.data);
    put(writer, &records_position, sizeof records_position);
    uint64_t checksum = XXH3_64bits_digest(&writer->checksum);
    put(writer, &checksum, sizeof checksum);
    put(writer, magic, MAGIC_SIZE);
    return ok || tactus_fail(error, "out of memory");
}

static bool refuse_save(const char *path, struct tactus_error *error)
{
    return tactus_fail(error, "%s: cannot save: %s", path, error->message);
}

bool state_file_save(const char *path, state_description *describe, void *context,
                     struct tactus_error *error)
{
    struct output_file *file = output_file_open(path, error);
    if (!file)
        return false;
    struct writer writer = { .medium = { TACTUS_STATE_FILE, save_memory },
                             .stream = output_file_stream(file),
                             .compressor = ZSTD_createCCtx() };
    bool ok = writer.compressor ? write_all(&writer, describe, context, error)
                                : tactus_fail(error, "out of memory");
    ZSTD_freeCCtx(writer.compressor);
    if (ok)
        return output_file_commit(file, error);
    output_file_abandon(file);
    return refuse_save(path, error);
}

bool state_file_try(const char *path, state_description *describe, void *context,
                    struct tactus_error *error)
{
    struct bytes records;
    if (!state_save(&(struct state_medium){ TACTUS_STATE_TRIAL }, describe, context, &records,
                    error))
        return refuse_save(path, error);
    free(records.data);
    return output_file_try(path, error);
}

/* False unless a frame of just that many bytes is there. */
static bool take_frame(struct state_file *file, uint64_t position, void *data, size_t size)
{
    if (position > file->frames_end)
        return false;
    const uint8_t *frame = file->contents.data + position;
    size_t length = ZSTD_findFrameCompressedSize(frame, file->frames_end - position);
    return !ZSTD_isError(length) &&
           ZSTD_decompressDCtx(file->decompressor, data, size, frame, length) == size;
}

static void restore_memory(struct state_medium *medium, struct tactus_state *state, uint8_t *bytes,
                           size_t size)
{
    struct sparse_scan scan;
    sparse_begin(&scan, bytes, size);
    for (size_t at = sparse_next(&scan, 0); at < size; at = sparse_next(&scan, at + SPARSE_PAGE))
        memset(bytes + at, 0, sparse_page_size(size, at));
    sparse_end(&scan);

    size_t count = 0;
    TACTUS_STATE_UP_TO(state, "count", count, size / SPARSE_PAGE + 1);
    struct extent *extents = calloc(count + 1, sizeof *extents);
    if (!extents) {
        tactus_state_fail(state, "out of memory");
        return;
    }
    visit_extents(state, extents, count);
    for (struct extent *each = extents; each < extents + count && !state_failed(state); each++)
        tactus_state_require(state, "positions",
                             each->offset <= size && each->size <= size - each->offset &&
                                 take_frame((struct state_file *)medium, each->position,
                                            bytes + each->offset, each->size));
    free(extents);
}

/* The version comes before the checksum, which a later format may keep elsewhere. */
static bool check(struct bytes contents, struct trailer *trailer, struct tactus_error *error)
{
    struct header header = { 0 };
    memcpy(&header, contents.data, min_u64(contents.size, sizeof header));
    if (contents.size == 0)
        return tactus_fail(error, "the file is empty");
    if (memcmp(header.magic, magic, min_u64(contents.size, MAGIC_SIZE)) != 0)
        return tactus_fail(error, "not a tactus checkpoint");
    if (contents.size >= sizeof header && header.version != STATE_FILE_VERSION)
        return tactus_fail(error,
                           "the checkpoint is damaged or too new: it has format version %llu, and "
                           "this tactus reads version %d",
                           (unsigned long long)header.version, STATE_FILE_VERSION);
    if (contents.size >= sizeof header + sizeof *trailer)
        memcpy(trailer, contents.data + contents.size - sizeof *trailer, sizeof *trailer);
    if (memcmp(trailer->magic, magic, MAGIC_SIZE) != 0)
        return tactus_fail(error, "the checkpoint is truncated, or its end is damaged");
    size_t checked = contents.size - sizeof *trailer + offsetof(struct trailer, checksum);
    return XXH3_64bits(contents.data, checked) == trailer->checksum ||
           tactus_fail(error, "the checkpoint is damaged: its checksum is wrong");
}

static bool unpack_records(struct state_file *file, struct tactus_error *error)
{
    struct trailer trailer = { 0 };
    if (!check(file->contents, &trailer, error))
        return false;
    file->frames_end = file->contents.size - sizeof trailer;
    size_t position = min_u64(trailer.records_position, file->frames_end);
    file->records.size =
        ZSTD_getFrameContentSize(file->contents.data + position, file->frames_end - position);
    if (file->records.size <= UINT32_MAX) {
        file->records.data = malloc(file->records.size + 1);
        file->decompressor = ZSTD_createDCtx();
        if (!file->records.data || !file->decompressor)
            return tactus_fail(error, "out of memory");
        if (take_frame(file, position, file->records.data, file->records.size))
            return true;
    }
    return tactus_fail(error, "the checkpoint's records are damaged");
}

struct state_file *state_file_open(const char *path, struct tactus_error *error)
{
    struct state_file *file = calloc(1, sizeof *file);
    if (!file) {
        tactus_fail(error, "%s: out of memory", path);
        return NULL;
    }
    file->medium = (struct state_medium){ TACTUS_STATE_FILE, restore_memory };
    file->path = path;
    if (file_read(path, BIT(40), &file->contents, error) &&
        (unpack_records(file, error) || tactus_fail(error, "%s: %s", path, error->message)))
        return file;
    state_file_close(file);
    return NULL;
}

void state_file_close(struct state_file *file)
{
    if (!file)
        return;
    ZSTD_freeDCtx(file->decompressor);
    free(file->records.data);
    free(file->contents.data);
    free(file);
}

bool state_file_restore(struct state_file *file, state_description *describe, void *context,
                        struct tactus_error *error)
{
    return state_restore(&file->medium, describe, context, file->records, error) ||
           tactus_fail(error, "%s: cannot restore: %s", file->path, error->message);
}
