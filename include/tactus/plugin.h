/*
 * A plug-in: a shared library that adds types of component, which a platform loads with t.plugin.
 *
 *     TACTUS_PLUGIN(plugin)
 *     {
 *         tactus_plugin_add_device(plugin, &timer_type);
 *     }
 *
 * Within one ABI, tactus gains functions, and the structures of tactus/device.h gain members at
 * their ends. A plug-in hands over the sizes that it was built with, and members that it does not
 * know are zero. For SystemC models, see tactus/plugin.hpp.
 */
#ifndef TACTUS_PLUGIN_H
#define TACTUS_PLUGIN_H

#include "tactus/device.h"

#ifdef __cplusplus
#define TACTUS_PLUGIN_LINKAGE extern "C"
extern "C" {
#else
#define TACTUS_PLUGIN_LINKAGE
#endif

struct tactus_plugin;

/* The name carries the ABI, so that it is checked before any of the library's code runs. */
#define TACTUS_PLUGIN_ENTRY tactus_plugin_abi_1

/* Starts the function that is called for each platform that loads the library. One to a library. */
#define TACTUS_PLUGIN(plugin)                                                                      \
    TACTUS_PLUGIN_LINKAGE __attribute__((visibility("default"))) void TACTUS_PLUGIN_ENTRY(         \
        struct tactus_plugin *plugin);                                                             \
    void TACTUS_PLUGIN_ENTRY(struct tactus_plugin *plugin)

/* The type and its tables must last. A fault in them is reported when the function has returned. */
#define tactus_plugin_add_device(plugin, type)                                                     \
    tactus_plugin_add_sized_device(plugin, type, sizeof(struct tactus_device_type),                \
                                   sizeof(struct tactus_layout), sizeof(struct tactus_parameter),  \
                                   sizeof(struct tactus_register))
void tactus_plugin_add_sized_device(struct tactus_plugin *plugin,
                                    const struct tactus_device_type *type, size_t type_size,
                                    size_t layout_size, size_t parameter_size,
                                    size_t register_size);

/* Refuses to be loaded. The first message counts. */
void tactus_plugin_fail(struct tactus_plugin *plugin, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#ifdef __cplusplus
}
#endif

#endif
