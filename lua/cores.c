/* Finds the table of a core from its name or its path. */
#include "lua/module.h"

#include "lua/core_table.h"
#include "lua/shipped.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

static const char default_core[] = "inorder5";

/* Pushes the table that a name or a path stands for, and returns the path of its source. */
static const char *push_named_core(lua_State *lua, int index, struct place place)
{
    const char *name = lua_isnil(lua, index) ? default_core : lua_tostring(lua, index);
    struct suggestion suggestion;
    const struct shipped_script *shipped = shipped_find(SHIPPED_CORE, name, &suggestion);
    const char *path = shipped ? shipped->path : read_path(lua, index, place);
    if (!shipped && access(path, F_OK) != 0) {
        if (names_a_file(name))
            raise_at(lua, place.origin, place.key, "core '%s': %s", path, strerror(errno));
        raise_at(lua, place.origin, place.key, "there is no core '%s'%s", name,
                 suggestion_text(&suggestion));
    }
    run_source(lua, path, shipped != NULL);
    if (!lua_istable(lua, -1))
        raise_message(lua, lua_pushfstring(lua, "%s: a core's file must return a table, not %s",
                                           path, value_in_words(lua, -1)));
    return path;
}

int load_core(lua_State *lua)
{
    struct place place = { calling_origin(lua), "core", "argument" };
    if (lua_type(lua, 1) != LUA_TSTRING)
        raise_wrong_type(lua, 1, "a name or a path", place);
    push_named_core(lua, 1, place);
    return 1;
}

int with_predictor(lua_State *lua)
{
    enum { CORE = 1, KIND, ENTRIES };
    lua_settop(lua, ENTRIES);
    if (lua_isnil(lua, KIND) && lua_isnil(lua, ENTRIES)) {
        lua_settop(lua, CORE);
        return 1;
    }
    if (!lua_istable(lua, CORE)) {
        load_core(lua);
        lua_replace(lua, CORE);
    }
    lua_newtable(lua);
    run_library(lua, "predictor");
    lua_insert(lua, CORE);
    lua_call(lua, ENTRIES, 1);
    return 1;
}

const struct core_table *read_core(lua_State *lua, int index, struct place place)
{
    const char *path = place.origin.file;
    if (lua_isnil(lua, index) || lua_type(lua, index) == LUA_TSTRING) {
        path = push_named_core(lua, index, place);
        index = lua_gettop(lua);
    } else if (!lua_istable(lua, index)) {
        raise_wrong_type(lua, index, "a name, a path or a table", place);
    }
    struct core_table *core = keep_memory(lua, sizeof *core);
    struct tactus_error error;
    if (!core_table_from_lua(lua, index, path, core, &error))
        raise_message(lua, error.message);
    return core;
}
