/* What a platform with several processors must satisfy, and the group that they run in. */
#ifndef TACTUS_SIM_MULTICORE_H
#define TACTUS_SIM_MULTICORE_H

#include "sim/system.h"

/* Once the memory map is known. */
bool multicore_check(const struct platform *platform, struct fault *fault);

struct cpu_group *multicore_create_group(struct system *system, struct tactus_error *error);

/* A line for each run of sleeping cores that are in the same state. NULL if out of memory. */
char *multicore_describe_sleep(const struct system *system);

#endif
