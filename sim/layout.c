/* Describes what is simulated, and leaves out how: the quantum, threads, DMI and host files. */
#include "sim/layout.h"

#include "models/core_table.h"
#include "sim/network.h"
#include "sim/processor.h"

#include <inttypes.h>

static void note_size(json_t *details, const char *prefix, const struct component *cache)
{
    json_array_append_new(
        details, json_sprintf("%s%s, %" PRIu64 "-way", prefix,
                              quantity_format(QUANTITY_SIZE, component_number(cache, "size")).text,
                              component_number(cache, "ways")));
}

static void note_processor(json_t *details, const struct component *processor)
{
    const struct component *part;
    json_array_append_new(details, json_string(processor->type.processor->facts(processor).isa));
    json_array_append_new(
        details,
        json_sprintf("%s, %u stages, %u wide",
                     quantity_format(QUANTITY_FREQUENCY, component_number(processor, "clock")).text,
                     processor->core->stage_count, processor->core->width));
    if ((part = component_link(processor, "icache")))
        note_size(details, "I-cache ", part);
    if ((part = component_link(processor, "dcache")))
        note_size(details, "D-cache ", part);
    if ((part = component_link(processor, "mmu")))
        json_array_append_new(details, json_sprintf("MMU %s, %" PRIu64 " entries",
                                                    component_value(part, "mode")->text,
                                                    component_number(part, "entries")));
}

static void note_network(json_t *details, const struct component *network)
{
    const struct network_places *places = &network->type.network->initiators;
    json_array_append_new(details, json_sprintf("%u %ss", places->count(network), places->word));
}

static json_t *collect_details(const struct component *component)
{
    json_t *details = json_array();
    if (component->type.role == ROLE_PROCESSOR)
        note_processor(details, component);
    else if (component->type.role == ROLE_CACHE)
        note_size(details, "", component);
    else if (component->type.network)
        note_network(details, component);
    else if (component->type.role == ROLE_ROUTER)
        json_array_append_new(
            details, json_sprintf("%" PRIu64 " bits", component_number(component, "width")));
    else if (window_is_memory(&(struct window){ .component = component }))
        json_array_append_new(details,
                              json_string(quantity_format(QUANTITY_SIZE, component->extent).text));
    return details;
}

/* An object serves as a set that keeps its order. */
static void add_name(json_t *set, const struct component *component)
{
    if (component && component->type.role == ROLE_PORT)
        component = component_link(component, "memory");
    if (component && component_is_module(component))
        json_object_set_new(set, component->name, json_null());
}

static json_t *as_list(json_t *set)
{
    json_t *list = json_array();
    for (void *each = json_object_iter(set); each; each = json_object_iter_next(set, each))
        json_array_append_new(list, json_string(json_object_iter_key(each)));
    json_decref(set);
    return list;
}

static json_t *collect_targets(const struct component *component)
{
    json_t *set = json_object();
    for (size_t i = 0; i < component->type.link_count; i++)
        add_name(set, component->links[i]);
    for (size_t i = 0; i < component->type.parameter_count; i++)
        add_name(set, component->values[i].target);
    for (const struct mapping *each = component->mappings; each; each = each->next)
        add_name(set, each->target);
    return as_list(set);
}

static json_t *collect_receivers(const struct platform *platform,
                                 const struct tactus_device *device)
{
    json_t *set = json_object();
    for (size_t i = 0; device && i < device_output_count(device); i++) {
        const struct device_output *output = device_output_at(device, i);
        if (output->connected)
            add_name(set, output->controller ? platform_find_device(platform, output->controller)
                                             : platform->processors[output->hart]);
    }
    return as_list(set);
}

static const char *role_name(const struct component *component)
{
    if (component->type.role == ROLE_PROCESSOR)
        return "processor";
    if (component->type.role != ROLE_DEVICE)
        return component->type.role == ROLE_CACHE ? "cache" : "router";
    return window_is_memory(&(struct window){ .component = component }) ? "memory" : "device";
}

static json_t *collect_window(const struct window *window)
{
    static const char *const kinds[] = {
        [CPU_REGION_CACHED] = "cached",
        [CPU_REGION_UNCACHED] = "uncached",
        [CPU_REGION_TIGHT] = "tight",
    };
    return json_pack("{so so sI ss ss}", "first", json_sprintf("0x%08" PRIx64, window->first),
                     "last", json_sprintf("0x%08" PRIx64, window->last), "size_bytes",
                     (json_int_t)window->component->extent, "component", window->component->name,
                     "kind", window_is_memory(window) ? kinds[window->kind] : "device");
}

json_t *layout_collect(const struct platform *platform)
{
    json_t *components = json_array(), *map = json_array();
    for (const struct component *each = platform->components; each; each = each->next)
        if (component_is_module(each) && each->type.role != ROLE_PORT)
            json_array_append_new(
                components, json_pack("{ss ss ss so so so}", "name", each->name, "type",
                                      each->type.name, "role", role_name(each), "details",
                                      collect_details(each), "targets", collect_targets(each),
                                      "interrupts", collect_receivers(platform, each->device)));
    for (size_t i = 0; i < platform->map.count; i++)
        json_array_append_new(map, collect_window(&platform->map.windows[i]));
    return json_pack("{soso}", "components", components, "memory_map", map);
}
