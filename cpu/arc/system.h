/* An ARC700's privileged state, shared by the files that are not about instructions. */
#ifndef TACTUS_CPU_ARC_SYSTEM_H
#define TACTUS_CPU_ARC_SYSTEM_H

#include "cpu/arc/arc.h"
#include "cpu/arc/isa.h"
#include "models/arc_mmu.h"

/* The bits of STATUS32 that isa.h leaves out. */
enum {
    STATUS_H = 1 << 0,
    STATUS_E1 = 1 << 1,
    STATUS_E2 = 1 << 2,
    STATUS_A1 = 1 << 3,
    STATUS_A2 = 1 << 4,
    STATUS_AE = 1 << 5,
    STATUS_U = 1 << 7,
    STATUS_ENABLES = STATUS_E1 | STATUS_E2,
    STATUS_SYSTEM = STATUS_ENABLES | STATUS_A1 | STATUS_A2 | STATUS_AE | STATUS_U,
    STATUS_SAVED = STATUS_SYSTEM | ARC_STATUS_DE | ARC_STATUS_ZNCV | ARC_STATUS_L,
};

/* Values of ECR: a vector, a cause and a parameter, of a byte each. */
enum arc_cause {
    ECR_USER_MEMORY_ERROR = 0x010000, /* taken as an interrupt, so ECR never holds it */
    ECR_ILLEGAL = 0x020000,
    ECR_ILLEGAL_SEQUENCE = 0x020100,
    ECR_DOUBLE_FAULT = 0x200000,
    ECR_OVERLAPPING_ENTRIES = 0x200100,
    ECR_KERNEL_MEMORY_ERROR = 0x200400,
    ECR_FETCH_MEMORY_ERROR = 0x200600,
    ECR_FETCH_MISS = 0x210000,
    ECR_LOAD_MISS = 0x220100,
    ECR_STORE_MISS = 0x220200,
    ECR_EXCHANGE_MISS = 0x220300,
    ECR_FETCH_PROTECTION = 0x230000,
    ECR_LOAD_PROTECTION = 0x230100,
    ECR_STORE_PROTECTION = 0x230200,
    ECR_EXCHANGE_PROTECTION = 0x230300,
    ECR_MISALIGNED = 0x230400,
    ECR_PRIVILEGE = 0x240000,
    ECR_TRAP = 0x250000,
};

static inline unsigned arc_vector_of(uint32_t cause)
{
    return cause >> 16;
}

static inline bool arc_is_machine_check(uint32_t cause)
{
    return arc_vector_of(cause) == arc_vector_of(ECR_DOUBLE_FAULT);
}

/* An exception; or an interrupt, whose cause has only a vector. */
struct arc_event {
    uint32_t cause, address, pc;
};

/* What an exception, or an interrupt of one level, saves. */
struct arc_link {
    uint32_t status, bta, cause;
};

enum { LEVEL_EXCEPTION, LEVEL_1, LEVEL_2, LEVELS };

/* Each has a bit for each IRQ. */
struct arc_interrupts {
    uint32_t lines;   /* what the platform drives */
    uint32_t sources; /* those, the timers and the hint, as they last were */
    uint32_t pulses;  /* edges that have not been served */
    uint32_t level_2, enabled, by_pulse;
};

enum { TIMER_IE = 1, TIMER_NH = 2, TIMER_W = 4, TIMER_IP = 8, TIMERS = 2 };

struct arc_timer {
    uint64_t since; /* the cycle in which it held `count` */
    uint32_t count, control, limit;
};

enum { ICACHE, DCACHE };
enum { CACHE_CONTROL_OFF = 0x01, CACHE_CONTROL_FLUSHES = 0x40 };

#define PID_TRANSLATES UINT32_C(0x80000000)

/* What tells a guest that is stuck from one that handles its exceptions. */
struct arc_watch {
    struct arc_event first, last; /* since a handler was last entered from outside any */
    uint64_t instructions;        /* retired before the last */
    unsigned repeats;
    bool at_brk;
};

/* All that a reset sets afresh. */
struct arc_system {
    uint32_t status; /* STATUS_SYSTEM of it */
    struct arc_link links[LEVELS];
    uint32_t eret, efa, vector_base, semaphore, xpu;
    bool has_vectors;
    struct arc_interrupts interrupts;
    uint32_t hint, levels_taken;
    struct arc_timer timers[TIMERS];
    uint32_t cache_control[2], cache_tag[2];
    uint32_t pid, tlb_index, scratch;
    struct arc_page page; /* TLBPD0 and TLBPD1 */
    struct arc_watch watch;
};

struct arc {
    struct cpu cpu;
    struct arc_config config;
    struct arc_system system;
    struct arc_event raised; /* while the core's `exception` or `traps_after` is set */
    struct arc_tlb tlb;
};

static inline struct arc *arc_of(struct cpu *cpu)
{
    return (struct arc *)cpu;
}

static inline const struct arc *const_arc_of(const struct cpu *cpu)
{
    return (const struct arc *)cpu;
}

static inline uint32_t arc_status(const struct arc *arc)
{
    return arc->system.status | arc_status_bits(&arc->cpu) | (arc->cpu.halted ? STATUS_H : 0);
}

/* trap.c */

void arc_raise(struct arc *arc, uint32_t cause, uint32_t address);
void arc_raise_fault(struct cpu *cpu, enum fault fault, enum access_kind kind, uint64_t address);
void arc_take_exception(struct cpu *cpu, uint64_t encoding);
void arc_take_interrupt(struct cpu *cpu);
/* Sets the bits of STATUS_SYSTEM, and what follows from them. */
void arc_set_status(struct arc *arc, uint32_t status);
uint32_t arc_pending_interrupts(const struct arc *arc);
/* After any change to what raises, enables or ranks an interrupt. */
void arc_update_interrupts(struct arc *arc);

/* timers.c */

/* As it is in this cycle. */
struct arc_timer arc_timer_now(const struct arc *arc, unsigned number);
void arc_set_timer(struct arc *arc, unsigned number, struct arc_timer timer);
void arc_update_timers(struct cpu *cpu);
/* Only sets the time of the next update, and the interrupts, from the timers as they are. */
void arc_schedule_timers(struct arc *arc);

/* mmu.c */

bool arc_translate(struct cpu *cpu, uint64_t address, unsigned size, enum access_kind kind,
                   struct translation *translation);
/* With no effect on any state, and whatever the rights. */
bool arc_peek_translation(const struct cpu *cpu, uint64_t address, uint64_t *physical);
bool arc_is_translated(const struct arc *arc, uint32_t address);
void arc_set_pid(struct arc *arc, uint32_t value);
void arc_run_tlb_command(struct arc *arc, uint32_t command);

/* auxiliary.c */

enum { ARC_AUX_PC = 0x06, ARC_AUX_STATUS32 = 0x0a, ARC_AUX_BTA = 0x412, ARC_AUX_LIMIT = 0x419 };

/* NULL unless this core has a register of that number, and it can be read. */
const char *arc_aux_name(const struct arc *arc, uint32_t number);
/* For a register that has a name, whatever the mode. The second is false if it is read-only. */
uint32_t arc_peek_aux(const struct arc *arc, uint32_t number);
bool arc_poke_aux(struct arc *arc, uint32_t number, uint32_t value);
/* Makes the caches follow their control registers. */
void arc_update_caches(struct arc *arc);

/* stuck.c */

void arc_watch_entry(struct arc *arc, struct arc_event event);
void arc_watch_return(struct arc *arc, uint32_t pc);
void arc_describe_stop(const struct cpu *cpu, struct tactus_error *error);

/* checkpoint.c and debug.c */

void arc_checkpoint(struct cpu *cpu, struct tactus_state *state);
extern const struct debug_front_end arc_debug;

#endif
