/* The fields of an ARC700. Software sees the TLB's entries, so even a cold restore keeps them. */
#include "cpu/arc/system.h"

static void visit_event(struct arc_event *event, const char *name, struct tactus_state *state)
{
    tactus_state_enter(state, "%s", name);
    TACTUS_STATE(state, "cause", event->cause);
    TACTUS_STATE(state, "address", event->address);
    TACTUS_STATE(state, "pc", event->pc);
    tactus_state_leave(state);
}

static void visit_traps(struct arc_system *system, struct tactus_state *state)
{
    TACTUS_STATE(state, "status", system->status);
    TACTUS_STATE_MEMBERS(state, "link_status", system->links, LEVELS, status, UINT32_MAX);
    TACTUS_STATE_MEMBERS(state, "link_bta", system->links, LEVELS, bta, UINT32_MAX);
    TACTUS_STATE_MEMBERS(state, "link_cause", system->links, LEVELS, cause, UINT32_MAX);
    TACTUS_STATE(state, "eret", system->eret);
    TACTUS_STATE(state, "efa", system->efa);
    TACTUS_STATE(state, "vector_base", system->vector_base);
    tactus_state_require(state, "vector_base", system->vector_base % ARC_VECTOR_ALIGNMENT == 0);
    tactus_state_require(state, "eret", system->eret % 2 == 0);
    TACTUS_STATE(state, "has_vectors", system->has_vectors);

    tactus_state_enter(state, "watch");
    visit_event(&system->watch.first, "first", state);
    visit_event(&system->watch.last, "last", state);
    TACTUS_STATE(state, "instructions", system->watch.instructions);
    TACTUS_STATE(state, "repeats", system->watch.repeats);
    TACTUS_STATE(state, "at_brk", system->watch.at_brk);
    tactus_state_leave(state);
}

static void visit_interrupts(struct arc *arc, struct tactus_state *state)
{
    struct arc_system *system = &arc->system;
    TACTUS_STATE(state, "lines", system->interrupts.lines);
    TACTUS_STATE(state, "sources", system->interrupts.sources);
    TACTUS_STATE(state, "pulses", system->interrupts.pulses);
    TACTUS_STATE(state, "level_2", system->interrupts.level_2);
    TACTUS_STATE(state, "enabled", system->interrupts.enabled);
    TACTUS_STATE(state, "by_pulse", system->interrupts.by_pulse);
    TACTUS_STATE_UP_TO(state, "hint", system->hint, ARC_IRQS - 1);
    TACTUS_STATE(state, "levels_taken", system->levels_taken);
    TACTUS_STATE_MEMBERS(state, "timer_since", system->timers, TIMERS, since, arc->cpu.cycles);
    TACTUS_STATE_MEMBERS(state, "timer_count", system->timers, TIMERS, count, UINT32_MAX);
    TACTUS_STATE_MEMBERS(state, "timer_control", system->timers, TIMERS, control, UINT32_MAX);
    TACTUS_STATE_MEMBERS(state, "timer_limit", system->timers, TIMERS, limit, UINT32_MAX);
}

static void visit_mmu(struct arc *arc, struct tactus_state *state)
{
    struct arc_system *system = &arc->system;
    struct arc_tlb *tlb = &arc->tlb;
    const unsigned own[] = { tlb->entry_count, tlb->ways, tlb->page_bits };
    unsigned saved[] = { own[0], own[1], own[2] };
    TACTUS_STATE_ARRAY(state, "tlb_shape", saved, COUNT_OF(saved));
    if (saved[0] != own[0] || saved[1] != own[1] || saved[2] != own[2])
        tactus_state_fail(state, "it was saved with another MMU, whose shape the guest knows");
    if (!tlb->entry_count)
        return;
    TACTUS_STATE(state, "pid", system->pid);
    TACTUS_STATE(state, "tlb_index", system->tlb_index);
    TACTUS_STATE(state, "tlbpd0", system->page.virtual_word);
    TACTUS_STATE(state, "tlbpd1", system->page.physical_word);
    TACTUS_STATE(state, "scratch", system->scratch);
    TACTUS_STATE(state, "tlb_random", tlb->random);
    TACTUS_STATE_MEMBERS(state, "tlb_virtual", tlb->entries, own[0], virtual_word, UINT32_MAX);
    TACTUS_STATE_MEMBERS(state, "tlb_physical", tlb->entries, own[0], physical_word, UINT32_MAX);
}

void arc_checkpoint(struct cpu *cpu, struct tactus_state *state)
{
    struct arc *arc = arc_of(cpu);
    bool big_endian = cpu->big_endian;
    TACTUS_STATE(state, "big_endian", big_endian);
    if (big_endian != cpu->big_endian)
        tactus_state_fail(state, "it was saved with the other byte order");
    TACTUS_STATE(state, "semaphore", arc->system.semaphore);
    TACTUS_STATE(state, "xpu", arc->system.xpu);
    TACTUS_STATE_ARRAY(state, "cache_control", arc->system.cache_control, 2);
    TACTUS_STATE_ARRAY(state, "cache_tag", arc->system.cache_tag, 2);
    visit_traps(&arc->system, state);
    visit_interrupts(arc, state);
    visit_mmu(arc, state);
    if (tactus_state_restoring(state)) {
        arc_update_caches(arc);
        arc_schedule_timers(arc);
    }
}
