/* The interpreter: the definition of what every engine must do. */
#ifndef TACTUS_CPU_INTERP_INTERP_H
#define TACTUS_CPU_INTERP_INTERP_H

#include "cpu/memory/data.h"
#include "cpu/memory/fetch.h"

/* What translated code had done of an instruction when it gave up, which must not be done again. */
struct replay {
    bool done; /* its access is prepared, its helper has run, or its operands have been timed */
    struct data_place place;
    uint64_t value; /* the helper's */
};

/* Fetches and runs one instruction. True if the next one does not follow it in memory. */
bool interp_step(struct cpu *cpu);

/* The same, for an instruction that has been fetched. */
bool interp_execute(struct cpu *cpu, const struct fetched *fetched, const struct replay *replay);

void interp_take_exception(struct cpu *cpu, uint64_t encoding);
void interp_take_interrupt(struct cpu *cpu);

/* A step, or the taking of an interrupt that is ready, reported to the core's observer. */
void interp_observed_step(struct cpu *cpu);

#endif
