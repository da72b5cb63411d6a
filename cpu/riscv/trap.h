/* Exceptions, interrupts, and the status that governs them (privileged specification, 3.1, 3.3). */
#ifndef TACTUS_CPU_RISCV_TRAP_H
#define TACTUS_CPU_RISCV_TRAP_H

#include "cpu/riscv/hart.h"

/* Ends the running instruction. An illegal instruction's value is filled in when it is taken. */
void rv_raise(struct hart *hart, enum rv_cause cause, uint64_t value);
void rv_raise_fault(struct cpu *cpu, enum fault fault, enum access_kind kind, uint64_t address);

void rv_take_exception(struct cpu *cpu, uint64_t encoding);
void rv_take_interrupt(struct cpu *cpu);
void rv_return_from_trap(struct hart *hart, enum rv_mode handler);

/* The only way in which the mode and mstatus change, so that what follows from them keeps up. */
void rv_set_status(struct hart *hart, enum rv_mode mode, uint64_t mstatus);

/* mip, as it reads. */
uint64_t rv_pending_interrupts(const struct hart *hart);
void rv_update_interrupts(struct hart *hart);

#endif
