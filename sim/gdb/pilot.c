/* A coroutine around system_run. */
#include "sim/gdb/pilot.h"

#include "base/host_time.h"
#include "base/pages.h"
#include "cpu/debug.h"

#include <stdlib.h>
#include <ucontext.h>

enum { STACK_BYTES = 8 << 20 };

struct pilot {
    struct system *system;
    struct run_limits limits;
    ucontext_t caller, run;
    void *stack;
    enum pause pause;
    unsigned core;
    bool leaving;
    double frozen_seconds; /* of this run */
};

/* Says whether the run goes on. */
static bool freeze(struct pilot *pilot, enum pause pause)
{
    if (!pilot->leaving) {
        double start = host_time_seconds();
        pilot->pause = pause;
        swapcontext(&pilot->run, &pilot->caller);
        pilot->frozen_seconds += host_time_seconds() - start;
    }
    return !pilot->leaving;
}

static bool on_halt(void *context, struct cpu *cpu)
{
    struct pilot *pilot = context;
    for (pilot->core = 0; pilot->system->cpus[pilot->core] != cpu;)
        pilot->core++;
    return freeze(pilot, PAUSE_HALT);
}

static bool on_poll(void *pilot)
{
    return freeze(pilot, PAUSE_POLL);
}

/* makecontext passes only ints. */
static void run(unsigned high, unsigned low)
{
    struct pilot *pilot = (struct pilot *)(uintptr_t)((uint64_t)high << 32 | low);
    for (;;) {
        pilot->frozen_seconds = 0;
        system_run(pilot->system, &pilot->limits);
        pilot->system->host_seconds -= pilot->frozen_seconds;
        pilot->pause = PAUSE_RETURN;
        swapcontext(&pilot->run, &pilot->caller);
    }
}

static void prepare_run(struct pilot *pilot)
{
    getcontext(&pilot->run);
    pilot->run.uc_stack = (stack_t){ .ss_sp = pilot->stack, .ss_size = STACK_BYTES };
    uint64_t address = (uintptr_t)pilot;
    makecontext(&pilot->run, (void (*)(void))run, 2, (unsigned)(address >> 32), (unsigned)address);
}

static void take_control(struct system *system, struct pilot *pilot)
{
    for (unsigned core = 0; core < system->cpu_count; core++)
        debug_set_handler(system->cpus[core], pilot ? on_halt : NULL, pilot);
    bus_kernel_on_poll(system->kernel, pilot ? on_poll : NULL, pilot);
}

struct pilot *pilot_create(struct system *system)
{
    struct pilot *pilot = calloc(1, sizeof *pilot);
    if (!pilot || !(pilot->stack = pages_reserve(STACK_BYTES))) {
        free(pilot);
        return NULL;
    }
    pilot->system = system;
    pilot->pause = PAUSE_RETURN;
    prepare_run(pilot);
    take_control(system, pilot);
    return pilot;
}

void pilot_destroy(struct pilot *pilot)
{
    if (!pilot)
        return;
    take_control(pilot->system, NULL);
    pages_release(pilot->stack, STACK_BYTES);
    free(pilot);
}

bool pilot_is_between_runs(const struct pilot *pilot)
{
    return pilot->pause == PAUSE_RETURN;
}

enum pause pilot_run(struct pilot *pilot, const struct run_limits *limits, unsigned *core)
{
    if (pilot_is_between_runs(pilot))
        pilot->limits = *limits;
    swapcontext(&pilot->caller, &pilot->run);
    if (pilot->pause == PAUSE_HALT)
        *core = pilot->core;
    return pilot->pause;
}

static void halt_all_at(const struct system *system, uint64_t steps)
{
    for (unsigned core = 0; core < system->cpu_count; core++)
        debug_halt_at(system->cpus[core], steps);
}

void pilot_leave(struct pilot *pilot)
{
    /* If a reboot is pending, system_run makes it and goes on. These halts end that too. */
    halt_all_at(pilot->system, 0);
    pilot->leaving = true;
    swapcontext(&pilot->caller, &pilot->run);
    pilot->leaving = false;
    halt_all_at(pilot->system, UINT64_MAX);
}
