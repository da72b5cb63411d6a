/*
 * Looking into a core and halting it, whatever its ISA and engine. Nothing here but the writing of
 * a register changes anything simulated, and guest memory is never patched.
 *
 * All of it is for use between runs, or from a halt handler.
 */
#ifndef TACTUS_CPU_DEBUG_H
#define TACTUS_CPU_DEBUG_H

#include "cpu/cpu.h"

#ifdef __cplusplus
extern "C" {
#endif

enum debug_type { DEBUG_INTEGER, DEBUG_CODE_POINTER, DEBUG_DATA_POINTER, DEBUG_FLOAT };

/* Its number is the one in GDB's remote protocol, and not that of cpu_register. */
struct debug_register {
    char name[24];
    char alias[8]; /* another name, or empty */
    unsigned bits; /* 32 or 64 */
    enum debug_type type;
    const char *group;   /* for `info registers GROUP` */
    const char *feature; /* of GDB's target description. Register 0 is in the one that it needs */
};

/* Reads physical memory with no side effects. */
struct debug_memory {
    void *context;
    bool (*read)(void *context, uint64_t physical, void *data, size_t size);
};

/* What a front end supplies. Only `write` may change anything. */
struct debug_front_end {
    const char *(*architecture)(const struct cpu *cpu); /* as GDB names it */
    unsigned register_limit;                            /* above every number */
    /* Fills in a zeroed row. False if this core has no register of that number. */
    bool (*describe)(const struct cpu *cpu, unsigned number, struct debug_register *row);
    /* These two get only registers that exist, and ignore the present privilege. */
    uint64_t (*read)(const struct cpu *cpu, unsigned number);
    bool (*write)(struct cpu *cpu, unsigned number, uint64_t value); /* false if it is read-only */
    /* In the present address space, ignoring rights. NULL if addresses are physical. */
    bool (*translate)(const struct cpu *cpu, uint64_t address, struct debug_memory memory,
                      uint64_t *physical);
};

const char *debug_architecture(const struct cpu *cpu);
uint64_t debug_pc(const struct cpu *cpu);
const char *debug_mode_name(const struct cpu *cpu);
bool debug_is_asleep(const struct cpu *cpu);

/* Numbers below the limit may be unused; each of these is then false. */
unsigned debug_register_limit(const struct cpu *cpu);
bool debug_describe_register(const struct cpu *cpu, unsigned number, struct debug_register *row);
bool debug_find_register(const struct cpu *cpu, const char *name, unsigned *number);
bool debug_read_register(const struct cpu *cpu, unsigned number, uint64_t *value);
/* A core that is stuck tries again afterwards, and one whose pc has moved no longer sleeps. */
bool debug_write_register(struct cpu *cpu, unsigned number, uint64_t value);

enum { DEBUG_PAGE_BYTES = 4096 }; /* a translation holds to the end of such a page */

bool debug_translate(const struct cpu *cpu, uint64_t address, struct debug_memory memory,
                     uint64_t *physical);

/*
 * A breakpoint halts the core before it fetches the instruction, which runs when the core goes on.
 * A watchpoint halts it after the instruction that made the access. An atomic update is a write.
 */
enum debug_point_kind {
    DEBUG_BREAK,
    DEBUG_WATCH_READ,
    DEBUG_WATCH_WRITE,
    DEBUG_WATCH_ACCESS = DEBUG_WATCH_READ | DEBUG_WATCH_WRITE,
};

struct debug_point {
    enum debug_point_kind kind;
    uint64_t address; /* virtual, in any mode and address space */
    uint64_t size;    /* of a watchpoint; for a breakpoint, any tag that tells it from others */
};

/* A point that is added twice must be removed twice. False if out of memory, or not there. */
bool debug_add_point(struct cpu *cpu, struct debug_point point);
bool debug_remove_point(struct cpu *cpu, struct debug_point point);
void debug_remove_all_points(struct cpu *cpu);
bool debug_is_watching(const struct cpu *cpu);

/* A step retires an instruction, or enters the handler of an exception or an interrupt. */
uint64_t debug_steps(const struct cpu *cpu);

/* Halts once, when that many steps have been made in all. UINT64_MAX cancels it. */
void debug_halt_at(struct cpu *cpu, uint64_t steps);

/* For a core put back in time: a breakpoint at which it has halted before will halt it again. */
void debug_forget_halt(struct cpu *cpu);

/* A watchpoint's halt stands for the step's too, if both are due. */
enum debug_cause { DEBUG_NO_CAUSE, DEBUG_STEPPED, DEBUG_AT_POINT };

struct debug_halt {
    enum debug_cause cause;
    struct debug_point point;
    uint64_t address; /* the first watched byte that was accessed */
};

/* Why the core last halted. */
const struct debug_halt *debug_last_halt(const struct cpu *cpu);

/*
 * Without a handler, a halt makes cpu_run return CPU_STOP_DEBUG. A handler is called inside cpu_run
 * instead, so that not even the order in which cores take turns is changed; it returns false for
 * that same stop.
 */
typedef bool debug_handler(void *context, struct cpu *cpu);
void debug_set_handler(struct cpu *cpu, debug_handler *handler, void *context);

#ifdef __cplusplus
}
#endif

#endif
