/* Runs the cores of a group: alone, on several threads if it can, and in turns. */
#include "cpu/group/rounds.h"

#include "base/workers.h"
#include "cpu/interp/interp.h"
#include "models/core_table.h"

/* A core that is alone cannot ask for direct access. */
static void prepare(struct cpu *cpu)
{
    const struct cpu_group *group = cpu->group;
    for (size_t i = 0; i < group->config.memory_count; i++)
        physical_find(cpu, group->banks[i].memory.first, false);
}

/* A core that is held in its turn needs a transaction, during which others will run. */
static enum cpu_stop run_overlapping(struct cpu *cpu, uint64_t deadline)
{
    cpu->deadline = deadline;
    for (;;) {
        /* Translated code is its team's, and may be gone by then: only the interpreter waits. */
        bool waits = cpu->held && cpu->cycles < cpu->deadline && !cpu->interrupt_ready;
        cpu->held = false;
        if (cpu->mailbox.written) { /* it may have been held only for this */
            mailbox_deliver(cpu);
            waits &= cpu->mailbox.written != 0;
        }
        if (waits && cpu->observer)
            interp_observed_step(cpu);
        else if (waits)
            interp_step(cpu);
        prepare(cpu);
        cpu->alone = true;
        enum cpu_stop stop = cpu_run(cpu, cpu->deadline);
        cpu->alone = false;
        if (stop != CPU_STOP_HELD)
            return stop;
    }
}

static enum cpu_stop run_and_doze(struct cpu *cpu, uint64_t deadline,
                                  enum cpu_stop (*run)(struct cpu *, uint64_t))
{
    for (;;) {
        enum cpu_stop stop = run(cpu, deadline);
        deadline = cpu->deadline; /* a transaction may have brought it forward */
        if (stop != CPU_STOP_SLEEPING || cpu->timer_cycle >= deadline)
            return stop;
        cpu_idle_until(cpu, cpu->timer_cycle);
    }
}

static enum cpu_stop run_alone(struct cpu *cpu, uint64_t deadline)
{
    cpu->alone = true;
    spin_skip(cpu, deadline);
    enum cpu_stop stop = run_and_doze(cpu, deadline, cpu_run);
    cpu->alone = false;
    return stop;
}

/* Counts what a core has retired, and lets it retire all that is left. */
static void allow_instructions(struct cpu *cpu)
{
    struct cpu_group *group = cpu->group;
    uint64_t own = cpu->events[EVENT_INSTRUCTIONS], limit = group->instruction_limit;
    group->instructions += own - cpu->instructions_reported;
    cpu->instructions_reported = own;
    cpu->instruction_limit =
        group_turns_overlap(group) ? UINT64_MAX : own + limit - min_u64(limit, group->instructions);
}

void group_limit_instructions(struct cpu_group *group, uint64_t total)
{
    group->instruction_limit = total;
    for (unsigned core = 0; core < group->count; core++) /* a restore may have changed the counts */
        allow_instructions(group->cpus[core]);
}

bool group_begin_round(struct cpu_group *group)
{
    for (unsigned core = 0; core < group->count; core++)
        group->cpus[core]->held = false;
    return group->instructions < group->instruction_limit;
}

enum cpu_stop group_run_turn(struct cpu *cpu, uint64_t deadline)
{
    bool overlaps = group_turns_overlap(cpu->group);
    cpu->held &= overlaps;
    allow_instructions(cpu);
    enum cpu_stop stop = run_and_doze(cpu, deadline, overlaps ? run_overlapping : cpu_run);
    allow_instructions(cpu);
    return stop;
}

void rounds_run_thread(void *context, unsigned thread)
{
    struct cpu_group *group = context;
    for (unsigned core = thread; core < group->count; core += group->config.threads) {
        struct group_run *run = &group->runs[core];
        if (run->deadline)
            run->stop = run_alone(group->cpus[core], run->deadline);
    }
}

/* Threads serve where nobody is watching the order of the cores, two have work, and no limit is
 * near. */
static bool prepare_all(struct cpu_group *group, const struct group_run *runs)
{
    uint64_t most_instructions = 0, least_allowed = UINT64_MAX, threads = 0;
    bool watched = group->checker;
    for (unsigned core = 0; core < group->count; core++) {
        struct cpu *cpu = group->cpus[core];
        if (!runs[core].deadline)
            continue;
        prepare(cpu);
        allow_instructions(cpu);
        least_allowed = min_u64(least_allowed, cpu->instruction_limit - cpu->instructions_reported);
        watched |= cpu->observer || cpu->debug.active;
        threads |= BIT(core % group->config.threads);
        unsigned width = cpu->config.core ? pipeline_issue_width(cpu->config.core) : 1;
        most_instructions +=
            (runs[core].deadline - min_u64(runs[core].deadline, cpu->cycles)) * width + width;
    }
    return !watched && (threads & (threads - 1)) && most_instructions < least_allowed;
}

bool group_run_alone(struct cpu_group *group, struct group_run *runs)
{
    bool together = prepare_all(group, runs);
    if (together) {
        group->runs = runs;
        workers_run(group->workers);
    }
    bool finished = true;
    for (unsigned core = 0; core < group->count; core++) {
        struct cpu *cpu = group->cpus[core];
        struct group_run *run = &runs[core];
        if (!finished && !together)
            run->deadline = 0;
        if (!run->deadline)
            continue;
        allow_instructions(cpu);
        if (!together) {
            run->stop = run_alone(cpu, run->deadline);
            allow_instructions(cpu);
        }
        finished &= run->stop != CPU_STOP_INSTRUCTION_LIMIT && run->stop != CPU_STOP_DEBUG;
    }
    return finished;
}
