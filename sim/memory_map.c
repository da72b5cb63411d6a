/* Follows routers and caches from a processor, and flattens what they map into one list. */
#include "sim/memory_map.h"

#include "base/bits.h"
#include "sim/platform.h"
#include "sim/processor.h"

#include <inttypes.h>
#include <stdlib.h>

enum { MAX_DEPTH = 32 };

/* The way from the processor to a component. */
struct way {
    struct component *component;
    const struct way *before;
    unsigned depth;
    bool from_device; /* it starts at a device's initiator instead */
};

static uint64_t last_of(const struct mapping *mapping)
{
    return mapping->base + mapping->target->extent - 1;
}

/* Takes the first `count` off `list`, which is at least one. */
static struct mapping *sort_by_address(struct mapping **list, size_t count)
{
    struct mapping *sorted = *list, **end = &sorted;
    if (count == 1) {
        *list = sorted->next;
        sorted->next = NULL;
        return sorted;
    }
    struct mapping *one = sort_by_address(list, count / 2);
    struct mapping *other = sort_by_address(list, count - count / 2);
    for (; one && other; end = &(*end)->next) {
        struct mapping **lower = one->base < other->base ? &one : &other;
        *end = *lower;
        *lower = (*lower)->next;
    }
    *end = one ? one : other;
    return sorted;
}

static bool report_overlap(const struct mapping *a, const struct mapping *b, struct fault *fault)
{
    const struct mapping *later = a->origin.line > b->origin.line ? a : b;
    const struct mapping *earlier = later == a ? b : a;
    return fault_at(fault, later->origin, NULL,
                    "%s (0x%08" PRIx64 "-0x%08" PRIx64 ") overlaps %s (0x%08" PRIx64 "-0x%08" PRIx64
                    "), mapped at line %u",
                    later->target->name, later->base, last_of(later), earlier->target->name,
                    earlier->base, last_of(earlier), earlier->origin.line);
}

static bool measure(const struct way *before, struct component *component, struct origin origin,
                    struct fault *fault);

static bool measure_router(const struct way *way, struct fault *fault)
{
    struct component *router = way->component;
    if (!router->mappings)
        return fault_at(fault, router->origin, NULL, "nothing is mapped on %s", router->name);
    size_t count = 0;
    for (const struct mapping *each = router->mappings; each; each = each->next)
        count++;
    router->mappings = sort_by_address(&router->mappings, count);
    for (const struct mapping *each = router->mappings; each; each = each->next) {
        if (!measure(way, each->target, each->origin, fault))
            return false;
        if (__builtin_add_overflow(each->base, each->target->extent, &router->extent))
            return fault_at(fault, each->origin, NULL,
                            "%s at 0x%" PRIx64 " runs past the end of the address space",
                            each->target->name, each->base);
    }
    for (const struct mapping *each = router->mappings; each && each->next; each = each->next)
        if (each->next->base <= last_of(each))
            return report_overlap(each, each->next, fault);
    return true;
}

/* Finds the extent of a component and of all that is behind it. */
static bool measure(const struct way *before, struct component *component, struct origin origin,
                    struct fault *fault)
{
    const struct way way = { component, before, before->depth + 1, before->from_device };
    for (const struct way *step = before; step; step = step->before)
        if (step->component == component && !component->device)
            return fault_at(fault, origin, NULL, "%s leads back to %s, in a loop",
                            before->component->name, component->name);
    if (way.depth > MAX_DEPTH)
        return fault_at(fault, origin, NULL, "routers and caches nest more than %d deep",
                        MAX_DEPTH);
    if (component->initiator)
        return !component->device || component->initiator == before->component ||
               before->from_device ||
               fault_at(fault, origin, NULL,
                        "%s is connected to both %s and %s; put a router in front of it",
                        component->name, component->initiator->name, before->component->name);

    component->initiator = before->component;
    if (component->device) {
        component->extent = device_layout(component->device)->size;
        return true;
    }
    if (component->type.role == ROLE_ROUTER)
        return measure_router(&way, fault);
    struct component *memory = component_link(component, "memory");
    if (!measure(&way, memory, component->origin, fault))
        return false;
    component->extent = memory->extent;
    return true;
}

struct flattening {
    struct memory_map *map;
    const struct component *processor;
    struct fault *fault;
    bool seen[PLATFORM_MAX_COMPONENTS];
};

static bool add_window(struct flattening *flattening, struct window window, struct origin origin)
{
    struct memory_map *map = flattening->map;
    const struct component *device = window.component, *processor = flattening->processor;
    unsigned bits = processor->type.processor->facts(processor).address_bits;
    window.last = window.first + device->extent - 1;
    if (window.last > low_mask(bits))
        return fault_at(flattening->fault, origin, NULL,
                        "%s (0x%08" PRIx64 "-0x%08" PRIx64
                        ") lies beyond the %u-bit addresses of %s",
                        device->name, window.first, window.last, bits, processor->name);
    if (map->count == PLATFORM_MAX_MAPPINGS)
        return fault_at(flattening->fault, origin, NULL, "the memory map has more than %d ranges",
                        PLATFORM_MAX_MAPPINGS);
    if (!window_is_memory(&window))
        window.kind = CPU_REGION_UNCACHED;
    window.alias = flattening->seen[device->index];
    flattening->seen[device->index] = true;
    if (map->count == 0 || is_power_of_two(map->count)) {
        struct window *grown = reallocarray(map->windows, 2 * map->count + 1, sizeof *grown);
        if (!grown)
            return fault_at(flattening->fault, origin, NULL, "out of memory");
        map->windows = grown;
    }
    map->windows[map->count++] = window;
    return true;
}

/* `window` holds what is known on reaching its component. */
static bool flatten(struct flattening *flattening, struct window window, struct origin origin)
{
    const struct component *component = window.component;
    if (component->device)
        return add_window(flattening, window, origin);
    if (component->type.role & (ROLE_CACHE | ROLE_PORT)) {
        window.component = component_link(component, "memory");
        window.indirect = true;
        return flatten(flattening, window, origin);
    }
    if (window.router || component->type.network)
        window.indirect = true;
    else
        window.router = component;
    for (const struct mapping *each = component->mappings; each; each = each->next) {
        struct window inner = window;
        inner.first += each->base;
        inner.component = each->target;
        if (each->kind != CPU_REGION_CACHED)
            inner.kind = each->kind;
        if (!flatten(flattening, inner, each->origin))
            return false;
    }
    return true;
}

bool memory_map_derive(struct memory_map *map, struct component *processor, struct fault *fault)
{
    struct component *memory = component_link(processor, "memory");
    struct flattening flattening = { map, processor, fault };
    return measure(&(struct way){ processor }, memory, processor->origin, fault) &&
           flatten(&flattening, (struct window){ .component = memory, .kind = CPU_REGION_CACHED },
                   processor->origin);
}

bool memory_map_equals(const struct memory_map *a, const struct memory_map *b)
{
    bool equal = a->count == b->count;
    for (size_t i = 0; equal && i < a->count; i++)
        equal = a->windows[i].first == b->windows[i].first &&
                a->windows[i].component == b->windows[i].component;
    return equal;
}

bool memory_map_reach_from(struct component *device, struct fault *fault)
{
    const struct way start = { device, .from_device = true };
    for (size_t i = 0; i < device->type.parameter_count; i++) {
        struct component *target = device->values[i].target;
        if (target && !target->initiator && !measure(&start, target, device->origin, fault))
            return false;
    }
    return true;
}

bool window_is_memory(const struct window *window)
{
    return window->component->type.device->storage != TACTUS_STORAGE_REGISTERS;
}

const struct window *memory_map_main(const struct memory_map *map)
{
    const struct window *largest = NULL;
    for (size_t i = 0; i < map->count; i++) {
        const struct window *window = &map->windows[i];
        if (window->component->type.device->storage == TACTUS_STORAGE_MEMORY &&
            (!largest || window->component->extent > largest->component->extent))
            largest = window;
    }
    return largest;
}

bool memory_map_holds(const struct memory_map *map, uint64_t address, uint64_t size)
{
    for (size_t i = 0; i < map->count; i++) {
        const struct window *window = &map->windows[i];
        if (!window_is_memory(window) || address < window->first || address > window->last)
            continue;
        uint64_t here = window->last - address + 1;
        if (size <= here)
            return true;
        address += here;
        size -= here;
    }
    return false;
}
