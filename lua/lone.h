/* Makes one component from settings given as text, with every check that a script would meet. */
#ifndef TACTUS_LUA_LONE_H
#define TACTUS_LUA_LONE_H

#include "bus/assembler.h"
#include "sim/platform.h"

/*
 * The component is the last of an unfinished platform. Whatever it would send transactions to is
 * an empty router, its interrupts go nowhere, and its `harts` is a count. `name` must last as long
 * as the platform, and starts each message.
 */
struct platform *lone_make(const char *name, enum component_role role, const char *type,
                           const struct assembly_setting *settings, struct tactus_error *error);

#endif
