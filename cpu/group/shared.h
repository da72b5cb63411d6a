/* The inside of a group of cores, and what a core's ways to memory ask of it. */
#ifndef TACTUS_CPU_GROUP_SHARED_H
#define TACTUS_CPU_GROUP_SHARED_H

#include "cpu/core.h"
#include "cpu/group.h"
#include "cpu/group/holders.h"

/*
 * One of the group's memories, with the holders of its pages and lines; an alias has those of its
 * home. They change only in a turn, so cores that run alone read them without a lock.
 */
struct bank {
    struct group_memory memory;
    uint64_t *pages;
    uint64_t *lines; /* NULL unless the directory covers it */
    size_t page_count, line_count;
};

struct cpu_group {
    struct group_config config;
    struct cpu **cpus;
    unsigned count;
    struct bank *banks;
    unsigned line_bits; /* of the directory; 0 without one, or with timing off */

    struct checker *checker; /* NULL unless caches hold data */

    /* A core of each team: those that are alike and on one thread, and so share their code. */
    struct cpu **leaders;
    unsigned leader_count;

    struct workers *workers; /* NULL for one thread */
    struct group_run *runs;  /* while cores run alone */
    uint64_t instruction_limit, instructions;
};

/* Whether an access through a span needs no port that a thread of its own could not call. */
static inline bool group_reaches_alone(const struct cpu *cpu, const struct span *span, bool write)
{
    return span->direct[write] || (span->bank && !cpu->group->config.direct);
}

/* What is reached through an alias stays out of the lookaside, which is searched by home. */
static inline bool span_is_alias(const struct span *span)
{
    return UNLIKELY(span->bank) && span->bank->memory.home != span->bank->memory.first;
}

/* The front end's translation. A walk that is held is not counted, since it will start again. */
static inline bool cpu_translate(struct cpu *cpu, uint64_t address, unsigned size,
                                 enum access_kind kind, struct translation *translation)
{
    if (LIKELY(!cpu->alone))
        return cpu->front_end->translate(cpu, address, size, kind, translation);
    uint64_t *misses = &cpu->events[kind == ACCESS_FETCH ? EVENT_ITLB_MISSES : EVENT_DTLB_MISSES];
    uint64_t earlier_misses = *misses, earlier_steps = cpu->walk_steps;
    bool done = cpu->front_end->translate(cpu, address, size, kind, translation);
    if (cpu->held) {
        *misses = earlier_misses;
        cpu_stall(cpu, EVENT_CYCLES_TLB, earlier_steps - cpu->walk_steps);
    }
    return done;
}

/* ownership.c. Each is true where there is no memory. */

bool ownership_grants(const struct cpu *cpu, const struct span *span, uint64_t physical,
                      enum access_kind kind);
/* Takes the page from others if need be. False if the core is held instead. */
bool ownership_claim(struct cpu *cpu, const struct span *span, uint64_t physical,
                     enum access_kind kind);
/* Whether no other core can be writing the page. */
bool ownership_keeps_still(const struct cpu *cpu, const struct span *span, uint64_t physical);

/* The address by which cores tell each other of a byte: that in the home of an alias. */
uint64_t ownership_home(const struct cpu_group *group, uint64_t physical);

/* directory.c, for a span whose bank has `lines`. */

static inline uint64_t *directory_entry(const struct cpu *cpu, const struct bank *bank,
                                        uint64_t physical)
{
    unsigned bits = cpu->dcache.line_bits;
    return &bank->lines[(physical >> bits) - (bank->memory.first >> bits)];
}

static inline bool directory_grants(const struct cpu *cpu, const struct bank *bank,
                                    uint64_t physical, bool write)
{
    uint64_t holders = *directory_entry(cpu, bank, physical);
    return holders == holders_one(cpu->config.number) ||
           (!write && holders_include(holders, HELD_BY_READERS, cpu->config.number));
}

/* Gets the core that right, and says what it took. `others` has room for every core. */
struct cpu_coherence directory_claim(struct cpu *cpu, const struct bank *bank, uint64_t physical,
                                     bool write, uint16_t *others);

/* spin.c: moves a core that is alone over the turns of a loop in which nothing changes. */
void spin_skip(struct cpu *cpu, uint64_t deadline);

#endif
