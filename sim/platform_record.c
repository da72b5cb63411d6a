/* Notes each fact of a platform as text, so that a difference can be shown as it was written. */
#include "sim/platform_record.h"

#include "models/checkpoint.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* What it takes to restore across a difference. */
enum weight { NOTHING, COLD_CACHES, IMPOSSIBLE };

struct record {
    const struct platform *platform;
    struct tactus_state *state;
    const struct component *component;
    const char *part; /* the link to the unnamed part that is being noted, or NULL */
    struct tactus_error differences[IMPOSSIBLE + 1]; /* the first of each weight */
    bool is_of_other_release;
    struct tactus_error new_devices; /* their names */
    /* Each device's windows as a list: the first by its index, and the next by a window's. */
    const struct window **first_window, **next_window;
};

static struct tactus_error *difference(struct record *record, enum weight weight)
{
    return &record->differences[record->differences[weight].message[0] ? NOTHING : weight];
}

/* A fact that the checkpoint lacks is one that a later release has added, and is let pass. */
static void note(struct record *record, enum weight weight, const char *key, const char *text)
{
    if (weight == NOTHING)
        return;
    const char *saved = tactus_state_text(record->state, key, text);
    if (saved && strcmp(saved, text) == 0)
        return;
    struct tactus_error *found = difference(record, weight);
    tactus_fail(found, "%s is %s here, but %s in the checkpoint", key, text,
                saved ? saved : "missing");
    if (record->part)
        tactus_fail(found, "%s %s", record->part, found->message);
    if (record->component)
        tactus_fail(found, "%s's %s", record->component->name, found->message);
}

static enum weight weight_of_component(const struct component *component)
{
    return component->type.role & (ROLE_DEVICE | ROLE_PROCESSOR) ? IMPOSSIBLE : COLD_CACHES;
}

static enum weight weight_of(const struct component *component,
                             const struct tactus_parameter *parameter)
{
    const char *name = parameter->name;
    switch (component->type.role) {
    case ROLE_MMU: return strcmp(name, "mode") == 0 ? IMPOSSIBLE : COLD_CACHES;
    case ROLE_PROCESSOR:
        if (strcmp(name, "clock") == 0 || strcmp(name, "miss_transactions") == 0)
            return COLD_CACHES;
        return parameter->adjustable || parameter_is_core(&component->type, parameter) ? NOTHING
                                                                                       : IMPOSSIBLE;
    case ROLE_DEVICE:
        if (parameter->kind == TACTUS_TIME)
            return COLD_CACHES;
        return parameter->adjustable || parameter->kind == TACTUS_STRING ||
                       parameter->kind == TACTUS_PATH
                   ? NOTHING
                   : IMPOSSIBLE;
    default: return COLD_CACHES;
    }
}

static void note_parameter(struct record *record, const struct component *owner, size_t index)
{
    const struct tactus_parameter *parameter = &owner->type.parameters[index];
    const struct device_value *value = &owner->values[index];
    uint64_t number = value->given ? value->number : parameter->preset;
    struct quantity_text quantity = quantity_format(parameter_quantity(parameter), number);
    const char *text = quantity.text;
    if (parameter->kind == TACTUS_BOOLEAN)
        text = number ? "true" : "false";
    else if (parameter->kind == TACTUS_CHOICE)
        text = parameter->choices[number];
    else if (parameter->kind == TACTUS_STRING)
        text = value->given && value->text ? value->text : "not given";
    else if (parameter->kind > TACTUS_FREQUENCY)
        return;
    note(record, weight_of(owner, parameter), parameter->name, text);
}

static void write_interrupts(const struct record *record, FILE *out)
{
    const struct tactus_device *device = record->component->device;
    for (size_t i = 0; i < device_output_count(device); i++) {
        const struct device_output *output = device_output_at(device, i);
        if (output->connected)
            fprintf(out, "%s.irq[%u] ",
                    output->controller
                        ? platform_find_device(record->platform, output->controller)->name
                        : record->platform->processors[output->hart]->name,
                    output->line);
    }
}

static bool list_windows(struct record *record)
{
    const struct memory_map *map = &record->platform->map;
    size_t components = record->platform->component_count;
    record->first_window = calloc(components + map->count, sizeof(struct window *));
    if (!record->first_window)
        return false;
    record->next_window = record->first_window + components;
    for (size_t i = map->count; i-- > 0;) {
        const struct window **first = &record->first_window[map->windows[i].component->index];
        record->next_window[i] = *first;
        *first = &map->windows[i];
    }
    return true;
}

/* Of the device that is being noted; the first comes after NULL. */
static const struct window *window_after(const struct record *record, const struct window *window)
{
    return window ? record->next_window[window - record->platform->map.windows]
                  : record->first_window[record->component->index];
}

static void write_addresses(const struct record *record, FILE *out)
{
    for (const struct window *each = NULL; (each = window_after(record, each));)
        fprintf(out, "0x%08" PRIx64 " ", each->first);
}

static void write_caching(const struct record *record, FILE *out)
{
    static const char *const names[] = { "cached", "uncached", "tight" };
    for (const struct window *each = NULL; (each = window_after(record, each));)
        fprintf(out, "%s%s ", names[each->kind], each->indirect ? "-indirect" : "");
}

static void write_places(const struct record *record, FILE *out)
{
    for (const struct mapping *each = record->component->mappings; each; each = each->next)
        if (each->is_placed)
            fprintf(out, "%s@%u ", each->target->name, each->place);
}

static void note_list(struct record *record, enum weight weight, const char *key,
                      void (*write)(const struct record *record, FILE *out))
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (out)
        write(record, out);
    if (!out || fclose(out) != 0) {
        tactus_state_fail(record->state, "out of memory");
    } else {
        text[size ? size - 1 : 0] = '\0';
        note(record, weight, key, size ? text : "none");
    }
    free(text);
}

static void note_link(struct record *record, const struct component_link *link,
                      const struct component *other)
{
    bool inside = other && !component_is_module(other);
    note(record, link->accepts == ROLE_MMU ? IMPOSSIBLE : COLD_CACHES, link->name,
         inside  ? "present"
         : other ? other->name
                 : "absent");
    if (!inside)
        return;
    tactus_state_enter(record->state, "(%s)", link->name);
    record->part = link->name;
    for (size_t i = 0; i < other->type.parameter_count; i++)
        note_parameter(record, other, i);
    record->part = NULL;
    tactus_state_leave(record->state);
}

static void note_component(struct record *record, const struct component *component, bool timing)
{
    const struct component_type *type = &component->type;
    record->component = component;
    note(record, weight_of_component(component), "type", type->name);
    for (size_t i = 0; i < type->parameter_count; i++)
        note_parameter(record, component, i);
    for (size_t i = 0; i < type->link_count; i++)
        note_link(record, &type->links[i], component->links[i]);
    if (type->network)
        note_list(record, COLD_CACHES, "placement", write_places);
    if (component->device) {
        note_list(record, IMPOSSIBLE, "address", write_addresses);
        note_list(record, IMPOSSIBLE, "interrupt", write_interrupts);
        note_list(record, COLD_CACHES, "mapping", write_caching);
    }
    if (component->core && timing && !core_table_matches(component->core, "core", record->state))
        tactus_fail(difference(record, COLD_CACHES), "%s's core has another table",
                    component->name);
}

static void find_missing(struct record *record)
{
    const char *name;
    for (size_t cursor = 0; (name = state_next_name(record->state, &cursor));) {
        if (platform_find(record->platform, name))
            continue;
        bool essential = true;
        tactus_state_enter(record->state, "%s", name);
        TACTUS_STATE(record->state, "(essential)", essential);
        tactus_state_leave(record->state);
        tactus_fail(difference(record, essential ? IMPOSSIBLE : COLD_CACHES),
                    "the checkpoint has %s, which is not here", name);
    }
}

/* Within one release, a new device is the user's doing. Another may have added it to a platform. */
static void note_new(struct record *record, const struct component *component)
{
    struct tactus_error *names = &record->new_devices;
    if (component->device && record->is_of_other_release)
        tactus_fail(names, "%s%s%s", names->message, names->message[0] ? ", " : "",
                    component->name);
    else
        tactus_fail(difference(record, weight_of_component(component)),
                    "%s is here, but not in the checkpoint", component->name);
}

void platform_record(const struct platform *platform, bool timing, struct tactus_state *state,
                     struct tactus_error *other_timing, void (*warn)(const char *text))
{
    struct record record = { platform, state };
    if (!list_windows(&record)) {
        tactus_state_fail(state, "out of memory");
        return;
    }
    const char *name = component_value(platform->self, "name")->text;
    tactus_state_enter(state, "(platform)");
    const char *saved_name = tactus_state_text(state, "name", name);
    const char *release = tactus_state_text(state, "release", TACTUS_VERSION);
    record.is_of_other_release = release && strcmp(release, TACTUS_VERSION) != 0;
    note(&record, COLD_CACHES, "timing", timing ? "on" : "off");
    if (platform->processor_count > 1)
        note_parameter(&record, platform->self,
                       component_value(platform->self, "coherence") - platform->self->values);
    tactus_state_enter(state, "components");
    for (const struct component *each = platform->components; each; each = each->next) {
        if (!component_is_module(each))
            continue;
        bool essential = weight_of_component(each) == IMPOSSIBLE;
        if (!state_has(state, each->name))
            note_new(&record, each);
        tactus_state_enter(state, "%s", each->name);
        TACTUS_STATE(state, "(essential)", essential);
        note_component(&record, each, timing);
        tactus_state_leave(state);
    }
    if (tactus_state_restoring(state))
        find_missing(&record);
    tactus_state_leave(state);
    tactus_state_leave(state);
    free((void *)record.first_window);

    const char *cause = record.differences[IMPOSSIBLE].message;
    if (cause[0] && saved_name && strcmp(saved_name, name) != 0)
        tactus_state_fail(state, "it is of platform %s, not %s: %s", saved_name, name, cause);
    else if (cause[0])
        tactus_state_fail(state, "it is of another platform: %s", cause);
    if (!tactus_state_restoring(state))
        return;
    *other_timing = record.differences[COLD_CACHES];
    if (record.new_devices.message[0] && warn) {
        tactus_fail(&record.new_devices, "not in this checkpoint of tactus %s, and so reset: %s",
                    release, record.new_devices.message);
        warn(record.new_devices.message);
    }
}
