/* Makes a whole of a platform's components, or says why they are none. */
#include "sim/multicore.h"
#include "sim/network.h"
#include "sim/platform.h"

#include <stdio.h>
#include <stdlib.h>

/* A module that the script did not name takes its type's name, with a number if that is taken. */
static bool name_the_rest(struct platform *platform, struct fault *fault)
{
    for (struct component *each = platform->components; each; each = each->next) {
        if (each->name || !component_is_module(each))
            continue;
        char name[PLATFORM_MAX_NAME + 1];
        snprintf(name, sizeof name, "%s", each->type.name);
        if (each->type.role == ROLE_PORT)
            network_name_port(each, name, sizeof name);
        for (size_t number = each->index; platform_find(platform, name); number++)
            snprintf(name, sizeof name, "%s_%zu", each->type.name, number);
        if (!platform_name(platform, each, name, each->origin, fault))
            return false;
    }
    return true;
}

/* A plug-in's model may have no target socket, and so no addresses. */
static bool is_active(const struct component *component)
{
    return component->initiator || (component->device && !device_layout(component->device)->size);
}

static bool check_connected(const struct platform *platform, struct fault *fault)
{
    for (unsigned hart = 0; hart < platform->processor_count; hart++) {
        const struct component *processor = platform->processors[hart];
        for (size_t i = 0; i < processor->type.link_count; i++)
            if (processor->links[i] && !processor->links[i]->initiator)
                processor->links[i]->initiator = processor;
    }
    /* The last made is nearest the processor, and is the one to blame for those behind it. */
    const struct component *dangling = NULL;
    for (const struct component *each = platform->components; each; each = each->next) {
        bool connected =
            is_active(each) || each->type.role & (ROLE_PROCESSOR | ROLE_PLATFORM | ROLE_PORT);
        if (!connected && (!dangling || !each->device))
            dangling = each;
    }
    if (!dangling)
        return true;
    if (!component_is_module(dangling))
        return fault_at(fault, dangling->origin, NULL, "this %s is not given to a processor",
                        dangling->type.name);
    return fault_at(fault, dangling->origin, NULL,
                    "%s is not mapped where %s can reach it; add ROUTER:map(ADDRESS, ...) for it",
                    dangling->name, platform->processors[0]->name);
}

static bool derive_maps(struct platform *platform, struct fault *fault)
{
    struct component *first = platform->processors[0];
    if (!memory_map_derive(&platform->map, first, fault))
        return false;
    for (unsigned hart = 1; hart < platform->processor_count; hart++) {
        struct component *processor = platform->processors[hart];
        struct memory_map map = { 0 };
        bool ok = memory_map_derive(&map, processor, fault) &&
                  (memory_map_equals(&map, &platform->map) ||
                   fault_at(fault, processor->origin, "memory",
                            "%s does not find the same devices at the same addresses as %s",
                            processor->name, first->name));
        free(map.windows);
        if (!ok)
            return false;
    }
    for (struct component *each = platform->components; each; each = each->next)
        if (is_active(each) && !memory_map_reach_from(each, fault))
            return false;
    return true;
}

bool platform_finish(struct platform *platform, struct fault *fault)
{
    if (!platform->processor_count)
        return fault_at(fault, platform->self->origin, NULL, "the platform has no processor");
    return name_the_rest(platform, fault) && derive_maps(platform, fault) &&
           check_connected(platform, fault) && multicore_check(platform, fault);
}
