/* Makes a device from its type and the values of its parameters. */
#include "base/bits.h"
#include "bus/device_private.h"

#include <inttypes.h>
#include <stdlib.h>

static bool check_number(const struct tactus_parameter *parameter, uint64_t number,
                         struct tactus_error *error)
{
    uint64_t maximum = parameter->maximum;
    if (parameter->kind == TACTUS_BOOLEAN) {
        maximum = 1;
    } else if (parameter->kind == TACTUS_CHOICE) {
        for (maximum = 0; parameter->choices[maximum + 1];)
            maximum++;
    } else if (maximum == 0) {
        maximum = low_mask(8 * (unsigned)parameter->field.size);
    }
    if (number < parameter->minimum || number > maximum)
        return tactus_fail(error, "'%s' must be from %" PRIu64 " to %" PRIu64 ", not %" PRIu64,
                           parameter->name, parameter->minimum, maximum, number);
    return true;
}

static struct tactus_signal *add_signal(struct tactus_device *device, struct device_output output)
{
    struct tactus_signal *signal = &device->signals[device->signal_count++];
    *signal = (struct tactus_signal){ .device = device, .output = output };
    return signal;
}

static bool set_interrupt(struct tactus_device *device, const struct tactus_parameter *parameter,
                          const struct device_value *value, struct tactus_error *error)
{
    struct device_output output = { .name = parameter->name,
                                    .connected = value->given,
                                    .wire = parameter->wire };
    if (value->given && value->controller) {
        const struct tactus_layout *layout = &value->controller->layout;
        if (value->number - layout->first_input >= layout->input_count)
            return tactus_fail(error, "'%s': %s has no interrupt input %" PRIu64, parameter->name,
                               value->controller->type->name, value->number);
        output.controller = value->controller;
    } else if (value->given) {
        if (value->hart_count != 1 || value->number > UINT32_MAX)
            return tactus_fail(error, "'%s' must go to a controller or to a line of one hart",
                               parameter->name);
        output.hart = value->harts[0];
    }
    output.line = (unsigned)value->number;
    field_store(device->state, parameter->field, (uintptr_t)add_signal(device, output));
    return true;
}

static bool set_harts(struct tactus_device *device, const struct tactus_parameter *parameter,
                      const struct device_value *value, struct tactus_error *error)
{
    size_t count = value->given ? value->hart_count : 0;
    struct tactus_error cause;
    if (!check_number(parameter, count, &cause))
        return tactus_fail(error, "the length of %s", cause.message);

    device->hart_count = count;
    device->hart_signals = &device->signals[device->signal_count];
    for (size_t hart = 0; hart < count; hart++) {
        for (size_t earlier = 0; earlier < hart; earlier++)
            if (value->harts[earlier] == value->harts[hart])
                return tactus_fail(error, "'%s' names hart %u twice", parameter->name,
                                   value->harts[hart]);
        for (size_t line = 0; line < device->type->hart_line_count; line++)
            add_signal(device, (struct device_output){ .name = parameter->name,
                                                       .connected = true,
                                                       .hart = value->harts[hart],
                                                       .line = device->type->hart_lines[line] });
    }
    field_store(device->state, parameter->field, count);
    return true;
}

static bool set_parameter(struct tactus_device *device, size_t index,
                          const struct device_value *value, struct tactus_error *error)
{
    const struct tactus_parameter *parameter = &device->type->parameters[index];
    if (parameter->required && !value->given)
        return tactus_fail(error, "'%s' is required", parameter->name);

    switch (parameter->kind) {
    case TACTUS_INTERRUPT: return set_interrupt(device, parameter, value, error);
    case TACTUS_HARTS: return set_harts(device, parameter, value, error);
    case TACTUS_INITIATOR: {
        struct tactus_initiator *initiator = &device->initiators[device->initiator_count++];
        initiator->device = device;
        field_store(device->state, parameter->field, (uintptr_t)initiator);
        return true;
    }
    case TACTUS_STRING:
    case TACTUS_PATH:
        if (value->given && !(device->texts[index] = strdup(value->text)))
            return tactus_fail(error, "out of memory");
        field_store(device->state, parameter->field, (uintptr_t)device->texts[index]);
        return true;
    default:
        if (value->given && !check_number(parameter, value->number, error))
            return false;
        field_store(device->state, parameter->field,
                    value->given ? value->number : parameter->preset);
        return true;
    }
}

static bool configure(struct tactus_device *device, const struct device_value *values,
                      struct tactus_error *error)
{
    const struct tactus_device_type *type = device->type;
    size_t most_signals = type->parameter_count;
    for (size_t i = 0; i < type->parameter_count; i++)
        if (type->parameters[i].kind == TACTUS_HARTS && values[i].given)
            most_signals += values[i].hart_count * type->hart_line_count;

    /* One more of each, because calloc may answer a size of zero with NULL. */
    device->state = calloc(1, type->state_size + 1);
    device->texts = calloc(type->parameter_count + 1, sizeof(*device->texts));
    device->signals = calloc(most_signals + 1, sizeof(*device->signals));
    device->initiators = calloc(type->parameter_count + 1, sizeof(*device->initiators));
    if (!device->state || !device->texts || !device->signals || !device->initiators)
        return tactus_fail(error, "out of memory");
    device->text_count = type->parameter_count;

    for (size_t i = 0; i < type->parameter_count; i++)
        if (!set_parameter(device, i, &values[i], error))
            return false;
    return !type->configure || type->configure(device->state, device, &device->layout, error);
}

struct tactus_device *device_create(const struct tactus_device_type *type,
                                    const struct device_value *values, struct tactus_error *error)
{
    struct tactus_device *device = malloc(sizeof(*device));
    if (!device) {
        tactus_fail(error, "out of memory");
        return NULL;
    }
    *device = (struct tactus_device){ .type = type, .layout = type->layout };
    if (configure(device, values, error))
        return device;
    device_destroy(device);
    return NULL;
}

void device_destroy(struct tactus_device *device)
{
    if (!device)
        return;
    for (size_t i = 0; i < device->text_count; i++)
        free(device->texts[i]);
    free(device->texts);
    free(device->signals);
    free(device->initiators);
    free(device->state);
    free(device);
}

const struct tactus_device_type *device_type(const struct tactus_device *device)
{
    return device->type;
}

const struct tactus_layout *device_layout(const struct tactus_device *device)
{
    return &device->layout;
}

void device_set_address(struct tactus_device *device, uint64_t address)
{
    device->address = address;
}

uint64_t device_address(const struct tactus_device *device)
{
    return device->address;
}

void device_set_console(struct tactus_device *device, struct console *console)
{
    device->console = console;
}

struct console *device_console(const struct tactus_device *device)
{
    return device->console;
}

size_t device_output_count(const struct tactus_device *device)
{
    return device->signal_count;
}

const struct device_output *device_output_at(const struct tactus_device *device, size_t index)
{
    return &device->signals[index].output;
}

bool device_output_level(const struct tactus_device *device, size_t index)
{
    return device->signals[index].level;
}

struct tactus_signal *tactus_device_hart_signal(struct tactus_device *device, unsigned hart,
                                                unsigned line)
{
    return &device->hart_signals[hart * device->type->hart_line_count + line];
}

void tactus_device_set_memory(struct tactus_device *device, uint8_t *bytes)
{
    device->memory = bytes;
}
