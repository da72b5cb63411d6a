/* An anonymous page that is neither resident nor swapped out is zero; Linux's page map tells. */
#include "base/sparse.h"

#include "base/bits.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define PRESENT_OR_SWAPPED (BIT(63) | BIT(62))

/* A line of the list is "FIRST-END rw-p OFFSET DEVICE INODE", and only files have a device. */
static bool is_anonymous(uintptr_t start, size_t size)
{
    FILE *maps = fopen("/proc/self/maps", "re");
    if (!maps)
        return false;
    bool anonymous = true;
    char *line = NULL, *rest;
    for (size_t capacity = 0; anonymous && getline(&line, &capacity, maps) > 0;) {
        uintptr_t first = strtoull(line, &rest, 16), end = strtoull(rest + 1, &rest, 16);
        if (first < start + size && start < end)
            anonymous = strstr(rest, "p 00000000 00:00 0") == rest + strlen(" rw-");
    }
    free(line);
    fclose(maps);
    return anonymous;
}

void sparse_begin(struct sparse_scan *scan, const uint8_t *bytes, size_t size)
{
    bool worthwhile = size / SPARSE_PAGE > SPARSE_BATCH && sysconf(_SC_PAGESIZE) == SPARSE_PAGE &&
                      (uintptr_t)bytes % SPARSE_PAGE == 0 && is_anonymous((uintptr_t)bytes, size);
    *scan = (struct sparse_scan){
        bytes, size, .page_map = worthwhile ? open("/proc/self/pagemap", O_RDONLY | O_CLOEXEC) : -1
    };
}

void sparse_end(struct sparse_scan *scan)
{
    if (scan->page_map >= 0)
        close(scan->page_map);
    scan->page_map = -1;
}

static bool may_be_touched(struct sparse_scan *scan, size_t offset)
{
    size_t page = ((uintptr_t)scan->bytes + offset) / SPARSE_PAGE, each = sizeof scan->entries[0];
    if (scan->page_map >= 0 && page - scan->first >= scan->count) {
        ssize_t got =
            pread(scan->page_map, scan->entries, sizeof scan->entries, (off_t)(page * each));
        if (got < (ssize_t)each)
            sparse_end(scan);
        scan->first = page;
        scan->count = (size_t)got / each;
    }
    return scan->page_map < 0 || (scan->entries[page - scan->first] & PRESENT_OR_SWAPPED);
}

size_t sparse_next(struct sparse_scan *scan, size_t offset)
{
    static const uint8_t zeros[SPARSE_PAGE];
    for (; offset < scan->size; offset += SPARSE_PAGE)
        if (may_be_touched(scan, offset) &&
            memcmp(scan->bytes + offset, zeros, sparse_page_size(scan->size, offset)) != 0)
            return offset;
    return scan->size;
}
