/* What a sweep needs of the file system, beyond Lua's own library. */
#include "lua/sweep/native.h"

#include "base/bits.h"
#include "base/input.h"
#include "lua/raise.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

static int push_hash(lua_State *lua, XXH128_hash_t hash)
{
    char text[33];
    snprintf(text, sizeof text, "%016" PRIx64 "%016" PRIx64, hash.high64, hash.low64);
    lua_pushstring(lua, text);
    return 1;
}

static int hash_text(lua_State *lua)
{
    size_t size;
    const char *text = luaL_checklstring(lua, 1, &size);
    return push_hash(lua, XXH3_128bits(text, size));
}

static int hash_file(lua_State *lua)
{
    const char *path = luaL_checkstring(lua, 1);
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return refuse(lua, path, strerror(errno));
    XXH3_state_t state;
    XXH3_INITSTATE(&state);
    XXH3_128bits_reset(&state);
    char block[1 << 16];
    ssize_t size;
    while ((size = read(file, block, sizeof block)) > 0)
        XXH3_128bits_update(&state, block, (size_t)size);
    int failure = errno;
    close(file);
    return size < 0 ? refuse(lua, path, strerror(failure))
                    : push_hash(lua, XXH3_128bits_digest(&state));
}

/* "file" and its size, "folder" or "other"; or nil and a message. */
static int kind_of(lua_State *lua)
{
    const char *path = luaL_checkstring(lua, 1);
    struct stat status;
    if (stat(path, &status) != 0)
        return luaL_fileresult(lua, false, path);
    lua_pushstring(lua, S_ISREG(status.st_mode)   ? "file"
                        : S_ISDIR(status.st_mode) ? "folder"
                                                  : "other");
    lua_pushinteger(lua, status.st_size);
    return 2;
}

/* Refuses a file that is not for a place: an option, or "database". Other places take any. */
static int check_kind(lua_State *lua)
{
    static const struct {
        const char *place;
        enum file_use use;
    } places[] = {
        { "--elf", USE_ELF },         { "--firmware", USE_FIRMWARE }, { "--kernel", USE_KERNEL },
        { "--initrd", USE_INITRD },   { "--dtb", USE_TREE },          { "--symbols", USE_SYMBOLS },
        { "--restore", USE_RESTORE }, { "--script", USE_RUN_SCRIPT }, { "database", USE_EXPORT },
    };
    const char *path = luaL_checkstring(lua, 1), *place = luaL_checkstring(lua, 2);
    struct tactus_error error;
    for (size_t i = 0; i < COUNT_OF(places); i++)
        if (strcmp(place, places[i].place) == 0 && !input_check(path, places[i].use, NULL, &error))
            raise_message(lua, error.message);
    return 0;
}

static int real_path(lua_State *lua)
{
    char real[PATH_MAX];
    const char *path = luaL_checkstring(lua, 1);
    if (!realpath(path, real))
        return refuse(lua, path, strerror(errno));
    lua_pushstring(lua, real);
    return 1;
}

static int make_folder(lua_State *lua)
{
    const char *path = luaL_checkstring(lua, 1);
    return mkdir(path, 0777) == 0 || errno == EEXIST ? 0 : refuse(lua, path, strerror(errno));
}

static int list_folder(lua_State *lua)
{
    const char *path = luaL_checkstring(lua, 1);
    lua_newtable(lua);
    DIR *folder = opendir(path);
    if (!folder)
        return refuse(lua, path, strerror(errno));
    lua_Integer count = 0;
    for (const struct dirent *each; (each = readdir(folder));) {
        lua_pushstring(lua, each->d_name);
        lua_rawseti(lua, -2, ++count);
    }
    closedir(folder);
    return 1;
}

/* Whether the open file is now ours alone. A file system without locks has to be trusted. */
static int lock_file(lua_State *lua)
{
    int file = fileno(((luaL_Stream *)luaL_checkudata(lua, 1, LUA_FILEHANDLE))->f);
    struct stat status;
    fcntl(file, F_SETFD, FD_CLOEXEC);
    lua_pushboolean(lua, (flock(file, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) &&
                             fstat(file, &status) == 0 && status.st_nlink > 0);
    return 1;
}

/* Fills a file with the pieces that a function gives, until it gives nil. */
static int write_file(lua_State *lua)
{
    struct tactus_error error;
    struct output_file *file = output_file_open(luaL_checkstring(lua, 1), &error);
    for (; file; lua_pop(lua, 1)) {
        lua_pushvalue(lua, 2);
        if (lua_pcall(lua, 0, 1, 0) != LUA_OK) {
            output_file_abandon(file);
            return lua_error(lua);
        }
        if (lua_type(lua, -1) != LUA_TSTRING)
            break;
        fwrite(lua_tostring(lua, -1), 1, lua_rawlen(lua, -1), output_file_stream(file));
    }
    if (file && output_file_commit(file, &error))
        return 0;
    lua_pushstring(lua, error.message);
    return lua_error(lua);
}

void add_file_primitives(lua_State *lua)
{
    static const luaL_Reg functions[] = {
        { "hash", hash_text },          { "hash_file", hash_file },
        { "kind_of", kind_of },         { "real_path", real_path },
        { "make_folder", make_folder }, { "list_folder", list_folder },
        { "lock", lock_file },          { "write_file", write_file },
        { "check_kind", check_kind },   { NULL, NULL },
    };
    luaL_setfuncs(lua, functions, 0);
}
