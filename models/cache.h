/* A set-associative cache that holds tags only. */
#ifndef TACTUS_MODELS_CACHE_H
#define TACTUS_MODELS_CACHE_H

#include "tactus/error.h"

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum cache_replacement { CACHE_RANDOM, CACHE_FIFO, CACHE_LRU, CACHE_PLRU };

enum { CACHE_MIN_LINE = 16, CACHE_MAX_LINE = 1024, CACHE_MAX_WAYS = 1024 };

struct cache_config {
    uint64_t size; /* bytes; 0 where there is no cache */
    unsigned ways;
    unsigned line_size;
    enum cache_replacement replacement;
    bool write_through;
    bool write_allocate;
};

struct cache_outcome {
    uint64_t victim; /* the address of the line that was replaced, if `writes_back` */
    uint32_t slot;   /* set * ways + way of the line, if `hit` or `fills` */
    bool hit;
    bool fills;
    bool writes_back;
    bool dirty; /* the line, afterwards */
};

struct cache;

/* Says why a geometry cannot exist. */
bool cache_config_check(const struct cache_config *config, struct tactus_error *error);

struct cache *cache_create(const struct cache_config *config);
void cache_destroy(struct cache *cache);

struct cache_outcome cache_access(struct cache *cache, uint64_t address, bool write);

/* Forgets a line. The last one of its set moves into its place, and that one's slot is returned. */
uint32_t cache_drop(struct cache *cache, uint32_t slot);

/* Forgets every line, dirty or not, and returns to the state after creation. */
void cache_clear(struct cache *cache);

/*
 * True if no hit changes the replacement state. Otherwise only a hit on the line that its set saw
 * last is sure to change nothing.
 */
bool cache_hits_are_silent(const struct cache *cache);

#ifdef __cplusplus
}
#endif

#endif
