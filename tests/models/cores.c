/* Core tables for tests. */
#include "cores.h"

#include "lua/core_table.h"
#include "test.h"

#include <lauxlib.h>
#include <lualib.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

const char *const shipped_cores[] = {
    "inorder5", "inorder7", "inorder4wide", "hazard3", "cv32e40p", "ultraembedded", "biriscv", NULL,
};

static bool load_file(const char *path, struct core_table *core, struct tactus_error *error)
{
    lua_State *lua = luaL_newstate();
    luaL_openlibs(lua);
    if (luaL_loadfile(lua, path) || lua_pcall(lua, 0, 1, 0))
        fail_msg("%s", lua_tostring(lua, -1));
    bool loaded = core_table_from_lua(lua, -1, path, core, error);
    assert_int_equal(lua_gettop(lua), 1);
    lua_close(lua);
    return loaded;
}

bool core_try(const char *source, struct core_table *core, struct tactus_error *error)
{
    char path[64];
    int file = memfd_create("core", 0);
    assert_int_equal(write(file, source, strlen(source)), strlen(source));
    int length = snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    bool loaded = load_file(path, core, error);
    close(file);
    if (loaded)
        return true;
    assert_memory_equal(error->message, path, length);
    return tactus_fail(error, "%s", error->message + length + 1);
}

static struct core_table core_from(const char *source)
{
    struct core_table core;
    struct tactus_error error;
    if (!core_try(source, &core, &error))
        fail_msg("%s", error.message);
    return core;
}

struct core_table core_with(const char *keys)
{
    char source[2048];
    snprintf(source, sizeof source,
             "return { stages = { 'fetch', 'decode', 'execute', 'memory', 'writeback' }, %s }",
             keys);
    return core_from(source);
}

struct core_table core_shipped(const char *name)
{
    char path[4096];
    struct core_table core;
    struct tactus_error error;
    snprintf(path, sizeof path, "%s/models/cores/%s.lua", SOURCE_DIR, name);
    if (!load_file(path, &core, &error))
        fail_msg("%s", error.message);
    return core;
}

struct core_table core_random(unsigned seed)
{
    char command[4096], source[16384];
    snprintf(command, sizeof command, "'%s' '%s/tests/support/random_core.lua' %u", LUA_PROGRAM,
             SOURCE_DIR, seed);
    FILE *generator = popen(command, "r");
    assert_non_null(generator);
    source[fread(source, 1, sizeof source - 1, generator)] = 0;
    assert_int_equal(pclose(generator), 0);
    return core_from(source);
}
