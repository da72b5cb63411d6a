/* Checks and converts single Lua values. */
#include "lua/module.h"

#include "lua/core_file.h"
#include "lua/core_table.h"

#include <string.h>

void raise_wrong_type(lua_State *lua, int index, const char *wanted, struct place place)
{
    raise_at(lua, place.origin, place.key, "%s's '%s' must be %s, not %s", place.owner, place.key,
             wanted, value_in_words(lua, index));
}

uint64_t read_quantity(lua_State *lua, int index, enum quantity quantity, struct place place)
{
    if (!lua_isstring(lua, index))
        raise_wrong_type(lua, index, quantity_in_words(quantity), place);
    struct tactus_error error;
    uint64_t value;
    if (!to_quantity(lua, index, quantity, &value, &error))
        raise_at(lua, place.origin, place.key, "%s's '%s': %s", place.owner, place.key,
                 error.message);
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

const char *read_path(lua_State *lua, int index, struct place place)
{
    const char *path =
        keep_text(lua, source_push_path(lua, read_text(lua, index, place), place.origin.file));
    lua_pop(lua, 1);
    return path;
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

void read_value(lua_State *lua, int index, const struct tactus_parameter *parameter,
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

const struct core_table *read_core(lua_State *lua, int index, struct place place)
{
    static const char default_core[] = "inorder5";
    const char *path = place.origin.file;
    struct tactus_error error;
    if (lua_isnil(lua, index) || lua_type(lua, index) == LUA_TSTRING) {
        path = core_file_push(lua, lua_tostring(lua, index) ?: default_core, path, &error);
        if (!path)
            raise_at(lua, place.origin, place.key, "%s", error.message);
        index = lua_gettop(lua);
    } else if (!lua_istable(lua, index)) {
        raise_wrong_type(lua, index, "a name, a path or a table", place);
    }
    struct core_table *core = keep_memory(lua, sizeof *core);
    if (!core_table_from_lua(lua, index, path, core, &error))
        raise_message(lua, error.message);
    return core;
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
