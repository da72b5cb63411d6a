/* What each core counts between a guest's own marks. */
#ifndef TACTUS_SIM_REGIONS_H
#define TACTUS_SIM_REGIONS_H

#include "base/state.h"
#include "cpu/cpu.h"

/* Further ones are not measured. */
enum { REGION_LIMIT = 4096 };

/* A core's events, and then its cycles. */
enum { REGION_CYCLES = EVENT_COUNT, REGION_COUNTERS };

struct region {
    uint64_t number;
    unsigned core;
    bool open;
    uint64_t count; /* how often it has ended */
    uint64_t start[REGION_COUNTERS], total[REGION_COUNTERS];
};

/* In the order in which they first began. Zero is empty. */
struct regions {
    struct region *list;
    size_t count;
};

void regions_release(struct regions *regions);

/* An end with no beginning is ignored, and a second beginning replaces the first. */
void regions_note(struct regions *regions, const struct cpu *cpu, unsigned core, enum cpu_mark mark,
                  uint64_t number);

/* Forgets those that have ended. One that is open is still measured whole. */
void regions_clear(struct regions *regions);

void regions_checkpoint(struct regions *regions, unsigned core_count, struct tactus_state *state);

#endif
