/* Anonymous mappings. */
#include "base/pages.h"

#include "base/bits.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

void *pages_reserve(size_t size)
{
    void *pages = mmap(NULL, size, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return pages == MAP_FAILED ? NULL : pages;
}

void pages_prefer_huge(void *start, size_t size)
{
    size_t skipped = -(uintptr_t)start % HUGE_PAGE_BYTES;
    if (size >= skipped + HUGE_PAGE_BYTES)
        madvise((char *)start + skipped, (size - skipped) / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES,
                MADV_HUGEPAGE);
}

void *pages_reserve_growing(size_t size)
{
    enum { SMALL = 256 << 10 };
    char *pages = pages_reserve(size);
    if (pages && size > SMALL)
        pages_prefer_huge(pages + SMALL, size - SMALL);
    return pages;
}

void pages_release(void *pages, size_t size)
{
    if (pages)
        munmap(pages, size);
}

void pages_zero(void *start, size_t size)
{
    size_t page = (size_t)getpagesize(), head = min_u64(-(uintptr_t)start % page, size);
    size_t whole = (size - head) / page * page;
    memset(start, 0, head);
    madvise((char *)start + head, whole, MADV_DONTNEED);
    memset((char *)start + head + whole, 0, size - head - whole);
}
