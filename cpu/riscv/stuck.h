/* Notices a guest that only traps, and says why a hart has stopped. */
#ifndef TACTUS_CPU_RISCV_STUCK_H
#define TACTUS_CPU_RISCV_STUCK_H

#include "cpu/riscv/hart.h"

void rv_watch_interrupt(struct hart *hart, unsigned code);
void rv_watch_exception(struct hart *hart, struct rv_exception exception);
void rv_watch_return(struct hart *hart, uint64_t pc);
void rv_describe_stop(const struct cpu *cpu, struct tactus_error *error);

#endif
