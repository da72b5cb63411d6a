/* The one way from a path to a chunk. It keeps each text, so that a mistake's line can be found. */
#include "lua/source.h"

#include "base/input.h"
#include "lua/raise.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* In the registry. */
#define TEXTS "tactus.texts" /* by path */
#define TYPED "tactus.typed" /* a set */

enum { MAX_NESTING = 32 };

/* Lua's own limit comes as "C stack overflow", and before it there are never so many levels. */
static void check_nesting(lua_State *lua, const char *path)
{
    enum { MAX_LEVELS = 1000 };
    lua_Debug frame;
    int files = 0;
    for (int level = 0; level < MAX_LEVELS && lua_getstack(lua, level, &frame); level++)
        files += lua_getinfo(lua, "S", &frame) && strcmp(frame.what, "main") == 0;
    if (files >= MAX_NESTING)
        raise_here(lua, "files load each other more than %d deep; does %s load itself?",
                   MAX_NESTING, path);
}

static _Noreturn void raise_syntax_error(lua_State *lua, const char *path)
{
    const char *message = lua_tostring(lua, -1);
    /* Lua shows a stray byte only by its number, and in an editor it may look like a space. */
    const char *shown = strstr(message, " near '<\\");
    if (shown && strtol(strchr(shown, '\\') + 1, NULL, 10) > 127)
        lua_pushfstring(lua,
                        "%s; only strings and comments may hold characters outside ASCII, such as "
                        "a no-break space or a curly quote",
                        message);
    else if (strcmp(message, "C stack overflow") == 0)
        lua_pushfstring(lua, "%s: tables, blocks or expressions are nested too deeply", path);
    else if (strstr(message, "attempt to load a binary chunk") == message)
        lua_pushfstring(lua, "%s:1: it starts with an escape character, as of a terminal's colours",
                        path);
    raise_message(lua, lua_tostring(lua, -1));
}

/* Replaces the text on top of the stack with its function. */
static void compile(lua_State *lua, const char *path)
{
    int place = lua_gettop(lua);
    size_t size;
    const char *text = lua_tolstring(lua, place, &size);
    luaL_getsubtable(lua, LUA_REGISTRYINDEX, TEXTS);
    lua_pushvalue(lua, place);
    lua_setfield(lua, -2, path);
    size_t start = text[0] == '#' ? strcspn(text, "\n") : 0;
    const char *chunk_name = lua_pushfstring(lua, "@%s", path);
    if (luaL_loadbufferx(lua, text + start, size - start, chunk_name, "t") != LUA_OK)
        raise_syntax_error(lua, path);
    lua_replace(lua, place);
    lua_settop(lua, place);
}

static int push_bytes(lua_State *lua)
{
    const struct bytes *bytes = lua_touserdata(lua, 1);
    lua_pushlstring(lua, (const char *)bytes->data, bytes->size);
    return 1;
}

void source_load(lua_State *lua, const char *path, enum file_use use)
{
    struct interpreter *interpreter = interpreter_of(lua);
    check_nesting(lua, path);
    struct tactus_error error;
    struct input file;
    bool ok = input_read(&file, path, use, &error);
    lua_pushcfunction(lua, push_bytes);
    lua_pushlightuserdata(lua, &file.bytes);
    int status = ok ? lua_pcall(lua, 1, 1, 0) : LUA_OK; /* nothing may be raised before the free */
    free(file.bytes.data);
    if (!ok)
        raise_message(lua, error.message);
    if (status != LUA_OK)
        lua_error(lua);
    if (input_is_doubtful(&file, use, &error))
        interpreter->doubt = error;
    if (interpreter->note_input)
        interpreter->note_input(lua, path);
    compile(lua, path);
}

void source_load_shipped(lua_State *lua, const struct shipped_script *script)
{
    lua_pushstring(lua, script->text);
    compile(lua, script->path);
}

static int raise_for_library(lua_State *lua)
{
    raise_here(lua, "%s", lua_tostring(lua, 1));
}

void source_run_library(lua_State *lua, const char *name)
{
    struct suggestion unused;
    const char *text = shipped_find(SHIPPED_LIBRARY, name, &unused)->text;
    lua_pushcfunction(lua, raise_for_library);
    lua_setfield(lua, -2, "raise");
    if (luaL_loadbufferx(lua, text, strlen(text), LIBRARY_CHUNK, "t") != LUA_OK)
        lua_error(lua);
    lua_insert(lua, -2);
    lua_call(lua, 1, 1);
}

const char *source_text(lua_State *lua, const char *path)
{
    int top = lua_gettop(lua);
    bool is_known = lua_getfield(lua, LUA_REGISTRYINDEX, TEXTS) && lua_getfield(lua, -1, path);
    const char *text = is_known ? lua_tostring(lua, -1) : NULL;
    lua_settop(lua, top);
    return text;
}

void source_note_typed(lua_State *lua, const char *text)
{
    luaL_getsubtable(lua, LUA_REGISTRYINDEX, TYPED);
    lua_pushboolean(lua, true);
    lua_setfield(lua, -2, text);
    lua_pop(lua, 1);
}

static void push_folder(lua_State *lua, const char *script)
{
    const char *slash = strrchr(script, '/');
    lua_pushlstring(lua, script, slash ? (size_t)(slash + 1 - script) : 0);
}

const char *source_push_path(lua_State *lua, const char *path, const char *script)
{
    luaL_getsubtable(lua, LUA_REGISTRYINDEX, TYPED);
    bool is_typed = lua_getfield(lua, -1, path) != LUA_TNIL;
    lua_pop(lua, 2);
    push_folder(lua, is_typed || *path == '/' ? "" : script);
    lua_pushstring(lua, path);
    lua_concat(lua, 2);
    return lua_tostring(lua, -1);
}

static int load_module(lua_State *lua)
{
    source_load(lua, luaL_checkstring(lua, 1), USE_MODULE);
    return 1;
}

static int give_results(lua_State *lua, int status, lua_KContext context)
{
    (void)status, (void)context;
    return lua_gettop(lua) - 1;
}

static int do_file(lua_State *lua)
{
    lua_settop(lua, 1);
    load_module(lua);
    lua_callk(lua, 0, LUA_MULTRET, 0, give_results);
    return give_results(lua, LUA_OK, 0);
}

static int load_file(lua_State *lua)
{
    enum { PATH = 1, MODE, ENVIRONMENT };
    luaL_checkstring(lua, PATH);
    bool has_environment = !lua_isnone(lua, ENVIRONMENT);
    lua_pushcfunction(lua, load_module);
    lua_pushvalue(lua, PATH);
    if (lua_pcall(lua, 1, 1, 0) != LUA_OK) {
        lua_pushnil(lua);
        lua_insert(lua, -2);
        return 2;
    }
    if (has_environment) {
        lua_pushvalue(lua, ENVIRONMENT);
        lua_setupvalue(lua, -2, 1);
    }
    return 1;
}

/* The script's folder is kept out of package.path, where a '?' or ';' in it would have a meaning.
 */
static int search_module(lua_State *lua)
{
    enum { FOLDER = 1, PACKAGE };
    const char *name = luaL_gsub(lua, luaL_checkstring(lua, 1), ".", "/");
    const char *beside =
        lua_pushfstring(lua, "%s%s.lua", lua_tostring(lua, lua_upvalueindex(FOLDER)), name);
    const char *path = beside;
    if (access(beside, F_OK) != 0) {
        lua_getfield(lua, lua_upvalueindex(PACKAGE), "searchpath");
        lua_pushvalue(lua, 1);
        lua_getfield(lua, lua_upvalueindex(PACKAGE), "path");
        lua_call(lua, 2, 2);
        if (!(path = lua_tostring(lua, -2))) {
            lua_pushfstring(lua, "no file '%s'\n\t%s", beside, lua_tostring(lua, -1));
            return 1;
        }
    }
    source_load(lua, path, USE_MODULE);
    lua_pushstring(lua, path);
    return 2;
}

void source_replace_loaders(lua_State *lua, const char *script)
{
    enum { LUA_FILE_SEARCHER = 2 };
    lua_register(lua, "dofile", do_file);
    lua_register(lua, "loadfile", load_file);
    lua_getglobal(lua, "package");
    lua_getfield(lua, -1, "searchers");
    push_folder(lua, script);
    lua_pushvalue(lua, -3);
    lua_pushcclosure(lua, search_module, 2);
    lua_rawseti(lua, -2, LUA_FILE_SEARCHER);
    lua_pop(lua, 2);
}
