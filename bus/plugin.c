/* Takes what a plug-in adds, brings it to this tactus's sizes, and checks it. */
#include "bus/plugin.h"

#include "base/bits.h"
#include "cpu/extension/set.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define TOO_NEW "it was built for a newer tactus; build it against this one"

struct plugin_property {
    void *object;
    void (*release)(void *object);
    struct plugin_property *next;
};

void tactus_plugin_fail(struct tactus_plugin *plugin, const char *format, ...)
{
    if (plugin->failure.message[0])
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(plugin->failure.message, sizeof plugin->failure.message, format, arguments);
    va_end(arguments);
}

bool plugin_keep(struct tactus_plugin *plugin, void *object, void (*release)(void *object))
{
    struct plugin_property *property = object ? malloc(sizeof *property) : NULL;
    if (!property) {
        release(object);
        tactus_plugin_fail(plugin, "out of memory");
        return false;
    }
    *property = (struct plugin_property){ object, release, plugin->properties };
    plugin->properties = property;
    return true;
}

/* A copy of a table whose rows were shorter. */
static void *widen(struct tactus_plugin *plugin, const void *rows, size_t count, size_t old_size,
                   size_t size)
{
    char *copy = calloc(count + 1, size);
    if (!plugin_keep(plugin, copy, free))
        return NULL;
    for (size_t i = 0; rows && i < count; i++)
        memcpy(copy + i * size, (const char *)rows + i * old_size, old_size);
    return copy;
}

/* The layout lies inside the type, so the members behind it move when it grows. */
static const struct tactus_device_type *modernise(struct tactus_plugin *plugin, const char *old,
                                                  size_t type_size, size_t layout_size,
                                                  size_t parameter_size, size_t register_size)
{
    size_t head = offsetof(struct tactus_device_type, layout) + layout_size;
    struct tactus_device_type *type = widen(plugin, old, 1, head, sizeof *type);
    if (!type)
        return NULL;
    memcpy((char *)type + head - layout_size + sizeof type->layout, old + head, type_size - head);
    type->parameters = widen(plugin, type->parameters, type->parameter_count, parameter_size,
                             sizeof *type->parameters);
    type->registers = widen(plugin, type->registers, type->register_count, register_size,
                            sizeof *type->registers);
    return type;
}

void tactus_plugin_add_sized_device(struct tactus_plugin *plugin,
                                    const struct tactus_device_type *type, size_t type_size,
                                    size_t layout_size, size_t parameter_size, size_t register_size)
{
    if (type_size - layout_size > sizeof *type - sizeof type->layout ||
        layout_size > sizeof type->layout || parameter_size > sizeof *type->parameters ||
        register_size > sizeof *type->registers) {
        tactus_plugin_fail(plugin, TOO_NEW);
        return;
    }
    if (type_size < sizeof *type || parameter_size < sizeof *type->parameters ||
        register_size < sizeof *type->registers)
        type = modernise(plugin, (const char *)type, type_size, layout_size, parameter_size,
                         register_size);
    const struct tactus_device_type **devices =
        reallocarray(plugin->devices, plugin->device_count + 1, sizeof *devices);
    if (!devices) {
        tactus_plugin_fail(plugin, "out of memory");
        return;
    }
    plugin->devices = devices;
    devices[plugin->device_count++] = type;
}

void tactus_plugin_add_sized_extension(struct tactus_plugin *plugin,
                                       const struct tactus_extension *extension,
                                       size_t extension_size, size_t instruction_size,
                                       size_t register_size)
{
    if (extension_size > sizeof *extension || instruction_size > sizeof *extension->instructions ||
        register_size > sizeof *extension->registers) {
        tactus_plugin_fail(plugin, TOO_NEW);
        return;
    }
    const struct tactus_extension **extensions =
        reallocarray(plugin->extensions, plugin->extension_count + 1, sizeof *extensions);
    plugin->extensions = extensions ?: plugin->extensions;
    struct tactus_extension *copy = widen(plugin, extension, 1, extension_size, sizeof *copy);
    if (!extensions || !copy) {
        tactus_plugin_fail(plugin, "out of memory");
        return;
    }
    copy->instructions = widen(plugin, copy->instructions, copy->instruction_count,
                               instruction_size, sizeof *copy->instructions);
    copy->registers = widen(plugin, copy->registers, copy->register_count, register_size,
                            sizeof *copy->registers);
    extensions[plugin->extension_count++] = copy;
}

/* What a script can write as a key, or such a name with [N] behind it. */
static bool is_name(const char *name, bool may_be_element)
{
    if (!name || !name[0] || isdigit((unsigned char)name[0]))
        return false;
    while (isalnum((unsigned char)*name) || *name == '_')
        name++;
    return !*name || (may_be_element && *name == '[');
}

static bool lies_within(struct tactus_field field, size_t state_size)
{
    return field.offset <= state_size && field.size <= state_size - field.offset;
}

static const char *parameter_fault(const struct tactus_device_type *type, size_t index)
{
    const struct tactus_parameter *parameter = &type->parameters[index];
    bool is_pointer = parameter->kind > TACTUS_CHOICE && parameter->kind != TACTUS_HARTS;
    if (!is_name(parameter->name, true) || !parameter->help)
        return "needs a name of letters, digits and underscores, and a help text";
    for (size_t i = 0; i < index; i++)
        if (strcmp(type->parameters[i].name, parameter->name) == 0)
            return "is declared twice";
    if (parameter->kind > TACTUS_INITIATOR)
        return "is of a kind that only a newer tactus knows";
    if (!lies_within(parameter->field, type->state_size) || parameter->field.size == 0 ||
        parameter->field.size > sizeof(uint64_t) ||
        (is_pointer && parameter->field.size != sizeof(void *)))
        return "needs a field of its kind within state_size";
    if (parameter->kind == TACTUS_CHOICE && !(parameter->choices && parameter->choices[0]))
        return "has no choices";
    return NULL;
}

static const char *register_fault(const struct tactus_device_type *type, size_t index)
{
    const struct tactus_register *entry = &type->registers[index];
    unsigned size = entry->size ? entry->size : type->register_size;
    if (!entry->name)
        return "needs a name";
    if (size == 0 || size > sizeof(uint64_t))
        return "needs a size, or its type a register_size, of 1 to 8 bytes";
    if (!lies_within(entry->field, type->state_size) ||
        entry->field.size / max_u64(entry->count, 1) > sizeof(uint64_t))
        return "needs a field of at most 8 bytes an element within state_size";
    return NULL;
}

static void check_type(struct tactus_plugin *plugin, const struct tactus_device_type *type)
{
    if (!is_name(type->name, false) || !type->help) {
        tactus_plugin_fail(plugin, "a type needs a name of letters, digits and underscores, and a "
                                   "help text");
        return;
    }
    const char *fault = NULL;
    for (size_t i = 0; !fault && i < type->parameter_count; i++)
        if ((fault = parameter_fault(type, i)))
            tactus_plugin_fail(plugin, "%s's parameter '%s' %s", type->name,
                               type->parameters[i].name ?: "", fault);
    for (size_t i = 0; !fault && i < type->register_count; i++)
        if ((fault = register_fault(type, i)))
            tactus_plugin_fail(plugin, "%s's register '%s' %s", type->name,
                               type->registers[i].name ?: "", fault);
    if (type->layout.size == 0 && !type->configure)
        tactus_plugin_fail(plugin, "%s needs a layout.size, or a `configure` that sets it",
                           type->name);
}

struct tactus_plugin *plugin_create(plugin_entry *entry, struct tactus_error *error)
{
    struct tactus_plugin *plugin = calloc(1, sizeof *plugin);
    if (!plugin) {
        tactus_fail(error, "out of memory");
        return NULL;
    }
    plugin->entry = entry;
    plugin_enter(plugin);
    for (size_t i = 0; i < plugin->device_count && !plugin->failure.message[0]; i++)
        check_type(plugin, plugin->devices[i]);
    for (size_t i = 0; i < plugin->extension_count && !plugin->failure.message[0]; i++)
        if (!extension_check(plugin->extensions[i], error))
            plugin->failure = *error;
    if (!plugin->failure.message[0])
        return plugin;
    *error = plugin->failure;
    plugin_destroy(plugin);
    return NULL;
}

void plugin_destroy(struct tactus_plugin *plugin)
{
    for (struct plugin_property *each = plugin->properties, *next; each; each = next) {
        next = each->next;
        each->release(each->object);
        free(each);
    }
    free(plugin->devices);
    free(plugin->extensions);
    free(plugin);
}
