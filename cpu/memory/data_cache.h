/* The part of a load or store that follows its translation. */
#ifndef TACTUS_CPU_MEMORY_DATA_CACHE_H
#define TACTUS_CPU_MEMORY_DATA_CACHE_H

#include "cpu/memory/data.h"

/* To what the cycles of an access are attributed. */
struct blame {
    enum event miss, bus;
};

/* What the models allow later accesses to the same line to skip. */
struct grant {
    unsigned read, write;         /* as bytes they would reach the caller through a stalled load */
    union permission *permission; /* where to note the window, if it rests on a cache line */
};

/* Where code in this page is read, even if it is written by transactions; or NULL. */
const uint8_t *data_code_host(struct cpu *cpu, uint64_t physical);

/* Finds a place's host pointer, and drops code that a write changes. NULL if the core is held. */
const struct span *data_locate(struct cpu *cpu, struct data_place *place, unsigned size,
                               bool write);

/* Takes the stalls of an access whose place has been located, or holds the core. */
struct grant data_time_access(struct cpu *cpu, const struct span *span, struct data_place *place,
                              unsigned size, bool write, struct blame blame);

/* Has the caches of other cores clean some bytes' lines, or for a write drop them, at no cost. */
void data_claim_lines(struct cpu *cpu, const struct span *span, uint64_t physical, unsigned size,
                      bool write);

#endif
