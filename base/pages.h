/* Large zeroed objects, of which the host commits only the pages that are touched. */
#ifndef TACTUS_BASE_PAGES_H
#define TACTUS_BASE_PAGES_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { HUGE_PAGE_BYTES = 2 << 20 };

/* NULL if the address space cannot be had. */
void *pages_reserve(size_t size);
/* The same for a table that fills from its start: once it is large, it gets huge pages. */
void *pages_reserve_growing(size_t size);
void pages_release(void *pages, size_t size);

/* Makes any part of a reservation zero again, and gives its whole pages back. */
void pages_zero(void *start, size_t size);

/* Advice that any memory will be used densely. A page fault can cost more than filling the page. */
void pages_prefer_huge(void *start, size_t size);

#ifdef __cplusplus
}
#endif

#endif
