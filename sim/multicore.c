/* Derives a group's configuration from the description of its platform. */
#include "sim/multicore.h"

#include "sim/hazards.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static unsigned line_size_of(const struct component *processor)
{
    const struct component *dcache = component_link(processor, "dcache");
    return dcache ? component_cache_config(dcache).line_size : 0;
}

bool multicore_check(const struct platform *platform, struct fault *fault)
{
    const struct component *first = platform->processors[0];
    enum coherence coherence = component_number(platform->self, "coherence");
    for (unsigned hart = 0; hart < platform->processor_count; hart++) {
        const struct component *processor = platform->processors[hart];
        if (coherence == COHERENCE_DIRECTORY && line_size_of(processor) != line_size_of(first))
            return fault_at(fault, processor->origin, "dcache",
                            "%s and %s need data caches with lines of one size to be coherent; "
                            "or give the platform coherence = \"none\"",
                            first->name, processor->name);
        if (coherence == COHERENCE_CHECKED && !component_number(processor, "dmi"))
            return fault_at(fault, processor->origin, "dmi",
                            "%s needs 'dmi' for its cache to be checked", processor->name);
    }
    return true;
}

static size_t list_memories(const struct memory_map *map, struct group_memory *memories)
{
    size_t count = 0;
    for (const struct window *each = map->windows; each < map->windows + map->count; each++) {
        if (!window_is_memory(each))
            continue;
        /* Code and data are fast only at home, so that is a cached place if there is one. */
        const struct window *home = each;
        for (const struct window *other = map->windows + map->count; other-- > map->windows;)
            if (other->component == each->component &&
                (other->kind == CPU_REGION_CACHED || home->kind != CPU_REGION_CACHED))
                home = other;
        memories[count++] = (struct group_memory){ each->first, each->last, home->first,
                                                   each->kind == CPU_REGION_CACHED };
    }
    return count;
}

struct cpu_group *multicore_create_group(struct system *system, struct tactus_error *error)
{
    const struct platform *platform = system->platform;
    struct group_memory *memories = calloc(platform->map.count, sizeof *memories);
    if (!memories) {
        tactus_fail(error, "out of memory");
        return NULL;
    }
    struct group_config config = {
        .memories = memories,
        .memory_count = list_memories(&platform->map, memories),
        .threads = (unsigned)component_number(platform->self, "threads"),
        .direct = true,
        .coherence = component_number(platform->self, "coherence"),
        .report = hazards_note,
        .report_context = system,
        .directory_latency_ps = component_number(platform->self, "directory_latency"),
    };
    for (const struct component *each = platform->components; each; each = each->next) {
        config.direct &= !each->type.processor || component_number(each, "dmi");
        config.turns_overlap |= each->type.waits;
        config.interconnect_times_coherence |= each->type.times_coherence;
    }
    if (config.coherence == COHERENCE_CHECKED)
        system->hazards = json_array();
    struct cpu_group *group = group_create(system->cpus, platform->processor_count, &config, error);
    free(memories);
    return group;
}

char *multicore_describe_sleep(const struct system *system)
{
    const struct platform *platform = system->platform;
    struct cpu *const *cpus = system->cpus;
    char *text = NULL;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return NULL;
    for (unsigned first = 0, end; first < platform->processor_count; first = end) {
        struct tactus_error state, next;
        cpu_describe_stop(cpus[first], &state);
        for (end = first + 1; end < platform->processor_count; end++) {
            cpu_describe_stop(cpus[end], &next);
            if (strcmp(next.message, state.message) != 0)
                break;
        }
        fprintf(out, "  %s", platform->processors[first]->name);
        if (end - first > 1)
            fprintf(out, " to %s", platform->processors[end - 1]->name);
        fprintf(out, ": %s\n", state.message);
    }
    fclose(out);
    return text;
}
