/* The translating engine, as the core sees it. */
#ifndef TACTUS_CPU_JIT_JIT_H
#define TACTUS_CPU_JIT_JIT_H

#include "cpu/core.h"

/* CPU_ENGINE_INTERP gets none, and nor does the default engine on a host that it cannot serve. */
bool jit_attach(struct cpu *cpu, struct tactus_error *error);
/* Has a core use the translations of another that is alike, and that is detached after it. */
void jit_share(struct cpu *cpu, const struct cpu *leader);
void jit_detach(struct cpu *cpu);

/* Makes the translations those of this core, among its team. */
struct jit *jit_select(struct cpu *cpu);

/* What the core's events lack while translated code waits for a transaction. */
uint64_t jit_unsettled_count(const struct cpu *cpu, enum event event);

/* Runs for as long as cpu_may_step. */
void jit_run(struct cpu *cpu);

#endif
