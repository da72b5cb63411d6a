/* A processor core, as the rest of tactus sees it. Plain C: no SystemC and no Lua. */
#ifndef TACTUS_CPU_CPU_H
#define TACTUS_CPU_CPU_H

#include "base/clock.h"
#include "models/cache.h"
#include "models/events.h"
#include "models/instruction.h"
#include "tactus/error.h"

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct core_table;
struct store;
struct tactus_state;
struct cpu; /* made by a front end, such as riscv_create */

enum cpu_engine { CPU_ENGINE_INTERP, CPU_ENGINE_BASELINE, CPU_ENGINE_JIT, CPU_ENGINE_AOT };

/* These change how fast a core runs, and never what it does. Zero is the default of each. */
struct cpu_tuning {
    struct store *cache;      /* keeps optimised code between runs; outlives the cpu */
    size_t code_buffer_size;  /* for baseline code */
    bool optimise_everything; /* every block goes through LLVM before it first runs */
    bool without_baseline;    /* as on a host that is not x86-64 */
    bool perf_map;            /* names translated code for `perf` */
};

/* How the core treats a range of physical addresses. Anything in no region is uncached. */
enum cpu_region_kind {
    CPU_REGION_CACHED,
    CPU_REGION_UNCACHED,
    CPU_REGION_TIGHT, /* tightly coupled: uncached, and never waited for */
};

struct cpu_region {
    uint64_t first, last;
    enum cpu_region_kind kind;
};

/* What a directory did to get a core a line, so that an interconnect can time the messages. */
struct cpu_coherence {
    bool write;
    bool upgrade;           /* the core has the line, and asks only for the right to write it */
    bool modified;          /* the one other cache had it dirty, and supplies it */
    const uint16_t *others; /* cores whose caches gave it up, or the right to write it */
    unsigned other_count;
};

struct cpu_transaction {
    uint64_t address;
    void *data;
    unsigned size;
    bool write;
    /*
     * It only moves data, and its delay is ignored: a cache holds tags alone, so without direct
     * access even a hit must fetch its bytes. A timing model on the way should not count it.
     */
    bool untimed;
    uint64_t delay_ps; /* out: how long it took, from the core's current cycle */
    const struct cpu_coherence *coherence; /* NULL unless other caches are involved */
};

struct cpu_direct {
    uint64_t first, last;
    uint8_t *host; /* of `first` */
    bool readable, writable;
    uint64_t read_latency_ps, write_latency_ps;
};

/* The core's way to memory. Both may call back into the core, and may block. */
struct cpu_port {
    void *context;
    /* False becomes the guest's access fault. */
    bool (*transport)(void *context, struct cpu_transaction *transaction);
    /* Asks for direct access. On refusal, `first` and `last` say where not to ask again. */
    bool (*direct)(void *context, uint64_t address, bool write, struct cpu_direct *direct);
};

/*
 * Serves a bare program's call to the host, in the middle of the instruction that makes it. It may
 * use the core's registers and memory as between runs. False means not yet: the call is made again.
 */
struct cpu_host {
    void *context;
    bool (*call)(void *context, struct cpu *cpu);
    /* With `call`: reads at a virtual address, as a debugger does. Gives how much it could. */
    size_t (*peek)(void *context, const struct cpu *cpu, uint64_t address, void *data, size_t size);
    /* Between instructions: the core has stored to the doubleword of cpu_watch_mailbox. */
    void (*read_mailbox)(void *context, struct cpu *cpu);
};

struct cpu_config {
    enum cpu_engine engine;
    uint64_t clock_hz;
    const struct core_table *core; /* outlives the cpu; NULL turns timing off */
    struct cache_config icache, dcache;
    unsigned tlb_entries, tlb_ways;   /* of each of the instruction and data TLBs */
    const struct cpu_region *regions; /* copied; the first that holds an address counts */
    size_t region_count;
    /*
     * A line costs the memory's latency, and `bus_beat_ps` for each `bus_width` bytes after the
     * first. With `miss_transactions`, or without direct access, it is sent as a transaction
     * instead and costs what that took.
     */
    unsigned bus_width;
    uint64_t bus_beat_ps;
    bool miss_transactions;
    struct cpu_tuning tuning;
    unsigned number; /* among the cores of its system */
    bool grouped;    /* group_create will give it its engine */
};

enum cpu_stop {
    CPU_STOP_DEADLINE,
    CPU_STOP_INSTRUCTION_LIMIT,
    CPU_STOP_SLEEPING, /* until an interrupt line changes or cpu_next_event comes */
    CPU_STOP_STUCK,    /* cpu_describe_stop says why */
    CPU_STOP_HALTED,   /* by the guest, with cpu_exit_code */
    CPU_STOP_RESET,    /* a watchdog in the core asks for a reset of the system */
    CPU_STOP_HELD,     /* it runs alone, and needs a turn: see group.h */
    CPU_STOP_DEBUG,    /* debug_last_halt says why */
};

void cpu_destroy(struct cpu *cpu);
void cpu_connect(struct cpu *cpu, const struct cpu_port *port);
void cpu_connect_host(struct cpu *cpu, struct cpu_host host);
void cpu_watch_mailbox(struct cpu *cpu, uint64_t physical); /* 0 for none */

/* From a call to the host: the core halts after this instruction. */
void cpu_halt(struct cpu *cpu);
int cpu_exit_code(const struct cpu *cpu);

/* Adds a region before all the others. False if out of memory. */
bool cpu_prepend_region(struct cpu *cpu, struct cpu_region region);

/* Architectural state, caches and predictors start afresh; cycles and events go on counting. */
void cpu_reset(struct cpu *cpu, uint64_t pc);

/* Runs to the first instruction boundary at or after cycle `deadline`, or to another stop. */
enum cpu_stop cpu_run(struct cpu *cpu, uint64_t deadline);

/* From inside a transaction: brings the deadline of the running cpu_run forward. */
void cpu_shorten(struct cpu *cpu, uint64_t deadline);

/* cpu_run stops once this many instructions have retired in all. */
void cpu_limit_instructions(struct cpu *cpu, uint64_t total);

/* The cycle at which a timer inside the core would wake it, or UINT64_MAX. */
uint64_t cpu_next_event(const struct cpu *cpu);

bool cpu_is_timed(const struct cpu *cpu);

/* Whether it would stop at once with CPU_STOP_SLEEPING, but for that timer. */
bool cpu_is_asleep(const struct cpu *cpu);

/* Moves a stopped core's clock forward to `cycle`, counting the time as idle. */
void cpu_idle_until(struct cpu *cpu, uint64_t cycle);

/* Lines are the front end's. It may be called between runs or from inside a transaction. */
void cpu_set_interrupt(struct cpu *cpu, unsigned line, bool level);

/*
 * Direct access to a physical range is withdrawn, or someone else has written there: pointers,
 * translated code and reservations in it are dropped.
 */
void cpu_invalidate(struct cpu *cpu, uint64_t first, uint64_t last);

/* Someone else has written there, and pointers still hold. This costs far less. */
void cpu_note_write(struct cpu *cpu, uint64_t first, uint64_t last);

/*
 * Others may write its memory and tell nobody. Translated code is then checked against memory
 * after each instruction that empties the I-cache, or a line of it.
 */
void cpu_expose(struct cpu *cpu);

/* Between runs: the physical address of the doubleword that it has reserved, if it has. */
bool cpu_reservation(struct cpu *cpu, uint64_t *address);

/* Exact inside a transaction too. Cycle n is at epoch_time_ps(cpu_epoch(cpu), n, clock_hz). */
uint64_t cpu_cycles(const struct cpu *cpu);
struct clock_epoch cpu_epoch(const struct cpu *cpu); /* zero unless restored onto another clock */

/* Between runs. What is saved does not depend on the engine. */
void cpu_checkpoint(struct cpu *cpu, struct tactus_state *state);

/* Between runs: goes on under another table, or untimed, with empty caches, TLBs and predictors. */
bool cpu_set_timing(struct cpu *cpu, const struct core_table *core, struct tactus_error *error);

/* Between runs, or inside any transaction. */
uint64_t cpu_event_count(const struct cpu *cpu, enum event event);
/* Between runs, or inside the transaction of a load or store, but not of a miss or a walk. */
uint64_t cpu_register(const struct cpu *cpu, unsigned number);

/* Between runs. */
void cpu_set_register(struct cpu *cpu, unsigned number, uint64_t value);

/* After CPU_STOP_STUCK or CPU_STOP_SLEEPING: the program counter and the first cause, in words. */
void cpu_describe_stop(const struct cpu *cpu, struct tactus_error *error);

/* What an image has of code, by physical address. */
struct cpu_code {
    const struct cpu_range {
        uint64_t first, last;
    } * ranges;
    size_t range_count;
    const uint64_t *entries; /* places that it is entered at, other than by direct transfers */
    size_t entry_count;
};

/* Bytes of code. Of a larger image, only what earlier runs found hot is ready in advance. */
enum { CPU_AHEAD_LIMIT = 256 << 10 };

/* False cancels. */
typedef bool cpu_progress(void *context, size_t done, size_t total);

/*
 * Compiles on all the host's cores, and changes nothing simulated. The code is in memory, and the
 * core is reset and connected. An engine without an optimiser does nothing.
 */
bool cpu_compile_ahead(struct cpu *cpu, const struct cpu_code *code, cpu_progress *progress,
                       void *context, struct tactus_error *error);

/* After this cpu_destroy does not wait for the compiler, and the process must end by _exit. */
void cpu_abandon_compiler(struct cpu *cpu);

/* Waits for it, so that a process can exit without cpu_destroy. Nothing more is optimised. */
void cpu_stop_compiler(struct cpu *cpu);

/* What the engine has done. Unlike events, these depend on the engine and on the host. */
struct cpu_engine_counts {
    uint64_t blocks, flushes;
    uint64_t regions_compiled, regions_cached, regions_failed;
};

/* Adds to `counts`. */
void cpu_count_engine_work(const struct cpu *cpu, struct cpu_engine_counts *counts);

/* One instruction, or one interrupt, as an observer sees it afterwards. */
struct cpu_step {
    unsigned core; /* its number */
    uint64_t pc;
    uint64_t encoding;
    const char *mnemonic; /* NULL for an interrupt, a fetch fault, a core that was held */
    struct timing_instruction timing; /* if there is a mnemonic */
    bool retired;
    uint64_t next_pc;
    uint64_t start_cycle, issue_cycle, end_cycle;
    uint64_t events[EVENT_COUNT]; /* what this step added */
};

/* A guest marks a region by instructions that do nothing else. */
enum cpu_mark { CPU_MARK_BEGIN, CPU_MARK_END };

/* It is called while the instruction runs, with exact counts that leave that instruction out. */
typedef void cpu_mark_listener(void *context, unsigned core, enum cpu_mark mark, uint64_t number);
void cpu_listen_for_marks(struct cpu *cpu, cpu_mark_listener *listener, void *context);

/* An observed core runs on the interpreter. NULL ends the observing. */
void cpu_observe(struct cpu *cpu, void (*observer)(void *context, const struct cpu_step *step),
                 void *context);

void cpu_disassemble(const struct cpu *cpu, uint64_t encoding, uint64_t pc, char *text,
                     size_t size);

/* In the numbering of timing_instruction and cpu_register. */
const char *cpu_register_name(const struct cpu *cpu, unsigned number);

#ifdef __cplusplus
}
#endif

#endif
