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

struct histograms {
    struct observer observer;
    unsigned which;
    uint64_t classes[CLASS_COUNT];
    struct tally mnemonics; /* by the address of the text */
    uint64_t reads[TIMING_REGISTERS], writes[TIMING_REGISTERS];
    struct tally latencies; /* by cycles taken, with a counter for each class */
};

static void count_step(struct observer *observer, const struct cpu_step *step)
{
    struct histograms *histograms = (struct histograms *)observer;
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
        json_t *counts =
            member(registers, cpu_register_name(histograms->observer.system->cpu, number));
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

static bool finish(struct observer *observer, json_t *core, struct tactus_error *error)
{
    static void (*const reports[])(const struct histograms *, json_t *) = {
        [HISTOGRAM_MIX] = report_mix,
        [HISTOGRAM_REGISTERS] = report_registers,
        [HISTOGRAM_LATENCY] = report_latencies,
    };
    struct histograms *histograms = (struct histograms *)observer;
    if (histograms->mnemonics.incomplete || histograms->latencies.incomplete)
        return tactus_fail(error, "out of memory for the histograms");
    tally_sort(&histograms->mnemonics);
    tally_sort(&histograms->latencies);
    for (size_t i = 0; i < COUNT_OF(reports); i++)
        if (histograms->which & BIT(i))
            reports[i](histograms, member(core, histogram_names[i]));
    return true;
}

static void release(struct observer *observer)
{
    struct histograms *histograms = (struct histograms *)observer;
    tally_release(&histograms->mnemonics);
    tally_release(&histograms->latencies);
}

struct observer *histograms_create(unsigned which)
{
    struct histograms *histograms = malloc(sizeof *histograms);
    if (!histograms)
        return NULL;
    *histograms = (struct histograms){
        .observer = { count_step, finish, release },
        .which = which,
        .mnemonics = { .width = 1 },
        .latencies = { .width = CLASS_COUNT },
    };
    return &histograms->observer;
}
