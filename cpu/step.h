/*
 * Running a core one instruction at a time for a caller who decides when it takes interrupts, and
 * who sees what each instruction did. Such a core is not also given to cpu_run.
 */
#ifndef TACTUS_CPU_STEP_H
#define TACTUS_CPU_STEP_H

#include "cpu/cpu.h"

struct step {
    /* Set by the caller. */
    bool traps_if_misaligned;
    bool loses_reservation; /* if it is a conditional store */

    uint64_t encoding;
    unsigned length; /* 0 until it has been fetched, which a transaction can see */
    bool conditional_store;
    bool retired;

    /* Zero unless it retired. */
    unsigned destination; /* for cpu_register */
    uint64_t address;     /* virtual */
    unsigned read_size, write_size;
    uint64_t read_data, write_data;
};

/* Runs the next instruction or takes its exception, even if the core sleeps. Zero the rest first.
 */
void step_instruction(struct cpu *cpu, struct step *step);

/* Raises a line just for this. False if the core then has no interrupt to take. */
bool step_interrupt(struct cpu *cpu, unsigned line);

#endif
