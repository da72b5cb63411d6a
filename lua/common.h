/* What every kind of script has: its surroundings, and the shared part of the module `tactus`. */
#ifndef TACTUS_LUA_COMMON_H
#define TACTUS_LUA_COMMON_H

#include "base/units.h"
#include "lua/interpreter.h"

/* Opens Lua's libraries for a script at that path, with `tactus` as `open_module` makes it. */
void prepare_script(lua_State *lua, const char *path, lua_CFunction open_module);

/* Pushes a module with t.size, t.frequency, t.nanoseconds, t.core and t.with_predictor. */
void push_common_module(lua_State *lua);

/* Of a string or a number. The message names no place. */
bool to_quantity(lua_State *lua, int index, enum quantity quantity, uint64_t *value,
                 struct tactus_error *error);

/* "a size such as "32KiB"" */
const char *quantity_in_words(enum quantity quantity);

#endif
