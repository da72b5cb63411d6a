/* Core tables for tests. */
#include "cores.h"

#include "lua/core_file.h"
#include "test.h"

#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

const char *const shipped_cores[] = {
    "inorder5", "inorder7", "inorder4wide", "hazard3", "cv32e40p", "ultraembedded", "biriscv", NULL,
};

bool core_try(const char *source, struct core_table *core, struct tactus_error *error)
{
    char path[64];
    int file = memfd_create("core", 0);
    assert_int_equal(write(file, source, strlen(source)), strlen(source));
    int length = snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    bool loaded = core_file_load(path, core, error);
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
    struct core_table core;
    struct tactus_error error;
    if (!core_file_load(name, &core, &error))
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
