/* Derives a cpu's configuration from the description of its platform. */
#include "sim/processor.h"

#include "bus/plugin.h"
#include "cpu/extension/set.h"
#include "sim/platform.h"

#include <stdlib.h>

const struct component_link processor_links[] = {
    { "memory", ROLES_TARGET, "where its fetches, loads and stores go", .required = true },
    { "icache", ROLE_CACHE, "its instruction cache" },
    { "dcache", ROLE_CACHE, "its data cache" },
    { "mmu", ROLE_MMU, "its address translation" },
};

struct bus_router_config platform_router_config(const struct platform *platform,
                                                const struct component *router)
{
    bool has_clock = component_value(router, "clock")->given || !platform->processor_count;
    return (struct bus_router_config){
        .latency_ps = component_number(router, "latency"),
        .width = (unsigned)component_number(router, "width") / 8,
        .clock_hz = component_number(has_clock ? router : platform->processors[0], "clock"),
    };
}

static void configure_inner_parts(const struct component *processor, struct cpu_config *config)
{
    const struct component *icache = component_link(processor, "icache");
    const struct component *dcache = component_link(processor, "dcache");
    const struct component *mmu = component_link(processor, "mmu");
    if (icache)
        config->icache = component_cache_config(icache);
    if (dcache)
        config->dcache = component_cache_config(dcache);
    if (mmu) {
        config->tlb_entries = (unsigned)component_number(mmu, "entries");
        config->tlb_ways = component_tlb_ways(mmu);
    }
}

/* The cpu can time a line by itself only across one router. Past that, the bus must. */
static void configure_memory(const struct platform *platform, const struct memory_map *map,
                             struct cpu_region *regions, struct cpu_config *config)
{
    config->regions = regions;
    config->bus_width = CACHE_MAX_LINE;
    for (size_t i = 0; i < map->count; i++) {
        const struct window *window = &map->windows[i];
        const struct component *device = window->component;
        if (config->core &&
            (window->kind == CPU_REGION_UNCACHED ||
             (window->kind == CPU_REGION_CACHED && !(config->icache.size && config->dcache.size))))
            foreign_withhold_storage(device->device);
        if (window->kind == CPU_REGION_UNCACHED)
            continue;
        regions[config->region_count++] =
            (struct cpu_region){ window->first, window->last, window->kind };
        if (window->kind == CPU_REGION_CACHED)
            config->miss_transactions |=
                window->indirect || (device_is_foreign(device->type.device) &&
                                     (config->icache.size || config->dcache.size));
        if (window->router) {
            struct bus_router_config router = platform_router_config(platform, window->router);
            config->bus_width = router.width;
            config->bus_beat_ps = clock_time_ps(1, router.clock_hz);
        }
    }
}

struct cpu *processor_create(const struct platform *platform, unsigned hart, enum cpu_engine engine,
                             bool timing, const struct cpu_tuning *tuning,
                             struct tactus_error *error)
{
    struct component *processor = platform->processors[hart];
    struct cpu_config config = {
        .number = hart,
        .grouped = platform->processor_count > 1,
        .engine = engine,
        .clock_hz = component_number(processor, "clock"),
        .core = timing ? processor->core : NULL,
        .miss_transactions = component_number(processor, "miss_transactions"),
        .tuning = *tuning,
    };
    /* It finds the same devices as every other, but perhaps by a way of its own. */
    struct memory_map map = { 0 };
    struct fault fault;
    struct cpu_region *regions = calloc(platform->map.count, sizeof *regions);
    struct cpu *cpu = NULL;
    if (regions && memory_map_derive(&map, processor, &fault)) {
        configure_inner_parts(processor, &config);
        configure_memory(platform, &map, regions, &config);
        cpu = processor->type.processor->create(processor, &config, error);
    } else {
        tactus_fail(error, "out of memory");
    }
    if (cpu && processor->extensions && !cpu_extend(cpu, processor->extensions, error)) {
        cpu_destroy(cpu);
        cpu = NULL;
    }
    free(map.windows);
    free(regions);
    return cpu;
}
