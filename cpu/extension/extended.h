/* A core's side of its extensions, for the front ends and the core itself. */
#ifndef TACTUS_CPU_EXTENSION_EXTENDED_H
#define TACTUS_CPU_EXTENSION_EXTENDED_H

#include "cpu/core.h"
#include "cpu/extension/set.h"

/* A call has two operands, so an instruction leaves its third in this slot. */
enum { EXTENSION_THIRD = IR_RESERVATION - 1 };

/* The argument of extension_execute is an instruction's index, with these. */
enum { EXTENSION_SETS_FLAGS = 1 << 30, EXTENSION_HAS_THIRD = 1 << 29 };

/* NULL if the core has none such. */
const struct extension_instruction *extension_decode(const struct cpu *cpu, uint32_t bits);
const struct extension_register *extension_register(const struct cpu *cpu, uint32_t number);

/* The body of a cpu_helper. False if the front end must raise its illegal-instruction exception. */
bool extension_execute(struct cpu *cpu, uint64_t a, uint64_t b, uint64_t argument,
                       uint64_t *result);

/* An instruction asks this before it uses a register, and returns at once if it may not. */
static inline bool extension_may_use(struct cpu *cpu, const struct extension_owner *owner)
{
    return !owner->extension->shared || cpu_may_reach_out(cpu);
}

/* These ignore rights. */
uint64_t extension_read(const struct cpu *cpu, const struct extension_register *entry);
void extension_write(struct cpu *cpu, const struct extension_register *entry, uint64_t value);

/* Both do nothing for a core without extensions. */
void extension_reset(struct cpu *cpu);
void extension_checkpoint(struct cpu *cpu, struct tactus_state *state);

#endif
