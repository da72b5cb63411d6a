/* What one plug-in has added. This needs no kernel. */
#ifndef TACTUS_BUS_PLUGIN_H
#define TACTUS_BUS_PLUGIN_H

#include "tactus/plugin.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef void plugin_entry(struct tactus_plugin *plugin);

struct tactus_plugin {
    plugin_entry *entry; /* the same for every load of one library */
    const struct tactus_device_type **devices;
    size_t device_count;
    const struct tactus_extension **extensions;
    size_t extension_count;
    struct plugin_property *properties;
    struct tactus_error failure; /* empty while there is none */
    struct tactus_plugin *next;  /* for its owner's list */
};

/* Calls the entry, and checks what it adds. The message does not name the plug-in. */
struct tactus_plugin *plugin_create(plugin_entry *entry, struct tactus_error *error);

/* After every device of its types. */
void plugin_destroy(struct tactus_plugin *plugin);

/* Gives it something to release at its end. False, with that done already, if memory has run out.
 */
bool plugin_keep(struct tactus_plugin *plugin, void *object, void (*release)(void *object));

/* Calls the entry, and makes a failure of any exception. */
void plugin_enter(struct tactus_plugin *plugin);

/* The name by which SystemC's headers tie a library to this kernel: "sc_api_version_...". */
const char *plugin_systemc_interface(void);

/* The rest is for devices that stand for SystemC models, and does nothing for others. */

bool device_is_foreign(const struct tactus_device_type *type);

/* A model's further target sockets are devices of their own. NULL past the last. */
const char *foreign_socket_name(const struct tactus_device_type *type, size_t index);
const struct tactus_device_type *foreign_socket_type(struct tactus_device *device, size_t index);

/* Some core has no cache before it, and with a pointer would pass by the model that times it. */
void foreign_withhold_storage(struct tactus_device *device);

#ifdef __cplusplus
}
#endif

#endif
