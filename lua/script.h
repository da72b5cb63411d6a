/* Runs a platform script, and gives the description that it made. */
#ifndef TACTUS_LUA_SCRIPT_H
#define TACTUS_LUA_SCRIPT_H

#include "sim/platform.h"

/*
 * `name` is a path, or a shipped platform's name. Each setting is "NAME=VALUE", and a later one
 * wins. The platform comes back finished.
 */
struct platform *script_load_platform(const char *name, const char *const *settings,
                                      size_t setting_count, struct tactus_error *error);

#endif
