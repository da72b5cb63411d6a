/* Sets up a Lua state with the `tactus` module, and runs a platform script in it. */
#include "lua/script.h"

#include "base/input.h"
#include "base/interruption.h"
#include "lua/module.h"
#include "lua/shipped.h"

#include <lualib.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* Far above real use: they only turn an endless loop into a message. */
enum { MAX_MEMORY = 512 << 20 };
enum { INSTRUCTIONS_PER_STEP = 1000000, MAX_STEPS = 200 };

/* Standard output is the guest's, and a description is the same in every run. */
static const char prelude[] = "local folder = ...\n"
                              "package.path = folder .. '?.lua;' .. package.path\n"
                              "math.randomseed(0)\n"
                              "io.output(io.stderr)\n"
                              "function print(...)\n"
                              "  local words = table.pack(...)\n"
                              "  for i = 1, words.n do words[i] = tostring(words[i]) end\n"
                              "  io.stderr:write(table.concat(words, '\\t'), '\\n')\n"
                              "end\n";

static void *allocate(void *context, void *block, size_t old_size, size_t size)
{
    struct script *script = context;
    size_t others = script->memory_used - (block ? old_size : 0);
    if (size == 0) {
        free(block);
        block = NULL;
    } else if (size > MAX_MEMORY - others || !(block = realloc(block, size))) {
        return NULL;
    }
    script->memory_used = others + size;
    return block;
}

static void count_step(lua_State *lua, lua_Debug *where)
{
    (void)where;
    if (script_of(lua)->heeds_signals && interruption_signal()) {
        lua_sethook(lua, count_step, LUA_MASKCOUNT, 1); /* so that no pcall holds it for long */
        raise_message(lua, "interrupted");
    }
    if (++script_of(lua)->steps >= MAX_STEPS)
        raise_here(lua, "the script is still running after %d million steps; is this loop endless?",
                   MAX_STEPS);
}

static int refuse_unknown_global(lua_State *lua)
{
    struct suggestion suggestion = { .wrong = luaL_tolstring(lua, 2, NULL) };
    const char *way_out = suggest_key(lua, 1, &suggestion);
    raise_here(lua, "there is no variable '%s'%s", suggestion.wrong,
               suggestion.nearest[0] ? way_out : "");
}

static int refuse_unknown_member(lua_State *lua)
{
    struct suggestion suggestion = { .wrong = luaL_tolstring(lua, 2, NULL) };
    raise_here(lua, "tactus has no component or function '%s'%s", suggestion.wrong,
               suggest_key(lua, 1, &suggestion));
}

/* Makes it an error to read a key that the table on top of the stack lacks. */
static void make_strict(lua_State *lua, lua_CFunction refuse)
{
    lua_newtable(lua);
    lua_pushcfunction(lua, refuse);
    lua_setfield(lua, -2, "__index");
    lua_setmetatable(lua, -2);
}

int size_in_bytes(lua_State *lua)
{
    struct place place = { calling_origin(lua), "size", "argument" };
    lua_pushinteger(lua, (lua_Integer)read_quantity(lua, 1, QUANTITY_SIZE, place));
    return 1;
}

static int open_module(lua_State *lua)
{
    static const luaL_Reg functions[] = {
        { "parameters", declare_parameters },
        { "core", load_core },
        { "device", define_device },
        { "plugin", load_plugin },
        { "size", size_in_bytes },
        { "with_predictor", with_predictor },
        { NULL, NULL },
    };
    register_handles(lua);
    luaL_newlib(lua, functions);
    for (size_t i = 0; i < component_type_count(); i++) {
        lua_pushinteger(lua, (lua_Integer)i);
        lua_pushcclosure(lua, construct_component, 1);
        lua_setfield(lua, -2, component_type_at(i).name);
    }
    make_strict(lua, refuse_unknown_member);
    return 1;
}

void prepare_script(lua_State *lua, const char *path)
{
    luaL_openlibs(lua);
    watch_inputs(lua);
    luaL_requiref(lua, "tactus", script_of(lua)->sealed ? open_run_module : open_module, false);
    luaL_loadstring(lua, prelude);
    const char *slash = strrchr(path, '/');
    lua_pushlstring(lua, path, slash ? (size_t)(slash + 1 - path) : 0);
    lua_call(lua, 1, 0);
    lua_pushglobaltable(lua);
    make_strict(lua, refuse_unknown_global);
    lua_settop(lua, 0);
    lua_sethook(lua, count_step, LUA_MASKCOUNT, INSTRUCTIONS_PER_STEP);
}

/* Lua shows a stray byte only by its number, and in an editor it may look like a space. */
static void report_syntax_error(const char *message, struct tactus_error *error)
{
    const char *shown = strstr(message, " near '<\\");
    bool outside_ascii = shown && strtol(strchr(shown, '\\') + 1, NULL, 10) > 127;
    tactus_fail(error, "%s%s", message,
                outside_ascii ? "; only strings and comments may hold characters outside ASCII, "
                                "such as a no-break space or a curly quote"
                              : "");
}

/* Like the loaders that it calls, it raises nothing: `text` must be freed. */
static bool compile_file(lua_State *lua, const char *path, const char *chunk_name,
                         struct tactus_error *error)
{
    struct input file;
    if (!input_read(&file, path, USE_MODULE, error)) {
        free(file.bytes.data);
        return false;
    }
    const char *text = (const char *)file.bytes.data;
    size_t start = text[0] == '#' ? strcspn(text, "\n") : 0;
    bool ok = false;
    if (memchr(text, 0, file.bytes.size))
        tactus_fail(error, "%s: this is a binary file, not a Lua script", path);
    else if (luaL_loadbufferx(lua, text + start, file.bytes.size - start, chunk_name, "t") !=
             LUA_OK)
        report_syntax_error(lua_tostring(lua, -1), error);
    else
        ok = true;
    free(file.bytes.data);
    return ok;
}

void load_source(lua_State *lua, const char *path, bool is_shipped)
{
    struct tactus_error error;
    const char *chunk_name = lua_pushfstring(lua, "@%s", path);
    if (is_shipped) {
        const char *text = shipped_at_path(path)->text;
        if (luaL_loadbufferx(lua, text, strlen(text), chunk_name, "t") != LUA_OK)
            lua_error(lua);
    } else if (!compile_file(lua, path, chunk_name, &error)) {
        raise_message(lua, error.message);
    } else {
        note_input(lua, path);
    }
    lua_remove(lua, -2);
}

void run_source(lua_State *lua, const char *path, bool is_shipped)
{
    load_source(lua, path, is_shipped);
    lua_call(lua, 0, 1);
}

static bool is_file(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && !S_ISDIR(status.st_mode);
}

static int run_platform(lua_State *lua)
{
    struct script *script = script_of(lua);
    struct suggestion suggestion;
    const struct shipped_script *shipped =
        shipped_find(SHIPPED_PLATFORM, script->name, &suggestion);
    if (!shipped && !names_a_file(script->name) && !is_file(script->name))
        raise_message(lua, lua_pushfstring(lua, "'%s' is neither a file nor a shipped platform%s",
                                           script->name, suggestion_text(&suggestion)));
    const char *path = shipped ? shipped->path : script->name;
    prepare_script(lua, path);
    run_source(lua, path, shipped != NULL);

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

bool script_call(struct script *script, lua_CFunction body, void *context,
                 struct tactus_error *error)
{
    lua_State *lua = script->lua = script->lua ? script->lua : lua_newstate(allocate, script);
    if (!lua)
        return tactus_fail(error, "out of memory");
    *(struct script **)lua_getextraspace(lua) = script;
    script->steps = 0;
    lua_pushcfunction(lua, body);
    lua_pushlightuserdata(lua, context);
    int status = lua_pcall(lua, 1, 0, 0);
    if (status == LUA_ERRMEM)
        tactus_fail(error, "%s: the script ran out of memory; it may use %s", script->name,
                    quantity_format(QUANTITY_SIZE, MAX_MEMORY).text);
    else if (status != LUA_OK && lua_type(lua, -1) == LUA_TSTRING)
        tactus_fail(error, "%s", lua_tostring(lua, -1));
    else if (status != LUA_OK)
        tactus_fail(error, "%s: the script raised an error that is not text", script->name);
    lua_settop(lua, 0);
    return status == LUA_OK;
}

void script_close(void *context)
{
    struct script *script = context;
    if (script->lua)
        lua_close(script->lua);
    script->lua = NULL;
}

struct platform *script_load_platform(const char *name, const char *const *settings,
                                      size_t setting_count, struct tactus_error *error)
{
    for (size_t i = 0; i < setting_count; i++) {
        if (!strchr(settings[i], '=')) {
            tactus_fail(error, "--set takes NAME=VALUE, not '%s'", settings[i]);
            return NULL;
        }
    }
    struct platform *platform = platform_create();
    struct script *script = platform ? platform_allocate(platform, sizeof *script) : NULL;
    if (!script || !(name = platform_copy_text(platform, name))) {
        tactus_fail(error, "out of memory");
        platform_destroy(platform);
        return NULL;
    }
    *script = (struct script){ platform, name, settings, setting_count };
    platform->release = script_close;
    platform->release_context = script;
    if (!script_call(script, run_platform, NULL, error)) {
        platform_destroy(platform);
        return NULL;
    }
    script->sealed = true;
    script->setting_count = 0; /* they are the caller's */
    if (!script->serves_devices)
        script_close(script);
    return platform;
}
