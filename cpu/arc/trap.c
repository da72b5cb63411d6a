/* The interrupt controller, and entering and leaving handlers. */
#include "cpu/arc/system.h"

#include <string.h>

enum { VECTOR_BYTES = 8 };

void arc_raise(struct arc *arc, uint32_t cause, uint32_t address)
{
    arc->cpu.exception = true;
    arc->raised = (struct arc_event){ cause, address };
}

void arc_raise_illegal(struct cpu *cpu)
{
    arc_raise(arc_of(cpu), ECR_ILLEGAL, 0);
}

void arc_raise_privileged(struct cpu *cpu)
{
    arc_raise(arc_of(cpu), ECR_PRIVILEGE, 0);
}

void arc_raise_fault(struct cpu *cpu, enum fault fault, enum access_kind kind, uint64_t address)
{
    enum arc_cause refused = kind == ACCESS_FETCH    ? ECR_FETCH_MEMORY_ERROR
                             : cpu->mode == ARC_USER ? ECR_USER_MEMORY_ERROR
                                                     : ECR_KERNEL_MEMORY_ERROR;
    const enum arc_cause causes[] = { [FAULT_MISALIGNED] = ECR_MISALIGNED,
                                      [FAULT_ACCESS] = refused,
                                      [FAULT_SEQUENCE] = ECR_ILLEGAL_SEQUENCE };
    arc_raise(arc_of(cpu), causes[fault], address);
}

uint32_t arc_pending_interrupts(const struct arc *arc)
{
    const struct arc_interrupts *interrupts = &arc->system.interrupts;
    return (interrupts->sources & ~interrupts->by_pulse) | interrupts->pulses;
}

/* Of the pending interrupts that are enabled, those of the higher level that has any. */
static uint32_t takeable(const struct arc *arc)
{
    const struct arc_system *system = &arc->system;
    uint32_t pending = arc_pending_interrupts(arc) & system->interrupts.enabled;
    if ((system->status & STATUS_E2) && (pending & system->interrupts.level_2))
        return pending & system->interrupts.level_2;
    return system->status & STATUS_E1 ? pending & ~system->interrupts.level_2 : 0;
}

void arc_set_status(struct arc *arc, uint32_t status)
{
    struct cpu *cpu = &arc->cpu;
    arc->system.status = status & STATUS_SYSTEM;
    cpu_set_mode(cpu, status & STATUS_U ? ARC_USER : ARC_KERNEL);
    cpu->interrupt_pending = cpu->interrupt_ready = takeable(arc);
    if (cpu->interrupt_ready)
        cpu_attend(cpu);
}

void arc_update_interrupts(struct arc *arc)
{
    struct arc_system *system = &arc->system;
    struct arc_interrupts *interrupts = &system->interrupts;
    uint32_t sources = interrupts->lines | (system->hint ? BIT(system->hint) : 0);
    for (unsigned number = 0; number < TIMERS; number++)
        sources |= system->timers[number].control & TIMER_IP ? BIT(ARC_TIMER0_IRQ + number) : 0;
    interrupts->pulses =
        (interrupts->pulses | (sources & ~interrupts->sources)) & interrupts->by_pulse;
    interrupts->sources = sources;
    arc_set_status(arc, system->status);
}

/* `length` is that of the instruction at pc, or 0 if it has not been fetched. */
static void enter_handler(struct arc *arc, unsigned level, struct arc_event event, unsigned length)
{
    static const struct {
        uint8_t kept, set;
    } changes[LEVELS] = {
        [LEVEL_EXCEPTION] = { STATUS_A1 | STATUS_A2, STATUS_AE },
        [LEVEL_1] = { STATUS_E2, STATUS_A1 },
        [LEVEL_2] = { 0, STATUS_A2 },
    };
    struct cpu *cpu = &arc->cpu;
    struct arc_system *system = &arc->system;
    uint32_t status = arc_status(arc), bta = arc_bta(cpu, length);
    unsigned vector = arc_vector_of(event.cause);
    system->links[level] =
        (struct arc_link){ status, bta, level == LEVEL_EXCEPTION ? event.cause : vector };
    if (level == LEVEL_EXCEPTION) {
        system->eret = cpu->pc;
        system->efa = event.address;
    } else {
        cpu->slots[arc_slot(ARC_ILINK1 + level - LEVEL_1)] = cpu->pc;
    }
    system->levels_taken |= level == LEVEL_1 ? 1 : 2;
    cpu->pc = system->vector_base + vector * VECTOR_BYTES;
    cpu->slots[IR_RESERVATION] = IR_NOT_RESERVED;
    arc_set_status_bits(cpu, (status & ARC_STATUS_ZNCV) | ARC_STATUS_L, bta);
    arc_set_status(arc, (status & changes[level].kept) | changes[level].set);
}

void arc_take_interrupt(struct cpu *cpu)
{
    struct arc *arc = arc_of(cpu);
    unsigned number = (unsigned)__builtin_ctz(takeable(arc));
    struct arc_event event = { .cause = number << 16, .pc = cpu->pc };
    arc->system.interrupts.pulses &= ~BIT(number);
    arc_watch_entry(arc, event);
    enter_handler(arc, arc->system.interrupts.level_2 & BIT(number) ? LEVEL_2 : LEVEL_1, event, 0);
}

/* Adds what only the instruction and its address can say. */
static struct arc_event complete(struct arc *arc, struct arc_event event,
                                 const struct ir_instruction *instruction)
{
    if (arc_vector_of(event.cause) == arc_vector_of(ECR_TRAP))
        return event;
    event.pc = arc->cpu.pc;
    if (event.cause == ECR_ILLEGAL || event.cause == ECR_ILLEGAL_SEQUENCE ||
        event.cause == ECR_PRIVILEGE)
        event.address = event.pc;
    if (event.cause == ECR_STORE_MISS && strncmp(instruction->mnemonic, "ex", 2) == 0)
        event.cause = ECR_EXCHANGE_MISS;
    if (event.cause == ECR_STORE_PROTECTION && strncmp(instruction->mnemonic, "ex", 2) == 0)
        event.cause = ECR_EXCHANGE_PROTECTION;
    return event;
}

/* The handler finds the first word of the missing entry made ready. */
static void note_miss(struct arc *arc, struct arc_event event)
{
    bool fetch = event.cause == ECR_FETCH_MISS;
    if (!fetch && arc_vector_of(event.cause) != arc_vector_of(ECR_LOAD_MISS))
        return;
    if (arc->cpu.config.core)
        arc->cpu.events[fetch ? EVENT_ITLB_MISSES : EVENT_DTLB_MISSES]++;
    arc->system.page.virtual_word = (event.address & ~low_mask(arc->tlb.page_bits)) |
                                    ARC_PAGE_VALID | (arc->system.pid & ARC_PAGE_SPACE);
}

void arc_take_exception(struct cpu *cpu, uint64_t encoding)
{
    struct arc *arc = arc_of(cpu);
    const struct ir_instruction *instruction = &cpu_decode(cpu, encoding)->instruction;
    struct arc_event event = complete(arc, arc->raised, instruction);
    unsigned length = encoding ? instruction->timing.length : 0;
    arc_watch_entry(arc, event);
    if (event.cause == ECR_USER_MEMORY_ERROR) {
        enter_handler(arc, LEVEL_2, event, length);
        return;
    }
    /* Errors of the TLB and of the kernel's data outrank a double fault. */
    if ((arc->system.status & STATUS_AE) && event.cause != ECR_OVERLAPPING_ENTRIES &&
        event.cause != ECR_KERNEL_MEMORY_ERROR)
        event.cause = ECR_DOUBLE_FAULT;
    if (arc_is_machine_check(event.cause))
        arc_set_pid(arc, arc->system.pid & ~PID_TRANSLATES);
    note_miss(arc, event);
    enter_handler(arc, LEVEL_EXCEPTION, event, length);
}

static bool is_kernel(struct cpu *cpu)
{
    if (cpu->mode != ARC_KERNEL)
        arc_raise_privileged(cpu);
    return cpu->mode == ARC_KERNEL;
}

void arc_return(struct cpu *cpu, unsigned level)
{
    struct arc *arc = arc_of(cpu);
    uint32_t status = arc->system.status;
    if (!is_kernel(cpu))
        return;
    if (level == LEVEL_EXCEPTION && !(status & STATUS_AE))
        level = status & STATUS_A2 ? LEVEL_2 : status & STATUS_A1 ? LEVEL_1 : LEVEL_EXCEPTION;
    const struct arc_link *link = &arc->system.links[level];
    cpu->next_pc = level == LEVEL_EXCEPTION
                       ? arc->system.eret
                       : cpu->slots[arc_slot(ARC_ILINK1 + level - LEVEL_1)] & ~1u;
    cpu->redirected = true;
    cpu->slots[IR_RESERVATION] = IR_NOT_RESERVED;
    arc_watch_return(arc, cpu->next_pc);
    arc_set_status_bits(cpu, link->status, link->bta);
    arc_set_status(arc, link->status);
}

void arc_flag(struct cpu *cpu, uint32_t value)
{
    struct arc *arc = arc_of(cpu);
    if (cpu->mode == ARC_KERNEL && (value & STATUS_H)) {
        cpu_halt(cpu);
        return;
    }
    arc_set_zncv(cpu, value);
    if (cpu->mode == ARC_KERNEL)
        arc_set_status(arc, (arc->system.status & ~STATUS_ENABLES) | (value & STATUS_ENABLES));
}

void arc_sleep(struct cpu *cpu, uint32_t value)
{
    struct arc *arc = arc_of(cpu);
    uint32_t enables = value * STATUS_E1 & STATUS_ENABLES;
    if (!is_kernel(cpu))
        return;
    if (enables)
        arc_set_status(arc, (arc->system.status & ~STATUS_ENABLES) | enables);
    cpu->sleeping = true;
    cpu_attend(cpu);
}

/* The instruction at pc runs again. */
static void stay(struct cpu *cpu)
{
    cpu->next_pc = cpu->pc;
    cpu->redirected = true;
    cpu_attend(cpu);
}

void arc_break(struct cpu *cpu)
{
    if (!is_kernel(cpu))
        return;
    arc_of(cpu)->system.watch.at_brk = cpu->stuck = true;
    stay(cpu);
}

void arc_trap(struct cpu *cpu, unsigned parameter)
{
    struct arc *arc = arc_of(cpu);
    enum arc_host_calls when = arc->config.host_calls;
    if (parameter == 0 && cpu->mode == ARC_KERNEL && cpu->host.call &&
        (when == ARC_HOST_CALLS_ON || (when == ARC_HOST_CALLS_AUTO && !arc->system.has_vectors))) {
        if (cpu_may_reach_out(cpu) && !cpu->host.call(cpu->host.context, cpu))
            stay(cpu);
        return;
    }
    cpu->traps_after = true;
    arc->raised = (struct arc_event){ ECR_TRAP | parameter, cpu->pc, cpu->pc };
}
