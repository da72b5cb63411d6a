/* What a processor finds at each address, through all routers and caches. */
#ifndef TACTUS_SIM_MEMORY_MAP_H
#define TACTUS_SIM_MEMORY_MAP_H

#include "sim/component.h"

struct window {
    uint64_t first, last;
    const struct component *component; /* a device */
    enum cpu_region_kind kind;
    const struct component *router; /* the first on the way, or NULL */
    bool indirect;                  /* a cache, a network or a second router is on the way */
    bool alias;                     /* an earlier window has the same device */
};

struct memory_map {
    struct window *windows; /* by address; from malloc */
    size_t count;
};

/* Refuses overlaps and loops. Sets `extent` and `initiator` of each component that it reaches. */
bool memory_map_derive(struct memory_map *map, struct component *processor, struct fault *fault);

/* Whether they have the same devices at the same addresses, by whatever way. */
bool memory_map_equals(const struct memory_map *a, const struct memory_map *b);

/* Afterwards: measures the routers and memories that only a device's initiators reach. */
bool memory_map_reach_from(struct component *device, struct fault *fault);

bool window_is_memory(const struct window *window);

/* The largest RAM, or NULL. */
const struct window *memory_map_main(const struct memory_map *map);

/* Whether RAM or ROM is at each address of a range. */
bool memory_map_holds(const struct memory_map *map, uint64_t address, uint64_t size);

#endif
