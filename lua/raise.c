/* Finds the line to blame, and words the errors that all scripts share. */
#include "lua/raise.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

const char *calling_file(lua_State *lua, lua_Debug *frame, unsigned *line)
{
    for (int level = 0; lua_getstack(lua, level, frame); level++) {
        lua_getinfo(lua, "Sl", frame);
        if (frame->currentline <= 0 || strcmp(frame->source, LIBRARY_CHUNK) == 0)
            continue;
        *line = (unsigned)frame->currentline;
        return frame->source[0] == '@' ? frame->source + 1 : frame->short_src;
    }
    *line = 0;
    return interpreter_of(lua)->name;
}

void raise_message(lua_State *lua, const char *message)
{
    lua_pushstring(lua, message);
    lua_error(lua);
    abort(); /* lua_error does not return, but is not declared so */
}

void raise_here(lua_State *lua, const char *format, ...)
{
    struct tactus_error cause;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause.message, sizeof cause.message, format, arguments);
    va_end(arguments);
    lua_Debug frame;
    unsigned line;
    const char *file = calling_file(lua, &frame, &line);
    raise_message(lua, line ? lua_pushfstring(lua, "%s:%d: %s", file, (int)line, cause.message)
                            : lua_pushfstring(lua, "%s: %s", file, cause.message));
}

static int compare_texts(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

const char *suggest_key(lua_State *lua, int table, struct suggestion *suggestion)
{
    enum { MAX_KEYS = 256 };
    const char *keys[MAX_KEYS];
    size_t count = 0;
    table = lua_absindex(lua, table);
    for (lua_pushnil(lua); lua_next(lua, table); lua_pop(lua, 1))
        if (lua_type(lua, -2) == LUA_TSTRING && count < MAX_KEYS)
            keys[count++] = lua_tostring(lua, -2);
    qsort(keys, count, sizeof keys[0], compare_texts);
    return suggest_among(suggestion, keys, count);
}

static int refuse_unknown_key(lua_State *lua)
{
    struct suggestion suggestion = { .wrong = luaL_tolstring(lua, 2, NULL) };
    const char *way_out = suggest_key(lua, 1, &suggestion);
    /* A list of Lua's own globals would help nobody. */
    lua_pushglobaltable(lua);
    bool is_helpful = suggestion.nearest[0] || !lua_rawequal(lua, 1, -1);
    raise_here(lua, "%s '%s'%s%s", lua_tostring(lua, lua_upvalueindex(1)), suggestion.wrong,
               lua_tostring(lua, lua_upvalueindex(2)), is_helpful ? way_out : "");
}

void make_strict(lua_State *lua, const char *before, const char *after)
{
    lua_newtable(lua);
    lua_pushstring(lua, before);
    lua_pushstring(lua, after);
    lua_pushcclosure(lua, refuse_unknown_key, 2);
    lua_setfield(lua, -2, "__index");
    lua_setmetatable(lua, -2);
}
