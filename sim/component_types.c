/* The types of component: the structural ones in full, and where the others are found. */
#include "sim/component.h"

#include "base/bits.h"
#include "base/clock.h"
#include "peripherals/registry.h"
#include "sim/network.h"
#include "sim/processor.h"

#include <inttypes.h>
#include <string.h>

#define PARAMETERS(table) .parameters = (table), .parameter_count = COUNT_OF(table)

static const char *const coherences[] = {
    [COHERENCE_DIRECTORY] = "directory",
    [COHERENCE_NONE] = "none",
    [COHERENCE_CHECKED] = "checked",
    NULL,
};

static const struct tactus_parameter platform_parameters[] = {
    { "name", TACTUS_STRING, "what the device tree and the statistics call it", .required = true },
    { "quantum", TACTUS_TIME, "how far a processor may run ahead of the SystemC kernel",
      .preset = PICOSECONDS_PER_SECOND / 10000, .minimum = 1000,
      .maximum = 60 * PICOSECONDS_PER_SECOND },
    { "threads", TACTUS_INTEGER, "host threads to spread several processors over", .preset = 1,
      .minimum = 1, .maximum = GROUP_MAX_THREADS },
    { "coherence", TACTUS_CHOICE,
      "what keeps data caches coherent; checked is none, with mistakes reported",
      .choices = coherences },
    { "directory_latency", TACTUS_TIME, "added to an access that involves another's cache",
      .preset = 20000, .maximum = PICOSECONDS_PER_SECOND },
};

static const struct component_type platform_type = {
    "platform",
    "the whole system, which a script returns",
    ROLE_PLATFORM,
    PARAMETERS(platform_parameters),
};

static const struct tactus_parameter router_parameters[] = {
    { "width", TACTUS_INTEGER, "bits moved in a beat", .preset = 64, .minimum = 8,
      .maximum = 1024 },
    { "latency", TACTUS_TIME, "added to every transaction", .maximum = PICOSECONDS_PER_SECOND },
    { "clock", TACTUS_FREQUENCY, "rate of the beats after the first; by default the processor's",
      .minimum = 1, .maximum = PICOSECONDS_PER_SECOND },
};

static bool check_router(const struct component *router, struct fault *fault)
{
    uint64_t width = component_number(router, "width");
    return is_power_of_two(width) ||
           fault_at(fault, router->origin, "width",
                    "router's 'width' is %" PRIu64 " bits, but must be a power of two", width);
}

static const struct component_type router_type = {
    "router",
    "a bus that sends each transaction to the component mapped at its address",
    ROLE_ROUTER,
    PARAMETERS(router_parameters),
    .check = check_router,
};

static const char *const replacements[] = {
    [CACHE_RANDOM] = "random",
    [CACHE_FIFO] = "fifo",
    [CACHE_LRU] = "lru",
    [CACHE_PLRU] = "plru",
    NULL,
};

static const char *const write_policies[] = { "back", "through", NULL };

static const struct tactus_parameter cache_parameters[] = {
    { "size", TACTUS_SIZE, "how much data it holds", .required = true, .minimum = CACHE_MIN_LINE,
      .maximum = BIT(30) },
    { "ways", TACTUS_INTEGER, "lines in a set", .preset = 4, .minimum = 1,
      .maximum = CACHE_MAX_WAYS },
    { "line", TACTUS_SIZE, "the size of a line", .preset = 64, .minimum = CACHE_MIN_LINE,
      .maximum = CACHE_MAX_LINE },
    { "replacement", TACTUS_CHOICE, "which line of a set gives way; random is a shift register",
      .preset = CACHE_RANDOM, .choices = replacements },
    { "write", TACTUS_CHOICE, "the write policy", .choices = write_policies },
    { "allocate", TACTUS_BOOLEAN, "whether a write that misses fills the line", .preset = true },
    { "latency", TACTUS_TIME, "time of a hit, in a cache that has a 'memory'",
      .maximum = PICOSECONDS_PER_SECOND },
};

static const struct component_link cache_links[] = {
    { "memory", ROLES_TARGET, "where misses go; this makes the cache a module of its own" },
};

struct cache_config component_cache_config(const struct component *cache)
{
    return (struct cache_config){
        .size = component_number(cache, "size"),
        .ways = (unsigned)component_number(cache, "ways"),
        .line_size = (unsigned)component_number(cache, "line"),
        .replacement = (enum cache_replacement)component_number(cache, "replacement"),
        .write_through = component_number(cache, "write"),
        .write_allocate = component_number(cache, "allocate"),
    };
}

static bool check_cache(const struct component *cache, struct fault *fault)
{
    struct cache_config config = component_cache_config(cache);
    if (!cache_config_check(&config, &fault->error))
        return fault_at(fault, cache->origin, "size", "cache: %s", fault->error.message);
    if (component_number(cache, "latency") && !component_is_module(cache))
        return fault_at(fault, cache->origin, "latency",
                        "a cache takes a 'latency' only with a 'memory'; inside a processor, the "
                        "core's table times a hit");
    return true;
}

static const struct component_type cache_type = {
    "cache",
    "a set-associative cache, inside a processor or on the way to memory",
    ROLE_CACHE,
    PARAMETERS(cache_parameters),
    .links = cache_links,
    .link_count = COUNT_OF(cache_links),
    .check = check_cache,
};

static const struct tactus_parameter mmu_parameters[] = {
    { "mode", TACTUS_STRING, "the widest translation, as the processor's type names it",
      .required = true },
    { "entries", TACTUS_INTEGER, "in each of the instruction and data TLBs", .preset = 32,
      .minimum = 1, .maximum = BIT(16) },
    { "ways", TACTUS_INTEGER, "entries in a set", .preset = 4, .minimum = 1, .maximum = BIT(16) },
};

unsigned component_tlb_ways(const struct component *mmu)
{
    uint64_t ways = component_number(mmu, "ways");
    bool given = component_value(mmu, "ways")->given;
    return (unsigned)(given ? ways : min_u64(ways, component_number(mmu, "entries")));
}

static bool check_mmu(const struct component *mmu, struct fault *fault)
{
    unsigned entries = (unsigned)component_number(mmu, "entries"), ways = component_tlb_ways(mmu);
    return (entries % ways == 0 && is_power_of_two(entries / ways)) ||
           fault_at(fault, mmu->origin, "entries",
                    "mmu: %u entries in %u ways do not make a power of two of sets", entries, ways);
}

static const struct component_type mmu_type = {
    "mmu",
    "a processor's address translation and TLBs",
    ROLE_MMU,
    PARAMETERS(mmu_parameters),
    .check = check_mmu,
};

static const struct component_type *const built_in[] = {
    &platform_type, &router_type, &mesh_component_type,  &multistage_component_type,
    &cache_type,    &mmu_type,    &riscv_component_type, &arc_component_type,
};

size_t component_type_count(void)
{
    return COUNT_OF(built_in) + peripheral_count();
}

struct component_type component_type_at(size_t index)
{
    if (index < COUNT_OF(built_in))
        return *built_in[index];
    return component_type_of_device(peripheral_at(index - COUNT_OF(built_in)));
}

struct component_type component_type_of_device(const struct tactus_device_type *device)
{
    return (struct component_type){
        .name = device->name,
        .help = device->help,
        .role = ROLE_DEVICE,
        .parameters = device->parameters,
        .parameter_count = device->parameter_count,
        .device = device,
    };
}

bool component_type_find(const char *name, struct component_type *type)
{
    for (size_t i = 0; i < component_type_count(); i++) {
        *type = component_type_at(i);
        if (strcmp(type->name, name) == 0)
            return true;
    }
    return false;
}
