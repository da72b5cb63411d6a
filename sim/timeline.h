/* The cores' counters over simulated time, in a fixed amount of memory. */
#ifndef TACTUS_SIM_TIMELINE_H
#define TACTUS_SIM_TIMELINE_H

#include "tactus/state.h"

#include <stdio.h>

struct system;

enum { TIMELINE_INTERVALS = 128, TIMELINE_COUNTERS = 10 };

struct timeline {
    uint64_t start_ps, interval_ps;
    size_t count;                                                /* of intervals that have ended */
    uint64_t samples[TIMELINE_INTERVALS + 1][TIMELINE_COUNTERS]; /* at the start, and at each end */
};

/* Empties the system's timeline, and starts it at the interval that holds this time. */
void timeline_restart(struct system *system, uint64_t time_ps);

/* A bus_sampler, whose context is the system. */
uint64_t timeline_sample(void *system, uint64_t time_ps);

/* After the kernel's own. */
void timeline_checkpoint(struct system *system, struct tactus_state *state);

/* Between runs: as JSON, on one line. The keys are in docs/reports.md. */
void timeline_write(const struct system *system, FILE *out);

#endif
