/* For tests: makes a built-in device from parameters given by name. */
#ifndef TACTUS_TESTS_SETTINGS_H
#define TACTUS_TESTS_SETTINGS_H

#include "bus/device.h"
#include "peripherals/registry.h"
#include "test.h"

#include <string.h>

#define NS UINT64_C(1000)
#define US (1000 * NS)
#define MS (1000 * US)

/* The number of a list of harts is its length: it names harts 0 and up. */
struct setting {
    const char *name;
    uint64_t number;
    const char *text;
    struct tactus_device *controller;
};

#define SETTINGS(...) ((const struct setting[]){ __VA_ARGS__, { NULL } })

static inline const struct tactus_device_type *device_type_named(const char *name)
{
    size_t i = 0;
    while (i + 1 < peripheral_count() && strcmp(peripheral_at(i)->name, name) != 0)
        i++;
    assert_string_equal(peripheral_at(i)->name, name);
    return peripheral_at(i);
}

static inline struct tactus_device *try_device(const char *name, const struct setting *settings,
                                               struct tactus_error *error)
{
    static const unsigned harts[] = { 0, 1, 2, 3 };
    const struct tactus_device_type *type = device_type_named(name);
    struct device_value values[48] = { { false } };
    for (; settings && settings->name; settings++) {
        size_t i = 0;
        while (i < type->parameter_count && strcmp(type->parameters[i].name, settings->name) != 0)
            i++;
        assert_true(i < type->parameter_count);
        values[i].given = true;
        values[i].number = settings->number;
        values[i].text = settings->text;
        values[i].controller = settings->controller;
        values[i].harts = harts;
        values[i].hart_count = type->parameters[i].kind == TACTUS_HARTS ? settings->number : 1;
    }
    return device_create(type, values, error);
}

static inline struct tactus_device *make_device(const char *name, const struct setting *settings)
{
    struct tactus_error error;
    struct tactus_device *device = try_device(name, settings, &error);
    if (!device)
        fail_msg("%s", error.message);
    return device;
}

#endif
