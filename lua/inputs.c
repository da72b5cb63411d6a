/* Notes the files that a platform's script reads, so that a sweep can tell when they change. */
#include "lua/module.h"

void note_input(lua_State *lua, const char *path)
{
    if (!script_of(lua)->sealed && !platform_note_input(script_of(lua)->platform, path))
        raise_message(lua, "out of memory");
}

/* These call the original in their own frame, so that its messages name the same places. */

static int read_and_note(lua_State *lua)
{
    const char *mode = lua_type(lua, 2) == LUA_TSTRING ? lua_tostring(lua, 2) : "";
    if (lua_type(lua, 1) == LUA_TSTRING && *mode != 'w' && *mode != 'a')
        note_input(lua, lua_tostring(lua, 1));
    return lua_tocfunction(lua, lua_upvalueindex(1))(lua);
}

/* The original expects `package` as the first upvalue. */
static int search_and_note(lua_State *lua)
{
    int results = lua_tocfunction(lua, lua_upvalueindex(2))(lua);
    if (results == 2)
        note_input(lua, lua_tostring(lua, -1));
    return results;
}

void watch_inputs(lua_State *lua)
{
    static const char *const readers[][2] = {
        { "_G", "dofile" }, { "_G", "loadfile" }, { "io", "open" },
        { "io", "lines" },  { "io", "input" },    { NULL },
    };
    enum { LUA_FILE_SEARCHER = 2 };
    for (size_t i = 0; readers[i][0]; i++, lua_pop(lua, 1)) {
        lua_getglobal(lua, readers[i][0]);
        lua_getfield(lua, -1, readers[i][1]);
        lua_pushcclosure(lua, read_and_note, 1);
        lua_setfield(lua, -2, readers[i][1]);
    }
    lua_getglobal(lua, "package");
    lua_getfield(lua, -1, "searchers");
    lua_insert(lua, -2);
    lua_rawgeti(lua, -2, LUA_FILE_SEARCHER);
    lua_pushcclosure(lua, search_and_note, 2);
    lua_rawseti(lua, -2, LUA_FILE_SEARCHER);
    lua_pop(lua, 1);
}
