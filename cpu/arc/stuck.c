/*
 * A core is stuck when the handler of a machine check itself faults, or when one instruction keeps
 * faulting and no handler ever gets past it.
 */
#include "cpu/arc/system.h"

#include <inttypes.h>
#include <stdio.h>

enum { REPEAT_LIMIT = 1000000 };

static const struct {
    enum arc_cause cause;
    bool has_address;
    const char *name;
} causes[] = {
    { ECR_USER_MEMORY_ERROR, true, "memory error" },
    { ECR_ILLEGAL, false, "illegal instruction" },
    { ECR_ILLEGAL_SEQUENCE, false, "illegal instruction sequence" },
    { ECR_OVERLAPPING_ENTRIES, true, "overlapping TLB entries" },
    { ECR_KERNEL_MEMORY_ERROR, true, "memory error" },
    { ECR_FETCH_MEMORY_ERROR, false, "instruction fetch memory error" },
    { ECR_FETCH_MISS, true, "instruction TLB miss" },
    { ECR_LOAD_MISS, true, "TLB miss of a load" },
    { ECR_STORE_MISS, true, "TLB miss of a store" },
    { ECR_EXCHANGE_MISS, true, "TLB miss of an exchange" },
    { ECR_FETCH_PROTECTION, true, "protection violation by a fetch" },
    { ECR_LOAD_PROTECTION, true, "protection violation by a load" },
    { ECR_STORE_PROTECTION, true, "protection violation by a store" },
    { ECR_EXCHANGE_PROTECTION, true, "protection violation by an exchange" },
    { ECR_MISALIGNED, true, "misaligned access" },
    { ECR_PRIVILEGE, false, "privilege violation" },
    { ECR_TRAP, false, "trap" },
};

void arc_watch_entry(struct arc *arc, struct arc_event event)
{
    struct arc_system *system = &arc->system;
    struct arc_watch *watch = &system->watch;
    uint64_t instructions = arc->cpu.events[EVENT_INSTRUCTIONS];
    bool nested = system->status & STATUS_AE;
    if (!watch->first.cause || (!nested && instructions != watch->instructions))
        watch->first = event;
    unsigned vector = arc_vector_of(event.cause);
    bool is_interrupt = vector >= ARC_TIMER0_IRQ && vector < ARC_IRQS;
    bool repeated = !is_interrupt && event.pc == watch->last.pc &&
                    event.cause == watch->last.cause && event.address == watch->last.address;
    watch->repeats = repeated ? watch->repeats + 1 : 0;
    watch->last = event;
    watch->instructions = instructions;
    watch->at_brk = false;

    if (watch->repeats >= REPEAT_LIMIT ||
        (nested && !is_interrupt && arc_is_machine_check(system->links[LEVEL_EXCEPTION].cause))) {
        arc->cpu.stuck = true;
        cpu_attend(&arc->cpu);
    }
}

void arc_watch_return(struct arc *arc, uint32_t pc)
{
    if (pc != arc->system.watch.last.pc)
        arc->system.watch.repeats = 0;
}

static void describe(struct arc_event event, char *text, size_t size)
{
    snprintf(text, size, "interrupt %u at pc 0x%" PRIx32, arc_vector_of(event.cause), event.pc);
    for (size_t i = 0; i < COUNT_OF(causes); i++) {
        if (causes[i].cause != (event.cause & ~0xffu))
            continue;
        char detail[32] = "";
        if (causes[i].has_address)
            snprintf(detail, sizeof detail, " (address 0x%" PRIx32 ")", event.address);
        snprintf(text, size, "%s%s at pc 0x%" PRIx32, causes[i].name, detail, event.pc);
    }
}

void arc_describe_stop(const struct cpu *cpu, struct tactus_error *error)
{
    const struct arc *arc = const_arc_of(cpu);
    const struct arc_watch *watch = &arc->system.watch;
    char first[128], last[128];
    describe(watch->first, first, sizeof first);
    describe(watch->last, last, sizeof last);
    if (!cpu->stuck)
        tactus_fail(error,
                    "asleep before pc 0x%" PRIx64
                    ", and nothing can wake it (status32 is 0x%" PRIx32 ", aux_ienable 0x%" PRIx32
                    ")",
                    cpu->pc, arc_status(arc), arc->system.interrupts.enabled);
    else if (watch->at_brk)
        tactus_fail(error, "halted by the brk at pc 0x%" PRIx64, cpu->pc);
    else
        tactus_fail(error, "stuck in a trap loop: %s", last);
    if ((cpu->stuck && !watch->at_brk) || (arc->system.status & STATUS_AE))
        tactus_fail(error, "%s; the first cause was %s", error->message, first);
}
