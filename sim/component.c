/* Reads and checks the values of a component, whatever its type. */
#include "sim/component.h"

#include <assert.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool fault_at(struct fault *fault, struct origin origin, const char *key, const char *format, ...)
{
    struct fault fresh = { .origin = origin, .key = key };
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.error.message, sizeof fresh.error.message, format, arguments);
    va_end(arguments);
    *fault = fresh;
    return false;
}

static size_t parameter_index(const struct component_type *type, const char *name)
{
    size_t index = 0;
    while (index < type->parameter_count && strcmp(type->parameters[index].name, name) != 0)
        index++;
    assert(index < type->parameter_count);
    return index;
}

struct device_value *component_value(const struct component *component, const char *name)
{
    return &component->values[parameter_index(&component->type, name)];
}

uint64_t component_number(const struct component *component, const char *name)
{
    size_t index = parameter_index(&component->type, name);
    const struct device_value *value = &component->values[index];
    return value->given ? value->number : component->type.parameters[index].preset;
}

struct component *component_link(const struct component *component, const char *name)
{
    const struct component_type *type = &component->type;
    size_t index = 0;
    while (index < type->link_count && strcmp(type->links[index].name, name) != 0)
        index++;
    assert(index < type->link_count);
    return component->links[index];
}

const char *component_label(const struct component *component)
{
    return component->name ? component->name : component->type.name;
}

bool component_is_module(const struct component *component)
{
    if (component->type.role == ROLE_CACHE)
        return component_link(component, "memory") != NULL;
    return component->type.role & (ROLE_PROCESSOR | ROLES_TARGET);
}

enum quantity parameter_quantity(const struct tactus_parameter *parameter)
{
    switch (parameter->kind) {
    case TACTUS_SIZE: return QUANTITY_SIZE;
    case TACTUS_TIME: return QUANTITY_TIME;
    case TACTUS_FREQUENCY: return QUANTITY_FREQUENCY;
    default: return QUANTITY_COUNT;
    }
}

bool parameter_is_core(const struct component_type *type, const struct tactus_parameter *parameter)
{
    return type->processor && strcmp(parameter->name, "core") == 0;
}

const char *roles_in_words(unsigned roles)
{
    switch (roles) {
    case ROLE_PLATFORM: return "a platform";
    case ROLE_PROCESSOR: return "a processor";
    case ROLE_ROUTER: return "a router";
    case ROLE_CACHE: return "a cache";
    case ROLE_PORT: return "a network's port";
    case ROLE_MMU: return "an mmu";
    case ROLE_DEVICE: return "a device";
    default: return "a router, cache or device";
    }
}

static bool check_value(const struct component *component, size_t index, struct fault *fault)
{
    const struct tactus_parameter *parameter = &component->type.parameters[index];
    const struct device_value *value = &component->values[index];
    if (!value->given)
        return !parameter->required ||
               fault_at(fault, component->origin, NULL, "%s needs '%s': %s", component->type.name,
                        parameter->name, parameter->help);
    if (parameter->kind > TACTUS_FREQUENCY)
        return true;
    bool too_small = value->number < parameter->minimum;
    if (!too_small && (parameter->maximum == 0 || value->number <= parameter->maximum))
        return true;
    enum quantity quantity = parameter_quantity(parameter);
    return fault_at(
        fault, component->origin, parameter->name, "%s's '%s' is %s, but must be at %s %s",
        component->type.name, parameter->name, quantity_format(quantity, value->number).text,
        too_small ? "least" : "most",
        quantity_format(quantity, too_small ? parameter->minimum : parameter->maximum).text);
}

static bool check_link(const struct component *component, size_t index, struct fault *fault)
{
    const struct component_link *link = &component->type.links[index];
    const struct component *other = component->links[index];
    const char *type = component->type.name;
    if (!other)
        return !link->required || fault_at(fault, component->origin, NULL, "%s needs '%s': %s",
                                           type, link->name, link->help);
    if (!(other->type.role & link->accepts))
        return fault_at(fault, component->origin, link->name, "%s's '%s' must be %s, not %s", type,
                        link->name, roles_in_words(link->accepts),
                        roles_in_words(other->type.role));
    if (link->accepts == ROLES_TARGET && !component_is_module(other))
        return fault_at(fault, component->origin, link->name,
                        "%s's '%s' is a cache that has no 'memory' of its own", type, link->name);
    if (link->accepts != ROLES_TARGET && component_is_module(other))
        return fault_at(fault, component->origin, link->name,
                        "%s's '%s' is inside the processor, so it takes no 'memory'", type,
                        link->name);
    return true;
}

bool component_check(const struct component *component, struct fault *fault)
{
    const struct component_type *type = &component->type;
    for (size_t i = 0; i < type->parameter_count; i++)
        if (!check_value(component, i, fault))
            return false;
    for (size_t i = 0; i < type->link_count; i++)
        if (!check_link(component, i, fault))
            return false;
    return !type->check || type->check(component, fault);
}
