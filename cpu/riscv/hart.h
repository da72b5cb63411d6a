/* A RISC-V hart's privileged state, shared by the files of the front end. */
#ifndef TACTUS_CPU_RISCV_HART_H
#define TACTUS_CPU_RISCV_HART_H

#include "cpu/core.h"
#include "cpu/riscv/decode.h"
#include "cpu/riscv/pmp.h"
#include "cpu/riscv/riscv.h"
#include "models/tlb.h"

enum rv_mode { MODE_USER, MODE_SUPERVISOR, MODE_MACHINE };

/* The specification numbers machine mode 3. */
static inline unsigned rv_privilege_of(enum rv_mode mode)
{
    return mode == MODE_MACHINE ? 3 : mode;
}

static inline enum rv_mode rv_mode_of(unsigned privilege)
{
    return privilege == 3 ? MODE_MACHINE : privilege;
}

enum {
    STATUS_SIE = 1 << 1,
    STATUS_MIE = 1 << 3,
    STATUS_SPIE = 1 << 5,
    STATUS_MPIE = 1 << 7,
    STATUS_SPP = 1 << 8,
    STATUS_MPP_SHIFT = 11,
    STATUS_MPP = 3 << STATUS_MPP_SHIFT,
    STATUS_FS = 3 << 13, /* both bits: dirty */
    STATUS_MPRV = 1 << 17,
    STATUS_SUM = 1 << 18,
    STATUS_MXR = 1 << 19,
    STATUS_TVM = 1 << 20,
    STATUS_TW = 1 << 21,
    STATUS_TSR = 1 << 22,
};

enum {
    SUPERVISOR_SOFTWARE_BIT = 1 << 1,
    SUPERVISOR_TIMER_BIT = 1 << 5,
    SUPERVISOR_INTERRUPTS = 0x222,
    MACHINE_INTERRUPTS = 0x888,
};

#define ENVCFG_CBIE                                                                                \
    (BIT(4) | BIT(5)) /* 1 has cbo.inval flush, 2 is reserved, and 3 lets it drop                  \
                       */
#define ENVCFG_CBCFE BIT(6)
#define ENVCFG_STCE BIT(63)

enum rv_cause {
    CAUSE_FETCH_MISALIGNED = 0,
    CAUSE_FETCH_ACCESS = 1,
    CAUSE_ILLEGAL = 2,
    CAUSE_BREAKPOINT = 3,
    CAUSE_LOAD_MISALIGNED = 4,
    CAUSE_LOAD_ACCESS = 5,
    CAUSE_STORE_MISALIGNED = 6,
    CAUSE_STORE_ACCESS = 7,
    CAUSE_ECALL = 8, /* plus the caller's privilege */
    CAUSE_FETCH_PAGE = 12,
    CAUSE_LOAD_PAGE = 13,
    CAUSE_STORE_PAGE = 15,
};

/* The bits of the core's `ready`. */
enum { READY_FLOAT = 1, READY_FLOAT_DIRTY = 2, READY_ROUNDING = 4 };

enum { COUNTER_CYCLE, COUNTER_TIME, COUNTER_INSTRET, FIRST_HPM_COUNTER };
enum { COUNTERS = FIRST_HPM_COUNTER + RISCV_HPM_COUNTERS };

/* What machine and supervisor mode each have for taking traps. */
struct rv_trap_registers {
    uint64_t tvec, scratch, epc, cause, tval;
};

struct rv_exception {
    enum rv_cause cause;
    uint64_t value, pc;
};

/* What tells a guest that is stuck from one that handles its traps. */
struct rv_trap_watch {
    struct rv_exception first, last; /* since a handler last got anywhere */
    unsigned first_interrupt;        /* its code if the first trap was an interrupt, else 0 */
    bool active, returned;
    uint64_t instructions; /* retired before the last */
    unsigned repeats, without_progress;
};

struct hart {
    struct cpu cpu;
    struct riscv_config config;

    uint64_t mstatus; /* without its read-only fields */
    uint64_t medeleg, mideleg, mie, menvcfg, senvcfg, satp;
    uint64_t mip;   /* what software wrote */
    uint64_t lines; /* what the platform drives */
    struct rv_trap_registers machine, supervisor;
    struct rv_exception exception; /* while the core's `exception` is set */
    struct rv_trap_watch watch;
    int exit_code; /* once the core is `halted` */

    uint64_t mcounteren, scounteren, mcountinhibit;
    uint64_t counter_base[COUNTERS]; /* added to its source; the whole value while inhibited */
    uint64_t counter_event[COUNTERS];
    uint64_t timebase_hz, time_offset, stimecmp;
    bool stimecmp_reached;

    struct pmp pmp;
    struct tlb *instruction_tlb, *data_tlb;
    struct rv_decoder decoder;
};

static inline struct hart *hart_of(struct cpu *cpu)
{
    return (struct hart *)cpu;
}

static inline const struct hart *const_hart_of(const struct cpu *cpu)
{
    return (const struct hart *)cpu;
}

static inline bool hart_is_64(const struct hart *hart)
{
    return hart->config.isa.xlen == 64;
}

static inline bool hart_has(const struct hart *hart, enum riscv_extension extension)
{
    return riscv_has(&hart->config.isa, extension);
}

static inline bool hart_has_supervisor(const struct hart *hart)
{
    return hart->config.mmu != RISCV_MMU_NONE;
}

static inline unsigned hart_instruction_alignment(const struct hart *hart)
{
    return hart_has(hart, RISCV_C) ? 2 : 4;
}

/* Whether a TVM, TW or TSR bit, or the mode itself, forbids a supervisor's instruction. */
static inline bool hart_intercepts(const struct hart *hart, uint64_t status_bit)
{
    return hart->cpu.mode == MODE_USER ||
           (hart->cpu.mode == MODE_SUPERVISOR && (hart->mstatus & status_bit));
}

#endif
