/* Loads the parts of the module that are written in Lua, and reads their primitives' arguments. */
#include "lua/module.h"

#include "lua/shipped.h"

#include <string.h>

static int raise_for_library(lua_State *lua)
{
    raise_here(lua, "%s", lua_tostring(lua, 1));
}

void run_library(lua_State *lua, const char *name)
{
    struct suggestion unused;
    const char *text = shipped_find(SHIPPED_LIBRARY, name, &unused)->text;
    lua_pushcfunction(lua, raise_for_library);
    lua_setfield(lua, -2, "raise");
    if (luaL_loadbufferx(lua, text, strlen(text), LIBRARY_CHUNK, "t") != LUA_OK)
        lua_error(lua);
    lua_insert(lua, -2);
    lua_call(lua, 1, 1);
}

bool read_boolean(lua_State *lua, int index, const char *owner, const char *key)
{
    if (!lua_isboolean(lua, index))
        raise_here(lua, "%s's '%s' must be true or false, not %s", owner, key,
                   value_in_words(lua, index));
    return lua_toboolean(lua, index);
}

uint64_t read_bits(lua_State *lua, int index, const char *owner, const char *key)
{
    int is_whole;
    lua_Integer value = lua_tointegerx(lua, index, &is_whole);
    if (!is_whole)
        raise_here(lua, "%s's '%s' must be a whole number, not %s", owner, key,
                   lua_isnumber(lua, index) ? lua_tostring(lua, index)
                                            : value_in_words(lua, index));
    return (uint64_t)value;
}

const char *read_bytes(lua_State *lua, int index, const char *owner, size_t *size)
{
    if (lua_type(lua, index) != LUA_TSTRING)
        raise_here(lua, "%s takes a string, not %s", owner, value_in_words(lua, index));
    return lua_tolstring(lua, index, size);
}
