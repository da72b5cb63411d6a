/* Writes a region in LLVM's assembly language. This needs nothing of LLVM itself. */
#ifndef TACTUS_CPU_LLVM_TEXT_H
#define TACTUS_CPU_LLVM_TEXT_H

#include "cpu/region/compiled.h"
#include "cpu/region/region.h"

#define TEXT_FUNCTION "region"

/* Free both pointers. */
struct region_text {
    char *text;
    size_t size;
    struct compiled_site *sites;
    unsigned site_count;
    struct compiled_block blocks[REGION_MAX_BLOCKS];
};

/* False if memory ran out. */
bool region_write_text(const struct region *region, struct region_text *text);

#endif
