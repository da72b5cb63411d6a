/* Finds a plug-in's library, sees that it fits this tactus, and loads it. */
#ifndef TACTUS_SIM_PLUGIN_FILE_H
#define TACTUS_SIM_PLUGIN_FILE_H

#include "bus/plugin.h"
#include "sim/platform.h"

/* Whether it is the path of a library, and not a name to search for. */
bool plugin_is_path(const char *name);

/* Looks for NAME.so in `folder`, then along TACTUS_PLUGIN_PATH. The platform keeps the path. */
const char *plugin_search(struct platform *platform, const char *name, const char *folder,
                          struct tactus_error *error);

/* The platform keeps it, and loads it only once. The library itself is never unloaded. */
const struct tactus_plugin *plugin_load(struct platform *platform, const char *path,
                                        struct tactus_error *error);

#endif
