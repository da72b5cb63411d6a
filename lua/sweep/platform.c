/* Checks a point's platform, and tells a sweep which files it uses. */
#include "lua/script.h"
#include "lua/sweep/native.h"

#include <string.h>

/* A device with a `mode` of "write" changes the file that it is given. */
static bool writes_its_file(const struct component *component)
{
    for (size_t i = 0; i < component->type.parameter_count; i++) {
        const struct tactus_parameter *parameter = &component->type.parameters[i];
        if (parameter->choices && strcmp(parameter->name, "mode") == 0)
            return strcmp(parameter->choices[component_number(component, "mode")], "write") == 0;
    }
    return false;
}

/* Adds to the table on top of the stack. */
static void add_device_files(lua_State *lua, const struct component *component)
{
    for (size_t i = 0; i < component->type.parameter_count; i++) {
        const struct tactus_parameter *parameter = &component->type.parameters[i];
        if (parameter->kind != TACTUS_PATH || !component->values[i].text)
            continue;
        bool is_output = strcmp(parameter->name, "output") == 0;
        lua_pushstring(lua, is_output ? "output" : writes_its_file(component) ? "written" : "read");
        lua_setfield(lua, -2, component->values[i].text);
    }
}

/* From a platform and its settings to its files: "script", "read", "written" or "output". */
static int check_platform(lua_State *lua)
{
    struct tactus_error error;
    char **settings = push_words(lua, 2);
    struct platform *platform = script_load_platform(
        luaL_checkstring(lua, 1), (const char *const *)settings, lua_rawlen(lua, 2), &error);
    if (!platform)
        return push_failure(lua, &error);
    lua_newtable(lua);
    for (const struct platform_input *each = platform->inputs; each; each = each->next) {
        lua_pushliteral(lua, "script");
        lua_setfield(lua, -2, each->path);
    }
    for (const struct component *each = platform->components; each; each = each->next)
        add_device_files(lua, each);
    platform_destroy(platform);
    return 1;
}

void add_platform_primitives(lua_State *lua)
{
    lua_pushcfunction(lua, check_platform);
    lua_setfield(lua, -2, "check_platform");
}
