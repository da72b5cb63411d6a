/* The translating engine, as the core sees it. */
#ifndef TACTUS_CPU_JIT_JIT_H
#define TACTUS_CPU_JIT_JIT_H

#include "cpu/core.h"

/* On a host that it cannot serve, the default engine leaves the core to the interpreter. */
bool jit_attach(struct cpu *cpu, struct tactus_error *error);
void jit_detach(struct cpu *cpu);

/* Runs for as long as cpu_may_step. */
void jit_run(struct jit *jit);

#endif
