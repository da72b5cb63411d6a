/* Finds changed pages by comparing them, so that a running guest's stores cost nothing more. */
#include "base/snapshot.h"

#include "base/sparse.h"

#include <stdlib.h>
#include <string.h>

struct page {
    size_t owners;
    size_t offset;
    uint8_t bytes[SPARSE_PAGE];
};

/* The pages of one memory that are not zero, in order. */
struct copy {
    const uint8_t *source;
    struct page **pages;
    size_t count, capacity;
};

struct snapshot {
    struct bytes records;
    struct copy *copies;
    size_t count;
};

struct transfer {
    struct state_medium medium;
    const struct snapshot *from; /* the previous one, or the one being restored */
    struct snapshot *to;
};

static const struct copy *find_copy(const struct snapshot *snapshot, const uint8_t *source)
{
    static const struct copy none;
    for (size_t i = 0; snapshot && i < snapshot->count; i++)
        if (snapshot->copies[i].source == source)
            return &snapshot->copies[i];
    return &none;
}

static bool add_page(struct copy *copy, struct page *earlier, size_t offset, size_t size)
{
    if (copy->count == copy->capacity) {
        struct page **grown = reallocarray(copy->pages, 2 * copy->count + 1, sizeof(struct page *));
        if (!grown)
            return false;
        copy->pages = grown;
        copy->capacity = 2 * copy->count + 1;
    }
    struct page *page = earlier;
    if (!page || page->offset != offset || memcmp(page->bytes, copy->source + offset, size) != 0) {
        if (!(page = malloc(sizeof *page)))
            return false;
        page->owners = 0;
        page->offset = offset;
        memcpy(page->bytes, copy->source + offset, size);
    }
    page->owners++;
    copy->pages[copy->count++] = page;
    return true;
}

static bool fill_copy(struct copy *copy, const struct copy *earlier, size_t size)
{
    struct sparse_scan scan;
    sparse_begin(&scan, copy->source, size);
    size_t at = sparse_next(&scan, 0);
    for (size_t i = 0; at < size; at = sparse_next(&scan, at + SPARSE_PAGE)) {
        while (i < earlier->count && earlier->pages[i]->offset < at)
            i++;
        if (!add_page(copy, i < earlier->count ? earlier->pages[i] : NULL, at,
                      sparse_page_size(size, at)))
            break;
    }
    sparse_end(&scan);
    return at == size;
}

static void save_memory(struct state_medium *medium, struct tactus_state *state, uint8_t *bytes,
                        size_t size)
{
    struct transfer *transfer = (struct transfer *)medium;
    struct snapshot *snapshot = transfer->to;
    TACTUS_STATE(state, "copy", snapshot->count);
    struct copy *grown = reallocarray(snapshot->copies, snapshot->count + 1, sizeof *grown);
    if (grown) {
        snapshot->copies = grown;
        grown[snapshot->count] = (struct copy){ bytes };
    }
    if (!grown || !fill_copy(&grown[snapshot->count++], find_copy(transfer->from, bytes), size))
        tactus_state_fail(state, "out of memory");
}

static void restore_memory(struct state_medium *medium, struct tactus_state *state, uint8_t *bytes,
                           size_t size)
{
    size_t index = 0;
    TACTUS_STATE(state, "copy", index);
    const struct copy *copy = &((struct transfer *)medium)->from->copies[index];

    struct sparse_scan scan;
    sparse_begin(&scan, bytes, size);
    for (size_t at = sparse_next(&scan, 0), i = 0; at < size;
         at = sparse_next(&scan, at + SPARSE_PAGE)) {
        while (i < copy->count && copy->pages[i]->offset < at)
            i++;
        if (i == copy->count || copy->pages[i]->offset != at)
            memset(bytes + at, 0, sparse_page_size(size, at));
    }
    sparse_end(&scan);
    for (size_t i = 0; i < copy->count; i++) {
        const struct page *page = copy->pages[i];
        size_t length = sparse_page_size(size, page->offset);
        if (memcmp(bytes + page->offset, page->bytes, length) != 0)
            memcpy(bytes + page->offset, page->bytes, length);
    }
}

struct snapshot *snapshot_take(const struct snapshot *previous, state_description *describe,
                               void *context, struct tactus_error *error)
{
    struct snapshot *snapshot = calloc(1, sizeof *snapshot);
    struct transfer transfer = { { TACTUS_STATE_SNAPSHOT, save_memory }, previous, snapshot };
    if (!snapshot)
        tactus_fail(error, "out of memory");
    else if (state_save(&transfer.medium, describe, context, &snapshot->records, error))
        return snapshot;
    snapshot_destroy(snapshot);
    return NULL;
}

bool snapshot_restore(const struct snapshot *snapshot, state_description *describe, void *context,
                      struct tactus_error *error)
{
    struct transfer transfer = { { TACTUS_STATE_SNAPSHOT, restore_memory }, snapshot };
    return state_restore(&transfer.medium, describe, context, snapshot->records, error);
}

void snapshot_destroy(struct snapshot *snapshot)
{
    if (!snapshot)
        return;
    for (size_t each = 0; each < snapshot->count; each++) {
        struct copy *copy = &snapshot->copies[each];
        for (size_t i = 0; i < copy->count; i++)
            if (--copy->pages[i]->owners == 0)
                free(copy->pages[i]);
        free(copy->pages);
    }
    free(snapshot->copies);
    free(snapshot->records.data);
    free(snapshot);
}

size_t snapshot_own_bytes(const struct snapshot *snapshot)
{
    size_t bytes = snapshot->records.size;
    for (size_t each = 0; each < snapshot->count; each++) {
        const struct copy *copy = &snapshot->copies[each];
        bytes += copy->capacity * sizeof(struct page *);
        for (size_t i = 0; i < copy->count; i++)
            bytes += copy->pages[i]->owners == 1 ? sizeof(struct page) : 0;
    }
    return bytes;
}
