/* Gives a component's values to the bus, and binds its sockets as its links and mappings say. */
#include "sim/module.h"

#include "sim/network.h"
#include "sim/processor.h"

struct bus_module *module_add(struct bus_kernel *kernel, const struct platform *platform,
                              const struct component *component, const char *name, struct cpu *cpu,
                              struct tactus_error *error)
{
    if (component->type.network)
        return component->type.network->add(kernel, platform, component, error);
    switch (component->type.role) {
    case ROLE_PORT:
        return bus_add_port(kernel, name, (unsigned)component_number(component, "number"), error);
    case ROLE_PROCESSOR:
        return bus_add_core(kernel, name, cpu, component_number(component, "clock"),
                            component_number(component, "dmi"), error);
    case ROLE_ROUTER: {
        struct bus_router_config config = platform_router_config(platform, component);
        return bus_add_router(kernel, name, &config, error);
    }
    case ROLE_CACHE: {
        struct bus_cache_config config = { component_cache_config(component),
                                           component_number(component, "latency") };
        return bus_add_cache(kernel, name, &config, error);
    }
    default: return bus_add_device(kernel, name, component->device, error);
    }
}

bool module_connect(struct bus_module *const *modules, const struct component *component,
                    struct tactus_error *error)
{
    struct bus_module *module = modules[component->index];
    if (component->type.role & (ROLE_PROCESSOR | ROLE_CACHE | ROLE_PORT))
        return bus_bind(module, modules[component_link(component, "memory")->index], error);
    for (size_t i = 0, place = 0; i < component->type.parameter_count; i++) {
        const struct component *target = component->values[i].target;
        if (target && !bus_bind_initiator(module, place, modules[target->index], error))
            return false;
        place += component->type.parameters[i].kind == TACTUS_INITIATOR;
    }
    for (const struct mapping *each = component->mappings; each; each = each->next)
        if (!bus_map(module, each->base, each->target->extent, modules[each->target->index],
                     each->is_placed ? each->place : BUS_ANYWHERE, error))
            return false;
    return true;
}
