/* /tmp/perf-PID.map, from which `perf` names translated code. All cores append to the one file. */
#ifndef TACTUS_CPU_JIT_PERF_MAP_H
#define TACTUS_CPU_JIT_PERF_MAP_H

#include "tactus/error.h"

#include <stddef.h>
#include <stdio.h>

FILE *perf_map_open(struct tactus_error *error);

/* These two do nothing to a NULL map. */
void perf_map_close(FILE *map);
void perf_map_add(FILE *map, const void *code, size_t size, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

#endif
