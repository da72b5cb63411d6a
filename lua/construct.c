/* Turns the table given to t.TYPE into a component, as the type's parameters direct. */
#include "lua/module.h"

#include <stdlib.h>
#include <string.h>

/* Parameters named KEY[1], KEY[2] and so on are given together, as the list KEY. Those named
 * KEY.FIELD are given as the table KEY. */
static const char *key_of(lua_State *lua, const char *name)
{
    const char *bracket = strpbrk(name, "[.");
    if (!bracket)
        return name;
    const char *key = keep_text(lua, lua_pushlstring(lua, name, (size_t)(bracket - name)));
    lua_pop(lua, 1);
    return key;
}

static bool take_field(lua_State *lua, const struct component_type *type, size_t index,
                       struct place place)
{
    const char *name = type->parameters[index].name;
    size_t stem = strlen(place.key) + 1, count = 0;
    if (!lua_istable(lua, -1))
        raise_wrong_type(lua, -1, "a table", place);
    const char **keys = lua_newuserdatauv(lua, (type->parameter_count + 1) * sizeof *keys, 0);
    for (size_t i = 0; i < type->parameter_count; i++)
        if (strncmp(type->parameters[i].name, name, stem) == 0)
            keys[count++] = type->parameters[i].name + stem;
    keys[count] = NULL;
    check_keys(lua, -2, keys, (struct place){ place.origin, place.key });
    return lua_getfield(lua, -2, name + stem) != LUA_TNIL;
}

/* Replaces the list on top of the stack by the element that a parameter names. False is nil. */
static bool take_element(lua_State *lua, const struct component_type *type, size_t index,
                         struct place place)
{
    const char *name = type->parameters[index].name;
    size_t stem = strlen(place.key) + 1;
    if (name[stem - 1] == '.')
        return take_field(lua, type, index, place);
    if (!lua_istable(lua, -1))
        raise_wrong_type(lua, -1, "a list", place);
    lua_Integer position = strtol(name + stem, NULL, 10);
    bool is_last = index + 1 == type->parameter_count ||
                   strncmp(type->parameters[index + 1].name, name, stem) != 0;
    for (lua_pushnil(lua); is_last && lua_next(lua, -2); lua_pop(lua, 1))
        if (!lua_isinteger(lua, -2) || (lua_Unsigned)lua_tointeger(lua, -2) - 1 >= (size_t)position)
            raise_at(lua, place.origin, place.key, "%s's '%s' is a list, with places 1 to %lld",
                     place.owner, place.key, position);
    lua_pop(lua, !is_last);
    int kind = lua_geti(lua, -1, position);
    return type->parameters[index].kind == TACTUS_BOOLEAN ? kind != LUA_TNIL
                                                          : lua_toboolean(lua, -1);
}

static void check_component_keys(lua_State *lua, const struct component_type *type,
                                 struct place place)
{
    size_t count = type->parameter_count + type->link_count;
    const char **keys = lua_newuserdatauv(lua, (count + 1) * sizeof *keys, 0);
    count = 0;
    for (size_t i = 0; i < type->parameter_count; i++) {
        const char *key = key_of(lua, type->parameters[i].name);
        if (count == 0 || strcmp(keys[count - 1], key) != 0)
            keys[count++] = key;
    }
    for (size_t i = 0; i < type->link_count; i++)
        keys[count++] = type->links[i].name;
    keys[count] = NULL;
    check_keys(lua, 1, keys, place);
}

static void read_component(lua_State *lua, struct component *component)
{
    const struct component_type *type = &component->type;
    struct place place = { component->origin, type->name };
    check_component_keys(lua, type, place);
    for (size_t i = 0; i < type->parameter_count; i++, lua_settop(lua, 1)) {
        place.key = key_of(lua, type->parameters[i].name);
        bool is_given = lua_getfield(lua, 1, place.key) != LUA_TNIL;
        if (is_given && place.key != type->parameters[i].name)
            is_given = take_element(lua, type, i, place);
        if (parameter_is_core(type, &type->parameters[i]))
            component->core = read_core(lua, lua_gettop(lua), place);
        else if (is_given && type->processor && strcmp(place.key, "extensions") == 0)
            read_extensions(lua, lua_gettop(lua), component, place);
        else if (is_given)
            read_value(lua, lua_gettop(lua), &type->parameters[i], &component->values[i], place);
    }
    for (size_t i = 0; i < type->link_count; i++, lua_settop(lua, 1)) {
        place.key = type->links[i].name;
        if (lua_getfield(lua, 1, place.key) == LUA_TNIL)
            continue;
        component->links[i] = to_component(lua, -1);
        if (!component->links[i])
            raise_wrong_type(lua, -1, roles_in_words(type->links[i].accepts), place);
    }
}

void check_unsealed(lua_State *lua)
{
    if (script_of(lua)->sealed)
        raise_here(lua, "the platform cannot be changed once it runs");
}

int construct_component(lua_State *lua)
{
    check_unsealed(lua);
    struct platform *platform = script_of(lua)->platform;
    const struct tactus_device_type *device = lua_touserdata(lua, lua_upvalueindex(1));
    struct component_type type =
        device ? component_type_of_device(device)
               : component_type_at((size_t)lua_tointeger(lua, lua_upvalueindex(1)));
    if (lua_gettop(lua) == 0)
        lua_newtable(lua);
    if (!lua_istable(lua, 1))
        raise_here(lua, "%s takes a table of parameters, not %s", type.name,
                   value_in_words(lua, 1));

    struct fault fault;
    struct component *component = platform_add(platform, &type, calling_origin(lua), &fault);
    if (!component)
        raise_fault(lua, &fault);
    read_component(lua, component);
    if (!platform_complete(platform, component, &fault))
        raise_fault(lua, &fault);
    push_component(lua, component);
    return 1;
}
