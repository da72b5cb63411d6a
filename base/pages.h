/* Large zeroed objects, of which the host commits only the pages that are touched. */
#ifndef TACTUS_BASE_PAGES_H
#define TACTUS_BASE_PAGES_H

#include <stddef.h>

/* NULL if the address space cannot be had. */
void *pages_reserve(size_t size);
void pages_release(void *pages, size_t size);

/* Makes a whole reservation zero again, and gives its memory back. */
void pages_clear(void *pages, size_t size);

#endif
