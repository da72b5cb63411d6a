/* A core's table from its name or its file, for a script or for a program that has none. */
#ifndef TACTUS_LUA_CORE_FILE_H
#define TACTUS_LUA_CORE_FILE_H

#include "models/core_table.h"

struct lua_State;

/* `name` is a shipped core's name, or a path. */
bool core_file_load(const char *name, struct core_table *core, struct tactus_error *error);

/*
 * Pushes the Lua table that a name in `script` stands for, and returns the path of its file. It is
 * NULL if there is no such core; a mistake in the file is raised.
 */
const char *core_file_push(struct lua_State *lua, const char *name, const char *script,
                           struct tactus_error *error);

int core_by_name(struct lua_State *lua);        /* t.core NAME */
int core_with_predictor(struct lua_State *lua); /* t.with_predictor(CORE, { ... }) */

#endif
