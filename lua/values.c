/* Turns the table given to t.TYPE into a component, as the type's parameters direct. */
#include "lua/module.h"

#include <stdlib.h>
#include <string.h>

void raise_wrong_type(lua_State *lua, int index, const char *wanted, struct place place)
{
    raise_at(lua, place.origin, place.key, "%s's '%s' must be %s, not %s", place.owner, place.key,
             wanted, value_in_words(lua, index));
}

uint64_t read_quantity(lua_State *lua, int index, enum quantity quantity, struct place place)
{
    static const char *const wanted[] = {
        [QUANTITY_COUNT] = "a whole number",
        [QUANTITY_SIZE] = "a size such as \"32KiB\"",
        [QUANTITY_TIME] = "a time such as \"40ns\"",
        [QUANTITY_FREQUENCY] = "a frequency such as \"1GHz\"",
    };
    if (!lua_isstring(lua, index))
        raise_wrong_type(lua, index, wanted[quantity], place);
    /* A number is read as its digits, so that one rule covers both. */
    int is_whole = false;
    lua_Integer whole = 0;
    if (lua_type(lua, index) == LUA_TNUMBER)
        whole = lua_tointegerx(lua, index, &is_whole);
    const char *text =
        is_whole ? lua_pushfstring(lua, "%I", whole) : luaL_tolstring(lua, index, NULL);
    struct tactus_error error;
    uint64_t value;
    if (!quantity_parse(quantity, text, &value, &error))
        raise_at(lua, place.origin, place.key, "%s's '%s': %s", place.owner, place.key,
                 error.message);
    lua_pop(lua, 1);
    return value;
}

static const char *read_text(lua_State *lua, int index, struct place place)
{
    if (lua_type(lua, index) != LUA_TSTRING)
        raise_wrong_type(lua, index, "a string", place);
    return lua_tostring(lua, index);
}

unsigned read_choice(lua_State *lua, int index, const char *const *choices, struct place place)
{
    const char *text = read_text(lua, index, place);
    for (unsigned i = 0; choices[i]; i++)
        if (strcasecmp(text, choices[i]) == 0)
            return i;
    raise_at(lua, place.origin, place.key, "%s's '%s' cannot be '%s'%s", place.owner, place.key,
             text, suggest_among(&(struct suggestion){ .wrong = text }, choices, SIZE_MAX));
}

/* A path is relative to where it was written: the script's folder, or the user's for --set. */
const char *read_path(lua_State *lua, int index, struct place place)
{
    const char *path = read_text(lua, index, place), *script = place.origin.file;
    const char *slash = strrchr(script, '/');
    if (path[0] == '/' || !slash || setting_with_value(script_of(lua), path))
        return keep_text(lua, path);
    int folder_length = (int)(slash + 1 - script);
    char *joined = keep_memory(lua, (size_t)folder_length + strlen(path) + 1);
    sprintf(joined, "%.*s%s", folder_length, script, path);
    return joined;
}

static void read_interrupt(lua_State *lua, int index, struct device_value *value,
                           struct place place)
{
    const struct interrupt_input *input = to_interrupt_input(lua, index);
    if (!input)
        raise_wrong_type(lua, index, "an interrupt input such as soc.plic.irq[10]", place);
    value->number = input->line;
    value->controller = input->component->device;
    if (!value->controller) {
        value->harts = &input->component->hart;
        value->hart_count = 1;
    }
}

static void read_harts(lua_State *lua, int index, struct device_value *value, struct place place)
{
    static const char wanted[] = "a list of processors such as { soc.cpu }";
    if (!lua_istable(lua, index))
        raise_wrong_type(lua, index, wanted, place);
    size_t count = lua_rawlen(lua, index);
    if (count == 0)
        raise_at(lua, place.origin, place.key, "%s's '%s' is empty; it must be %s", place.owner,
                 place.key, wanted);
    unsigned *harts = keep_memory(lua, count * sizeof *harts);
    for (size_t i = 0; i < count; i++, lua_pop(lua, 1)) {
        lua_rawgeti(lua, index, (lua_Integer)i + 1);
        const struct component *processor = to_component(lua, -1);
        if (!processor || processor->type.role != ROLE_PROCESSOR)
            raise_at(lua, place.origin, place.key, "%s's '%s' must be %s, but it holds %s",
                     place.owner, place.key, wanted, value_in_words(lua, -1));
        harts[i] = processor->hart;
        for (size_t earlier = 0; earlier < i; earlier++)
            if (harts[earlier] == harts[i])
                raise_at(lua, place.origin, place.key, "%s's '%s' lists %s twice", place.owner,
                         place.key, component_label(processor));
    }
    value->harts = harts;
    value->hart_count = count;
}

static struct component *read_target(lua_State *lua, int index, struct place place)
{
    struct component *target = to_component(lua, index);
    if (!target || !(target->type.role & ROLES_TARGET))
        raise_wrong_type(lua, index, roles_in_words(ROLES_TARGET), place);
    if (!component_is_module(target))
        raise_at(lua, place.origin, place.key,
                 "%s's '%s' is a cache that has no 'memory' of its own", place.owner, place.key);
    return target;
}

static void read_value(lua_State *lua, int index, const struct tactus_parameter *parameter,
                       struct device_value *value, struct place place)
{
    value->given = true;
    switch (parameter->kind) {
    case TACTUS_INTEGER:
    case TACTUS_SIZE:
    case TACTUS_TIME:
    case TACTUS_FREQUENCY:
        value->number = read_quantity(lua, index, parameter_quantity(parameter), place);
        break;
    case TACTUS_BOOLEAN:
        if (!lua_isboolean(lua, index))
            raise_wrong_type(lua, index, "true or false", place);
        value->number = (uint64_t)lua_toboolean(lua, index);
        break;
    case TACTUS_CHOICE: value->number = read_choice(lua, index, parameter->choices, place); break;
    case TACTUS_STRING: value->text = keep_text(lua, read_text(lua, index, place)); break;
    case TACTUS_PATH: value->text = read_path(lua, index, place); break;
    case TACTUS_INTERRUPT: read_interrupt(lua, index, value, place); break;
    case TACTUS_HARTS: read_harts(lua, index, value, place); break;
    case TACTUS_INITIATOR: value->target = read_target(lua, index, place); break;
    }
}

static bool is_among(const char *key, const char *const *keys)
{
    while (*keys && strcmp(*keys, key) != 0)
        keys++;
    return *keys != NULL;
}

void check_keys(lua_State *lua, int table, const char *const *keys, struct place place)
{
    /* Lua's order of keys differs from run to run, and the message must not. */
    const char *unknown = NULL;
    table = lua_absindex(lua, table);
    for (lua_pushnil(lua); lua_next(lua, table); lua_pop(lua, 1)) {
        if (lua_type(lua, -2) != LUA_TSTRING)
            raise_at(lua, place.origin, NULL, "%s was given %s without a name; write NAME = VALUE",
                     place.owner, value_in_words(lua, -1));
        const char *key = lua_tostring(lua, -2);
        if (!is_among(key, keys) && (!unknown || strcmp(key, unknown) < 0))
            unknown = key;
    }
    if (unknown)
        raise_at(lua, place.origin, unknown, "%s has no parameter '%s'%s", place.owner, unknown,
                 suggest_among(&(struct suggestion){ .wrong = unknown }, keys, SIZE_MAX));
}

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
