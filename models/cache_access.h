/*
 * An access to a cache, inline and in two steps, for callers that cannot afford cache_access.
 *
 * `shape` is the cache's own configuration, or `cache_usual_shape` if cache_has_usual_shape: the
 * compiler then folds it into the code.
 */
#ifndef TACTUS_MODELS_CACHE_ACCESS_H
#define TACTUS_MODELS_CACHE_ACCESS_H

#include "base/bits.h"
#include "models/cache.h"

#include <stddef.h>

/* A tag is its line's address, which leaves the low bits free. */
enum { CACHE_DIRTY = 1, CACHE_VALID = 2 };

/* The taps of a 16-bit Galois shift register with the longest period. */
enum { CACHE_RANDOM_TAPS = 0xb400 };

struct cache {
    struct cache_config config;
    uint64_t set_mask;
    uint32_t random;
    uint64_t uses;
    uint64_t *order; /* LRU: each slot's last use. FIFO: each set's next way. PLRU: its tree */
    size_t word_count;
    _Alignas(64) uint64_t tags[]; /* then `order` */
};

/* What an access will do. It holds until the cache next changes. */
struct cache_plan {
    size_t set;
    unsigned way;
    uint64_t tag;    /* the line's afterwards; 0 if the access goes past the cache */
    uint64_t victim; /* the tag that it replaces, or 0 */
    bool hit;
};

/* Of any size. */
static const struct cache_config cache_usual_shape = {
    .ways = 4, .line_size = 64, .replacement = CACHE_RANDOM, .write_allocate = true
};

static inline bool cache_has_usual_shape(const struct cache *cache)
{
    const struct cache_config *own = &cache->config, *usual = &cache_usual_shape;
    return own->ways == usual->ways && own->line_size == usual->line_size &&
           own->replacement == usual->replacement && own->write_through == usual->write_through &&
           own->write_allocate == usual->write_allocate;
}

static inline uint32_t cache_next_random(const struct cache *cache)
{
    return cache->random >> 1 ^ (-(cache->random & 1) & CACHE_RANDOM_TAPS);
}

/*
 * A tree is numbered as a heap: node n has the children 2n and 2n + 1, and way w is the leaf
 * `ways` + w. Bit n says which child of node n leads to the victim.
 */
static ALWAYS_INLINE unsigned cache_victim_way(const struct cache *cache,
                                               const struct cache_config *shape, size_t set)
{
    unsigned ways = shape->ways, way = 0;
    switch (shape->replacement) {
    case CACHE_RANDOM: return cache_next_random(cache) * ways >> 16;
    case CACHE_FIFO: return (unsigned)cache->order[set];
    case CACHE_LRU: {
        const uint64_t *used = &cache->order[set * ways];
        uint64_t oldest = used[0];
        for (unsigned other = 1; other < ways; other++) {
            way = used[other] < oldest ? other : way;
            oldest = min_u64(oldest, used[other]);
        }
        return way;
    }
    case CACHE_PLRU:
        for (way = 1; way < ways;)
            way = 2 * way + (cache->order[set] >> way & 1);
        return way - ways;
    }
    return way;
}

static ALWAYS_INLINE struct cache_plan cache_plan(const struct cache *cache,
                                                  const struct cache_config *shape,
                                                  uint64_t address, bool write)
{
    unsigned ways = shape->ways, line_bits = (unsigned)__builtin_ctz(shape->line_size);
    size_t set = address >> line_bits & cache->set_mask;
    const uint64_t *tags = &cache->tags[set * ways];
    uint64_t tag = (address & -(uint64_t)shape->line_size) | CACHE_VALID;
    uint64_t dirty = write && !shape->write_through ? CACHE_DIRTY : 0;

    /* Which way hits is too random for the host to predict, so no branch depends on it. */
    uint64_t nearest = tags[0] ^ tag;
#pragma GCC unroll 4
    for (unsigned other = 1; other < ways; other++)
        nearest = min_u64(nearest, tags[other] ^ tag);
    unsigned way = 0;
    if (nearest <= CACHE_DIRTY) {
        tag ^= nearest;
#pragma GCC unroll 4
        for (unsigned other = 1; other < ways; other++)
            way += other & -(unsigned)(tags[other] == tag);
        return (struct cache_plan){ .set = set, .way = way, .tag = tag | dirty, .hit = true };
    }
    if (write && !shape->write_allocate)
        return (struct cache_plan){ 0 };

    /* cache_drop leaves no gap, so a set fills from its first way to its last. */
    if (LIKELY(tags[ways - 1]))
        way = cache_victim_way(cache, shape, set);
    else
        while (tags[way])
            way++;
    return (struct cache_plan){ .set = set, .way = way, .tag = tag | dirty, .victim = tags[way] };
}

static ALWAYS_INLINE size_t cache_slot(const struct cache_config *shape, struct cache_plan plan)
{
    return plan.set * shape->ways + plan.way;
}

/* For a plan that has a tag. */
static ALWAYS_INLINE void cache_apply(struct cache *cache, const struct cache_config *shape,
                                      struct cache_plan plan)
{
    cache->tags[cache_slot(shape, plan)] = plan.tag;
    switch (shape->replacement) {
    case CACHE_RANDOM:
        if (plan.victim)
            cache->random = cache_next_random(cache);
        break;
    case CACHE_FIFO:
        if (plan.victim)
            cache->order[plan.set] = plan.way + 1 == shape->ways ? 0 : plan.way + 1;
        break;
    case CACHE_LRU: cache->order[cache_slot(shape, plan)] = ++cache->uses; break;
    case CACHE_PLRU: {
        uint64_t tree = cache->order[plan.set];
        for (unsigned node = shape->ways + plan.way; node > 1; node >>= 1)
            tree = (tree & ~BIT(node >> 1)) | (uint64_t)(~node & 1) << (node >> 1);
        cache->order[plan.set] = tree;
        break;
    }
    }
}

#endif
