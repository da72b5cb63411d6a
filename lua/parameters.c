/* A platform's own parameters: declared by t.parameters, and changed by --set. */
#include "lua/module.h"

#include <string.h>

const char *setting_with_value(const struct script *script, const char *text)
{
    for (size_t i = 0; i < script->setting_count; i++)
        if (strcmp(strchr(script->settings[i], '=') + 1, text) == 0)
            return script->settings[i];
    return NULL;
}

static bool sets(const char *setting, const char *name)
{
    size_t length = strlen(name);
    return strncmp(setting, name, length) == 0 && setting[length] == '=';
}

static const char *last_setting(const struct script *script, const char *name)
{
    for (size_t i = script->setting_count; i-- > 0;)
        if (sets(script->settings[i], name))
            return script->settings[i];
    return NULL;
}

static _Noreturn void refuse_setting(lua_State *lua, const char *setting, const char *cause)
{
    raise_message(lua, lua_pushfstring(lua, "--set %s: %s", setting, cause));
}

/* Replaces the default, on top of the stack, with the setting as a value of the same type. */
static void apply_setting(lua_State *lua, const char *setting)
{
    const char *text = strchr(setting, '=') + 1;
    if (lua_isboolean(lua, -1)) {
        if (strcmp(text, "true") != 0 && strcmp(text, "false") != 0)
            refuse_setting(lua, setting, "the value must be true or false");
        lua_pushboolean(lua, text[0] == 't');
    } else if (lua_type(lua, -1) == LUA_TNUMBER) {
        struct tactus_error error;
        uint64_t count;
        if (quantity_parse(QUANTITY_COUNT, text, &count, &error))
            lua_pushinteger(lua, (lua_Integer)count);
        else if (!lua_stringtonumber(lua, text))
            refuse_setting(lua, setting, error.message);
        if (lua_isinteger(lua, -2) && !lua_isinteger(lua, -1))
            refuse_setting(lua, setting, "the value must be a whole number");
    } else {
        lua_pushstring(lua, text);
    }
    lua_replace(lua, -2);
}

/* The value is on top of the stack. */
static void check_choices(lua_State *lua, int declaration, const char *setting, struct place place)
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
static void check_range(lua_State *lua, int declaration, const char *setting, struct place place)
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
    const char *setting = last_setting(script_of(lua), place.key);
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

void check_settings(lua_State *lua)
{
    const struct script *script = script_of(lua);
    for (size_t i = 0; i < script->setting_count; i++) {
        const char *setting = script->settings[i];
        struct suggestion suggestion = { lua_pushlstring(lua, setting, strcspn(setting, "=")) };
        const struct platform_parameter *each = script->platform->parameters;
        for (; each && !sets(setting, each->name); each = each->next)
            suggestion_offer(&suggestion, each->name);
        if (!each)
            refuse_setting(lua, setting,
                           lua_pushfstring(lua, "%s has no parameter '%s'%s", script->name,
                                           suggestion.wrong, suggestion_text(&suggestion)));
        lua_pop(lua, 1);
    }
}
