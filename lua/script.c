/* Makes the `tactus` module of a platform's script, and runs the script. */
#include "lua/module.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

int open_platform_module(lua_State *lua)
{
    static const luaL_Reg functions[] = {
        { "parameters", declare_parameters },
        { "device", define_device },
        { "plugin", load_plugin },
        { NULL, NULL },
    };
    register_handles(lua);
    push_common_module(lua);
    luaL_setfuncs(lua, functions, 0);
    for (size_t i = 0; i < component_type_count(); i++) {
        lua_pushinteger(lua, (lua_Integer)i);
        lua_pushcclosure(lua, construct_component, 1);
        lua_setfield(lua, -2, component_type_at(i).name);
    }
    make_strict(lua, "tactus has no component or function", "");
    return 1;
}

static bool is_file(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && !S_ISDIR(status.st_mode);
}

static int run_platform(lua_State *lua)
{
    struct script *script = script_of(lua);
    const char *name = script->interpreter.name;
    struct suggestion suggestion;
    const struct shipped_script *shipped = shipped_find(SHIPPED_PLATFORM, name, &suggestion);
    if (!shipped && !names_a_file(name) && !is_file(name))
        raise_message(lua, lua_pushfstring(lua, "'%s' is neither a file nor a shipped platform%s",
                                           name, suggestion_text(&suggestion)));
    const char *path = shipped ? shipped->path : name;
    prepare_script(lua, path, open_platform_module);
    watch_inputs(lua);
    if (shipped)
        source_load_shipped(lua, shipped);
    else
        source_load(lua, path, USE_PLATFORM);
    lua_call(lua, 0, 1);

    const struct component *result = to_component(lua, -1);
    if (!result || result != script->platform->self)
        raise_message(lua, lua_pushfstring(lua,
                                           "%s: the script must end by returning what "
                                           "tactus.platform made, but it returned %s",
                                           path, value_in_words(lua, -1)));
    check_settings(lua);
    struct fault fault;
    if (!platform_finish(script->platform, &fault))
        raise_fault(lua, &fault);
    return 0;
}

static void close_script(void *context)
{
    interpreter_close(context);
}

struct platform *script_describe(const char *name, const struct assembly_setting *settings,
                                 size_t count, struct tactus_error *error)
{
    struct platform *platform = platform_create();
    struct script *script = platform ? platform_allocate(platform, sizeof *script) : NULL;
    if (!script || !(name = platform_copy_text(platform, name))) {
        tactus_fail(error, "out of memory");
        platform_destroy(platform);
        return NULL;
    }
    *script = (struct script){
        { name, .describes = true, .note_input = note_input }, platform, settings, count
    };
    platform->release = close_script;
    platform->release_context = &script->interpreter;
    if (!interpreter_call(&script->interpreter, run_platform, NULL, error)) {
        blame_setting(script, error);
        platform_destroy(platform);
        return NULL;
    }
    script->sealed = true;
    script->interpreter.describes = false;
    script->setting_count = 0; /* they are the caller's */
    if (!script->serves_devices)
        interpreter_close(&script->interpreter);
    return platform;
}

static bool split_setting(const char *word, struct assembly_setting *setting,
                          struct tactus_error *error)
{
    const char *equals = strchr(word, '=');
    if (!equals)
        return tactus_fail(error, "--set takes NAME=VALUE, not '%s'", word);
    *setting = (struct assembly_setting){ strndup(word, (size_t)(equals - word)), equals + 1 };
    return setting->name || tactus_fail(error, "out of memory");
}

struct platform *script_load_platform(const char *name, const char *const *words, size_t count,
                                      struct tactus_error *error)
{
    struct assembly_setting *settings = calloc(count + 1, sizeof *settings);
    bool ok = settings || tactus_fail(error, "out of memory");
    for (size_t i = 0; settings && ok && i < count; i++)
        ok = split_setting(words[i], &settings[i], error);
    struct platform *platform = ok ? script_describe(name, settings, count, error) : NULL;
    for (size_t i = 0; settings && i < count; i++)
        free((char *)settings[i].name);
    free(settings);
    return platform;
}
