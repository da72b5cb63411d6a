/* A platform's own parameters: declared by t.parameters, and changed by --set. */
#include "lua/module.h"

#include <string.h>

/* The value is on top of the stack. */
static void check_choices(lua_State *lua, int declaration, const struct assembly_setting *setting,
                          struct place place)
{
    int value = lua_gettop(lua), choices = value + 1;
    if (lua_getfield(lua, declaration, "choices") == LUA_TNIL || lua_isnil(lua, value))
        return;
    if (!lua_istable(lua, choices))
        raise_wrong_type(lua, choices, "a list",
                         (struct place){ place.origin, place.key, "choices" });
    struct suggestion suggestion = { .wrong = luaL_tolstring(lua, value, NULL) };
    for (lua_Integer i = 1; lua_rawgeti(lua, choices, i) != LUA_TNIL; i++, lua_pop(lua, 2)) {
        if (lua_rawequal(lua, -1, value))
            return;
        suggestion_offer(&suggestion, luaL_tolstring(lua, -1, NULL));
    }
    const char *cause = lua_pushfstring(lua, "%s cannot be '%s'; choose from %s", place.key,
                                        suggestion.wrong, suggestion.names);
    if (setting)
        refuse_setting(lua, setting, cause);
    raise_at(lua, place.origin, place.key, "%s", cause);
}

/* The value is on top of the stack. */
static void check_range(lua_State *lua, int declaration, const struct assembly_setting *setting,
                        struct place place)
{
    int value = lua_gettop(lua), range = value + 1, least = value + 2, most = value + 3;
    if (lua_getfield(lua, declaration, "range") == LUA_TNIL || lua_isnil(lua, value))
        return;
    if (!lua_istable(lua, range) || lua_rawgeti(lua, range, 1) != LUA_TNUMBER ||
        lua_rawgeti(lua, range, 2) != LUA_TNUMBER || lua_type(lua, value) != LUA_TNUMBER)
        raise_at(lua, place.origin, place.key,
                 "%s's 'range' must be { LEAST, MOST }, and its default a number", place.key);
    if (lua_compare(lua, least, value, LUA_OPLE) && lua_compare(lua, value, most, LUA_OPLE))
        return;
    const char *cause = lua_pushfstring(lua, "%s must be from %s to %s", place.key,
                                        lua_tostring(lua, least), lua_tostring(lua, most));
    if (setting)
        refuse_setting(lua, setting, cause);
    raise_at(lua, place.origin, place.key, "%s", cause);
}

/* Notes a parameter, whose default is on top of the stack, in alphabetical order. */
static void list_parameter(lua_State *lua, int declaration, struct place place)
{
    struct platform_parameter *parameter = keep_memory(lua, sizeof *parameter);
    parameter->name = keep_text(lua, place.key);
    if (lua_isstring(lua, -1) || lua_isboolean(lua, -1))
        parameter->preset = keep_text(lua, luaL_tolstring(lua, -1, NULL));
    if (lua_getfield(lua, declaration, "help") != LUA_TNIL && !lua_isstring(lua, -1))
        raise_wrong_type(lua, -1, "a string", (struct place){ place.origin, place.key, "help" });
    parameter->help = lua_isnil(lua, -1) ? "" : keep_text(lua, lua_tostring(lua, -1));

    struct platform_parameter **next = &script_of(lua)->platform->parameters;
    while (*next && strcmp((*next)->name, parameter->name) < 0)
        next = &(*next)->next;
    parameter->next = *next;
    *next = parameter;
}

/* Pushes the value of the parameter whose declaration is on top of the stack. */
static void push_parameter(lua_State *lua, struct place place)
{
    static const char *const keys[] = { "default", "help", "choices", "range", NULL };
    int declaration = lua_gettop(lua), value = declaration + 1;
    if (!lua_istable(lua, declaration))
        raise_at(lua, place.origin, place.key,
                 "declare parameter '%s' with a table: { default = ..., help = \"...\" }",
                 place.key);
    check_keys(lua, declaration, keys, (struct place){ place.origin, place.key });
    lua_getfield(lua, declaration, "default");
    list_parameter(lua, declaration, place);
    lua_settop(lua, value);
    const struct assembly_setting *setting = find_setting(script_of(lua), place.key);
    if (setting)
        apply_setting(lua, setting);
    check_choices(lua, declaration, setting, place);
    lua_settop(lua, value);
    check_range(lua, declaration, setting, place);
    lua_settop(lua, value);
}

/* Its upvalue is the table of declarations. One with no default and no setting is nil. */
static int index_missing(lua_State *lua)
{
    struct suggestion suggestion = { .wrong = luaL_tolstring(lua, 2, NULL) };
    if (lua_getfield(lua, lua_upvalueindex(1), suggestion.wrong) != LUA_TNIL)
        return 0;
    raise_here(lua, "there is no parameter '%s'%s", suggestion.wrong,
               suggest_key(lua, lua_upvalueindex(1), &suggestion));
}

int declare_parameters(lua_State *lua)
{
    enum { DECLARATIONS = 1, VALUES, KEY };
    struct place place = { calling_origin(lua), "parameters" };
    if (!lua_istable(lua, DECLARATIONS))
        raise_here(lua, "parameters takes a table, not %s", value_in_words(lua, DECLARATIONS));
    lua_settop(lua, DECLARATIONS);
    lua_newtable(lua);
    for (lua_pushnil(lua); lua_next(lua, DECLARATIONS); lua_settop(lua, KEY)) {
        if (lua_type(lua, KEY) != LUA_TSTRING)
            raise_here(lua, "each parameter needs a name: NAME = { default = ... }");
        place.key = lua_tostring(lua, KEY);
        push_parameter(lua, place);
        lua_setfield(lua, VALUES, place.key);
    }
    lua_newtable(lua);
    lua_pushvalue(lua, DECLARATIONS);
    lua_pushcclosure(lua, index_missing, 1);
    lua_setfield(lua, -2, "__index");
    lua_setmetatable(lua, VALUES);
    return 1;
}
