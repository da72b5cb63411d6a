/* The way of an instruction: TLB, I-cache, and a direct pointer or the bus. */
#ifndef TACTUS_CPU_MEMORY_FETCH_H
#define TACTUS_CPU_MEMORY_FETCH_H

#include "cpu/core.h"

struct fetched {
    uint64_t encoding;
    uint64_t physical; /* of its first byte */
    unsigned wait;     /* for pipeline_issue */
    bool cached;
};

static inline bool fetch_is_cached(const struct cpu *cpu, const struct span *span)
{
    return cpu->icache.tags && !cpu->icache.off && span->kind == CPU_REGION_CACHED;
}

/* Moves the permission that rests on an I-cache line to another resident bit, or with 0 to none. */
static inline void fetch_set_resident(struct cpu *cpu, union permission *permission, uint32_t bit)
{
    uint32_t old = permission->resident_bit;
    permission->resident_bit = bit;
    cpu->resident[old / 8] &= ~(1u << old % 8);
    cpu->resident[bit / 8] |= 1u << bit % 8;
}

/* Fetches from pc and takes the stalls. False with an exception raised. */
bool fetch_instruction(struct cpu *cpu, struct fetched *fetched);

/*
 * The first step of that: translates pc. The result is NULL if the page as a whole cannot be read
 * directly, or with an exception raised.
 */
struct fetch_page *fetch_open_page(struct cpu *cpu);

/* The I-cache's part of fetching from a cached code page. It also sets the lines' resident bits. */
void fetch_translated(struct cpu *cpu, const struct code_page *page, unsigned offset,
                      unsigned length);

/*
 * Lines that a misprediction brings in. They cost nothing, and stay within the branch's page. If
 * that is a code page, its resident bits are set.
 */
void fetch_wrong_path(struct cpu *cpu, uint64_t physical_page, const struct code_page *page,
                      unsigned offset);
unsigned fetch_last_wrong_line(const struct cpu *cpu, unsigned offset);

void fetch_forget_residents(struct cpu *cpu);
void fetch_clear_cache(struct cpu *cpu);

#endif
