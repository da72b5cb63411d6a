/*
 * Samples at fixed simulated times, and drops every other sample when there is no more room. No
 * counter here moves while a core sleeps, so a sample is the same however late in a sleep it is
 * taken, and no stop can disturb it.
 */
#include "sim/timeline.h"

#include "base/bits.h"
#include "base/state.h"
#include "sim/system.h"

#include <inttypes.h>
#include <string.h>

enum { SHORTEST_INTERVAL_PS = 1000000, BUSY_CYCLES = TIMELINE_COUNTERS - 1 };

/* The counters before BUSY_CYCLES. */
static const enum event events[BUSY_CYCLES] = {
    EVENT_INSTRUCTIONS,  EVENT_LOADS,       EVENT_STORES,
    EVENT_BRANCHES,      EVENT_MISPREDICTS, EVENT_ICACHE_MISSES,
    EVENT_DCACHE_MISSES, EVENT_ITLB_MISSES, EVENT_DTLB_MISSES,
};

static const char *counter_name(size_t counter)
{
    return counter == BUSY_CYCLES ? "busy_cycles" : event_name(events[counter]);
}

static void read_counters(const struct system *system, uint64_t *counters)
{
    for (size_t i = 0; i < COUNT_OF(events); i++)
        counters[i] = system_event_count(system, events[i]);
    counters[BUSY_CYCLES] = -system_event_count(system, EVENT_CYCLES_IDLE);
    for (unsigned hart = 0; hart < system->cpu_count; hart++)
        counters[BUSY_CYCLES] += cpu_cycles(system->cpus[hart]);
}

void timeline_restart(struct system *system, uint64_t time_ps)
{
    struct timeline *timeline = &system->timeline;
    /* Several cores are seen together only between rounds. */
    uint64_t round_ps =
        system->cpu_count > 1 ? component_number(system->platform->self, "quantum") : 0;
    timeline->interval_ps = max_u64(SHORTEST_INTERVAL_PS, round_ps - round_ps % 1000);
    timeline->start_ps = time_ps - time_ps % timeline->interval_ps;
    timeline->count = 0;
    read_counters(system, timeline->samples[0]);
}

static uint64_t due_ps(const struct timeline *timeline)
{
    uint64_t due;
    bool overflows = __builtin_mul_overflow(timeline->count + 1, timeline->interval_ps, &due) ||
                     __builtin_add_overflow(due, timeline->start_ps, &due);
    return overflows ? TACTUS_NEVER : due;
}

static void halve(struct timeline *timeline)
{
    timeline->count /= 2;
    timeline->interval_ps *= 2;
    for (size_t i = 1; i <= timeline->count; i++)
        memcpy(timeline->samples[i], timeline->samples[2 * i], sizeof timeline->samples[i]);
}

static uint64_t catch_up(struct timeline *timeline, const struct system *system, uint64_t time_ps)
{
    while (due_ps(timeline) <= time_ps) {
        read_counters(system, timeline->samples[++timeline->count]);
        if (timeline->count == TIMELINE_INTERVALS)
            halve(timeline);
    }
    return due_ps(timeline);
}

uint64_t timeline_sample(void *system, uint64_t time_ps)
{
    return catch_up(&((struct system *)system)->timeline, system, time_ps);
}

void timeline_checkpoint(struct system *system, struct tactus_state *state)
{
    struct timeline *timeline = &system->timeline;
    if (tactus_state_restoring(state) && !state_has(state, "(timeline)")) {
        timeline_restart(system, bus_kernel_time_ps(system->kernel));
        return;
    }
    tactus_state_enter(state, "(timeline)");
    TACTUS_STATE(state, "start_ps", timeline->start_ps);
    TACTUS_STATE(state, "interval_ps", timeline->interval_ps);
    tactus_state_require(state, "interval_ps", timeline->interval_ps >= SHORTEST_INTERVAL_PS);
    TACTUS_STATE_UP_TO(state, "count", timeline->count, TIMELINE_INTERVALS - 1);
    for (size_t i = 0; i < TIMELINE_COUNTERS; i++)
        tactus_state_numbers(state, counter_name(i), &timeline->samples[0][i], sizeof(uint64_t),
                             timeline->count + 1, sizeof timeline->samples[0], UINT64_MAX);
    tactus_state_leave(state);
}

/* Jansson would take several times as long over these numbers, which a sweep's short runs feel. */
void timeline_write(const struct system *system, FILE *out)
{
    struct timeline ended = system->timeline;
    uint64_t end_ps = bus_kernel_time_ps(system->kernel);
    catch_up(&ended, system, end_ps);
    read_counters(system, ended.samples[++ended.count]);
    fprintf(out,
            "{\"start_ns\":%" PRIu64 ",\"end_ns\":%" PRIu64 ",\"interval_ns\":%" PRIu64
            ",\"counters\":",
            ended.start_ps / 1000, end_ps / 1000, ended.interval_ps / 1000);
    for (size_t counter = 0; counter < TIMELINE_COUNTERS; counter++) {
        fprintf(out, "%c\"%s\":", counter ? ',' : '{', counter_name(counter));
        for (size_t i = 0; i < ended.count; i++)
            fprintf(out, i ? ",%" PRId64 : "[%" PRId64,
                    (int64_t)(ended.samples[i + 1][counter] - ended.samples[i][counter]));
        fputc(']', out);
    }
    fputs("}}", out);
}
