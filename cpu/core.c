/* A core's life: making, connecting, resetting and destroying it. */
#include "cpu/core.h"

#include "base/pages.h"
#include "cpu/extension/extended.h"
#include "cpu/jit/jit.h"
#include "cpu/memory/data.h"
#include "cpu/memory/fetch.h"
#include "models/cache_access.h"

#include <stdlib.h>
#include <string.h>

static bool l1_init(struct l1_cache *cache, const struct cache_config *config)
{
    if (config->size == 0)
        return true;
    cache->tags = cache_create(config);
    if (!cache->tags)
        return false;
    cache->line_bits = log2_of(config->line_size);
    cache->line_count = config->size / config->line_size;
    cache->set_mask = cache->line_count / config->ways - 1;
    cache->usual = cache_has_usual_shape(cache->tags);
    cache->silent = cache_hits_are_silent(cache->tags);
    cache->permissions = calloc(cache->line_count, sizeof *cache->permissions);
    return cache->permissions != NULL;
}

static void l1_free(struct l1_cache *cache)
{
    if (cache->tags)
        cache_destroy(cache->tags);
    free(cache->permissions);
    *cache = (struct l1_cache){ 0 };
}

/* Makes all that depends on whether the core is timed. */
static bool build_engine(struct cpu *cpu, struct tactus_error *error)
{
    const struct cpu_config *config = &cpu->config;
    cpu->wrong_path_bytes = config->core ? pipeline_wrong_path_bytes(config->core) : 0;
    if (config->core &&
        !(l1_init(&cpu->icache, &config->icache) && l1_init(&cpu->dcache, &config->dcache)))
        return tactus_fail(error, "out of memory for a core's caches");
    lookaside_init(cpu);
    return config->grouped || jit_attach(cpu, error);
}

static void free_engine(struct cpu *cpu)
{
    jit_detach(cpu);
    l1_free(&cpu->icache);
    l1_free(&cpu->dcache);
}

struct cpu *cpu_create(const struct cpu_config *config, const struct front_end *front_end,
                       size_t size, struct tactus_error *error)
{
    if (config->clock_hz == 0) {
        tactus_fail(error, "a core needs a clock");
        return NULL;
    }
    if ((config->icache.size && !cache_config_check(&config->icache, error)) ||
        (config->dcache.size && !cache_config_check(&config->dcache, error)))
        return NULL;

    struct cpu *cpu = pages_reserve(size);
    struct cpu_region *regions = calloc(config->region_count + 1, sizeof *regions);
    if (!cpu || !regions) {
        pages_release(cpu, size);
        free(regions);
        tactus_fail(error, "out of memory for a core");
        return NULL;
    }
    for (size_t i = 0; i < config->region_count; i++)
        regions[i] = config->regions[i];
    cpu->size = size;
    cpu->code = &cpu->own_code;
    cpu->decoded = cpu->own_decoded;
    cpu->slots[IR_RESERVATION] = IR_NOT_RESERVED;
    cpu->front_end = front_end;
    cpu->config = *config;
    cpu->config.regions = regions;
    cpu->instruction_limit = cpu->timer_cycle = UINT64_MAX;
    debug_init(cpu);
    if (build_engine(cpu, error))
        return cpu;
    cpu_destroy(cpu);
    return NULL;
}

void cpu_destroy(struct cpu *cpu)
{
    if (!cpu)
        return;
    cpu->front_end->destroy(cpu);
    free_engine(cpu);
    if (cpu->extensions)
        pages_release(cpu->extension_state, cpu->extensions->state_size);
    free(cpu->debug.points);
    free((void *)cpu->config.regions);
    pages_release(cpu, cpu->size);
}

void cpu_connect(struct cpu *cpu, const struct cpu_port *port)
{
    cpu->port = *port;
    cpu_invalidate(cpu, 0, UINT64_MAX);
}

void cpu_connect_host(struct cpu *cpu, struct cpu_host host)
{
    cpu->host = host;
}

bool cpu_prepend_region(struct cpu *cpu, struct cpu_region region)
{
    size_t size = cpu->config.region_count * sizeof region;
    struct cpu_region *regions = realloc((void *)cpu->config.regions, size + sizeof region);
    if (!regions)
        return false;
    memmove(regions + 1, regions, size);
    regions[0] = region;
    cpu->config.regions = regions;
    cpu->config.region_count++;
    cpu_invalidate(cpu, 0, UINT64_MAX);
    return true;
}

void cpu_clear_timing(struct cpu *cpu)
{
    cpu->pipeline = (struct pipeline_state){ .delay = cpu->pipeline.delay };
    cpu->previous_operands = (struct pipeline_operands){ 0 };
    if (cpu->config.core)
        predictor_reset(&cpu->predictor, pipeline_predictor(cpu->config.core));
    fetch_clear_cache(cpu);
    data_clear_cache(cpu);
}

bool cpu_set_timing(struct cpu *cpu, const struct core_table *core, struct tactus_error *error)
{
    physical_forget(cpu);
    free_engine(cpu);
    /* Their entries, even the empty ones, are laid out for the caches that have gone. */
    pages_zero(cpu->resident, sizeof cpu->resident);
    pages_zero(cpu->lookaside, sizeof cpu->lookaside);
    pages_zero(&cpu->lookaside_index, sizeof cpu->lookaside_index);
    pages_zero(cpu->own_decoded, sizeof cpu->own_decoded);
    cpu->config.core = core;
    if (!build_engine(cpu, error))
        return false;
    cpu_clear_timing(cpu);
    return !cpu->front_end->retime || cpu->front_end->retime(cpu, error);
}

void cpu_reset(struct cpu *cpu, uint64_t pc)
{
    memset(cpu->slots, 0, sizeof cpu->slots);
    cpu->slots[IR_RESERVATION] = IR_NOT_RESERVED;
    cpu->pipeline.delay = (struct delay){ 0 };
    cpu->float_environment = (struct float_environment){ 0 };
    cpu->exception = cpu->redirected = cpu->sleeping = cpu->stuck = false;
    cpu->halted = cpu->wants_reset = cpu->held = false;
    cpu->mailbox.due = cpu->mailbox.written = 0;
    cpu_clear_timing(cpu);
    cpu_invalidate(cpu, 0, UINT64_MAX);
    cpu->front_end->reset(cpu);
    extension_reset(cpu);
    cpu->pc = pc & cpu->address_mask;
}
