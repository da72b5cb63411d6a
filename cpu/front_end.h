/* What an ISA gives the core. Engines know no more of it than this. */
#ifndef TACTUS_CPU_FRONT_END_H
#define TACTUS_CPU_FRONT_END_H

#include "base/state.h"
#include "cpu/cpu.h"
#include "cpu/ir/ir.h"

enum { CPU_MODES = 3 }; /* privilege levels, each with its own view of memory */

enum access_kind { ACCESS_FETCH, ACCESS_READ, ACCESS_WRITE };
enum fault {
    FAULT_MISALIGNED,
    FAULT_ACCESS,
    FAULT_SEQUENCE, /* a fetch of what may not lie in a delay slot, or have its own past a loop */
};

struct translation {
    uint64_t physical;
    /*
     * What else the whole page permits, with no effect on any state, until the front end says
     * otherwise through lookaside.h. For a fetch, `readable` means that it can be executed.
     */
    bool readable, writable;
    bool borrowed; /* only until lookaside_return_borrowed */
    bool uncached; /* loads and stores go past the D-cache, whatever the region */
};

/* What IR_CALL runs. It traps by setting the core's `exception`. */
typedef uint64_t cpu_helper(struct cpu *cpu, uint64_t a, uint64_t b, uint64_t argument);

struct debug_front_end; /* cpu/debug.h */

struct front_end {
    /*
     * The bytes that an encoding takes from memory, the first being its lowest. What has not been
     * fetched is given as zeros, so the answer may grow with each halfword.
     */
    unsigned (*length)(uint64_t encoding);
    bool has_delay_slots, has_loops;
    /* May depend on the core's mode and configuration, and on nothing else. */
    void (*lift)(const struct cpu *cpu, uint64_t encoding, struct ir_instruction *instruction);
    void (*disassemble)(const struct cpu *cpu, uint64_t encoding, uint64_t pc, char *text,
                        size_t size);
    const char *(*register_name)(unsigned number);
    uint64_t (*register_mask)(const struct cpu *cpu, unsigned number);
    cpu_helper *const *helpers;
    const char *mode_names[CPU_MODES];
    const uint8_t *hot_registers; /* the most used first; ends with IR_ZERO */
    const struct debug_front_end *debug;

    /* The bytes lie in one page. Costs a walk's cycles; on failure raises the exception. */
    bool (*translate)(struct cpu *cpu, uint64_t address, unsigned size, enum access_kind kind,
                      struct translation *translation);
    /* Optional. Where a load would go, if that is known with no walk and no effect on any state. */
    bool (*recall)(struct cpu *cpu, uint64_t address, uint64_t *physical);
    void (*raise_fault)(struct cpu *cpu, enum fault fault, enum access_kind kind, uint64_t address);

    /* These two move the program counter to the handler. */
    void (*take_exception)(struct cpu *cpu, uint64_t encoding);
    void (*take_interrupt)(struct cpu *cpu);
    void (*set_interrupt)(struct cpu *cpu, unsigned line, bool level);
    void (*timer_expired)(struct cpu *cpu); /* the core's timer_cycle has come */

    int (*exit_code)(const struct cpu *cpu); /* needed only if it sets the core's `halted` */
    void (*reset)(struct cpu *cpu);
    /*
     * Names the front end's own state, after the core's slots, pc, mode, clock, events and flags.
     * Restoring, it remakes what follows from them: `ready`, interrupts, and timer_cycle by a
     * clock_hz that may have changed. What holds only timing is emptied instead if state_is_cold.
     */
    void (*checkpoint)(struct cpu *cpu, struct tactus_state *state);
    /* If not NULL: timing has been switched, so what config.core shapes is made afresh. */
    bool (*retime)(struct cpu *cpu, struct tactus_error *error);
    void (*describe_stop)(const struct cpu *cpu, struct tactus_error *error);
    void (*destroy)(struct cpu *cpu);
};

#endif
