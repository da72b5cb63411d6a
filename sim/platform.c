/* Collects the components of a platform, and checks that they make a whole. */
#include "sim/platform.h"

#include <ctype.h>
#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_NAME = 63 };

struct allocation {
    struct allocation *next;
    alignas(max_align_t) char bytes[];
};

struct platform *platform_create(void)
{
    return calloc(1, sizeof(struct platform));
}

void platform_destroy(struct platform *platform)
{
    if (!platform)
        return;
    for (struct component *each = platform->components; each; each = each->next)
        if (each->device)
            device_destroy(each->device);
    for (struct allocation *each = platform->allocations, *next; each; each = next) {
        next = each->next;
        free(each);
    }
    free(platform->map.windows);
    free(platform);
}

void *platform_allocate(struct platform *platform, size_t size)
{
    struct allocation *allocation = calloc(1, sizeof *allocation + size);
    if (!allocation)
        return NULL;
    allocation->next = platform->allocations;
    platform->allocations = allocation;
    return allocation->bytes;
}

const char *platform_copy_text(struct platform *platform, const char *text)
{
    size_t size = strlen(text) + 1;
    char *copy = platform_allocate(platform, size);
    return copy ? memcpy(copy, text, size) : NULL;
}

struct component *platform_add(struct platform *platform, const struct component_type *type,
                               struct origin origin, struct fault *fault)
{
    if (platform->component_count == PLATFORM_MAX_COMPONENTS) {
        fault_at(fault, origin, NULL, "a platform has at most %d components",
                 PLATFORM_MAX_COMPONENTS);
        return NULL;
    }
    struct component *component = platform_allocate(platform, sizeof *component);
    struct device_value *values =
        platform_allocate(platform, type->parameter_count * sizeof *values);
    if (!component || !values) {
        fault_at(fault, origin, NULL, "out of memory");
        return NULL;
    }
    *component = (struct component){ .type = *type, .origin = origin, .values = values };
    return component;
}

/* Makes `component` the only one of its kind. */
static bool claim(struct component **place, struct component *component, const char *rule,
                  struct fault *fault)
{
    if (*place)
        return fault_at(fault, component->origin, NULL, "%s; the first was made at line %u", rule,
                        (*place)->origin.line);
    *place = component;
    return true;
}

bool platform_complete(struct platform *platform, struct component *component, struct fault *fault)
{
    const struct component_type *type = &component->type;
    if (!component_check(component, fault))
        return false;
    if (type->role == ROLE_PLATFORM &&
        !claim(&platform->self, component, "a script describes one platform", fault))
        return false;
    if (type->role == ROLE_PROCESSOR &&
        !claim(&platform->processor, component, "more than one core is not supported", fault))
        return false;
    if (type->device) {
        component->device = device_create(type->device, component->values, &fault->error);
        if (!component->device)
            return fault_at(fault, component->origin, NULL, "%s: %s", type->name,
                            fault->error.message);
    }
    component->index = platform->component_count++;
    *(platform->last ? &platform->last->next : &platform->components) = component;
    platform->last = component;
    return true;
}

struct component *platform_find(const struct platform *platform, const char *name)
{
    struct component *each = platform->components;
    while (each && !(each->name && strcmp(each->name, name) == 0))
        each = each->next;
    return each;
}

struct component *platform_find_device(const struct platform *platform,
                                       const struct tactus_device *device)
{
    struct component *each = platform->components;
    while (each && each->device != device)
        each = each->next;
    return each;
}

static bool is_identifier(const char *name)
{
    size_t length = 0;
    while (isalnum((unsigned char)name[length]) || name[length] == '_')
        length++;
    return length > 0 && length <= MAX_NAME && !name[length] && !isdigit((unsigned char)name[0]);
}

bool platform_name(struct platform *platform, struct component *component, const char *name,
                   struct origin origin, struct fault *fault)
{
    const struct component *holder = platform_find(platform, name);
    if (holder)
        return fault_at(fault, origin, NULL, "the name '%s' is taken by the %s made at line %u",
                        name, holder->type.name, holder->origin.line);
    if (component->name)
        return fault_at(fault, origin, NULL, "this %s already has the name '%s'",
                        component->type.name, component->name);
    if (!is_identifier(name))
        return fault_at(fault, origin, NULL,
                        "'%s' cannot name a component; use at most %d letters, digits and "
                        "underscores, and no digit first",
                        name, MAX_NAME);
    component->name = platform_copy_text(platform, name);
    return component->name || fault_at(fault, origin, NULL, "out of memory");
}

bool platform_map(struct platform *platform, struct component *router, struct mapping mapping,
                  struct fault *fault)
{
    const struct component *target = mapping.target;
    if (!(target->type.role & ROLES_TARGET))
        return fault_at(fault, mapping.origin, NULL, "only %s can be mapped, not %s",
                        roles_in_words(ROLES_TARGET), roles_in_words(target->type.role));
    if (!component_is_module(target))
        return fault_at(fault, mapping.origin, NULL, "a cache needs a 'memory' to be mapped");
    if (platform->mapping_count++ >= PLATFORM_MAX_MAPPINGS)
        return fault_at(fault, mapping.origin, NULL, "a platform has at most %d mappings",
                        PLATFORM_MAX_MAPPINGS);
    struct mapping *kept = platform_allocate(platform, sizeof *kept);
    if (!kept)
        return fault_at(fault, mapping.origin, NULL, "out of memory");
    *kept = mapping;
    kept->next = router->mappings;
    router->mappings = kept;
    return true;
}

/* A module that the script did not name takes its type's name, with a number if that is taken. */
static bool name_the_rest(struct platform *platform, struct fault *fault)
{
    for (struct component *each = platform->components; each; each = each->next) {
        if (each->name || !component_is_module(each))
            continue;
        char name[MAX_NAME + 1];
        snprintf(name, sizeof name, "%s", each->type.name);
        for (size_t number = each->index; platform_find(platform, name); number++)
            snprintf(name, sizeof name, "%s_%zu", each->type.name, number);
        if (!platform_name(platform, each, name, each->origin, fault))
            return false;
    }
    return true;
}

static bool check_connected(const struct platform *platform, struct fault *fault)
{
    const struct component *processor = platform->processor;
    /* The last made is nearest the processor, and is the one to blame for those behind it. */
    const struct component *dangling = NULL;
    for (const struct component *each = platform->components; each; each = each->next) {
        bool connected = each->initiator || each == processor || each == platform->self;
        for (size_t i = 0; i < processor->type.link_count; i++)
            connected |= processor->links[i] == each;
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
                    dangling->name, processor->name);
}

bool platform_finish(struct platform *platform, struct fault *fault)
{
    if (!platform->processor)
        return fault_at(fault, platform->self->origin, NULL, "the platform has no processor");
    return name_the_rest(platform, fault) &&
           memory_map_derive(&platform->map, platform->processor, fault) &&
           check_connected(platform, fault);
}
