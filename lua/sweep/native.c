/* Arguments and failures, as all of a sweep's primitives treat them. */
#include "lua/sweep/native.h"

int refuse(lua_State *lua, const char *subject, const char *cause)
{
    lua_pushfstring(lua, "%s: %s", subject, cause);
    return lua_error(lua);
}

char **push_words(lua_State *lua, int list)
{
    size_t count = lua_rawlen(lua, list);
    char **words = lua_newuserdatauv(lua, (count + 1) * sizeof *words, 0);
    for (size_t i = 0; i < count; i++, lua_pop(lua, 1)) {
        luaL_argexpected(lua, lua_rawgeti(lua, list, (lua_Integer)i + 1) == LUA_TSTRING, list,
                         "list of strings");
        words[i] = (char *)lua_tostring(lua, -1);
    }
    words[count] = NULL;
    return words;
}

int push_failure(lua_State *lua, const struct tactus_error *error)
{
    lua_pushnil(lua);
    lua_pushstring(lua, error->message);
    return 2;
}
