/*
 * A processor core on its own, for a plain C program: no SystemC, and no platform. Link with
 * tactus::core, or `pkg-config tactus-core`. See docs/c-core.md.
 *
 * Cores share nothing, so each may be run by a thread of its own. Addresses are physical.
 */
#ifndef TACTUS_CORE_H
#define TACTUS_CORE_H

#include "tactus/error.h"

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct tactus_core;

/*
 * `isa` is a string such as "rv64gc" or "arc700". `settings` is NULL, or a list that ends with
 * NULL, such as { "core=hazard3", "icache=16KiB", "engine=interp", NULL }. The core starts with no
 * memory.
 */
struct tactus_core *tactus_core_create(const char *isa, const char *const *settings,
                                       struct tactus_error *error);
void tactus_core_destroy(struct tactus_core *core);

/* Memory. A mapping hides earlier ones where they overlap. Where there is none, the guest faults.
 */

enum {
    TACTUS_CORE_CACHED = 1,    /* it goes through the core's caches */
    TACTUS_CORE_READ_ONLY = 2, /* to the guest */
};

/*
 * Memory that the core reaches directly. `bytes` must outlive the core; with NULL it makes zeroed
 * ones of its own. An uncached access, or a cache line, costs `latency_cycles`.
 */
bool tactus_core_map_memory(struct tactus_core *core, uint64_t address, uint64_t size,
                            unsigned flags, void *bytes, unsigned latency_cycles,
                            struct tactus_error *error);

/* Members may be added at its end. */
struct tactus_core_access {
    uint64_t address;
    void *data; /* bytes, in the order of their addresses */
    size_t size;
    bool write;
    bool untimed;    /* it only moves data, for the host or for a cache that hit */
    uint64_t cycles; /* out: how long the core waits; 0 unless it is set */
};

/* False becomes the guest's access fault. */
typedef bool tactus_core_callback(void *context, struct tactus_core_access *access);

/* Fetches, loads and stores call back. A size of 0 reaches to the last address. */
bool tactus_core_map_callback(struct tactus_core *core, uint64_t address, uint64_t size,
                              unsigned flags, tactus_core_callback *callback, void *context,
                              struct tactus_error *error);

/* Untimed, and read-only memory is written too. False at a gap or a callback's refusal. */
bool tactus_core_read(struct tactus_core *core, uint64_t address, void *data, size_t size);
bool tactus_core_write(struct tactus_core *core, uint64_t address, const void *data, size_t size);

/* Call it after changing mapped bytes yourself, if they may be code or a reserved address. */
void tactus_core_invalidate(struct tactus_core *core, uint64_t address, uint64_t size);

/* Writes the segments at their load addresses, and resets the core to the entry point. */
bool tactus_core_load_elf(struct tactus_core *core, const char *path, struct tactus_error *error);

/* Running. */

/* Registers, caches and predictors start afresh. Memory, interrupt lines and counts stay. */
void tactus_core_reset(struct tactus_core *core, uint64_t pc);

#define TACTUS_CORE_UNLIMITED UINT64_MAX

enum tactus_core_status {
    TACTUS_CORE_AT_LIMIT,
    TACTUS_CORE_STOPPED, /* by tactus_core_stop */
    TACTUS_CORE_ASLEEP,  /* until an interrupt. It has idled for what was left of a limit on cycles
                          */
    TACTUS_CORE_STUCK,   /* in a loop of traps, or at a breakpoint instruction that stops it */
    TACTUS_CORE_HALTED,  /* by the guest */
    TACTUS_CORE_WANTS_RESET, /* a watchdog inside it has expired */
};

/* Runs until so many more instructions have retired, or to the first boundary after the cycles. */
enum tactus_core_status tactus_core_run(struct tactus_core *core, uint64_t cycles,
                                        uint64_t instructions);

/* From a callback: the run ends after this instruction. */
void tactus_core_stop(struct tactus_core *core);

/* Where and why a core is asleep or stuck, in words. */
void tactus_core_explain(const struct tactus_core *core, struct tactus_error *explanation);

/* Between runs, or from a callback. False if the ISA has no such line. */
bool tactus_core_set_interrupt(struct tactus_core *core, unsigned line, bool level);

/* State, between runs. Each is false for a name that it does not know. */

/* By the names that GDB has: "pc", "a0", "mstatus". Setting a read-only one is false too. */
bool tactus_core_register(const struct tactus_core *core, const char *name, uint64_t *value);
bool tactus_core_set_register(struct tactus_core *core, const char *name, uint64_t value);

/*
 * By the keys of a core in the statistics: "instructions", "dcache_misses", "cycles_by_cause.idle".
 * "cycles" is exact in a callback too.
 */
bool tactus_core_counter(const struct tactus_core *core, const char *name, uint64_t *value);

#ifdef __cplusplus
}
#endif

#endif
