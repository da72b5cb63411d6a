/* A set-associative cache that holds tags only. */
#include "models/cache.h"

#include "base/bits.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* A tag is its line's address, which leaves the low bits free. */
enum { VALID = 1, DIRTY = 2 };

enum { MAX_WAYS = 1024, MAX_TREE_WAYS = 64, MAX_LINES = 1 << 24 };

/* The taps of a 16-bit Galois shift register with the longest period. */
enum { RANDOM_TAPS = 0xb400 };

struct cache {
    struct cache_config config;
    unsigned line_shift;
    uint64_t line_mask, set_mask;
    bool silent_hits;
    uint32_t random;
    uint64_t uses;
    uint64_t *order; /* LRU: each slot's last use. FIFO: each set's next way. PLRU: its tree */
    size_t word_count;
    uint64_t tags[]; /* then `order` */
};

bool cache_config_check(const struct cache_config *config, struct tactus_error *error)
{
    if (!is_power_of_two(config->line_size) || config->line_size < CACHE_MIN_LINE ||
        config->line_size > CACHE_MAX_LINE)
        return tactus_fail(error, "the line size must be a power of two from %d to %d, not %u",
                           CACHE_MIN_LINE, CACHE_MAX_LINE, config->line_size);
    if (config->ways < 1 || config->ways > MAX_WAYS)
        return tactus_fail(error, "a cache has 1 to %d ways, not %u", MAX_WAYS, config->ways);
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
    struct cache *cache = calloc(1, sizeof *cache + words * sizeof cache->tags[0]);
    if (!cache)
        return NULL;
    cache->config = *config;
    cache->line_shift = log2_of(config->line_size);
    cache->line_mask = ~low_mask(cache->line_shift);
    cache->set_mask = sets - 1;
    cache->silent_hits = config->ways == 1 || config->replacement == CACHE_RANDOM ||
                         config->replacement == CACHE_FIFO;
    cache->random = 1;
    cache->order = cache->tags + lines;
    cache->word_count = words;
    return cache;
}

void cache_destroy(struct cache *cache)
{
    free(cache);
}

void cache_clear(struct cache *cache)
{
    memset(cache->tags, 0, cache->word_count * sizeof cache->tags[0]);
    cache->random = 1;
    cache->uses = 0;
}

bool cache_hits_are_silent(const struct cache *cache)
{
    return cache->silent_hits;
}

/*
 * A tree is numbered as a heap: node n has the children 2n and 2n + 1, and way w is the leaf
 * `ways` + w. Bit n says which child of node n leads to the victim.
 */
static inline void touch(struct cache *cache, size_t set, unsigned way)
{
    unsigned ways = cache->config.ways;
    if (cache->config.replacement == CACHE_LRU) {
        cache->order[set * ways + way] = ++cache->uses;
        return;
    }
    uint64_t tree = cache->order[set];
    for (unsigned node = ways + way; node > 1; node >>= 1)
        tree = (tree & ~BIT(node >> 1)) | (uint64_t)(~node & 1) << (node >> 1);
    cache->order[set] = tree;
}

static inline unsigned choose_victim(struct cache *cache, size_t set)
{
    unsigned ways = cache->config.ways, way = 0;
    const uint64_t *tags = &cache->tags[set * ways];

    /* Lines are never dropped one by one, so a set fills from its first way to its last. */
    if (UNLIKELY(!tags[ways - 1])) {
        while (tags[way])
            way++;
        return way;
    }
    switch (cache->config.replacement) {
    case CACHE_RANDOM:
        cache->random = cache->random >> 1 ^ (-(cache->random & 1) & RANDOM_TAPS);
        way = cache->random * ways >> 16;
        break;
    case CACHE_FIFO:
        way = (unsigned)cache->order[set];
        cache->order[set] = way + 1 == ways ? 0 : way + 1;
        break;
    case CACHE_LRU: {
        const uint64_t *used = &cache->order[set * ways];
        uint64_t oldest = used[0];
        for (unsigned other = 1; other < ways; other++) {
            way = used[other] < oldest ? other : way;
            oldest = min_u64(oldest, used[other]);
        }
        break;
    }
    case CACHE_PLRU:
        for (way = 1; way < ways;)
            way = 2 * way + (cache->order[set] >> way & 1);
        way -= ways;
        break;
    }
    return way;
}

/* `ways` if there is none. No early exit: which way hits is too random for the host to predict. */
static inline unsigned find_way(const uint64_t *tags, unsigned ways, uint64_t tag)
{
    unsigned way = ways;
#pragma GCC unroll 4
    for (unsigned other = 0; other < ways; other++)
        way = (tags[other] & ~(uint64_t)DIRTY) == tag ? other : way;
    return way;
}

/* An access that changes the cache. */
__attribute__((noinline)) static struct cache_outcome update(struct cache *cache, size_t set,
                                                             unsigned way, uint64_t tag, bool write)
{
    unsigned ways = cache->config.ways;
    uint64_t *tags = &cache->tags[set * ways], victim = 0;
    bool hit = way < ways;
    if (hit) {
        tag = tags[way];
    } else {
        if (write && !cache->config.write_allocate)
            return (struct cache_outcome){ 0 };
        way = choose_victim(cache, set);
        victim = tags[way];
    }
    tag |= write && !cache->config.write_through ? DIRTY : 0;
    tags[way] = tag;
    if (!cache->silent_hits)
        touch(cache, set, way);
    return (struct cache_outcome){
        .victim = victim & cache->line_mask,
        .slot = (uint32_t)(set * ways + way),
        .hit = hit,
        .fills = !hit,
        .writes_back = victim & DIRTY,
        .dirty = tag & DIRTY,
    };
}

struct cache_outcome cache_access(struct cache *cache, uint64_t address, bool write)
{
    unsigned ways = cache->config.ways;
    size_t set = address >> cache->line_shift & cache->set_mask;
    const uint64_t *tags = &cache->tags[set * ways];
    uint64_t tag = (address & cache->line_mask) | VALID;

    /* The usual number of ways gets a search without a loop. */
    unsigned way = ways == 4 ? find_way(tags, 4, tag) : find_way(tags, ways, tag);
    if (way == ways || write || !cache->silent_hits)
        return update(cache, set, way, tag, write);
    return (struct cache_outcome){
        .slot = (uint32_t)(set * ways + way),
        .hit = true,
        .dirty = tags[way] & DIRTY,
    };
}
