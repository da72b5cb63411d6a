/* JSON as Lua values, for the statistics of a sweep's points. */
#include "lua/sweep/native.h"

#include <jansson.h>

static void push_json(lua_State *lua, json_t *value)
{
    const char *key;
    size_t index;
    json_t *each;
    luaL_checkstack(lua, 2, NULL);
    switch (json_typeof(value)) {
    case JSON_OBJECT:
        lua_createtable(lua, 0, (int)json_object_size(value));
        json_object_foreach(value, key, each)
        {
            push_json(lua, each);
            lua_setfield(lua, -2, key);
        }
        break;
    case JSON_ARRAY:
        lua_newtable(lua);
        json_array_foreach(value, index, each)
        {
            push_json(lua, each);
            lua_rawseti(lua, -2, (lua_Integer)index + 1);
        }
        break;
    case JSON_STRING: lua_pushstring(lua, json_string_value(value)); break;
    case JSON_INTEGER: lua_pushinteger(lua, json_integer_value(value)); break;
    case JSON_REAL: lua_pushnumber(lua, json_real_value(value)); break;
    case JSON_TRUE:
    case JSON_FALSE: lua_pushboolean(lua, json_is_true(value)); break;
    case JSON_NULL: lua_pushnil(lua); break;
    }
}

/* Gives nothing for what is not JSON. */
static int decode(lua_State *lua)
{
    json_t *value = json_loads(luaL_checkstring(lua, 1), 0, NULL);
    if (!value)
        return 0;
    push_json(lua, value);
    json_decref(value);
    return 1;
}

void add_json_primitives(lua_State *lua)
{
    lua_pushcfunction(lua, decode);
    lua_setfield(lua, -2, "decode");
}
