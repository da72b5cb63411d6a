/* The primitives that the Lua files of a sweep have as the module `native`. */
#ifndef TACTUS_LUA_SWEEP_NATIVE_H
#define TACTUS_LUA_SWEEP_NATIVE_H

#include "tactus/error.h"

#include <lauxlib.h>
#include <lua.h>
#include <stdbool.h>

/* Each adds its functions to the table on top of the stack. */
void add_file_primitives(lua_State *lua);
void add_json_primitives(lua_State *lua);
void add_platform_primitives(lua_State *lua);
void add_process_primitives(lua_State *lua);
void add_sqlite_primitives(lua_State *lua);

/* The strings of a list, and then NULL. The array is pushed, and lasts while it is on the stack. */
char **push_words(lua_State *lua, int list);

/* Pushes nil and the message, and returns their count. */
int push_failure(lua_State *lua, const struct tactus_error *error);

/* Raises a message that has no place in Lua. */
int refuse(lua_State *lua, const char *subject, const char *cause);

#endif
