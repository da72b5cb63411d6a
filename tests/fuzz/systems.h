/* Small forms of the shipped platforms, each with a program that keeps its cores and devices busy.
 */
#ifndef TACTUS_TESTS_FUZZ_SYSTEMS_H
#define TACTUS_TESTS_FUZZ_SYSTEMS_H

#include "fuzz.h"
#include "sim/system.h"

enum { SYSTEM_MCU, SYSTEM_VIRT, SYSTEM_ENCORE, SYSTEM_KINDS = 8 };

/* Writes the files that they need. */
void systems_prepare(void);

struct platform *systems_load_platform(unsigned kind);

/* NULL if it is refused. Unless the options give a checkpoint, it starts in its program. */
struct system *systems_start(unsigned kind, struct system_options options,
                             struct tactus_error *error);

/* A little beyond where it is. */
struct run_limits systems_limits(const struct system *system, uint64_t instructions);

void systems_destroy(struct system *system);

#endif
