/*
 * A compiled region, as one flat value that depends on no address. It is the same whether it comes
 * from the compiler or from the persistent cache, whose key names the build: it needs no version.
 */
#ifndef TACTUS_CPU_REGION_COMPILED_H
#define TACTUS_CPU_REGION_COMPILED_H

#include "cpu/jit/translations.h"

/* What a region's function returns in place of the index of one of its sites. */
enum { REGION_GAVE_UP = -1 };

struct region_exit {
    int64_t site;
    int64_t budget;
};

/* `resident` is the first byte of the page's resident bits. Guest registers are in their slots. */
typedef struct region_exit region_function(struct cpu *cpu, int64_t budget, uint32_t block,
                                           const uint8_t *resident);

struct compiled_block {
    struct pipeline_state state;
    uint32_t offset;
    int32_t declined; /* the site by which it refuses to be entered; -1 if it is no entry */
};

/* A site, with the values for which it will have interned numbers. */
struct compiled_site {
    struct site site;
    struct pipeline_state state;
    struct counts counts;
};

/* Followed by its blocks, its sites and its object file. */
struct compiled_region {
    uint64_t size; /* of it all: a multiple of 16, so that several can be laid end to end */
    uint64_t covered[CODE_PAGE_HALFWORDS / 64];
    uint64_t loop_ends[CODE_PAGE_HALFWORDS / 64]; /* that it looks out for, or sets up */
    uint8_t bytes[PAGE_BYTES];                    /* the covered ones are what it was made from */
    uint32_t block_count, site_count, object_size;
    bool profiled;
    char symbol[48];
} __attribute__((aligned(16)));

static inline const struct compiled_block *compiled_blocks(const struct compiled_region *region)
{
    return (const struct compiled_block *)(region + 1);
}

static inline const struct compiled_site *compiled_sites(const struct compiled_region *region)
{
    return (const struct compiled_site *)(compiled_blocks(region) + region->block_count);
}

static inline const char *compiled_object(const struct compiled_region *region)
{
    return (const char *)(compiled_sites(region) + region->site_count);
}

#endif
