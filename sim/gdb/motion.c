/*
 * Snapshots can be taken only between runs, so a run is cut into slices. They end at fixed times,
 * whether or not a snapshot follows, so that a replay is cut at the same places.
 */
#include "sim/gdb/motion.h"

#include "base/bits.h"
#include "base/clock.h"

#include <stdlib.h>
#include <string.h>

enum {
    SLICE_CYCLES = 1 << 23,
    NEAR_STEPS = 50000, /* a step back leaves a waypoint so far behind, for the next ones */
};

static uint64_t slice_of(const struct system *system)
{
    const struct platform *platform = system->platform;
    uint64_t quantum_ps = system->cpu_count > 1 ? component_number(platform->self, "quantum") : 1;
    uint64_t ps = clock_time_ps(SLICE_CYCLES, component_number(platform->processors[0], "clock"));
    return min_u64(max_u64(ps / quantum_ps, 1) * quantum_ps, BIT(62));
}

bool motion_init(struct motion *motion, const char *refusal)
{
    struct system *system = motion->system;
    motion->slice_ps = slice_of(system);
    motion->pilot = pilot_create(system);
    motion->goal = calloc(system->cpu_count, sizeof *motion->goal);
    return motion->pilot && motion->goal && history_init(&motion->history, system, refusal);
}

void motion_free(struct motion *motion)
{
    if (motion->pilot)
        motion_leave(motion);
    history_free(&motion->history);
    pilot_destroy(motion->pilot);
    free(motion->goal);
}

/* Whether the host or the user has ended the run, and not the guest. */
static bool is_outside_end(const struct bus_stop *stop)
{
    return stop->reason == BUS_STOP_QUIT || stop->reason == BUS_STOP_INTERRUPTED ||
           stop->reason == BUS_STOP_FAILED;
}

void motion_leave(struct motion *motion)
{
    if (pilot_is_between_runs(motion->pilot))
        return;
    pilot_leave(motion->pilot);
    const struct bus_stop *stop = &motion->system->stop;
    motion->ending = stop->reason == BUS_STOP_EXIT || is_outside_end(stop);
}

void motion_intervene(struct motion *motion)
{
    motion_leave(motion);
    history_diverge(&motion->history);
}

static bool arrive(struct arrival *arrival, enum arrival_kind kind)
{
    arrival->kind = kind;
    return false;
}

static bool refuse(const struct motion *motion, struct arrival *arrival)
{
    tactus_fail(&arrival->remark, "cannot go back: %s", motion->history.refusal.message);
    return arrive(arrival, ARRIVED_AT_START);
}

/* Here and below, false means that `arrival` says where the motion has ended. */
static bool return_to(struct motion *motion, const struct waypoint *waypoint,
                      struct arrival *arrival)
{
    struct bus_stop *stop = &motion->system->stop;
    motion_leave(motion);
    if (!history_holds(&motion->history))
        return refuse(motion, arrival);
    motion->ending = motion->ending && is_outside_end(stop);
    if (!motion->ending && !history_return(&motion->history, waypoint, &stop->cause)) {
        stop->reason = BUS_STOP_FAILED;
        motion->ending = true;
    }
    return !motion->ending || arrive(arrival, ARRIVED_AT_END);
}

static bool conclude_run(struct motion *motion, struct arrival *arrival)
{
    const struct bus_stop *stop = &motion->system->stop;
    if (stop->reason != BUS_STOP_STUCK && stop->reason != BUS_STOP_ASLEEP)
        return arrive(arrival, ARRIVED_AT_END);
    history_diverge(&motion->history); /* a replay would not be cut here */
    arrival->core = stop->core;
    arrival->remark = stop->cause;
    return arrive(arrival, stop->reason == BUS_STOP_STUCK ? ARRIVED_STUCK : ARRIVED_ASLEEP);
}

/* Runs until a core halts, which `arrival` then describes. */
static bool run_to_halt(struct motion *motion, bool adds_waypoints, struct arrival *arrival)
{
    struct system *system = motion->system;
    while (!motion->ending) {
        struct run_limits limits = motion->limits;
        if (pilot_is_between_runs(motion->pilot)) {
            uint64_t slices = bus_kernel_time_ps(system->kernel) / motion->slice_ps + 1;
            motion->slice_end_ps = motion->history.count ? slices * motion->slice_ps : UINT64_MAX;
            limits.time_ps = min_u64(limits.time_ps, motion->slice_end_ps);
        }
        switch (pilot_run(motion->pilot, &limits, &arrival->core)) {
        case PAUSE_HALT: arrival->halt = *debug_last_halt(system->cpus[arrival->core]); return true;
        case PAUSE_POLL:
            if (motion->interrupts(motion->context))
                return arrive(arrival, ARRIVED_INTERRUPTED);
            break;
        case PAUSE_RETURN:
            if (system->stop.reason != BUS_STOP_TIME_LIMIT ||
                motion->slice_end_ps >= motion->limits.time_ps)
                return conclude_run(motion, arrival);
            if (adds_waypoints)
                history_offer(&motion->history);
            break;
        }
    }
    return arrive(arrival, ARRIVED_AT_END);
}

/* The same on a way that has been gone before, where the guest does not end the run. */
static bool replay_to_halt(struct motion *motion, bool adds_waypoints, struct arrival *arrival)
{
    if (run_to_halt(motion, adds_waypoints, arrival))
        return true;
    if (arrival->kind == ARRIVED_INTERRUPTED || is_outside_end(&motion->system->stop))
        return false;
    history_abandon(&motion->history, "a replay took another course: some model does not repeat");
    return refuse(motion, arrival);
}

/* Has each core halt when it has made its steps. With NULL, none does. */
static void aim(const struct system *system, const uint64_t *steps)
{
    for (unsigned core = 0; core < system->cpu_count; core++) {
        struct cpu *cpu = system->cpus[core];
        debug_halt_at(cpu, steps && steps[core] > debug_steps(cpu) ? steps[core] : UINT64_MAX);
    }
}

static bool is_at_watchpoint(const struct arrival *arrival)
{
    return arrival->halt.cause == DEBUG_AT_POINT && arrival->halt.point.kind != DEBUG_BREAK;
}

static bool is_wanted(struct order order, const struct arrival *arrival)
{
    if (arrival->halt.cause != DEBUG_AT_POINT)
        return false;
    return arrival->core == order.core ? !order.step || is_at_watchpoint(arrival) : !order.alone;
}

static bool go_forward(struct motion *motion, struct order order, struct arrival *arrival)
{
    struct system *system = motion->system;
    struct cpu *cpu = system->cpus[order.core];
    uint64_t target = order.step ? debug_steps(cpu) + 1 : UINT64_MAX;
    for (;;) {
        const struct waypoint *change = history_next_change(&motion->history);
        if (change && total_steps(system) >= change->total) {
            if (!return_to(motion, change, arrival))
                return false;
            continue;
        }
        arrival->core = order.core;
        if (debug_steps(cpu) >= target)
            return arrive(arrival, ARRIVED_BY_STEP);
        aim(system, change ? change->steps : NULL);
        if (order.step)
            debug_halt_at(cpu, target);
        if (!run_to_halt(motion, true, arrival))
            return false;
        if (is_wanted(order, arrival))
            return arrive(arrival, ARRIVED_AT_POINT);
    }
}

/*
 * Replays to the goal, counting in `hits` the halts at points, or to the hit that is `sought`. A
 * watchpoint's halt follows its step and a breakpoint's comes before, so at the goal only the
 * first is counted.
 */
static bool search(struct motion *motion, struct order order, uint64_t goal_total, uint64_t sought,
                   uint64_t *hits, struct arrival *arrival)
{
    *hits = 0;
    aim(motion->system, motion->goal);
    for (uint64_t total = total_steps(motion->system); total < goal_total;) {
        if (!replay_to_halt(motion, sought != 0, arrival))
            return false;
        total = total_steps(motion->system);
        bool undone = is_at_watchpoint(arrival) && total == motion->undone_total;
        if (is_wanted(order, arrival) && !undone && ++*hits == sought)
            return arrive(arrival, ARRIVED_AT_POINT);
    }
    return true;
}

static bool go_to_start(struct motion *motion, struct order order, struct arrival *arrival)
{
    arrival->core = order.core;
    return return_to(motion, motion->history.waypoints, arrival) &&
           arrive(arrival, ARRIVED_AT_START);
}

/* Searches the stretches between waypoints, the latest first, for their last hit. */
static bool continue_backward(struct motion *motion, struct order order, struct arrival *arrival)
{
    struct system *system = motion->system;
    uint64_t goal_total = total_steps(system), hits;
    for (unsigned core = 0; core < system->cpu_count; core++)
        motion->goal[core] = debug_steps(system->cpus[core]);

    for (size_t index = history_last_passed(&motion->history) + 1; index--;) {
        const struct waypoint *start = &motion->history.waypoints[index];
        if (!return_to(motion, start, arrival) ||
            !search(motion, order, goal_total, 0, &hits, arrival))
            return false;
        if (hits) /* it is missed only if the points have gone, with their debugger */
            return return_to(motion, start, arrival) &&
                   search(motion, order, goal_total, hits, &hits, arrival) &&
                   arrive(arrival, ARRIVED_INTERRUPTED);
        goal_total = start->total;
        memcpy(motion->goal, start->steps, system->cpu_count * sizeof *start->steps);
    }
    return go_to_start(motion, order, arrival);
}

static bool replay_steps(struct motion *motion, unsigned core, uint64_t steps,
                         struct arrival *arrival)
{
    struct cpu *cpu = motion->system->cpus[core];
    aim(motion->system, NULL);
    debug_halt_at(cpu, steps);
    while (debug_steps(cpu) < steps)
        if (!replay_to_halt(motion, true, arrival))
            return false;
    return true;
}

/* Goes back to where a core has just made so many steps. */
static bool return_to_step(struct motion *motion, struct order order, uint64_t steps,
                           struct arrival *arrival)
{
    struct history *history = &motion->history;
    if (!history->count)
        return refuse(motion, arrival);
    const struct waypoint *start = &history->waypoints[history_last_passed(history)];
    for (; start->steps[order.core] > steps; start--)
        if (start == history->waypoints)
            return go_to_start(motion, order, arrival);

    /* Only a lone core can be stopped anywhere with no effect. */
    bool far = motion->system->cpu_count == 1 && steps - start->steps[0] > 4 * NEAR_STEPS;
    if (!return_to(motion, start, arrival) ||
        (far && !replay_steps(motion, 0, steps - NEAR_STEPS, arrival)))
        return false;
    if (far) {
        motion_leave(motion);
        history_add(history);
    }
    return replay_steps(motion, order.core, steps, arrival);
}

static bool step_backward(struct motion *motion, struct order order, struct arrival *arrival)
{
    struct cpu *cpu = motion->system->cpus[order.core];
    uint64_t steps = debug_steps(cpu);
    if (steps == 0)
        return go_to_start(motion, order, arrival);

    /* Only making the step again shows whether it met a watchpoint. */
    if (debug_is_watching(cpu) && total_steps(motion->system) != motion->undone_total) {
        if (!return_to_step(motion, order, steps - 1, arrival) ||
            !replay_steps(motion, order.core, steps, arrival))
            return false;
        if (is_at_watchpoint(arrival))
            return arrive(arrival, ARRIVED_AT_POINT);
    }
    if (!return_to_step(motion, order, steps - 1, arrival))
        return false;
    arrival->core = order.core;
    return arrive(arrival, ARRIVED_BY_STEP);
}

void motion_go(struct motion *motion, struct order order, struct arrival *arrival)
{
    *arrival = (struct arrival){ .core = order.core };
    history_seal(&motion->history);
    if (!order.backward) {
        go_forward(motion, order, arrival);
    } else if (!motion->history.count) {
        refuse(motion, arrival);
    } else if (order.step) {
        step_backward(motion, order, arrival);
    } else {
        continue_backward(motion, order, arrival);
    }
    bool undoing = order.backward && arrival->kind == ARRIVED_AT_POINT && is_at_watchpoint(arrival);
    motion->undone_total = undoing ? total_steps(motion->system) : 0;
    if (arrival->kind == ARRIVED_INTERRUPTED)
        arrival->core = order.core;
}
