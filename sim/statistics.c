/* Gathers the counters of a system's cores and components. */
#include "sim/statistics.h"

#include "base/bits.h"
#include "base/clock.h"
#include "sim/json_text.h"
#include "sim/layout.h"

#include <errno.h>
#include <string.h>

const char *const engine_names[] = {
    [CPU_ENGINE_INTERP] = "interp",
    [CPU_ENGINE_BASELINE] = "baseline",
    [CPU_ENGINE_JIT] = "jit",
    [CPU_ENGINE_AOT] = "aot",
    NULL,
};

static const char *const stop_names[] = {
    [BUS_STOP_EXIT] = "exit",
    [BUS_STOP_TIME_LIMIT] = "time_limit",
    [BUS_STOP_INSTRUCTION_LIMIT] = "instruction_limit",
    [BUS_STOP_STUCK] = "stuck",
    [BUS_STOP_ASLEEP] = "asleep",
    [BUS_STOP_PAUSED] = "script",
    [BUS_STOP_QUIT] = "quit",
    [BUS_STOP_INTERRUPTED] = "interrupted",
    [BUS_STOP_FAILED] = "failed",
    [BUS_STOP_DEBUG] = "debugger",
};

const char *statistics_stop_name(enum bus_stop_reason reason)
{
    return stop_names[reason];
}

static void put_count(void *object, const char *name, uint64_t value)
{
    json_object_set_new(object, name, json_integer((json_int_t)value));
}

static json_t *with_counts(json_t *object, uint64_t cycles, const uint64_t *events)
{
    json_t *causes = json_object();
    put_count(object, "cycles", cycles);
    for (enum event event = 0; event < EVENT_COUNT; event++)
        put_count(event_counts_cycles(event) ? causes : object, event_name(event), events[event]);
    json_object_set_new(object, "cycles_by_cause", causes);
    return object;
}

static json_t *collect_core(const struct component *processor, const struct cpu *cpu)
{
    json_t *core = json_pack("{ss}", "name", processor->name);
    put_count(core, "clock_hz", component_number(processor, "clock"));
    uint64_t events[EVENT_COUNT];
    for (enum event event = 0; event < EVENT_COUNT; event++)
        events[event] = cpu_event_count(cpu, event);
    return with_counts(core, cpu_cycles(cpu), events);
}

static json_t *collect_regions(const struct system *system)
{
    json_t *regions = json_array();
    for (size_t i = 0; i < system->regions.count; i++) {
        const struct region *region = &system->regions.list[i];
        if (region->count == 0)
            continue;
        json_t *entry = json_object();
        put_count(entry, "number", region->number);
        put_count(entry, "core", region->core);
        put_count(entry, "count", region->count);
        json_array_append_new(regions,
                              with_counts(entry, region->total[REGION_CYCLES], region->total));
    }
    return regions;
}

static json_t *collect_cores(const struct system *system)
{
    json_t *cores = json_array();
    for (unsigned hart = 0; hart < system->cpu_count; hart++)
        json_array_append_new(cores,
                              collect_core(system->platform->processors[hart], system->cpus[hart]));
    return cores;
}

static json_t *collect_components(const struct system *system)
{
    json_t *components = json_object();
    for (const struct component *each = system->platform->components; each; each = each->next) {
        if (!system->modules[each->index])
            continue;
        json_t *counters = json_object();
        bus_statistics(system->modules[each->index], put_count, counters);
        if (json_object_size(counters) > 0)
            json_object_set(components, each->name, counters);
        json_decref(counters);
    }
    return components;
}

static json_t *collect_engine_counters(const struct system *system)
{
    struct cpu_engine_counts counts = { 0 };
    for (unsigned hart = 0; hart < system->cpu_count; hart++)
        cpu_count_engine_work(system->cpus[hart], &counts);
    json_t *all = json_object();
    put_count(all, "blocks", counts.blocks);
    put_count(all, "flushes", counts.flushes);
    put_count(all, "regions_compiled", counts.regions_compiled);
    put_count(all, "regions_cached", counts.regions_cached);
    put_count(all, "regions_failed", counts.regions_failed);
    return all;
}

static json_t *collect_since_start(const struct system *system, int exit_code)
{
    const struct platform *platform = system->platform;
    json_t *all = json_object();
    put_count(all, "format", STATISTICS_FORMAT);
    const char *name = component_value(platform->self, "name")->text;
    json_object_set_new(all, "platform", json_text(name, strlen(name)));
    json_object_set_new(all, "timing", json_boolean(system->options.timing));
    json_object_set_new(all, "stop_reason", json_string(stop_names[system->stop.reason]));
    json_object_set_new(all, "exit_code", json_integer(exit_code));
    put_count(all, "instructions", system_event_count(system, EVENT_INSTRUCTIONS));
    put_count(all, "cycles", system_cycles(system));
    put_count(all, "sim_time_ns", bus_kernel_time_ps(system->kernel) / 1000);
    put_count(all, "reboots", system->reboots);
    json_object_set_new(all, "host_engine", json_string(engine_names[system->options.engine]));
    json_object_set_new(all, "host_seconds", json_real(system->host_seconds));
    json_object_set_new(all, "host_mips", json_real(system_host_mips(system)));
    json_object_set_new(all, "host_aot_seconds", json_real(system->host_aot_seconds));
    json_object_set_new(all, "host_engine_counters", collect_engine_counters(system));
    json_object_set_new(all, "cores", collect_cores(system));
    json_object_set_new(all, "components", collect_components(system));
    if (system->hazards)
        json_object_set(all, "hazards", system->hazards);
    return all;
}

/* Keeps only what counts up in the simulation. */
static void drop_settings(json_t *all)
{
    static const char *const counted[] = { "instructions", "cycles", "sim_time_ns",
                                           "reboots",      "cores",  "components" };
    const char *key;
    json_t *value;
    void *next;
    json_object_foreach_safe(all, next, key, value)
    {
        size_t i = 0;
        while (i < COUNT_OF(counted) && strcmp(counted[i], key) != 0)
            i++;
        if (i == COUNT_OF(counted))
            json_object_del(all, key);
    }
    for (size_t i = 0; (value = json_array_get(json_object_get(all, "cores"), i)); i++)
        json_object_del(value, "clock_hz");
}

bool statistics_reset(struct system *system)
{
    json_t *all = collect_since_start(system, 0);
    drop_settings(all);
    char *text = json_dumps(all, JSON_COMPACT);
    json_decref(all);
    if (!text)
        return false;
    free(system->statistics_base);
    system->statistics_base = text;
    regions_clear(&system->regions);
    timeline_restart(system, bus_kernel_time_ps(system->kernel));
    return true;
}

/* NOLINTNEXTLINE(misc-no-recursion): it goes only as deep as the statistics do */
static void subtract(json_t *now, const json_t *base)
{
    if (json_is_integer(now) && json_is_integer(base))
        json_integer_set(now, (json_int_t)((uint64_t)json_integer_value(now) -
                                           (uint64_t)json_integer_value(base)));
    for (size_t i = 0; i < json_array_size(now); i++)
        subtract(json_array_get(now, i), json_array_get(base, i));
    for (void *each = json_object_iter(now); each; each = json_object_iter_next(now, each))
        subtract(json_object_iter_value(each), json_object_get(base, json_object_iter_key(each)));
}

/* Jansson leaves out what it cannot allocate, so only errno tells that a value is not whole. */
static json_t *if_whole(json_t *value)
{
    if (errno != ENOMEM)
        return value;
    json_decref(value);
    return NULL;
}

json_t *statistics_collect(const struct system *system, int exit_code)
{
    errno = 0;
    json_t *all = collect_since_start(system, exit_code);
    if (system->statistics_base) {
        json_t *base = json_loads(system->statistics_base, 0, NULL);
        subtract(all, base);
        json_decref(base);
    }
    json_object_set_new(all, "regions", collect_regions(system));
    return if_whole(all);
}

/* Takes the value. */
static void write_on_one_line(const char *key, json_t *value, FILE *out)
{
    if (!value)
        return;
    fprintf(out, ",\n  \"%s\": ", key);
    json_dumpf(value, out, JSON_COMPACT);
    json_decref(value);
}

/* One line serves what is long, and lets `grep -v host` leave out all that depends on the host. */
bool statistics_write(const struct system *system, json_t *statistics, FILE *out)
{
    static const char *const of_host[] = { "host_engine_counters", "host_functions" };
    errno = 0;
    json_t *rest = if_whole(json_copy(statistics));
    for (size_t i = 0; i < COUNT_OF(of_host); i++)
        json_object_del(rest, of_host[i]);
    char *text = json_dumps(rest, JSON_INDENT(2) | JSON_REAL_PRECISION(6));
    json_decref(rest);
    if (!text)
        return false;
    fwrite(text, 1, strlen(text) - strlen("\n}"), out);
    free(text);
    for (size_t i = 0; i < COUNT_OF(of_host); i++)
        write_on_one_line(of_host[i], json_incref(json_object_get(statistics, of_host[i])), out);
    errno = 0;
    json_t *layout = if_whole(layout_collect(system->platform));
    if (!layout)
        return false;
    write_on_one_line("layout", layout, out);
    fputs(",\n  \"timeline\": ", out);
    timeline_write(system, out);
    fputs("\n}\n", out);
    return true;
}
