/* Lua errors that name the place of a mistake and the way out, in any kind of script. */
#ifndef TACTUS_LUA_RAISE_H
#define TACTUS_LUA_RAISE_H

#include "base/suggest.h"
#include "lua/interpreter.h"

/* The name of the chunks in library/, whose lines are never blamed for a mistake. */
#define LIBRARY_CHUNK "=tactus"

/*
 * The user's file and line that called the running C function; or else the script's name and 0.
 * The text is valid while that function runs and `frame` lasts.
 */
const char *calling_file(lua_State *lua, lua_Debug *frame, unsigned *line);

_Noreturn void raise_here(lua_State *lua, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Raises a message that names its own place. */
_Noreturn void raise_message(lua_State *lua, const char *message);

/* Offers every string key of a table, in alphabetical order, and returns the suggestion's text. */
const char *suggest_key(lua_State *lua, int table, struct suggestion *suggestion);

/*
 * Makes it an error to read a key that the table on top of the stack lacks. The message is
 * `before`, the key in quotes, `after`, and a suggestion.
 */
void make_strict(lua_State *lua, const char *before, const char *after);

#endif
