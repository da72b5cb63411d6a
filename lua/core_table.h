/* Turns the Lua description of a core (docs/cores.md) into a checked struct core_table. */
#ifndef TACTUS_LUA_CORE_TABLE_H
#define TACTUS_LUA_CORE_TABLE_H

#include "models/core_table.h"

struct lua_State;

/*
 * Reads the value at `index`. `file` is the path of the Lua source that wrote it; a message starts
 * with that path and the line of the key at fault, which is found by reading the file again.
 * The stack is left as it was, no metamethod runs, and no Lua error is raised.
 */
bool core_table_from_lua(struct lua_State *lua, int index, const char *file,
                         struct core_table *core, struct tactus_error *error);

#endif
