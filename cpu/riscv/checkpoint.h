/* A hart's privileged state in a checkpoint. */
#ifndef TACTUS_CPU_RISCV_CHECKPOINT_H
#define TACTUS_CPU_RISCV_CHECKPOINT_H

#include "cpu/riscv/hart.h"

void rv_checkpoint(struct cpu *cpu, struct tactus_state *state);

#endif
