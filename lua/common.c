/* Sets up the surroundings of a script, and reads quantities for it. */
#include "lua/common.h"

#include "lua/core_file.h"
#include "lua/raise.h"
#include "lua/source.h"

#include <lualib.h>

/* Standard output is the guest's, and a description is the same in every run. */
static const char prelude[] = "math.randomseed(0)\n"
                              "io.output(io.stderr)\n"
                              "function print(...)\n"
                              "  local words = table.pack(...)\n"
                              "  for i = 1, words.n do words[i] = tostring(words[i]) end\n"
                              "  io.stderr:write(table.concat(words, '\\t'), '\\n')\n"
                              "end\n";

void prepare_script(lua_State *lua, const char *path, lua_CFunction open_module)
{
    int top = lua_gettop(lua);
    luaL_openlibs(lua);
    source_replace_loaders(lua, path);
    luaL_requiref(lua, "tactus", open_module, false);
    if (luaL_loadbuffer(lua, prelude, sizeof prelude - 1, LIBRARY_CHUNK) != LUA_OK)
        lua_error(lua);
    lua_call(lua, 0, 0);
    lua_pushglobaltable(lua);
    make_strict(lua, "there is no variable", "");
    lua_settop(lua, top);
}

const char *quantity_in_words(enum quantity quantity)
{
    static const char *const words[] = {
        [QUANTITY_COUNT] = "a whole number",
        [QUANTITY_SIZE] = "a size such as \"32KiB\"",
        [QUANTITY_TIME] = "a time such as \"40ns\"",
        [QUANTITY_FREQUENCY] = "a frequency such as \"1GHz\"",
    };
    return words[quantity];
}

bool to_quantity(lua_State *lua, int index, enum quantity quantity, uint64_t *value,
                 struct tactus_error *error)
{
    /* A number is read as its digits, so that one rule covers both. */
    int is_whole = false;
    lua_Integer whole = 0;
    if (lua_type(lua, index) == LUA_TNUMBER)
        whole = lua_tointegerx(lua, index, &is_whole);
    const char *text =
        is_whole ? lua_pushfstring(lua, "%I", whole) : luaL_tolstring(lua, index, NULL);
    bool ok = quantity_parse(quantity, text, value, error);
    lua_pop(lua, 1);
    return ok;
}

static lua_Integer read_argument(lua_State *lua, const char *function, enum quantity quantity)
{
    struct tactus_error error;
    uint64_t value;
    if (!lua_isstring(lua, 1))
        raise_here(lua, "%s takes %s, not %s", function, quantity_in_words(quantity),
                   luaL_typename(lua, 1));
    if (!to_quantity(lua, 1, quantity, &value, &error))
        raise_here(lua, "%s: %s", function, error.message);
    /* Only a size may be an address, and so be meant as bits. */
    if (quantity != QUANTITY_SIZE && value > LUA_MAXINTEGER)
        raise_here(lua, "%s: '%s' is too large", function, lua_tostring(lua, 1));
    return (lua_Integer)value;
}

static int size(lua_State *lua)
{
    lua_pushinteger(lua, read_argument(lua, "size", QUANTITY_SIZE));
    return 1;
}

static int frequency(lua_State *lua)
{
    lua_pushinteger(lua, read_argument(lua, "frequency", QUANTITY_FREQUENCY));
    return 1;
}

static int nanoseconds(lua_State *lua)
{
    lua_Integer time_ps = read_argument(lua, "nanoseconds", QUANTITY_TIME);
    if (time_ps % 1000 == 0)
        lua_pushinteger(lua, time_ps / 1000);
    else
        lua_pushnumber(lua, (lua_Number)time_ps / 1000);
    return 1;
}

void push_common_module(lua_State *lua)
{
    static const luaL_Reg functions[] = {
        { "size", size },
        { "frequency", frequency },
        { "nanoseconds", nanoseconds },
        { "core", core_by_name },
        { "with_predictor", core_with_predictor },
        { NULL, NULL },
    };
    luaL_newlib(lua, functions);
}
