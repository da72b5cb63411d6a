/* Turns settings into the table that a script would give t.TYPE, and calls that. */
#include "lua/lone.h"

#include "lua/module.h"

#include <string.h>

struct lone {
    struct script script;
    enum component_role role;
    const char *type;
    const struct assembly_setting *settings;
};

/* Places on the Lua stack. */
enum { MODULE = 1, ROUTER };

/* Replaces the table on top of the stack with the component that it describes. */
static void construct(lua_State *lua, const char *type)
{
    lua_getfield(lua, MODULE, type);
    lua_insert(lua, -2);
    lua_call(lua, 1, 1);
}

static struct component_type find_type(lua_State *lua, unsigned roles, const char *name)
{
    struct suggestion suggestion = { .wrong = name };
    for (size_t i = 0; i < component_type_count(); i++) {
        struct component_type type = component_type_at(i);
        if (!(type.role & roles) || strncmp(type.name, "external_", strlen("external_")) == 0)
            continue;
        if (!name || strcmp(type.name, name) == 0)
            return type;
        suggestion_offer(&suggestion, type.name);
    }
    raise_here(lua, "'%s' is not a type of %s%s", name, strchr(roles_in_words(roles), ' ') + 1,
               suggestion_text(&suggestion));
}

static void push_harts(lua_State *lua, struct place place)
{
    uint64_t count = read_quantity(lua, -1, QUANTITY_COUNT, place);
    if (count == 0 || count > PLATFORM_MAX_PROCESSORS)
        raise_here(lua, "%s's '%s' must be from 1 to %d", place.owner, place.key,
                   PLATFORM_MAX_PROCESSORS);
    lua_newtable(lua);
    for (unsigned hart = 0; hart < count; hart++) {
        struct component *processor = keep_memory(lua, sizeof *processor);
        *processor = (struct component){ .type.role = ROLE_PROCESSOR, .hart = hart };
        push_component(lua, processor);
        lua_rawseti(lua, -2, hart + 1);
    }
}

/* Into the table on top of the stack. A key that the type lacks is left for it to refuse. */
static void set_value(lua_State *lua, const struct component_type *type, const char *key,
                      const char *text)
{
    int table = lua_gettop(lua);
    enum tactus_parameter_kind kind = TACTUS_STRING;
    for (size_t i = 0; i < type->parameter_count; i++)
        if (strcmp(type->parameters[i].name, key) == 0)
            kind = type->parameters[i].kind;
    if (kind == TACTUS_INTERRUPT || kind == TACTUS_INITIATOR || lua_getfield(lua, table, key))
        raise_here(lua, "%s's '%s' is %s", type->name, key,
                   lua_isstring(lua, -1) ? "given twice" : "a port or socket to bind, not a value");
    lua_pushstring(lua, text);
    if (kind == TACTUS_HARTS)
        push_harts(lua, (struct place){ calling_origin(lua), type->name, key });
    if (kind == TACTUS_BOOLEAN && (strcmp(text, "true") == 0 || strcmp(text, "false") == 0))
        lua_pushboolean(lua, text[0] == 't');
    lua_setfield(lua, table, key);
    lua_settop(lua, table);
}

/* What follows "LINK." in a key, or NULL. */
static const char *key_within(const struct component_link *link, const char *key)
{
    size_t length = strlen(link->name);
    bool is_within = link->accepts != ROLES_TARGET && strncmp(key, link->name, length) == 0;
    return is_within && key[length] == '.' ? key + length + 1 : NULL;
}

/* Pushes the router, an inner part such as "icache", or nil if no setting is for that. */
static void push_link(lua_State *lua, const struct component_link *link,
                      const struct assembly_setting *settings)
{
    if (link->accepts == ROLES_TARGET) {
        lua_pushvalue(lua, ROUTER);
        return;
    }
    struct component_type type = find_type(lua, link->accepts, NULL);
    bool is_wanted = false;
    lua_newtable(lua);
    for (; settings->name; settings++) {
        const char *key = key_within(link, settings->name);
        if (strcmp(settings->name, link->name) == 0)
            raise_here(lua, "'%s' is given by its own parameters, such as '%s.%s'", link->name,
                       link->name, type.parameters[0].name);
        if (key)
            set_value(lua, &type, key, settings->text);
        is_wanted |= key != NULL;
    }
    if (is_wanted) {
        construct(lua, type.name);
    } else {
        lua_pop(lua, 1);
        lua_pushnil(lua);
    }
}

static int make(lua_State *lua)
{
    const struct lone *lone = (const struct lone *)script_of(lua);
    struct component_type type = find_type(lua, lone->role, lone->type);
    lua_settop(lua, 0);
    prepare_script(lua, "", open_platform_module);
    luaL_loadstring(lua, "local t = require 'tactus'\n"
                         "t.platform { name = 'embedded' }\n"
                         "return t, t.router { width = 1024 }");
    lua_call(lua, 0, 2);

    lua_newtable(lua);
    for (size_t i = 0; i < type.link_count; i++) {
        push_link(lua, &type.links[i], lone->settings);
        lua_setfield(lua, -2, type.links[i].name);
    }
    for (size_t i = 0; i < type.parameter_count; i++) {
        if (type.parameters[i].kind == TACTUS_INITIATOR) {
            lua_pushvalue(lua, ROUTER);
            lua_setfield(lua, -2, type.parameters[i].name);
        }
    }
    for (const struct assembly_setting *each = lone->settings; each->name; each++) {
        bool is_inner = false;
        for (size_t i = 0; i < type.link_count; i++)
            is_inner |= key_within(&type.links[i], each->name) != NULL;
        if (!is_inner)
            set_value(lua, &type, each->name, each->text);
    }
    construct(lua, type.name);
    return 0;
}

struct platform *lone_make(const char *name, enum component_role role, const char *type,
                           const struct assembly_setting *settings, struct tactus_error *error)
{
    struct lone lone = { { { name, .describes = true }, platform_create() }, role, type, settings };
    bool ok = lone.script.platform ? interpreter_call(&lone.script.interpreter, make, NULL, error)
                                   : tactus_fail(error, "out of memory");
    interpreter_close(&lone.script.interpreter);
    if (ok)
        return lone.script.platform;
    platform_destroy(lone.script.platform);
    return NULL;
}
