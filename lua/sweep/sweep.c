/* Makes the Lua state in which a sweep runs, with the command line as its host. */
#include "lua/sweep/sweep.h"

#include "base/build_identity.h"
#include "base/host_time.h"
#include "base/units.h"
#include "lua/common.h"
#include "lua/raise.h"
#include "lua/source.h"
#include "lua/sweep/native.h"

struct request {
    struct interpreter interpreter;
    const struct sweep_host *host;
    const char *action, *operand;
    const char *const *options;
    size_t count;
    bool is_complete;
};

static const struct sweep_host *host_of(lua_State *lua)
{
    return ((const struct request *)interpreter_of(lua))->host;
}

static int say(lua_State *lua)
{
    host_of(lua)->say(host_of(lua)->context, luaL_checkstring(lua, 1));
    return 0;
}

static int progress(lua_State *lua)
{
    host_of(lua)->progress(host_of(lua)->context, luaL_checkstring(lua, 1),
                           (size_t)luaL_checkinteger(lua, 2), (size_t)luaL_checkinteger(lua, 3));
    return 0;
}

static int interrupted(lua_State *lua)
{
    lua_pushboolean(lua, host_of(lua)->interrupted());
    return 1;
}

static int option_value(lua_State *lua)
{
    lua_pushstring(lua, host_of(lua)->option_value(luaL_checkstring(lua, 1)));
    return 1;
}

static int check_run(lua_State *lua)
{
    struct tactus_error error;
    return host_of(lua)->check_run(push_words(lua, 1), &error) ? 1 : push_failure(lua, &error);
}

static int now(lua_State *lua)
{
    lua_pushnumber(lua, host_time_seconds());
    return 1;
}

static int quantity(lua_State *lua)
{
    static const char *const kinds[] = { "count", "size", "time", "frequency", NULL };
    struct tactus_error error;
    uint64_t value;
    if (!quantity_parse((enum quantity)luaL_checkoption(lua, 1, NULL, kinds),
                        luaL_checkstring(lua, 2), &value, &error))
        return push_failure(lua, &error);
    lua_pushinteger(lua, (lua_Integer)value);
    return 1;
}

static int load_space(lua_State *lua)
{
    const char *path = luaL_checkstring(lua, 1);
    source_replace_loaders(lua, path);
    source_load(lua, path, USE_SPACE);
    return 1;
}

/* As pcall, for the user's Lua: it has a budget, and the sweep's own has none. */
static int guarded(lua_State *lua)
{
    interpreter_renew_budget(lua);
    int status = lua_pcall(lua, lua_gettop(lua) - 1, 1, 0);
    interpreter_lift_budget(lua);
    lua_pushboolean(lua, status == LUA_OK);
    lua_insert(lua, -2);
    return 2;
}

static int open_native(lua_State *lua)
{
    static const luaL_Reg functions[] = {
        { "say", say },
        { "progress", progress },
        { "interrupted", interrupted },
        { "option_value", option_value },
        { "check_run", check_run },
        { "now", now },
        { "quantity", quantity },
        { "load_space", load_space },
        { "guarded", guarded },
        { NULL, NULL },
    };
    luaL_newlib(lua, functions);
    add_file_primitives(lua);
    add_json_primitives(lua);
    add_platform_primitives(lua);
    add_process_primitives(lua);
    add_sqlite_primitives(lua);
    const uint8_t *build = NULL;
    size_t length = build_identity(&build);
    lua_pushlstring(lua, (const char *)build, length);
    lua_setfield(lua, -2, "build");
    lua_pushstring(lua, host_of(lua)->version);
    lua_setfield(lua, -2, "version");
    lua_pushstring(lua, shipped_at_path("lua/sweep/schema.sql")->text);
    lua_setfield(lua, -2, "schema");
    return 1;
}

/* The `require` of the sweep's own files, which a space cannot reach. Its upvalue is their _ENV. */
static int require_own(lua_State *lua)
{
    const char *name = luaL_checkstring(lua, 1);
    if (lua_getfield(lua, lua_upvalueindex(1), name) != LUA_TNIL)
        return 1;
    const struct shipped_script *script =
        shipped_at_path(lua_pushfstring(lua, "lua/%s.lua", luaL_gsub(lua, name, ".", "/")));
    luaL_argcheck(lua, script, 1, "there is no such module");
    source_load_shipped(lua, script);
    lua_pushvalue(lua, lua_upvalueindex(1));
    lua_setupvalue(lua, -2, 1);
    lua_call(lua, 0, 1);
    lua_pushvalue(lua, -1);
    lua_setfield(lua, lua_upvalueindex(1), name);
    return 1;
}

/* Its environment is a copy of the globals, and also holds the modules that have been loaded. */
static void push_own_require(lua_State *lua)
{
    lua_newtable(lua);
    int environment = lua_gettop(lua);
    lua_pushglobaltable(lua);
    for (lua_pushnil(lua); lua_next(lua, -2);)
        lua_setfield(lua, environment, lua_tostring(lua, -2));
    open_native(lua);
    lua_setfield(lua, environment, "sweep.native");
    lua_pushvalue(lua, environment);
    lua_pushcclosure(lua, require_own, 1);
    lua_pushvalue(lua, -1);
    lua_setfield(lua, environment, "require");
}

static int open_space_module(lua_State *lua)
{
    push_common_module(lua);
    make_strict(lua, "tactus has no", " in a sweep's space");
    return 1;
}

static int perform(lua_State *lua)
{
    struct request *request = lua_touserdata(lua, 1);
    interpreter_lift_budget(lua);
    prepare_script(lua, "", open_space_module);
    push_own_require(lua);
    lua_pushliteral(lua, "sweep.commands");
    lua_call(lua, 1, 1);
    lua_getfield(lua, -1, request->action);
    lua_pushstring(lua, request->operand);
    lua_newtable(lua);
    for (size_t i = 0; i < request->count; i++) {
        lua_pushstring(lua, request->options[i]);
        lua_rawseti(lua, -2, (lua_Integer)i + 1);
    }
    lua_call(lua, 2, 1);
    request->is_complete = lua_toboolean(lua, -1);
    return 0;
}

enum sweep_outcome sweep_perform(const struct sweep_host *host, const char *action,
                                 const char *operand, const char *const *options, size_t count,
                                 struct tactus_error *error)
{
    struct request request = {
        { action, .describes = true }, host, action, operand, options, count
    };
    bool ok = interpreter_call(&request.interpreter, perform, &request, error);
    interpreter_close(&request.interpreter);
    return !ok ? SWEEP_REFUSED : request.is_complete ? SWEEP_COMPLETE : SWEEP_INCOMPLETE;
}
