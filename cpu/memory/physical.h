/* Physical memory as one core sees it: direct pointers, transactions and what each costs. */
#ifndef TACTUS_CPU_MEMORY_PHYSICAL_H
#define TACTUS_CPU_MEMORY_PHYSICAL_H

#include "cpu/cpu.h"

enum { SPAN_COUNT = 64 };

/* A range of physical addresses that all behave alike. Arrays are indexed by `write`. */
struct span {
    uint64_t first, last;
    uint8_t *host; /* of `first` */
    bool known[2]; /* whether `direct` is the platform's answer */
    bool direct[2];
    bool plain_data, plain_fetch; /* see plain.h */
    enum cpu_region_kind kind;
    const struct bank *bank; /* the memory that it lies in, if the core is one of a group */
    /* In cycles, by direct access. */
    uint32_t wait[2];
    uint32_t data_line_wait[2];
    uint32_t instruction_line_wait;
    /* Of a fill after a write-back, if both cost a constant; otherwise more than any budget. */
    int64_t longest_plain_miss;
};

/* The result lasts as long as the core's `memory_epoch` does. */
const struct span *physical_find(struct cpu *cpu, uint64_t address, bool write);

/* Forgets all spans, and all that was derived from them. */
void physical_forget(struct cpu *cpu);

/* NULL unless all of the bytes can be reached directly. */
static inline uint8_t *span_host(const struct span *span, uint64_t address, unsigned size,
                                 bool write)
{
    bool inside =
        address >= span->first && address <= span->last && span->last - address >= size - 1;
    return inside && span->direct[write] ? span->host + (address - span->first) : NULL;
}

/* What a delay costs the core: nothing, with timing off. */
uint64_t physical_cycles(const struct cpu *cpu, uint64_t delay_ps);

/* Sends a transaction for its delay alone, which it returns: memory ends up as it was. */
uint64_t physical_time_transfer(struct cpu *cpu, uint64_t address, unsigned size, bool write,
                                const struct cpu_coherence *coherence);

#endif
