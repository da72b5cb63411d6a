/*
 * A hart is stuck when it traps again and again with nothing retired in between, or when one
 * instruction keeps faulting and no handler ever gets past it.
 */
#include "cpu/riscv/stuck.h"

#include <inttypes.h>
#include <stdio.h>

enum { WITHOUT_PROGRESS_LIMIT = 16, REPEAT_LIMIT = 1000000 };

static const char *const cause_names[16] = {
    [CAUSE_FETCH_MISALIGNED] = "misaligned jump target",
    [CAUSE_FETCH_ACCESS] = "instruction access fault",
    [CAUSE_ILLEGAL] = "illegal instruction",
    [CAUSE_BREAKPOINT] = "breakpoint",
    [CAUSE_LOAD_MISALIGNED] = "misaligned load",
    [CAUSE_LOAD_ACCESS] = "load access fault",
    [CAUSE_STORE_MISALIGNED] = "misaligned store",
    [CAUSE_STORE_ACCESS] = "store access fault",
    [CAUSE_ECALL] = "environment call from user mode",
    [CAUSE_ECALL + 1] = "environment call from supervisor mode",
    [CAUSE_ECALL + 3] = "environment call from machine mode",
    [CAUSE_FETCH_PAGE] = "instruction page fault",
    [CAUSE_LOAD_PAGE] = "load page fault",
    [CAUSE_STORE_PAGE] = "store page fault",
};

void rv_watch_interrupt(struct hart *hart, unsigned code)
{
    if (!hart->watch.active)
        hart->watch = (struct rv_trap_watch){ .first = { .pc = hart->cpu.pc },
                                              .first_interrupt = code,
                                              .active = true };
}

void rv_watch_exception(struct hart *hart, struct rv_exception exception)
{
    struct rv_trap_watch *watch = &hart->watch;
    uint64_t instructions = hart->cpu.events[EVENT_INSTRUCTIONS];
    if (!watch->active)
        *watch = (struct rv_trap_watch){ .first = exception, .active = true };

    /* A handler that returns to meet another address, as in demand paging, is getting on. */
    bool repeated = exception.pc == watch->last.pc && exception.cause == watch->last.cause &&
                    (!watch->returned || exception.value == watch->last.value);
    if (watch->returned && !repeated) {
        watch->first = exception;
        watch->first_interrupt = 0;
    }
    watch->repeats = repeated ? watch->repeats + 1 : 0;
    watch->without_progress = instructions == watch->instructions ? watch->without_progress + 1 : 0;
    watch->last = exception;
    watch->instructions = instructions;
    watch->returned = false;

    if (watch->repeats >= REPEAT_LIMIT || watch->without_progress >= WITHOUT_PROGRESS_LIMIT) {
        hart->cpu.stuck = true;
        cpu_attend(&hart->cpu);
    }
}

/* Firmware hands a trap on to the supervisor's handler by returning to it. */
static bool forwards_trap(const struct hart *hart, uint64_t pc)
{
    return hart->cpu.mode == MODE_MACHINE && pc == (hart->supervisor.tvec & ~UINT64_C(3)) &&
           hart->supervisor.epc == hart->watch.last.pc &&
           hart->supervisor.cause == hart->watch.last.cause;
}

void rv_watch_return(struct hart *hart, uint64_t pc)
{
    if (forwards_trap(hart, pc))
        return;
    hart->watch.returned = true;
    if (pc != hart->watch.last.pc)
        hart->watch.active = false;
}

static void describe_exception(struct rv_exception exception, char *text, size_t size)
{
    char detail[40] = "";
    if (exception.cause == CAUSE_ILLEGAL)
        snprintf(detail, sizeof detail, " (0x%08" PRIx64 ")", exception.value);
    else if (exception.cause != CAUSE_BREAKPOINT && (exception.cause & ~3u) != CAUSE_ECALL)
        snprintf(detail, sizeof detail, " (address 0x%" PRIx64 ")", exception.value);
    snprintf(text, size, "%s%s at pc 0x%" PRIx64, cause_names[exception.cause], detail,
             exception.pc);
}

static void describe_first(const struct rv_trap_watch *watch, char *text, size_t size)
{
    static const char *const sources[] = { "software", "timer", "external" };
    unsigned code = watch->first_interrupt;
    if (code)
        snprintf(text, size, "%s %s interrupt at pc 0x%" PRIx64,
                 code & 2 ? "machine" : "supervisor", sources[code / 4], watch->first.pc);
    else
        describe_exception(watch->first, text, size);
}

void rv_describe_stop(const struct cpu *cpu, struct tactus_error *error)
{
    const struct hart *hart = const_hart_of(cpu);
    char first[128], last[128];
    describe_first(&hart->watch, first, sizeof first);
    describe_exception(hart->watch.last, last, sizeof last);
    if (cpu->stuck) {
        tactus_fail(error, "stuck in a trap loop: %s; the first cause was %s", last, first);
        return;
    }
    tactus_fail(error,
                "asleep in the wfi at pc 0x%" PRIx64 ", and nothing can wake it (mie is 0x%" PRIx64
                ")",
                cpu->pc - 4, hart->mie);
    if (hart->watch.active && !hart->watch.returned)
        tactus_fail(error, "%s; the first cause was %s", error->message, first);
}
