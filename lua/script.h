/* Runs a platform script, and gives the description that it made. */
#ifndef TACTUS_LUA_SCRIPT_H
#define TACTUS_LUA_SCRIPT_H

#include "bus/assembler.h"
#include "sim/platform.h"

/*
 * `name` is a path, or a shipped platform's name. Of two settings with one name, the later wins.
 * The platform comes back finished.
 */
struct platform *script_describe(const char *name, const struct assembly_setting *settings,
                                 size_t count, struct tactus_error *error);

/* The same, with each setting as "NAME=VALUE". */
struct platform *script_load_platform(const char *name, const char *const *words, size_t count,
                                      struct tactus_error *error);

#endif
