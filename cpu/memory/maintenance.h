/* What software can do to the level-1 caches. Unless they are checked, only the timing changes.
 */
#ifndef TACTUS_CPU_MEMORY_MAINTENANCE_H
#define TACTUS_CPU_MEMORY_MAINTENANCE_H

#include "cpu/memory/fetch.h"

/* To clean a dirty line is to write it back, at the usual cost. */
enum { MAINTAIN_CLEAN = 1, MAINTAIN_DROP = 2 };

/* Accesses go past a cache that is off, and it keeps its lines. */
void maintenance_enable(struct cpu *cpu, bool instructions, bool data);

void maintenance_drop_instructions(struct cpu *cpu, uint64_t physical);
void maintenance_data(struct cpu *cpu, uint64_t physical, unsigned actions);
void maintenance_all_data(struct cpu *cpu, unsigned actions);

#endif
