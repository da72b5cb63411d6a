/* The instruction mix, register accesses and latencies, for the statistics. */
#include "sim/observer.h"

#include "base/bits.h"
#include "base/tally.h"
#include "models/core_table.h"

#include <inttypes.h>
#include <stdlib.h>

const char *const histogram_names[] = {
    [HISTOGRAM_MIX] = "mix",
    [HISTOGRAM_REGISTERS] = "registers",
    [HISTOGRAM_LATENCY] = "latency",
    NULL,
};

/* Of one core. */
struct histograms {
    const struct cpu *cpu;
    uint64_t classes[CLASS_COUNT];
    struct tally mnemonics; /* by the address of the text */
    uint64_t reads[TIMING_REGISTERS], writes[TIMING_REGISTERS];
    struct tally latencies; /* by cycles taken, with a counter for each class */
};

struct counter {
    struct observer observer;
    unsigned which, core_count;
    struct histograms cores[];
};

static void count_step(struct observer *observer, const struct cpu_step *step)
{
    struct histograms *histograms = &((struct counter *)observer)->cores[step->core];
    const struct timing_instruction *instruction = &step->timing;
    if (!step->retired)
        return;
    histograms->classes[instruction->timing_class]++;
    histograms->writes[instruction->destination]++;
    for (size_t i = 0; i < COUNT_OF(instruction->sources); i++)
        histograms->reads[instruction->sources[i]]++;
    uint64_t *mnemonic = tally_row(&histograms->mnemonics, (uintptr_t)step->mnemonic);
    uint64_t *latency = tally_row(&histograms->latencies, step->end_cycle - step->start_cycle);
    if (mnemonic && latency) {
        ++*mnemonic;
        latency[instruction->timing_class]++;
    }
}

/* The object under a key, which is added if it is missing. */
static json_t *member(json_t *object, const char *key)
{
    if (!json_object_get(object, key))
        json_object_set_new(object, key, json_object());
    return json_object_get(object, key);
}

static void add_count(json_t *object, const char *key, uint64_t count)
{
    json_int_t earlier = json_integer_value(json_object_get(object, key));
    json_object_set_new(object, key, json_integer(earlier + (json_int_t)count));
}

static void report_mix(const struct histograms *histograms, json_t *mix)
{
    json_t *classes = member(mix, "classes"), *mnemonics = member(mix, "mnemonics");
    for (enum timing_class each = 0; each < CLASS_COUNT; each++)
        if (histograms->classes[each])
            add_count(classes, timing_class_name(each), histograms->classes[each]);
    for (size_t i = 0; i < histograms->mnemonics.count; i++) {
        const struct tally_entry *entry = &histograms->mnemonics.entries[i];
        add_count(mnemonics, (const char *)(uintptr_t)entry->key, entry->counters[0]);
    }
}

static void report_registers(const struct histograms *histograms, json_t *registers)
{
    for (unsigned number = NO_REGISTER + 1; number < TIMING_REGISTERS; number++) {
        if (!histograms->reads[number] && !histograms->writes[number])
            continue;
        json_t *counts = member(registers, cpu_register_name(histograms->cpu, number));
        add_count(counts, "reads", histograms->reads[number]);
        add_count(counts, "writes", histograms->writes[number]);
    }
}

static void report_latencies(const struct histograms *histograms, json_t *latency)
{
    for (enum timing_class each = 0; each < CLASS_COUNT; each++) {
        for (size_t i = 0; i < histograms->latencies.count; i++) {
            const struct tally_entry *entry = &histograms->latencies.entries[i];
            if (!entry->counters[each])
                continue;
            char cycles[24];
            snprintf(cycles, sizeof cycles, "%" PRIu64, entry->key);
            add_count(member(latency, timing_class_name(each)), cycles, entry->counters[each]);
        }
    }
}

static bool finish(struct observer *observer, json_t *statistics, struct tactus_error *error)
{
    static void (*const reports[])(const struct histograms *, json_t *) = {
        [HISTOGRAM_MIX] = report_mix,
        [HISTOGRAM_REGISTERS] = report_registers,
        [HISTOGRAM_LATENCY] = report_latencies,
    };
    struct counter *counter = (struct counter *)observer;
    json_t *cores = json_object_get(statistics, "cores");
    for (unsigned core = 0; core < counter->core_count; core++) {
        struct histograms *histograms = &counter->cores[core];
        if (histograms->mnemonics.incomplete || histograms->latencies.incomplete)
            return tactus_fail(error, "out of memory for the histograms");
        histograms->cpu = observer->system->cpus[core];
        tally_sort(&histograms->mnemonics);
        tally_sort(&histograms->latencies);
        for (size_t i = 0; i < COUNT_OF(reports); i++)
            if (counter->which & BIT(i))
                reports[i](histograms, member(json_array_get(cores, core), histogram_names[i]));
    }
    return true;
}

static void release(struct observer *observer)
{
    struct counter *counter = (struct counter *)observer;
    for (unsigned core = 0; core < counter->core_count; core++) {
        tally_release(&counter->cores[core].mnemonics);
        tally_release(&counter->cores[core].latencies);
    }
}

struct observer *histograms_create(unsigned which, unsigned core_count)
{
    struct counter *counter = malloc(sizeof *counter + core_count * sizeof *counter->cores);
    if (!counter)
        return NULL;
    *counter = (struct counter){ { count_step, finish, release }, which, core_count };
    for (unsigned core = 0; core < core_count; core++)
        counter->cores[core] = (struct histograms){ .mnemonics = { .width = 1 },
                                                    .latencies = { .width = CLASS_COUNT } };
    return &counter->observer;
}
