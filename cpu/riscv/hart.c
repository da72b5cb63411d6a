/* Making and resetting a hart, and the front end that it shows to the core. */
#include "cpu/riscv/checkpoint.h"
#include "cpu/riscv/counters.h"
#include "cpu/riscv/debug.h"
#include "cpu/riscv/lift.h"
#include "cpu/riscv/mmu.h"
#include "cpu/riscv/stuck.h"
#include "cpu/riscv/trap.h"

#include <elf.h>

enum { DEFAULT_TIMEBASE_HZ = 10000000 };

void rv_lift(const struct cpu *cpu, uint64_t encoding, struct ir_instruction *instruction)
{
    const struct hart *hart = const_hart_of(cpu);
    struct ir_builder builder = { .instruction = instruction };
    struct rv_insn insn;
    unsigned length = rv_length(encoding);
    if (!rv_decode(hart, encoding, &insn)) {
        instruction->mnemonic = "illegal";
        instruction->timing = (struct timing_instruction){ CLASS_SYSTEM, .length = length };
        rv_lift_illegal(&builder);
        return;
    }

    instruction->mnemonic = insn.row->mnemonic;
    instruction->timing = (struct timing_instruction){
        .timing_class = insn.row->timing_class,
        .length = length,
        .destination = insn.rd,
        .sources = { insn.rs1, insn.rs2, insn.rs3 },
    };
    const uint8_t raw[] = { bit_field(encoding, 11, 7), bit_field(encoding, 19, 15),
                            bit_field(encoding, 24, 20) };
    const uint8_t expanded[] = { insn.rd, insn.rs1, insn.rs2 };
    for (unsigned i = 0; i < COUNT_OF(raw); i++)
        instruction->timing.fields[i] = length == 4 ? raw[i] : expanded[i] % RISCV_F0;
    builder.narrow = !hart_is_64(hart) || insn.row->needs.word;
    insn.row->lift(&builder, &insn);
}

static uint64_t register_mask(const struct cpu *cpu, unsigned number)
{
    return number < RISCV_F0 ? cpu->address_mask : UINT64_MAX;
}

static void set_interrupt(struct cpu *cpu, unsigned line, bool level)
{
    struct hart *hart = hart_of(cpu);
    uint64_t existing =
        MACHINE_INTERRUPTS | (hart_has_supervisor(hart) ? SUPERVISOR_INTERRUPTS : 0);
    uint64_t bit = line < 64 ? BIT(line) & existing : 0;
    hart->lines = level ? hart->lines | bit : hart->lines & ~bit;
    rv_update_interrupts(hart);
}

static void timer_expired(struct cpu *cpu)
{
    rv_update_timer(hart_of(cpu));
}

static int exit_code(const struct cpu *cpu)
{
    return const_hart_of(cpu)->exit_code;
}

static void reset(struct cpu *cpu)
{
    struct hart *hart = hart_of(cpu);
    hart->medeleg = hart->mideleg = hart->mie = hart->mip = 0;
    hart->menvcfg = hart->senvcfg = hart->satp = 0;
    hart->machine = hart->supervisor = (struct rv_trap_registers){ 0 };
    hart->watch = (struct rv_trap_watch){ 0 };
    hart->pmp = (struct pmp){ .entries = hart->config.pmp_entries };
    hart->mcounteren = hart->scounteren = hart->mcountinhibit = 0;
    for (unsigned counter = 0; counter < COUNTERS; counter++)
        hart->counter_base[counter] = hart->counter_event[counter] = 0;
    hart->counter_base[COUNTER_CYCLE] = -cpu->cycles;
    hart->counter_base[COUNTER_INSTRET] = -cpu->events[EVENT_INSTRUCTIONS];
    hart->stimecmp = UINT64_MAX;
    rv_flush_tlbs(hart, (struct tlb_selection){ 0 });
    rv_set_status(hart, MODE_MACHINE, 0);
    rv_update_timer(hart);
}

static void destroy(struct cpu *cpu)
{
    rv_mmu_destroy(hart_of(cpu));
}

static bool retime(struct cpu *cpu, struct tactus_error *error)
{
    rv_mmu_destroy(hart_of(cpu));
    return rv_mmu_create(hart_of(cpu), error);
}

/* Compilers take a5 down to a0 first; then come the stack pointer and the first saved ones. */
static const uint8_t hot_registers[] = { 15, 14, 10, 13, 2, 11, 12, 8, 9, 16, 18, 1, IR_ZERO };

static const struct front_end front_end = {
    .length = rv_length,
    .lift = rv_lift,
    .disassemble = rv_disassemble,
    .register_name = rv_register_name,
    .register_mask = register_mask,
    .helpers = rv_helpers,
    .mode_names = { "user", "supervisor", "machine" },
    .hot_registers = hot_registers,
    .debug = &rv_debug,
    .translate = rv_translate,
    .recall = rv_recall,
    .raise_fault = rv_raise_fault,
    .take_exception = rv_take_exception,
    .take_interrupt = rv_take_interrupt,
    .set_interrupt = set_interrupt,
    .timer_expired = timer_expired,
    .exit_code = exit_code,
    .reset = reset,
    .checkpoint = rv_checkpoint,
    .retime = retime,
    .describe_stop = rv_describe_stop,
    .destroy = destroy,
};

static bool check_config(const struct riscv_config *config, struct tactus_error *error)
{
    if (config->mmu != RISCV_MMU_NONE &&
        (config->mmu == RISCV_MMU_SV32) != (config->isa.xlen == 32))
        return tactus_fail(error, "RV32 has sv32, and RV64 has sv39 or sv48");
    if (config->mmu == RISCV_MMU_NONE && riscv_has(&config->isa, RISCV_SSTC))
        return tactus_fail(error, "sstc is a supervisor's timer, so it needs an MMU");
    if (config->pmp_entries > PMP_MAX_ENTRIES)
        return tactus_fail(error, "a hart has at most %d PMP entries", PMP_MAX_ENTRIES);
    return true;
}

struct cpu *riscv_create(const struct cpu_config *config, const struct riscv_config *riscv,
                         struct tactus_error *error)
{
    if (!check_config(riscv, error))
        return NULL;
    struct cpu *cpu = cpu_create(config, &front_end, sizeof(struct hart), error);
    if (!cpu)
        return NULL;
    struct hart *hart = hart_of(cpu);
    hart->config = *riscv;
    hart->timebase_hz = DEFAULT_TIMEBASE_HZ;
    cpu->variant = (uint64_t)EM_RISCV << 48 | (uint64_t)riscv->mmu << 32 | riscv->isa.extensions;
    cpu->address_mask = low_mask(riscv->isa.xlen);
    rv_decoder_init(&hart->decoder, &riscv->isa);
    if (!rv_mmu_create(hart, error)) {
        cpu_destroy(cpu);
        return NULL;
    }
    cpu_reset(cpu, 0);
    return cpu;
}

unsigned riscv_xlen(const struct cpu *cpu)
{
    return const_hart_of(cpu)->config.isa.xlen;
}

void riscv_exit(struct cpu *cpu, int code)
{
    hart_of(cpu)->exit_code = code;
    cpu->stuck = false; /* whatever it ran into while its message was on the way */
    cpu_halt(cpu);
}

void riscv_set_timebase(struct cpu *cpu, uint64_t hz, uint64_t offset)
{
    struct hart *hart = hart_of(cpu);
    hart->timebase_hz = hz;
    hart->time_offset = offset;
    rv_update_timer(hart);
}
