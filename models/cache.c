/* A set-associative cache that holds tags only. */
#include "models/cache.h"

#include "models/cache_access.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_TREE_WAYS = 64, MAX_LINES = 1 << 24 };

bool cache_config_check(const struct cache_config *config, struct tactus_error *error)
{
    if (!is_power_of_two(config->line_size) || config->line_size < CACHE_MIN_LINE ||
        config->line_size > CACHE_MAX_LINE)
        return tactus_fail(error, "the line size must be a power of two from %d to %d, not %u",
                           CACHE_MIN_LINE, CACHE_MAX_LINE, config->line_size);
    if (config->ways < 1 || config->ways > CACHE_MAX_WAYS)
        return tactus_fail(error, "a cache has 1 to %d ways, not %u", CACHE_MAX_WAYS, config->ways);
    if (config->replacement == CACHE_PLRU &&
        (!is_power_of_two(config->ways) || config->ways > MAX_TREE_WAYS))
        return tactus_fail(error, "tree-PLRU needs a power of two of ways up to %d, not %u",
                           MAX_TREE_WAYS, config->ways);
    uint64_t set_size = (uint64_t)config->ways * config->line_size;
    if (config->size % set_size != 0 || !is_power_of_two(config->size / set_size))
        return tactus_fail(error,
                           "%" PRIu64 " bytes in %u ways of %u-byte lines do not make "
                           "a power of two of sets",
                           config->size, config->ways, config->line_size);
    if (config->size / config->line_size > MAX_LINES)
        return tactus_fail(error, "a cache has at most %d lines, not %" PRIu64, MAX_LINES,
                           config->size / config->line_size);
    return true;
}

struct cache *cache_create(const struct cache_config *config)
{
    size_t lines = config->size / config->line_size, sets = lines / config->ways;
    size_t words = lines + (config->replacement == CACHE_LRU ? lines : sets);
    size_t alignment = _Alignof(struct cache);
    size_t size = sizeof(struct cache) + words * sizeof(uint64_t);
    struct cache *cache = aligned_alloc(alignment, (size + alignment - 1) / alignment * alignment);
    if (!cache)
        return NULL;
    cache->config = *config;
    cache->set_mask = sets - 1;
    cache->order = cache->tags + lines;
    cache->word_count = words;
    cache_clear(cache);
    return cache;
}

void cache_destroy(struct cache *cache)
{
    free(cache);
}

uint32_t cache_drop(struct cache *cache, uint32_t slot)
{
    uint32_t last = slot;
    while ((last + 1) % cache->config.ways && cache->tags[last + 1])
        last++;
    cache->tags[slot] = cache->tags[last];
    cache->tags[last] = 0;
    if (cache->config.replacement == CACHE_LRU)
        cache->order[slot] = cache->order[last];
    return last;
}

void cache_clear(struct cache *cache)
{
    memset(cache->tags, 0, cache->word_count * sizeof cache->tags[0]);
    cache->random = 1;
    cache->uses = 0;
}

bool cache_hits_are_silent(const struct cache *cache)
{
    return cache->config.ways == 1 || cache->config.replacement == CACHE_RANDOM ||
           cache->config.replacement == CACHE_FIFO;
}

struct cache_outcome cache_access(struct cache *cache, uint64_t address, bool write)
{
    const struct cache_config *shape = &cache->config;
    struct cache_plan plan = cache_plan(cache, shape, address, write);
    if (!plan.tag)
        return (struct cache_outcome){ 0 };
    cache_apply(cache, shape, plan);
    return (struct cache_outcome){
        .victim = plan.victim & -(uint64_t)shape->line_size,
        .slot = (uint32_t)cache_slot(shape, plan),
        .hit = plan.hit,
        .fills = !plan.hit,
        .writes_back = plan.victim & CACHE_DIRTY,
        .dirty = plan.tag & CACHE_DIRTY,
    };
}
