/* Loads Lua: a user's files, as any editor saved them, and those that are built in. */
#ifndef TACTUS_LUA_SOURCE_H
#define TACTUS_LUA_SOURCE_H

#include "base/file_kind.h"
#include "lua/interpreter.h"
#include "lua/shipped.h"

/* Each pushes the file as a function. */
void source_load(lua_State *lua, const char *path, enum file_use use);
void source_load_shipped(lua_State *lua, const struct shipped_script *script);

/* Replaces the table of primitives on top of the stack by what library/NAME.lua makes of it. */
void source_run_library(lua_State *lua, const char *name);

/* The text that was loaded from a path, which lasts as long as the state; or NULL. */
const char *source_text(lua_State *lua, const char *path);

/* Makes dofile, loadfile and require load in the same way. require looks beside `script` first. */
void source_replace_loaders(lua_State *lua, const char *script);

/* Notes a value that came from the command line, and not from a script. */
void source_note_typed(lua_State *lua, const char *text);

/* Pushes a path as the working directory sees it. Unless it was typed, it counts from `script`. */
const char *source_push_path(lua_State *lua, const char *path, const char *script);

#endif
