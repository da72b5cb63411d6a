/* Collects the components of a platform, with their names and mappings. */
#include "sim/platform.h"

#include "bus/plugin.h"
#include "sim/processor.h"

#include <ctype.h>
#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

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
    if (platform->release)
        platform->release(platform->release_context);
    for (struct component *each = platform->components; each; each = each->next)
        if (each->device)
            device_destroy(each->device);
    for (struct tactus_plugin *each = platform->plugins, *next; each; each = next) {
        next = each->next;
        plugin_destroy(each);
    }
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

bool platform_note_input(struct platform *platform, const char *path)
{
    struct platform_input **next = &platform->inputs;
    for (; *next; next = &(*next)->next)
        if (strcmp((*next)->path, path) == 0)
            return true;
    if (!(path = platform_copy_text(platform, path)) ||
        !(*next = platform_allocate(platform, sizeof **next)))
        return false;
    (*next)->path = path;
    return true;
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

/* One image and one device tree serve all processors, so they must be of one kind. */
static bool add_processor(struct platform *platform, struct component *processor,
                          struct fault *fault)
{
    if (platform->processor_count == PLATFORM_MAX_PROCESSORS)
        return fault_at(fault, processor->origin, NULL, "a platform has at most %d processors",
                        PLATFORM_MAX_PROCESSORS);
    const struct component *first = platform->processor_count ? platform->processors[0] : processor;
    struct processor_facts wanted = first->type.processor->facts(first);
    struct processor_facts facts = processor->type.processor->facts(processor);
    if (processor->type.processor != first->type.processor || facts.word_bits != wanted.word_bits ||
        facts.big_endian != wanted.big_endian)
        return fault_at(fault, processor->origin, NULL,
                        "this processor runs %s, but the one made at line %u runs %s; a platform's "
                        "processors share their architecture, width and byte order",
                        facts.isa, first->origin.line, wanted.isa);
    processor->hart = platform->processor_count;
    platform->processors[platform->processor_count++] = processor;
    return true;
}

bool platform_complete(struct platform *platform, struct component *component, struct fault *fault)
{
    const struct component_type *type = &component->type;
    if (!component_check(component, fault))
        return false;
    if (type->role == ROLE_PLATFORM) {
        if (platform->self)
            return fault_at(fault, component->origin, NULL,
                            "a script describes one platform; the first was made at line %u",
                            platform->self->origin.line);
        platform->self = component;
    }
    if (type->role == ROLE_PROCESSOR && !add_processor(platform, component, fault))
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

static size_t hash_of_name(const char *name)
{
    size_t hash = 0;
    while (*name)
        hash = 31 * hash + (unsigned char)*name++;
    return hash % PLATFORM_NAME_HASHES;
}

struct component *platform_find(const struct platform *platform, const char *name)
{
    struct component *each = platform->named[hash_of_name(name)];
    while (each && strcmp(each->name, name) != 0)
        each = each->next_named;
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
    return length > 0 && length <= PLATFORM_MAX_NAME && !name[length] &&
           !isdigit((unsigned char)name[0]);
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
                        name, PLATFORM_MAX_NAME);
    component->name = platform_copy_text(platform, name);
    if (!component->name)
        return fault_at(fault, origin, NULL, "out of memory");
    struct component **first = &platform->named[hash_of_name(name)];
    component->next_named = *first;
    *first = component;
    return true;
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
    if (target->device && !device_layout(target->device)->size)
        return fault_at(fault, mapping.origin, NULL, "%s has no addresses to be mapped",
                        component_label(target));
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
