/* Counts every event by address, and writes them by function and line in callgrind's format. */
#include "sim/observer.h"

#include "base/tally.h"
#include "sim/json_text.h"
#include "sim/symbols.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { UNNAMED_SPAN = 4096 }; /* code without a symbol is grouped by page */
enum { HOTTEST = 50 };        /* so many functions go into the statistics */

struct profile {
    struct observer observer;
    struct observer_options options;
    struct tally by_address; /* of each enum event */
};

static void count_step(struct observer *observer, const struct cpu_step *step)
{
    uint64_t *row = tally_row(&((struct profile *)observer)->by_address, step->pc);
    for (size_t event = 0; row && event < EVENT_COUNT; event++)
        row[event] += step->events[event];
}

/* No instruction runs while the core is idle. */
static bool is_column(enum event event)
{
    return event != EVENT_CYCLES_IDLE;
}

static uint64_t cycles_of(const uint64_t *row)
{
    uint64_t cycles = 0;
    for (enum event event = EVENT_FIRST_CYCLES; event <= EVENT_LAST_CYCLES; event++)
        cycles += is_column(event) ? row[event] : 0;
    return cycles;
}

static void write_counts(FILE *out, const uint64_t *row)
{
    fprintf(out, " %" PRIu64, cycles_of(row));
    for (enum event event = 0; event < EVENT_COUNT; event++)
        if (is_column(event))
            fprintf(out, " %" PRIu64, row[event]);
    fputc('\n', out);
}

static void write_header(const struct profile *profile, FILE *out)
{
    fprintf(out, "# callgrind format\nversion: 1\ncreator: tactus\ncmd: %s\n",
            component_value(profile->observer.system->platform->self, "name")->text);
    fputs("positions: instr line\nevents: cycles", out);
    for (enum event event = 0; event < EVENT_COUNT; event++)
        if (is_column(event))
            fprintf(out, " %s%s", event_name(event), event_counts_cycles(event) ? "_cycles" : "");
    fputs("\nsummary:", out);

    uint64_t totals[EVENT_COUNT] = { 0 };
    for (size_t i = 0; i < profile->by_address.count; i++)
        for (size_t event = 0; event < EVENT_COUNT; event++)
            totals[event] += profile->by_address.entries[i].counters[event];
    write_counts(out, totals);
}

static void write_file(FILE *out, const char *key, const struct code_location *location)
{
    fprintf(out, "%s=%s%s%s\n", key, location->folder ? location->folder : "",
            location->folder ? "/" : "", location->file ? location->file : "???");
}

static bool starts_function(const struct code_location *here, const struct code_location *before)
{
    return here->function != before->function ||
           (!here->function && here->address / UNNAMED_SPAN != before->address / UNNAMED_SPAN);
}

static void write_body(const struct tally *tally, const struct code_location *locations, FILE *out)
{
    for (size_t i = 0; i < tally->count; i++) {
        const struct code_location *here = &locations[i], *before = i ? here - 1 : NULL;
        if (!before || starts_function(here, before)) {
            fprintf(out, "\nob=%s\n", here->object ? here->object : "???");
            write_file(out, "fl", here);
            if (here->function)
                fprintf(out, "fn=%s\n", here->function);
            else
                fprintf(out, "fn=0x%08" PRIx64 "\n", here->address / UNNAMED_SPAN * UNNAMED_SPAN);
        } else if (here->file != before->file) {
            write_file(out, "fi", here); /* inlined from there */
        }
        fprintf(out, "0x%" PRIx64 " %u", here->address, here->line);
        write_counts(out, tally->entries[i].counters);
    }
}

static json_t *describe_function(const struct code_location *start, const uint64_t *row)
{
    json_t *name = start->function
                       ? json_text(start->function, strlen(start->function))
                       : json_sprintf("0x%08" PRIx64, start->address / UNNAMED_SPAN * UNNAMED_SPAN);
    json_t *function = json_pack("{sosI}", "name", name, "cycles", (json_int_t)cycles_of(row));
    for (enum event event = 0; event < EVENT_COUNT; event++)
        if (!event_counts_cycles(event))
            json_object_set_new(function, event_name(event), json_integer((json_int_t)row[event]));
    return function;
}

static uint64_t cycles_at(const json_t *functions, size_t index)
{
    return (uint64_t)json_integer_value(
        json_object_get(json_array_get(functions, index), "cycles"));
}

static json_t *collect_hottest(const struct tally *tally, const struct code_location *locations)
{
    json_t *hottest = json_array();
    uint64_t total = 0;
    for (size_t start = 0, end = 0; start < tally->count; start = end) {
        uint64_t row[EVENT_COUNT] = { 0 };
        do {
            for (size_t event = 0; event < EVENT_COUNT; event++)
                row[event] += tally->entries[end].counters[event];
        } while (++end < tally->count && !starts_function(&locations[end], &locations[end - 1]));
        total += cycles_of(row);
        size_t rank = json_array_size(hottest);
        while (rank > 0 && cycles_at(hottest, rank - 1) < cycles_of(row))
            rank--;
        if (rank < HOTTEST)
            json_array_insert_new(hottest, rank, describe_function(&locations[start], row));
        json_array_remove(hottest, HOTTEST);
    }
    return json_pack("{sIso}", "cycles", (json_int_t)total, "hottest", hottest);
}

/* Recurses over the sources of symbols, since each must stay open until the profile is written. */
static bool locate_and_write(const struct profile *profile, struct code_location *locations,
                             size_t index, json_t *statistics, struct tactus_error *error)
{
    const struct observer_options *options = &profile->options;
    const struct boot *boot = profile->observer.system->boot;
    if (index == options->symbol_count + boot->symbol_count) {
        FILE *out = output_file_stream(profile->observer.file);
        write_header(profile, out);
        write_body(&profile->by_address, locations, out);
        json_object_set_new(statistics, "host_functions",
                            collect_hottest(&profile->by_address, locations));
        return true;
    }
    struct symbol_source source = index < options->symbol_count
                                      ? (struct symbol_source){ options->symbols[index] }
                                      : boot->symbols[index - options->symbol_count];
    struct symbols *symbols = symbols_open(source.path, source.bias, error);
    if (!symbols)
        return false;
    symbols_locate(symbols, locations, profile->by_address.count);
    bool ok = locate_and_write(profile, locations, index + 1, statistics, error);
    symbols_close(symbols);
    return ok;
}

static bool finish(struct observer *observer, json_t *statistics, struct tactus_error *error)
{
    struct profile *profile = (struct profile *)observer;
    struct tally *tally = &profile->by_address;
    tally_sort(tally);
    struct code_location *locations =
        tally->incomplete ? NULL : calloc(tally->count + 1, sizeof *locations);
    if (!locations)
        return tactus_fail(error, "%s: out of memory", profile->options.profile);
    for (size_t i = 0; i < tally->count; i++)
        locations[i].address = tally->entries[i].key;
    bool ok = locate_and_write(profile, locations, 0, statistics, error);
    free(locations);
    return ok;
}

static void release(struct observer *observer)
{
    tally_release(&((struct profile *)observer)->by_address);
}

struct observer *profile_create(const struct observer_options *options)
{
    struct profile *profile = malloc(sizeof *profile);
    if (!profile)
        return NULL;
    *profile = (struct profile){ { count_step, finish, release }, *options, { EVENT_COUNT } };
    return &profile->observer;
}
