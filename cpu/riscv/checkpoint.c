/* The fields of a hart. Each is kept as the hart holds it, not as its CSR reads. */
#include "cpu/riscv/checkpoint.h"

#include "cpu/riscv/counters.h"
#include "cpu/riscv/mmu.h"
#include "cpu/riscv/trap.h"

enum { ALL_INTERRUPTS = MACHINE_INTERRUPTS | SUPERVISOR_INTERRUPTS };

static void visit_trap_registers(struct rv_trap_registers *registers, const char *name,
                                 struct tactus_state *state)
{
    tactus_state_enter(state, "%s", name);
    TACTUS_STATE(state, "tvec", registers->tvec);
    TACTUS_STATE(state, "scratch", registers->scratch);
    TACTUS_STATE(state, "epc", registers->epc);
    TACTUS_STATE(state, "cause", registers->cause);
    TACTUS_STATE(state, "tval", registers->tval);
    tactus_state_leave(state);
}

static void visit_exception(struct rv_exception *exception, const char *name,
                            struct tactus_state *state)
{
    tactus_state_enter(state, "%s", name);
    TACTUS_STATE_UP_TO(state, "cause", exception->cause, CAUSE_STORE_PAGE);
    TACTUS_STATE(state, "value", exception->value);
    TACTUS_STATE(state, "pc", exception->pc);
    tactus_state_leave(state);
}

static void visit_watch(struct rv_trap_watch *watch, struct tactus_state *state)
{
    tactus_state_enter(state, "watch");
    visit_exception(&watch->first, "first", state);
    visit_exception(&watch->last, "last", state);
    TACTUS_STATE_UP_TO(state, "first_interrupt", watch->first_interrupt, RISCV_MACHINE_EXTERNAL);
    TACTUS_STATE(state, "active", watch->active);
    TACTUS_STATE(state, "returned", watch->returned);
    TACTUS_STATE(state, "instructions", watch->instructions);
    TACTUS_STATE(state, "repeats", watch->repeats);
    TACTUS_STATE(state, "without_progress", watch->without_progress);
    tactus_state_leave(state);
}

static void visit_counters(struct hart *hart, struct tactus_state *state)
{
    TACTUS_STATE(state, "mcounteren", hart->mcounteren);
    TACTUS_STATE(state, "scounteren", hart->scounteren);
    TACTUS_STATE(state, "mcountinhibit", hart->mcountinhibit);
    TACTUS_STATE_ARRAY(state, "counter_base", hart->counter_base, COUNTERS);
    tactus_state_numbers(state, "counter_event", hart->counter_event, sizeof(uint64_t), COUNTERS,
                         sizeof(uint64_t), EVENT_COUNT);
    TACTUS_STATE(state, "timebase_hz", hart->timebase_hz);
    tactus_state_require(state, "timebase_hz", hart->timebase_hz > 0);
    TACTUS_STATE(state, "time_offset", hart->time_offset);
    TACTUS_STATE(state, "stimecmp", hart->stimecmp);
}

/* It is restored as a guest would set it up: the addresses before any entry is locked. */
static void visit_pmp(struct pmp *pmp, struct tactus_state *state)
{
    struct pmp saved = *pmp;
    TACTUS_STATE_ARRAY(state, "pmpaddr", saved.address, pmp->entries);
    TACTUS_STATE_ARRAY(state, "pmpcfg", saved.config, pmp->entries);
    if (!tactus_state_restoring(state))
        return;
    *pmp = (struct pmp){ .entries = saved.entries };
    for (unsigned entry = 0; entry < pmp->entries; entry++)
        pmp_write_address(pmp, entry, saved.address[entry]);
    for (unsigned entry = 0; entry < pmp->entries; entry++)
        pmp_write_config(pmp, entry, saved.config[entry]);
}

void rv_checkpoint(struct cpu *cpu, struct tactus_state *state)
{
    struct hart *hart = hart_of(cpu);
    TACTUS_STATE(state, "mstatus", hart->mstatus);
    TACTUS_STATE(state, "medeleg", hart->medeleg);
    TACTUS_STATE(state, "mideleg", hart->mideleg);
    TACTUS_STATE(state, "mie", hart->mie);
    tactus_state_require(state, "mie", !(hart->mie & ~(uint64_t)ALL_INTERRUPTS));
    TACTUS_STATE(state, "mip", hart->mip);
    TACTUS_STATE(state, "lines", hart->lines);
    TACTUS_STATE(state, "menvcfg", hart->menvcfg);
    TACTUS_STATE(state, "senvcfg", hart->senvcfg);
    TACTUS_STATE_UP_TO(state, "satp", hart->satp, hart_has_supervisor(hart) ? UINT64_MAX : 0);
    visit_trap_registers(&hart->machine, "machine", state);
    visit_trap_registers(&hart->supervisor, "supervisor", state);
    visit_watch(&hart->watch, state);
    TACTUS_STATE(state, "exit_code", hart->exit_code);
    visit_counters(hart, state);
    visit_pmp(&hart->pmp, state);
    if (tactus_state_restoring(state)) {
        rv_flush_tlbs(hart, (struct tlb_selection){ 0 });
        rv_set_status(hart, cpu->mode, hart->mstatus);
        rv_update_timer(hart);
    }
    if (hart_has_supervisor(hart) && !state_is_cold(state)) {
        tlb_checkpoint(hart->instruction_tlb, "itlb", state);
        tlb_checkpoint(hart->data_tlb, "dtlb", state);
    }
}
