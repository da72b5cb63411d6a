/* Runs a core's file, and any that it derives its table from. */
#include "lua/core_file.h"

#include "base/file.h"
#include "lua/core_table.h"
#include "lua/shipped.h"

#include <lauxlib.h>
#include <lualib.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_FILE_SIZE = 16 << 20, MAX_INSTRUCTIONS = 100000000 };

static void refuse_endless_loop(lua_State *lua, lua_Debug *where)
{
    lua_getinfo(lua, "Sl", where);
    lua_pushfstring(lua, "%s:%d: the core's file is still running; is this loop endless?",
                    where->short_src, where->currentline);
    lua_error(lua);
}

/* A path in a file is relative to that file. */
static const char *push_path(lua_State *lua, const char *name)
{
    lua_Debug caller;
    const char *slash = NULL;
    if (*name != '/' && lua_getstack(lua, 1, &caller) && lua_getinfo(lua, "S", &caller) &&
        *caller.source == '@')
        slash = strrchr(caller.source, '/');
    lua_pushlstring(lua, slash ? caller.source + 1 : "", slash ? slash - caller.source : 0);
    lua_pushstring(lua, name);
    lua_concat(lua, 2);
    return lua_tostring(lua, -1);
}

/* From a name or a path to its table. */
static int run_core(lua_State *lua)
{
    const char *name = luaL_checkstring(lua, 1);
    struct suggestion suggestion;
    const struct shipped_script *shipped = shipped_find(SHIPPED_CORE, name, &suggestion);
    const char *path = shipped ? shipped->path : push_path(lua, name);
    if (!shipped && !names_a_file(name) && access(path, F_OK) != 0)
        return luaL_error(lua, "there is no core '%s'%s", name, suggestion_text(&suggestion));

    const char *chunk_name = lua_pushfstring(lua, "@%s", path);
    struct bytes file = { 0 };
    struct tactus_error error;
    if (!shipped && !file_read_text(path, MAX_FILE_SIZE, &file, &error))
        return luaL_error(lua, "%s", error.message);
    const char *text = shipped ? shipped->text : (const char *)file.data;
    int status = luaL_loadbufferx(lua, text, shipped ? strlen(text) : file.size, chunk_name, "t");
    free(file.data);
    if (status != LUA_OK)
        return lua_error(lua);
    lua_call(lua, 0, 1);
    if (!lua_istable(lua, -1))
        return luaL_error(lua, "%s: a core's file must return a table", path);
    return 1;
}

static int open_module(lua_State *lua)
{
    static const luaL_Reg functions[] = { { "core", run_core }, { NULL, NULL } };
    luaL_newlib(lua, functions);
    return 1;
}

static int run_first_core(lua_State *lua)
{
    lua_pushstring(lua, lua_touserdata(lua, 1));
    lua_replace(lua, 1);
    luaL_openlibs(lua);
    luaL_requiref(lua, "tactus", open_module, false);
    lua_sethook(lua, refuse_endless_loop, LUA_MASKCOUNT, MAX_INSTRUCTIONS);
    return run_core(lua);
}

bool core_file_load(const char *name, struct core_table *core, struct tactus_error *error)
{
    lua_State *lua = luaL_newstate();
    if (!lua)
        return tactus_fail(error, "out of memory");
    lua_pushcfunction(lua, run_first_core);
    lua_pushlightuserdata(lua, (void *)name);
    bool ok = false;
    if (lua_pcall(lua, 1, 1, 0) == LUA_OK)
        ok = core_table_from_lua(lua, -1, name, core, error);
    else if (lua_type(lua, -1) == LUA_TSTRING)
        tactus_fail(error, "%s", lua_tostring(lua, -1));
    else
        tactus_fail(error, "%s: the core's file raised an error that is not text", name);
    lua_close(lua);
    return ok;
}
