/* Loads a core's table where there is no platform script, in a Lua state of its own. */
#ifndef TACTUS_LUA_CORE_FILE_H
#define TACTUS_LUA_CORE_FILE_H

#include "models/core_table.h"

/* `name` is a shipped core's, or a path. Of the module `tactus`, the file gets only `core`. */
bool core_file_load(const char *name, struct core_table *core, struct tactus_error *error);

#endif
