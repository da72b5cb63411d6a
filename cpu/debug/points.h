/* What a core keeps for a debugger, and how its engines and memory paths consult that. */
#ifndef TACTUS_CPU_DEBUG_POINTS_H
#define TACTUS_CPU_DEBUG_POINTS_H

#include "cpu/debug.h"

struct debug_state {
    uint64_t break_filter; /* a bit for each breakpoint's halfword, modulo 64 */
    unsigned watched;      /* the kinds of all watchpoints */
    bool active;           /* cpu_run must call debug_go_on */
    bool has_stale_marks;  /* code pages may be marked for breakpoints that have gone */
    bool halt_due;
    struct debug_halt halt;
    uint64_t step_limit;
    uint64_t passed_steps, passed_pc; /* of the last halt at a breakpoint */
    struct debug_point *points;
    size_t point_count;
    debug_handler *handler;
    void *context;
};

void debug_init(struct cpu *cpu);

/* Whether pc has a breakpoint that has not halted the core yet. */
bool debug_must_break(const struct cpu *cpu);

/* Deals with a halt that is due. False if cpu_run must return. */
bool debug_go_on(struct cpu *cpu);

/* Before an engine runs: bounds its steps. False if a breakpoint has made a halt due instead. */
bool debug_admit(struct cpu *cpu);

/* The first watchpoint of one of these kinds on any of the bytes, or NULL. */
const struct debug_point *debug_watching(const struct cpu *cpu, unsigned kinds, uint64_t address,
                                         uint64_t size);

void debug_note_access(struct cpu *cpu, uint64_t address, unsigned size, bool write);

#endif
