/* Takes snapshots at a bounded cost in time, and thins them to a bounded cost in memory. */
#include "sim/gdb/history.h"

#include "base/bits.h"
#include "cpu/debug.h"
#include "sim/checkpoint.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
    DEFAULT_LIMIT_BYTES = 1 << 30,
    RUN_FOR_SNAPSHOT = 20, /* times as long as the last one took */
    STEPS_FOR_SNAPSHOT = 1000000,
    FEWEST_WAYPOINTS = 2, /* are kept whatever their size */
};

#define SHORTEST_INTERVAL_SECONDS 0.05

/* It stands still while the guest is halted or idle, and while the host does other work. */
static double busy_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

uint64_t total_steps(const struct system *system)
{
    uint64_t total = 0;
    for (unsigned core = 0; core < system->cpu_count; core++)
        total += debug_steps(system->cpus[core]);
    return total;
}

static size_t count_passed(const struct history *history)
{
    uint64_t total = total_steps(history->system);
    size_t count = 0;
    for (; count < history->count; count++) {
        const struct waypoint *waypoint = &history->waypoints[count];
        if (waypoint->era > history->era ||
            (waypoint->era == history->era && waypoint->total > total))
            break;
    }
    return count;
}

size_t history_last_passed(const struct history *history)
{
    return count_passed(history) - 1;
}

const struct waypoint *history_next_change(const struct history *history)
{
    for (size_t i = 0; i < history->count; i++)
        if (history->waypoints[i].era > history->era)
            return &history->waypoints[i];
    return NULL;
}

void history_attend_consoles(const struct history *history)
{
    for (size_t i = 0; i < history->console_count; i++)
        console_poll(history->consoles[i]);
}

static void drop(struct history *history, size_t index)
{
    struct waypoint *waypoint = &history->waypoints[index];
    history->bytes -= min_u64(history->bytes, snapshot_own_bytes(waypoint->snapshot));
    snapshot_destroy(waypoint->snapshot);
    free(waypoint->steps);
    free(waypoint->marks);
    memmove(waypoint, waypoint + 1, (--history->count - index) * sizeof *waypoint);
}

/*
 * The one that leaves the smallest gap for its distance from the present. The first of an era
 * goes only with all that is before it, and so when there is no other choice.
 */
static size_t least_useful(const struct history *history)
{
    const struct waypoint *all = history->waypoints;
    size_t present = history_last_passed(history), victim = present ? 0 : history->count - 1;
    double now = (double)total_steps(history->system), least = 0;
    bool found = false;
    for (size_t i = 1; i + 1 < history->count; i++) {
        double distance = __builtin_fabs(now - (double)all[i].total) + 1;
        double worth = (double)(all[i + 1].total - all[i - 1].total) / distance;
        if (all[i].era == all[i - 1].era && i != present && (!found || worth < least)) {
            found = true;
            least = worth;
            victim = i;
        }
    }
    return victim;
}

static void thin(struct history *history)
{
    while (history->count > HISTORY_WAYPOINTS ||
           (history->count > FEWEST_WAYPOINTS && history->bytes > history->limit_bytes)) {
        size_t victim = least_useful(history);
        const struct waypoint *last = &history->waypoints[history->count - 1];
        if (victim == history->count - 1 && last->era != last[-1].era)
            history_diverge(history); /* no future is better than a wrong one */
        else
            drop(history, victim);
    }
}

void history_abandon(struct history *history, const char *reason)
{
    while (history->count)
        drop(history, history->count - 1);
    for (size_t i = 0; i < history->console_count; i++)
        console_stop_taping(history->consoles[i]);
    tactus_fail(&history->refusal, "%s", reason);
}

static void insert(struct history *history)
{
    struct system *system = history->system;
    size_t index = count_passed(history);
    struct tactus_error error = { "out of memory" };
    struct waypoint waypoint = {
        .era = history->era,
        .total = total_steps(system),
        .steps = calloc(system->cpu_count + 1, sizeof *waypoint.steps),
        .marks = calloc(history->console_count + 1, sizeof *waypoint.marks),
    };
    double start = busy_seconds();
    if (waypoint.steps && waypoint.marks)
        waypoint.snapshot =
            system_snapshot(system, index ? history->waypoints[index - 1].snapshot : NULL, &error);
    if (!waypoint.snapshot) {
        free(waypoint.steps);
        free(waypoint.marks);
        history_abandon(history, error.message);
        return;
    }
    double end = busy_seconds();
    history->due_second = end + SHORTEST_INTERVAL_SECONDS + RUN_FOR_SNAPSHOT * (end - start);
    history->bytes += snapshot_own_bytes(waypoint.snapshot);

    for (unsigned core = 0; core < system->cpu_count; core++)
        waypoint.steps[core] = debug_steps(system->cpus[core]);
    for (size_t i = 0; i < history->console_count; i++)
        waypoint.marks[i] = console_mark(history->consoles[i]);
    struct waypoint *place = &history->waypoints[index];
    memmove(place + 1, place, (history->count++ - index) * sizeof *place);
    *place = waypoint;
    if (index && place[-1].total == place->total)
        drop(history, index - 1);
    thin(history);
}

void history_add(struct history *history)
{
    if (history->count)
        insert(history);
}

void history_offer(struct history *history)
{
    if (history->count && busy_seconds() >= history->due_second &&
        total_steps(history->system) - history->waypoints[history_last_passed(history)].total >=
            STEPS_FOR_SNAPSHOT)
        insert(history);
}

void history_diverge(struct history *history)
{
    if (!history->count)
        return;
    for (size_t passed = count_passed(history); history->count > passed;)
        drop(history, history->count - 1);
    for (size_t i = 0; i < history->console_count; i++)
        console_drop_future(history->consoles[i]);
    history->changed = true;
}

void history_seal(struct history *history)
{
    if (!history->changed)
        return;
    history->changed = false;
    history->era++;
    history_add(history);
}

bool history_holds(struct history *history)
{
    struct tactus_error error;
    if (history->count && !system_try_snapshot(history->system, &error))
        history_abandon(history, error.message);
    return history->count;
}

bool history_return(struct history *history, const struct waypoint *waypoint,
                    struct tactus_error *error)
{
    struct system *system = history->system;
    for (size_t i = 0; i < history->console_count; i++)
        console_rewind(history->consoles[i], waypoint->marks[i]);
    for (unsigned core = 0; core < system->cpu_count; core++)
        debug_forget_halt(system->cpus[core]);
    history->era = waypoint->era;
    double waiting = history->due_second - busy_seconds();
    if (waiting < SHORTEST_INTERVAL_SECONDS)
        history->due_second += SHORTEST_INTERVAL_SECONDS - waiting;
    return system_rewind(system, waypoint->snapshot, error);
}

void history_set_limit(struct history *history, uint64_t bytes)
{
    if (history->forbidden)
        return;
    history->limit_bytes = bytes;
    if (!bytes) {
        history_abandon(history, "the history is off; 'monitor history 1GiB' begins one");
    } else if (history->count) {
        thin(history);
    } else {
        /* Among several cores, a wake-up changes the order of turns unless a quantum ends there. */
        const struct system *system = history->system;
        uint64_t grain_ps =
            system->cpu_count > 1 ? component_number(system->platform->self, "quantum") : 1;
        for (size_t i = 0; i < history->console_count; i++)
            console_start_taping(history->consoles[i], grain_ps);
        insert(history);
    }
}

bool history_init(struct history *history, struct system *system, const char *refusal)
{
    const struct platform *platform = system->platform;
    *history = (struct history){ .system = system, .forbidden = refusal };
    history->consoles = calloc(platform->component_count, sizeof *history->consoles);
    if (!history->consoles)
        return false;
    for (const struct component *each = platform->components; each; each = each->next)
        if (each->device && device_console(each->device))
            history->consoles[history->console_count++] = device_console(each->device);
    if (refusal)
        history_abandon(history, refusal);
    history_set_limit(history, DEFAULT_LIMIT_BYTES);
    return true;
}

void history_free(struct history *history)
{
    history_abandon(history, "");
    free(history->consoles);
}
