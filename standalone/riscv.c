/* A RISC-V hart on its own: its settings, and its part in lock-step. */
#include "standalone/isa.h"

#include "base/clock.h"
#include "cpu/riscv/csr.h"
#include "cpu/riscv/trap.h"

#include <elf.h>

static struct cpu *create(const char *name, struct settings *settings,
                          const struct cpu_config *config, struct isa_facts *facts)
{
    static const char *const mmus[] = {
        [RISCV_MMU_NONE] = "none",
        [RISCV_MMU_SV32] = "sv32",
        [RISCV_MMU_SV39] = "sv39",
        [RISCV_MMU_SV48] = "sv48",
        NULL,
    };
    struct riscv_config riscv = { 0 };
    riscv.mmu = settings_choice(settings, "mmu", mmus, RISCV_MMU_NONE);
    riscv.hart_id = settings_number(settings, "hart", QUANTITY_COUNT, 0, UINT32_MAX, 0);
    riscv.pmp_entries = settings_number(settings, "pmp", QUANTITY_COUNT, 0, PMP_MAX_ENTRIES, 0);
    uint64_t timebase_hz =
        settings_number(settings, "timebase", QUANTITY_FREQUENCY, 1, PICOSECONDS_PER_SECOND, 0);
    if (!settings_finish(settings) || !riscv_isa_parse(name, &riscv.isa, settings->error))
        return NULL;

    *facts = (struct isa_facts){
        .word_bits = riscv.isa.xlen,
        .interrupt_lines =
            MACHINE_INTERRUPTS | (riscv.mmu == RISCV_MMU_NONE ? 0 : SUPERVISOR_INTERRUPTS),
    };
    struct cpu *cpu = riscv_create(config, &riscv, settings->error);
    if (cpu && timebase_hz)
        riscv_set_timebase(cpu, timebase_hz, 0);
    return cpu;
}

/* Time stands at its end, so that stimecmp has been reached whenever the RTL says that it has. */
static void begin(struct cpu *cpu)
{
    riscv_set_timebase(cpu, 0, UINT64_MAX);
}

/* Without user mode, MPP is always machine mode, and MPRV and TW are zero. */
static void stay_privileged(struct cpu *cpu)
{
    struct hart *hart = hart_of(cpu);
    rv_set_status(hart, MODE_MACHINE, (hart->mstatus | STATUS_MPP) & ~(STATUS_MPRV | STATUS_TW));
}

static struct isa_trap last_trap(const struct cpu *cpu)
{
    const struct hart *hart = const_hart_of(cpu);
    const struct rv_trap_registers *trap =
        cpu->mode == MODE_MACHINE ? &hart->machine : &hart->supervisor;
    return (struct isa_trap){ trap->cause & (cpu->address_mask >> 1), trap->tval };
}

static bool system_source(uint64_t encoding, char *name, size_t size)
{
    enum { OPCODE_SYSTEM = 0x73 };
    if (bit_field(encoding, 6, 0) != OPCODE_SYSTEM || bit_field(encoding, 13, 12) == 0)
        return false;
    rv_csr_name(bit_field(encoding, 31, 20), name, size);
    return true;
}

static const char *const unpredictable[] = {
    "*cycle*",   "time*",   "*instret*", "*hpm*",      "[ms]ip", "misa",
    "mvendorid", "marchid", "mimpid",    "mconfigptr", NULL,
};

static const struct isa_lockstep lockstep = { begin, stay_privileged, last_trap, system_source,
                                              unpredictable };

const struct isa riscv_standalone = { "rv", "rv32imc, rv64gc", EM_RISCV, create, &lockstep };
