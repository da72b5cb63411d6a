/* Builds a platform's modules, loads its software, and runs it through reboots. */
#include "sim/system.h"

#include "base/bits.h"
#include "base/host_time.h"
#include "base/state_file.h"
#include "cpu/debug.h"
#include "sim/checkpoint.h"
#include "sim/code_search.h"
#include "sim/host_call.h"
#include "sim/module.h"
#include "sim/multicore.h"
#include "sim/processor.h"

#include <inttypes.h>
#include <stdlib.h>

static bool blame(const struct component *component, struct tactus_error *error)
{
    return tactus_fail(error, "%s:%u: %s: %s", component->origin.file, component->origin.line,
                       component->name, error->message);
}

static void note_mark(void *context, unsigned core, enum cpu_mark mark, uint64_t number)
{
    struct system *system = context;
    regions_note(&system->regions, system->cpus[core], core, mark, number);
    if (system->mark_listener)
        system->mark_listener(system->mark_context, core, mark, number);
}

static bool build(struct system *system, struct tactus_error *error)
{
    const struct platform *platform = system->platform;
    const struct system_options *options = &system->options;
    for (unsigned hart = 0; hart < platform->processor_count; hart++, system->cpu_count++) {
        system->cpus[hart] = processor_create(platform, hart, options->engine, options->timing,
                                              &options->tuning, error);
        if (!system->cpus[hart])
            return blame(platform->processors[hart], error);
        const struct processor_type *type = platform->processors[hart]->type.processor;
        cpu_listen_for_marks(system->cpus[hart], note_mark, system);
        cpu_connect_host(
            system->cpus[hart],
            (struct cpu_host){ system, type->call_host, host_call_peek, type->read_mailbox });
        cpu_watch_mailbox(system->cpus[hart], type->read_mailbox ? system->boot->mailbox : 0);
    }
    for (size_t i = 0; i < platform->map.count; i++) {
        const struct window *window = &platform->map.windows[i];
        if (!window->alias)
            device_set_address(window->component->device, window->first);
    }
    system->files = host_files_create(platform, options, error);
    if (!system->files)
        return false;
    uint64_t quantum_ps = component_number(platform->self, "quantum");
    system->kernel = options->kernel ? options->kernel : bus_kernel_create(quantum_ps, error);
    if (!system->kernel)
        return false;
    timeline_restart(system, 0);
    if (!options->kernel) /* always, so that a checkpoint has the timeline so far */
        bus_kernel_on_sample(system->kernel, timeline_sample, system);
    for (const struct component *each = platform->components; each; each = each->next) {
        if (!component_is_module(each))
            continue;
        system->modules[each->index] =
            module_add(system->kernel, platform, each, each->name, system->cpus[each->hart], error);
        if (!system->modules[each->index])
            return blame(each, error);
    }
    for (const struct component *each = platform->components; each; each = each->next)
        if (component_is_module(each) && !module_connect(system->modules, each, error))
            return blame(each, error);
    return system->cpu_count == 1 || ((system->group = multicore_create_group(system, error)) &&
                                      bus_schedule_cores(system->kernel, system->group, error));
}

/* The rest of its platform only tells the core where memory is. */
static bool build_core(struct system *system, struct tactus_error *error)
{
    const struct platform *platform = system->platform;
    const struct system_options *options = &system->options;
    const struct component *processor = platform->processors[0];
    struct cpu *cpu =
        processor_create(platform, 0, options->engine, options->timing, &options->tuning, error);
    if (!cpu)
        return false;
    system->cpus[system->cpu_count++] = cpu;
    if (!(system->files = host_files_create(platform, options, error)))
        return false;
    cpu_connect_host(cpu, (struct cpu_host){ system, processor->type.processor->call_host });
    system->modules[processor->index] =
        module_add(options->kernel, platform, processor, "core", cpu, error);
    return system->modules[processor->index] != NULL;
}

struct system *system_create(const struct platform *platform, const struct system_options *options,
                             struct tactus_error *error)
{
    struct system *system = calloc(1, sizeof *system);
    if (!system) {
        tactus_fail(error, "out of memory");
        return NULL;
    }
    system->platform = platform;
    system->options = *options;
    system->stop.reason = BUS_STOP_TIME_LIMIT;
    system->cpus = calloc(platform->processor_count, sizeof(struct cpu *));
    system->modules = calloc(platform->component_count, sizeof *system->modules);
    bool planned = false;
    if (!system->cpus || !system->modules)
        tactus_fail(error, "out of memory");
    else if (options->restore)
        planned = checkpoint_open(system, error);
    else
        planned = (system->boot = boot_plan(platform, &options->files, error)) != NULL;
    if (planned && (options->core_only ? build_core : build)(system, error))
        return system;
    system_destroy(system);
    return NULL;
}

void system_destroy(struct system *system)
{
    if (!system)
        return;
    if (system->kernel && !system->options.kernel)
        (system->options.is_last ? bus_kernel_destroy_last : bus_kernel_destroy)(system->kernel);
    group_destroy(system->group);
    json_decref(system->hazards);
    while (system->cpu_count)
        cpu_destroy(system->cpus[--system->cpu_count]);
    free(system->cpus);
    host_files_destroy(system->files);
    boot_destroy(system->boot);
    state_file_close(system->checkpoint);
    regions_release(&system->regions);
    free(system->statistics_base);
    free(system->modules);
    free(system);
}

static bool load_segment(const struct system *system, const struct segment *segment,
                         struct tactus_error *error)
{
    static const uint8_t zeros[4096];
    struct bus_module *view = system->modules[system->platform->processors[0]->index];
    /* Our own fresh memory is zero already, and writing it would commit the host's pages. */
    uint64_t size = system->reboots || system->options.kernel ? segment->size : segment->data_size;
    for (uint64_t done = 0, part; done < size; done += part) {
        bool is_data = done < segment->data_size;
        part = is_data ? segment->data_size : min_u64(sizeof zeros, size - done);
        uint64_t address = segment->address + done;
        size_t written = bus_debug_write(view, address, is_data ? segment->data : zeros, part);
        if (written != part)
            return tactus_fail(error, "%s: memory refused the write at 0x%08" PRIx64,
                               segment->owner, address + written);
    }
    return true;
}

bool system_load(struct system *system, struct tactus_error *error)
{
    const struct boot *boot = system->boot;
    for (size_t i = 0; i < boot->segment_count; i++)
        if (!load_segment(system, &boot->segments[i], error))
            return false;
    for (unsigned hart = 0; hart < system->cpu_count; hart++) {
        struct cpu *cpu = system->cpus[hart];
        cpu_invalidate(cpu, 0, UINT64_MAX);
        cpu_reset(cpu, boot_entry(boot, hart));
        cpu_set_register(cpu, boot->hart_register, hart);
        for (size_t i = 0; i < boot->register_count; i++)
            cpu_set_register(cpu, boot->registers[i].number, boot->registers[i].value);
    }
    return true;
}

bool system_start(struct system *system, struct tactus_error *error)
{
    return bus_kernel_start(system->kernel, error) &&
           (system->checkpoint ? checkpoint_restore(system, error) : system_load(system, error));
}

struct ahead {
    system_progress *progress;
    void *context;
    const char *path;
};

static bool pass_on_progress(void *context, size_t done, size_t total)
{
    const struct ahead *ahead = context;
    return ahead->progress(ahead->context, ahead->path, done, total);
}

bool system_compile_ahead(struct system *system, system_progress *progress, void *context,
                          struct tactus_error *error)
{
    const struct boot *boot = system->boot;
    double start = host_time_seconds();
    bool ok = true;
    for (size_t i = 0; ok && i < boot->program_count; i++) {
        struct ahead ahead = { progress, context, boot->programs[i].image.path };
        struct cpu_code code;
        ok = code_search(boot, &boot->programs[i], &code, error) &&
             cpu_compile_ahead(system->cpus[0], &code, pass_on_progress, &ahead, error);
        code_release(&code);
    }
    system->host_aot_seconds += host_time_seconds() - start;
    return ok;
}

bool system_set_timing(struct system *system, bool timing, struct tactus_error *error)
{
    if (timing == system->options.timing)
        return true;
    system->options.timing = timing;
    const struct core_table *tables[PLATFORM_MAX_PROCESSORS] = { 0 };
    for (unsigned hart = 0; timing && hart < system->cpu_count; hart++)
        tables[hart] = system->platform->processors[hart]->core;
    return system->group ? group_set_timing(system->group, tables, error)
                         : cpu_set_timing(system->cpus[0], tables[0], error);
}

uint64_t system_event_count(const struct system *system, enum event event)
{
    uint64_t count = 0;
    for (unsigned hart = 0; hart < system->cpu_count; hart++)
        count += cpu_event_count(system->cpus[hart], event);
    return count;
}

uint64_t system_cycles(const struct system *system)
{
    uint64_t most = 0;
    for (unsigned hart = 0; hart < system->cpu_count; hart++)
        most = max_u64(most, cpu_cycles(system->cpus[hart]));
    return most;
}

double system_host_mips(const struct system *system)
{
    return system->host_seconds > 0 ? (double)system->host_instructions / 1e6 / system->host_seconds
                                    : 0;
}

bool system_reboot(struct system *system, struct tactus_error *error)
{
    system->reboots++;
    system->ended = false;
    bus_kernel_reset(system->kernel);
    host_files_reset(system->files);
    return system_load(system, error);
}

void system_run(struct system *system, const struct run_limits *limits)
{
    if (system->ended)
        return;
    double start = host_time_seconds();
    uint64_t before = system_event_count(system, EVENT_INSTRUCTIONS);
    struct bus_stop *stop = &system->stop;
    system->pausing = false;
    do {
        if (system->group)
            group_limit_instructions(system->group, limits->instructions);
        else
            cpu_limit_instructions(system->cpus[0], limits->instructions);
        bus_kernel_run(system->kernel, limits->time_ps, stop);
        if (stop->reason == BUS_STOP_REBOOT && !system_reboot(system, &stop->cause))
            stop->reason = BUS_STOP_FAILED;
        else if (stop->reason == BUS_STOP_REBOOT && system->pausing)
            stop->reason = BUS_STOP_PAUSED;
    } while (stop->reason == BUS_STOP_REBOOT);
    if (stop->reason == BUS_STOP_EXIT &&
        boot_powers_off_at(system->boot, debug_pc(system->cpus[stop->core])))
        stop->exit_code = 0;
    system->host_instructions += system_event_count(system, EVENT_INSTRUCTIONS) - before;
    system->host_seconds += host_time_seconds() - start;
}

void system_pause(struct system *system)
{
    system->pausing = true;
    bus_kernel_pause(system->kernel);
}

void system_interrupt(struct system *system)
{
    bus_kernel_interrupt(system->kernel);
}
