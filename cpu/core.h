/* The state of a core, as its engines and front ends share it. */
#ifndef TACTUS_CPU_CORE_H
#define TACTUS_CPU_CORE_H

#include "base/bits.h"
#include "cpu/debug/points.h"
#include "cpu/float/float.h"
#include "cpu/front_end.h"
#include "cpu/mailbox.h"
#include "cpu/memory/code_pages.h"
#include "cpu/memory/lookaside.h"
#include "cpu/memory/physical.h"
#include "models/pipeline.h"

enum { DECODED_INSTRUCTIONS = 8192 };

struct decoded {
    uint64_t encoding;
    uint8_t mode_plus_one; /* 0 in an empty entry */
    bool timed_by_operands;
    struct ir_instruction instruction;
};

/* A level-1 cache, and for each line the inline permission that rests on it. */
struct l1_cache {
    struct cache *tags; /* NULL if there is none, or timing is off */
    unsigned line_bits, line_count, set_mask;
    bool off;    /* software has turned it off */
    bool usual;  /* cache_has_usual_shape */
    bool silent; /* cache_hits_are_silent; otherwise a set has one permission at most */
    union permission {
        struct window *window; /* of the D-cache */
        uint32_t resident_bit; /* of the I-cache; 0 for none */
    } * permissions;
};

/* What a core of a group remembers between rounds, to guess whether it is spinning. */
struct spin_watch {
    uint64_t slots[IR_FIRST_TEMPORARY];
    unsigned pause, next_pause; /* in rounds */
};

/* A front end's own state follows this in one allocation. Translated code reaches it by offset. */
struct cpu {
    uint64_t slots[IR_SLOTS];
    uint64_t pc;
    uint64_t page; /* of pc, while translated code runs */
    uintptr_t code_base;
    struct float_environment float_environment;
    uint8_t ready; /* what IR_REQUIRE tests; the bits are the front end's */
    uint8_t mode;

    uint64_t cycles;
    uint64_t stop_cycle; /* engines return at the first boundary from here on; see cpu_attend */
    uint64_t stop_instruction; /* or once this many have retired */
    uint64_t deadline;
    uint64_t timer_cycle;
    uint64_t instruction_limit;
    uint64_t events[EVENT_COUNT];

    /* Set by the front end. */
    uint64_t variant; /* differs between configurations that lift an encoding differently */
    uint64_t address_mask;
    bool big_endian;
    uint64_t next_pc; /* with `redirected` */
    bool exception;
    bool redirected;        /* the instruction makes fetch start again, at next_pc */
    bool traps_after;       /* the instruction completes, and then an exception is taken */
    bool interrupt_pending; /* in a way that ends a sleep */
    bool interrupt_ready;   /* to be taken */
    bool exposed;           /* see cpu_expose */
    bool sleeping, stuck, halted, wants_reset;
    bool data_bypasses_lookaside; /* data accesses do not have the mode's own rights */

    struct lookaside *view; /* the mode's */
    unsigned window_bits, window_mask, data_page_mask;
    struct l1_cache icache, dcache;
    uint64_t fetched_line;     /* the last that the I-cache saw */
    unsigned wrong_path_bytes; /* of the pipeline model */
    uint64_t memory_epoch;
    unsigned span_count;
    struct span spans[SPAN_COUNT];
    /* Its own, or those of the first core of its team. */
    struct code_pages *code;
    struct decoded *decoded;
    uint32_t code_generation; /* of `code`, when the fetch pages and resident bits last held */
    bool interpreting;        /* up to the next transfer, so that no block is begun in mid-stream */

    struct pipeline_state pipeline;
    struct pipeline_operands previous_operands;

    const struct front_end *front_end;
    struct cpu_config config;
    struct clock_epoch epoch;
    struct cpu_port port;
    struct cpu_host host;
    struct mailbox mailbox;
    const struct extension_set *extensions; /* NULL if it has none */
    uint8_t *extension_state;
    size_t size;
    struct jit *jit; /* NULL under the interpreter */
    void (*observer)(void *context, const struct cpu_step *step);
    void *observer_context;
    cpu_mark_listener *mark_listener;
    void *mark_context;
    struct debug_state debug;

    struct cpu_group *group; /* NULL if it is the only core */
    bool alone, held;        /* see group.h */
    uint64_t walk_steps;     /* the cycles that page-table walks have taken for their hits */
    uint64_t instructions_reported;
    struct spin_watch spin;
    struct code_pages own_code;

    struct predictor predictor;
    /* A bit for each line of each code page, set while a fetch from it would be a silent hit. */
    uint8_t resident[CODE_PAGE_LIMIT * CODE_PAGE_LINES / 8];
    struct lookaside lookaside[CPU_MODES];
    struct lookaside_index lookaside_index;
    struct decoded own_decoded[DECODED_INSTRUCTIONS];
};

/* `size` is that of the front end's structure, which begins with the core and is zeroed. */
struct cpu *cpu_create(const struct cpu_config *config, const struct front_end *front_end,
                       size_t size, struct tactus_error *error);

/* Empties the pipeline, the predictors and the caches. */
void cpu_clear_timing(struct cpu *cpu);

/* A cpu_helper, for an instruction that only the interpreter runs. */
uint64_t cpu_call_mark(struct cpu *cpu, uint64_t number, uint64_t unused, uint64_t mark);

/* Someone else writes to a physical range. */
void cpu_end_reservation(struct cpu *cpu, uint64_t first, uint64_t last);

/* Valid until the next call on any core of its team. */
const struct decoded *cpu_decode(struct cpu *cpu, uint64_t encoding);
/* Only a hint, so that the host can fetch what cpu_decode will read. */
void cpu_decode_soon(struct cpu *cpu, uint64_t encoding);

/* Makes the engine return at the next instruction boundary, so that cpu_run looks again. */
static inline void cpu_attend(struct cpu *cpu)
{
    cpu->stop_cycle = 0;
}

static inline void cpu_set_mode(struct cpu *cpu, unsigned mode)
{
    cpu->mode = mode;
    cpu->view = &cpu->lookaside[mode];
}

/*
 * For a core that runs alone: its instruction is given up, and tried again in a turn. Nothing may
 * have been done yet that cannot be done twice. Returns false.
 */
static inline bool cpu_hold(struct cpu *cpu)
{
    cpu->exception = cpu->held = true;
    return false;
}

/* A helper asks this before it reaches beyond its own core, and returns at once if it may not. */
static inline bool cpu_may_reach_out(struct cpu *cpu)
{
    return !cpu->alone || cpu_hold(cpu);
}

/* Holds the whole pipeline still. */
static inline void cpu_stall(struct cpu *cpu, enum event cause, uint64_t cycles)
{
    cpu->cycles += cycles;
    cpu->events[cause] += cycles;
}

/* Sends a transaction, and gives its delay in cycles. False if it was refused. */
static inline bool cpu_transport(struct cpu *cpu, struct cpu_transaction *transaction,
                                 uint64_t *cycles)
{
    transaction->delay_ps = 0;
    bool done = cpu->port.transport(cpu->port.context, transaction);
    bool costs = transaction->delay_ps && !transaction->untimed;
    *cycles = costs ? physical_cycles(cpu, transaction->delay_ps) : 0;
    return done;
}

static inline bool cpu_at_breakpoint(const struct cpu *cpu)
{
    return UNLIKELY(cpu->debug.break_filter >> (cpu->pc / 2 % 64) & 1) && debug_must_break(cpu);
}

static inline bool cpu_may_step(const struct cpu *cpu)
{
    return cpu->cycles < cpu->stop_cycle &&
           cpu->events[EVENT_INSTRUCTIONS] < cpu->stop_instruction && !cpu_at_breakpoint(cpu);
}

/* Where a taken branch or jump leads once its delay slot, at pc, has run. */
static inline uint64_t cpu_delayed_target(const struct cpu *cpu)
{
    if (cpu->pipeline.delay.way == DELAY_INDIRECT)
        return cpu->slots[IR_TARGET];
    return (cpu->pc + cpu->pipeline.delay.distance) & cpu->address_mask;
}

static inline uint64_t page_of(uint64_t address)
{
    return address & ~(uint64_t)PAGE_OFFSET_MASK;
}

static inline unsigned page_offset(uint64_t address)
{
    return address & PAGE_OFFSET_MASK;
}

static inline unsigned window_index(const struct cpu *cpu, uint64_t address)
{
    if (windows_are_lines(cpu->window_bits))
        address = window_spread(address);
    return (address >> cpu->window_bits) & cpu->window_mask;
}

static inline unsigned data_page_index(const struct cpu *cpu, uint64_t address)
{
    return (address >> PAGE_BITS) & cpu->data_page_mask;
}

static inline unsigned fetch_page_index(uint64_t address)
{
    return (address >> PAGE_BITS) % FETCH_PAGES;
}

static inline union permission *l1_permission(const struct l1_cache *cache, uint64_t physical,
                                              uint32_t slot)
{
    return &cache->permissions[cache->silent ? slot
                                             : (physical >> cache->line_bits) & cache->set_mask];
}

#endif
