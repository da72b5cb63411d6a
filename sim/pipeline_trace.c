/*
 * Draws each instruction's way through the stages, as a Kanata log (version 4) for the Konata
 * viewer. The timing model gives the cycle of issue and the cause of each stall; the other stages
 * are laid out around that. The log's time only moves forward, so instructions wait in a ring until
 * no later one can start before their next line.
 */
#include "sim/observer.h"

#include "base/bits.h"
#include "models/core_table.h"

#include <inttypes.h>
#include <stdlib.h>

enum { RING = 256 };

struct flight {
    struct cpu_step step;
    int64_t enters[CORE_MAX_STAGES + 1]; /* each stage, and then retirement */
    unsigned written;                    /* how many of those are in the log */
    uint64_t producers[3];               /* of its sources: an id plus one, or 0 */
};

struct pipeline_trace {
    struct observer observer;
    struct flight ring[RING];
    uint64_t oldest, next; /* ids: the first that is not wholly written, and the next to come */
    uint64_t retired;
    uint64_t writers[TIMING_REGISTERS]; /* as in `producers` */
    int64_t now;                        /* the log's */
    bool started;
    bool redirected; /* fetch started afresh after the last instruction */
};

static const struct core_table *core_of(const struct pipeline_trace *trace)
{
    return trace->observer.system->platform->processors[0]->core;
}

static int64_t later(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static void start_log(struct pipeline_trace *trace, int64_t cycle)
{
    if (trace->started)
        return;
    fprintf(output_file_stream(trace->observer.file), "Kanata\t0004\nC=\t%" PRId64 "\n", cycle);
    trace->now = cycle;
    trace->started = true;
}

static void introduce(const struct pipeline_trace *trace, uint64_t id, FILE *out)
{
    const struct cpu_step *step = &trace->ring[id % RING].step;
    char text[96];
    cpu_disassemble(trace->observer.system->cpus[0], step->encoding, step->pc, text, sizeof text);
    for (char *at = text; *at; at++)
        *at = *at == '\t' ? ' ' : *at;
    fprintf(out, "I\t%" PRIu64 "\t%" PRIu64 "\t0\n", id, id);
    fprintf(out, "L\t%" PRIu64 "\t0\t%08" PRIx64 ": %s\n", id, step->pc, text);
    fprintf(out, "L\t%" PRIu64 "\t1\tissued in cycle %" PRIu64, id, step->issue_cycle);
    for (enum event event = EVENT_CYCLES_ISSUE + 1; event <= EVENT_LAST_CYCLES; event++)
        if (step->events[event])
            fprintf(out, ", %s %" PRIu64, event_name(event), step->events[event]);
    fputc('\n', out);
}

static void write_next_line(struct pipeline_trace *trace, uint64_t id)
{
    const struct core_table *core = core_of(trace);
    FILE *out = output_file_stream(trace->observer.file);
    struct flight *flight = &trace->ring[id % RING];
    unsigned stage = flight->written++;
    if (flight->enters[stage] > trace->now) {
        fprintf(out, "C\t%" PRId64 "\n", flight->enters[stage] - trace->now);
        trace->now = flight->enters[stage];
    }
    if (stage == core->stage_count) {
        bool retired = flight->step.retired;
        fprintf(out, "R\t%" PRIu64 "\t%" PRIu64 "\t%d\n", id, trace->retired, !retired);
        trace->retired += retired;
        return;
    }
    if (stage == 0)
        introduce(trace, id, out);
    fprintf(out, "S\t%" PRIu64 "\t0\t%s\n", id, core->stage_names[stage]);
    for (size_t i = 0; stage == core->issue_stage && i < COUNT_OF(flight->producers); i++)
        if (flight->producers[i] > trace->oldest)
            fprintf(out, "W\t%" PRIu64 "\t%" PRIu64 "\t0\n", id, flight->producers[i] - 1);
}

/* Writes, in order of time, every line up to a cycle. */
static void write_until(struct pipeline_trace *trace, int64_t cycle)
{
    unsigned lines = core_of(trace)->stage_count + 1;
    for (;;) {
        while (trace->oldest < trace->next && trace->ring[trace->oldest % RING].written == lines)
            trace->oldest++;
        uint64_t first = trace->next;
        int64_t first_cycle = cycle;
        for (uint64_t id = trace->next; id-- > trace->oldest;) {
            const struct flight *flight = &trace->ring[id % RING];
            if (flight->written < lines && flight->enters[flight->written] <= first_cycle) {
                first = id;
                first_cycle = flight->enters[flight->written];
            }
        }
        if (first == trace->next)
            return;
        write_next_line(trace, first);
    }
}

/* Before issue it queues behind the instructions ahead, unless it was fetched only just in time. */
static void lay_out_front(const struct pipeline_trace *trace, struct flight *flight)
{
    const struct core_table *core = core_of(trace);
    const uint64_t *events = flight->step.events;
    int64_t *enters = flight->enters, issue = (int64_t)flight->step.issue_cycle;
    int64_t held = (int64_t)(events[EVENT_CYCLES_DATA_HAZARD] + events[EVENT_CYCLES_UNIT_BUSY] +
                             events[EVENT_CYCLES_STORE_BUFFER]);
    int64_t fetching = (int64_t)events[EVENT_CYCLES_ICACHE_MISS];
    bool queues = !trace->redirected && trace->next >= core->width && !fetching &&
                  !events[EVENT_CYCLES_FETCH];
    const int64_t *ahead = trace->ring[(trace->next - core->width) % RING].enters;
    const int64_t *before = trace->ring[(trace->next - 1) % RING].enters;

    enters[core->issue_stage] = issue;
    for (unsigned stage = 0; stage < core->issue_stage; stage++) {
        int64_t latest = issue - (core->issue_stage - stage);
        int64_t cycle = queues ? ahead[stage + 1] : latest - held - (stage == 0 ? fetching : 0);
        if (stage > 0)
            cycle = later(cycle, enters[stage - 1] + 1);
        if (trace->next > 0)
            cycle = later(cycle, before[stage]);
        enters[stage] = cycle < latest ? cycle : latest;
    }
}

/* A wait for data holds it in the stage that gives its class's result. */
static void lay_out_back(const struct pipeline_trace *trace, struct flight *flight)
{
    const struct core_table *core = core_of(trace);
    const struct cpu_step *step = &flight->step;
    int64_t bubbles =
        step->timing.branch != BRANCH_NONE || !step->retired
            ? (int64_t)(step->events[EVENT_CYCLES_MISPREDICT] + step->events[EVENT_CYCLES_FETCH])
            : (int64_t)step->events[EVENT_CYCLES_MISPREDICT];
    int64_t wait = later(0, (int64_t)(step->end_cycle - step->issue_cycle) - bubbles);
    unsigned waits_in =
        (unsigned)later(core->classes[step->timing.timing_class].result, core->issue_stage);
    const int64_t *before = trace->ring[(trace->next - 1) % RING].enters;
    for (unsigned stage = core->issue_stage; stage < core->stage_count; stage++) {
        int64_t leaves = flight->enters[stage] + 1 + (stage == waits_in ? wait : 0);
        flight->enters[stage + 1] = trace->next > 0 ? later(leaves, before[stage + 1]) : leaves;
    }
}

static void add_step(struct observer *observer, const struct cpu_step *step)
{
    if (step->core != 0)
        return;
    struct pipeline_trace *trace = (struct pipeline_trace *)observer;
    if (!step->mnemonic) {
        trace->redirected = true;
        return;
    }
    if (trace->next - trace->oldest == RING)
        write_until(trace, trace->ring[trace->oldest % RING].enters[core_of(trace)->stage_count]);

    struct flight *flight = &trace->ring[trace->next % RING];
    *flight = (struct flight){ .step = *step };
    lay_out_front(trace, flight);
    lay_out_back(trace, flight);
    for (size_t i = 0; i < COUNT_OF(flight->producers); i++)
        flight->producers[i] = trace->writers[step->timing.sources[i]];
    trace->next++;
    if (step->retired && step->timing.destination != NO_REGISTER)
        trace->writers[step->timing.destination] = trace->next;
    trace->redirected = step->events[EVENT_CYCLES_MISPREDICT] || step->events[EVENT_CYCLES_FETCH];

    start_log(trace, flight->enters[0]);
    write_until(trace, flight->enters[0]);
}

static bool finish(struct observer *observer, json_t *statistics, struct tactus_error *error)
{
    (void)statistics, (void)error;
    struct pipeline_trace *trace = (struct pipeline_trace *)observer;
    start_log(trace, 0);
    write_until(trace, INT64_MAX);
    return true;
}

struct observer *pipeline_trace_create(void)
{
    struct pipeline_trace *trace = calloc(1, sizeof *trace);
    if (!trace)
        return NULL;
    trace->observer = (struct observer){ .step = add_step, .finish = finish };
    return &trace->observer;
}
