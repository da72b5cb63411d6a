/* Finds the pages of a large memory that are not zero, without reading those never touched. */
#ifndef TACTUS_BASE_SPARSE_H
#define TACTUS_BASE_SPARSE_H

#include <stddef.h>
#include <stdint.h>

enum { SPARSE_PAGE = 4096, SPARSE_BATCH = 512 };

struct sparse_scan {
    const uint8_t *bytes;
    size_t size;
    int page_map;        /* the host's, or -1 where every page has to be read */
    size_t first, count; /* the pages that `entries` describe */
    uint64_t entries[SPARSE_BATCH];
};

void sparse_begin(struct sparse_scan *scan, const uint8_t *bytes, size_t size);
void sparse_end(struct sparse_scan *scan);

/* The offset of the first page from `offset` on that is not zero, or else the size. */
size_t sparse_next(struct sparse_scan *scan, size_t offset);

/* The last page may be short. */
static inline size_t sparse_page_size(size_t size, size_t offset)
{
    return size - offset < SPARSE_PAGE ? size - offset : SPARSE_PAGE;
}

#endif
