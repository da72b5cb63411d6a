/* SQLite for a sweep's Lua: connections, and statements with bound values. */
#include "lua/sweep/native.h"

#include <sqlite3.h>

enum { BUSY_MILLISECONDS = 60000 };

static const char connection_type[] = "sweep.connection", statement_type[] = "sweep.statement";

static int raise_failure(lua_State *lua, sqlite3 *connection)
{
    const char *path = sqlite3_db_filename(connection, "main");
    return refuse(lua, path ? path : "the database", sqlite3_errmsg(connection));
}

static int open_connection(lua_State *lua)
{
    const char *path = luaL_checkstring(lua, 1);
    sqlite3 **connection = lua_newuserdatauv(lua, sizeof(sqlite3 *), 0);
    *connection = NULL;
    luaL_setmetatable(lua, connection_type);
    /* With a folder in front, no name is taken for a URI or for ":memory:". */
    const char *plain = lua_pushfstring(lua, "%s%s", *path == '/' ? "" : "./", path);
    if (sqlite3_open(plain, connection) != SQLITE_OK)
        return refuse(lua, path, sqlite3_errmsg(*connection));
    sqlite3_busy_timeout(*connection, BUSY_MILLISECONDS);
    lua_pop(lua, 1);
    return 1;
}

static int close_connection(lua_State *lua)
{
    sqlite3 **connection = luaL_checkudata(lua, 1, connection_type);
    sqlite3_close_v2(*connection);
    *connection = NULL;
    return 0;
}

static int execute(lua_State *lua)
{
    sqlite3 *connection = *(sqlite3 **)luaL_checkudata(lua, 1, connection_type);
    int status = sqlite3_exec(connection, luaL_checkstring(lua, 2), NULL, NULL, NULL);
    return status == SQLITE_OK ? 0 : raise_failure(lua, connection);
}

static int prepare(lua_State *lua)
{
    sqlite3 *connection = *(sqlite3 **)luaL_checkudata(lua, 1, connection_type);
    const char *text = luaL_checkstring(lua, 2);
    sqlite3_stmt **statement = lua_newuserdatauv(lua, sizeof(sqlite3_stmt *), 0);
    *statement = NULL;
    luaL_setmetatable(lua, statement_type);
    int status = sqlite3_prepare_v2(connection, text, -1, statement, NULL);
    return status == SQLITE_OK ? 1 : raise_failure(lua, connection);
}

static sqlite3_stmt *statement_of(lua_State *lua)
{
    return *(sqlite3_stmt **)luaL_checkudata(lua, 1, statement_type);
}

static int finalize(lua_State *lua)
{
    sqlite3_finalize(statement_of(lua));
    return 0;
}

static int reset(lua_State *lua)
{
    sqlite3_reset(statement_of(lua));
    return 0;
}

/* Gives each :NAME the value of that key in a table. */
static int bind_values(lua_State *lua)
{
    sqlite3_stmt *statement = statement_of(lua);
    for (int i = 1; i <= sqlite3_bind_parameter_count(statement); i++, lua_pop(lua, 1)) {
        int type = lua_getfield(lua, 2, sqlite3_bind_parameter_name(statement, i) + 1);
        int status =
            type == LUA_TSTRING
                ? sqlite3_bind_text64(statement, i, lua_tostring(lua, -1), lua_rawlen(lua, -1),
                                      SQLITE_TRANSIENT, SQLITE_UTF8)
            : lua_isinteger(lua, -1) ? sqlite3_bind_int64(statement, i, lua_tointeger(lua, -1))
            : type == LUA_TNUMBER    ? sqlite3_bind_double(statement, i, lua_tonumber(lua, -1))
                                     : sqlite3_bind_null(statement, i);
        if (status != SQLITE_OK)
            return raise_failure(lua, sqlite3_db_handle(statement));
    }
    return 0;
}

/* The next row, by the names of its columns. */
static int step(lua_State *lua)
{
    sqlite3_stmt *statement = statement_of(lua);
    int status = sqlite3_step(statement);
    if (status != SQLITE_ROW)
        return status == SQLITE_DONE ? 0 : raise_failure(lua, sqlite3_db_handle(statement));
    lua_newtable(lua);
    for (int i = 0; i < sqlite3_column_count(statement); i++) {
        switch (sqlite3_column_type(statement, i)) {
        case SQLITE_INTEGER: lua_pushinteger(lua, sqlite3_column_int64(statement, i)); break;
        case SQLITE_FLOAT: lua_pushnumber(lua, sqlite3_column_double(statement, i)); break;
        case SQLITE_NULL: lua_pushnil(lua); break;
        default: {
            const char *bytes = sqlite3_column_blob(statement, i);
            lua_pushlstring(lua, bytes, (size_t)sqlite3_column_bytes(statement, i));
        }
        }
        lua_setfield(lua, -2, sqlite3_column_name(statement, i));
    }
    return 1;
}

static void define_type(lua_State *lua, const char *name, const luaL_Reg *methods)
{
    luaL_newmetatable(lua, name);
    luaL_setfuncs(lua, methods, 0);
    lua_pushvalue(lua, -1);
    lua_setfield(lua, -2, "__index");
    lua_pop(lua, 1);
}

void add_sqlite_primitives(lua_State *lua)
{
    define_type(lua, connection_type,
                (const luaL_Reg[]){ { "execute", execute },
                                    { "prepare", prepare },
                                    { "__gc", close_connection },
                                    { NULL, NULL } });
    define_type(lua, statement_type,
                (const luaL_Reg[]){ { "bind", bind_values },
                                    { "step", step },
                                    { "__close", reset },
                                    { "__gc", finalize },
                                    { NULL, NULL } });
    lua_pushcfunction(lua, open_connection);
    lua_setfield(lua, -2, "open_database");
}
