/* The RISC-V front end: how a hart is configured and made. */
#ifndef TACTUS_CPU_RISCV_RISCV_H
#define TACTUS_CPU_RISCV_RISCV_H

#include "cpu/cpu.h"

#ifdef __cplusplus
extern "C" {
#endif

enum riscv_extension {
    RISCV_I,
    RISCV_M,
    RISCV_A,
    RISCV_F,
    RISCV_D,
    RISCV_C,
    RISCV_ZICBOM,
    RISCV_ZICNTR,
    RISCV_ZICSR,
    RISCV_ZIFENCEI,
    RISCV_ZIHPM,
    RISCV_ZBA,
    RISCV_ZBB,
    RISCV_ZBS,
    RISCV_SSTC,
    RISCV_EXTENSION_COUNT,
};

struct riscv_isa {
    unsigned xlen;
    uint32_t extensions; /* a bit for each enum riscv_extension */
};

/* Takes strings such as "rv64gc_zba_zbb" and "rv32imac_zicsr". */
bool riscv_isa_parse(const char *text, struct riscv_isa *isa, struct tactus_error *error);
/* In canonical form, with every extension spelled out. */
void riscv_isa_format(const struct riscv_isa *isa, char *text, size_t size);
const char *riscv_extension_name(enum riscv_extension extension);

static inline bool riscv_has(const struct riscv_isa *isa, enum riscv_extension extension)
{
    return (isa->extensions >> extension) & 1;
}

/* The widest address translation that a hart has. With none, it has no supervisor mode either. */
enum riscv_mmu { RISCV_MMU_NONE, RISCV_MMU_SV32, RISCV_MMU_SV39, RISCV_MMU_SV48 };

/* For cpu_set_interrupt; each is its bit in mip. */
enum riscv_interrupt_line {
    RISCV_MACHINE_SOFTWARE = 3,
    RISCV_MACHINE_TIMER = 7,
    RISCV_SUPERVISOR_EXTERNAL = 9,
    RISCV_MACHINE_EXTERNAL = 11,
};

/* For cpu_register: x0 to x31, then f0 to f31. */
enum { RISCV_A0 = 10, RISCV_A1 = 11, RISCV_A2 = 12, RISCV_F0 = 32 };

/*
 * mhpmcounter3 and up. Each counts the event whose selector is in its mhpmevent: the enum event
 * plus one. Selector 0 counts nothing.
 */
enum { RISCV_HPM_COUNTERS = 8 };

struct riscv_config {
    struct riscv_isa isa;
    enum riscv_mmu mmu;
    uint64_t hart_id;
    unsigned pmp_entries; /* 0 to 16 */
};

extern const struct extension_space riscv_extension_space;

struct cpu *riscv_create(const struct cpu_config *config, const struct riscv_config *riscv,
                         struct tactus_error *error);

unsigned riscv_xlen(const struct cpu *cpu);

/* cpu_halt, with an exit code. */
void riscv_exit(struct cpu *cpu, int code);

/*
 * The `time` register reads clock_ticks_at(now, hz) + offset, as the platform's mtime does. Until
 * this is called it counts at 10 MHz from zero.
 */
void riscv_set_timebase(struct cpu *cpu, uint64_t hz, uint64_t offset);

#ifdef __cplusplus
}
#endif

#endif
