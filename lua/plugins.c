/* t.plugin, which adds a library's types to the module, and the further sockets of its models. */
#include "lua/module.h"

#include "sim/plugin_file.h"

#include <string.h>

const char *find_plugin(lua_State *lua, const char *name, const char *script,
                        struct tactus_error *error)
{
    if (plugin_is_path(name))
        return keep_text(lua, source_push_path(lua, name, script));
    const char *slash = strrchr(script, '/');
    const char *folder = slash ? lua_pushlstring(lua, script, (size_t)(slash - script)) : ".";
    return plugin_search(script_of(lua)->platform, name, folder, error);
}

/*
 * A plug-in's type takes the place of whatever tactus has of that name, since a later release may
 * add any. Another plug-in's type stays. This looks at the value on top of the stack.
 */
static bool is_of_another_plugin(lua_State *lua, const struct tactus_device_type *type)
{
    return lua_tocfunction(lua, -1) == construct_component && lua_getupvalue(lua, -1, 1) &&
           lua_touserdata(lua, -1) && lua_touserdata(lua, -1) != type;
}

int load_plugin(lua_State *lua)
{
    struct place place = { calling_origin(lua), "plugin", "argument" };
    if (lua_type(lua, 1) != LUA_TSTRING)
        raise_wrong_type(lua, 1, "a name, or the path of a library", place);
    struct tactus_error error;
    const char *path = find_plugin(lua, lua_tostring(lua, 1), place.origin.file, &error);
    if (!path)
        raise_here(lua, "%s", error.message);
    const struct tactus_plugin *plugin = plugin_load(script_of(lua)->platform, path, &error);
    if (!plugin)
        raise_here(lua, "%s", error.message);

    lua_settop(lua, 0);
    luaL_getsubtable(lua, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
    if (lua_getfield(lua, 1, "tactus") != LUA_TTABLE)
        raise_here(lua, "package.loaded no longer holds the module 'tactus'");
    for (size_t i = 0; i < plugin->device_count; i++, lua_settop(lua, 2)) {
        const struct tactus_device_type *type = plugin->devices[i];
        lua_pushstring(lua, type->name);
        if (lua_rawget(lua, 2) != LUA_TNIL && is_of_another_plugin(lua, type))
            raise_here(lua, "%s: another plug-in already has a '%s'", path, type->name);
        lua_pushlightuserdata(lua, (void *)type);
        lua_pushcclosure(lua, construct_component, 1);
        lua_setfield(lua, 2, type->name);
    }
    return 0;
}

struct component *socket_component(lua_State *lua, struct component *model, size_t index)
{
    struct platform *platform = script_of(lua)->platform;
    const struct tactus_device_type *device = foreign_socket_type(model->device, index);
    for (struct component *each = model; each; each = each->next)
        if (each->type.device == device)
            return each;

    check_unsealed(lua);
    struct component_type type = component_type_of_device(device);
    type.name = keep_text(lua, lua_pushfstring(lua, "%s_%s", component_label(model),
                                               foreign_socket_name(model->type.device, index)));
    struct fault fault;
    struct component *component = platform_add(platform, &type, calling_origin(lua), &fault);
    if (!component || !platform_complete(platform, component, &fault))
        raise_fault(lua, &fault);
    return component;
}
