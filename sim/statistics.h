/* What a run counted: as JSON for programs, and as a few lines for people. */
#ifndef TACTUS_SIM_STATISTICS_H
#define TACTUS_SIM_STATISTICS_H

#include "sim/system.h"

#include <jansson.h>

enum { STATISTICS_FORMAT = 1 };

/* In the order of enum cpu_engine; it ends with NULL. */
extern const char *const engine_names[];

/* The keys are in docs/statistics.md. NULL if memory runs out. */
json_t *statistics_collect(const struct system *system, int exit_code);

/* Writes what was collected, with the layout and the timeline. False if memory runs out. */
bool statistics_write(const struct system *system, json_t *statistics, FILE *out);

/* From now on statistics_collect counts from here. False if memory runs out. */
bool statistics_reset(struct system *system);

const char *statistics_stop_name(enum bus_stop_reason reason);

void statistics_summarise(const struct system *system, char *text, size_t size);

#endif
