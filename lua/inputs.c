/* Notes the files that a platform's script reads, so that a sweep can tell when they change. */
#include "lua/module.h"

void note_input(lua_State *lua, const char *path)
{
    if (!script_of(lua)->sealed && !platform_note_input(script_of(lua)->platform, path))
        raise_message(lua, "out of memory");
}

/* It calls the original in its own frame, so that messages name the same places. */
static int read_and_note(lua_State *lua)
{
    const char *mode = lua_type(lua, 2) == LUA_TSTRING ? lua_tostring(lua, 2) : "";
    if (lua_type(lua, 1) == LUA_TSTRING && *mode != 'w' && *mode != 'a')
        note_input(lua, lua_tostring(lua, 1));
    return lua_tocfunction(lua, lua_upvalueindex(1))(lua);
}

void watch_inputs(lua_State *lua)
{
    static const char *const readers[] = { "open", "lines", "input", NULL };
    lua_getglobal(lua, "io");
    for (const char *const *name = readers; *name; name++) {
        lua_getfield(lua, -1, *name);
        lua_pushcclosure(lua, read_and_note, 1);
        lua_setfield(lua, -2, *name);
    }
    lua_pop(lua, 1);
}
