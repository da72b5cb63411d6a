/* Runs a core's file, and any that it derives its table from. */
#include "lua/core_file.h"

#include "lua/common.h"
#include "lua/core_table.h"
#include "lua/raise.h"
#include "lua/source.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

const char *core_file_push(lua_State *lua, const char *name, const char *script,
                           struct tactus_error *error)
{
    struct suggestion suggestion;
    const struct shipped_script *shipped = shipped_find(SHIPPED_CORE, name, &suggestion);
    const char *path = shipped ? shipped->path : source_push_path(lua, name, script);
    if (shipped) {
        source_load_shipped(lua, shipped);
    } else if (access(path, F_OK) == 0) {
        source_load(lua, path, USE_CORE);
    } else {
        if (names_a_file(name))
            tactus_fail(error, "core '%s': %s", path, strerror(errno));
        else
            tactus_fail(error, "there is no core '%s'%s", name, suggestion_text(&suggestion));
        return NULL;
    }
    lua_call(lua, 0, 1);
    if (!lua_istable(lua, -1))
        raise_message(lua, lua_pushfstring(lua, "%s: a core's file must return a table", path));
    return path;
}

int core_by_name(lua_State *lua)
{
    if (lua_type(lua, 1) != LUA_TSTRING)
        raise_here(lua, "a core is given by a name or a path, not by %s", luaL_typename(lua, 1));
    lua_Debug frame;
    struct tactus_error error;
    const char *script = calling_file(lua, &frame, &(unsigned){ 0 });
    if (!core_file_push(lua, lua_tostring(lua, 1), script, &error))
        raise_here(lua, "%s", error.message);
    return 1;
}

int core_with_predictor(lua_State *lua)
{
    lua_settop(lua, 2);
    lua_newtable(lua);
    lua_pushcfunction(lua, core_by_name);
    lua_setfield(lua, -2, "core");
    source_run_library(lua, "predictor");
    lua_insert(lua, 1);
    lua_call(lua, 2, 1);
    return 1;
}

static int open_module(lua_State *lua)
{
    push_common_module(lua);
    make_strict(lua, "tactus has no", " in a core's file");
    return 1;
}

static int run_alone(lua_State *lua)
{
    const char *name = interpreter_of(lua)->name;
    struct tactus_error error;
    prepare_script(lua, name, open_module);
    const char *path = core_file_push(lua, name, "", &error);
    if (!path || !core_table_from_lua(lua, -1, path, lua_touserdata(lua, 1), &error))
        raise_message(lua, error.message);
    return 0;
}

bool core_file_load(const char *name, struct core_table *core, struct tactus_error *error)
{
    struct interpreter interpreter = { name, .describes = true };
    bool ok = interpreter_call(&interpreter, run_alone, core, error);
    interpreter_close(&interpreter);
    return ok;
}
