/* Raises Lua errors that name the file and line of a mistake, and the way out. */
#include "lua/module.h"

#include "base/file.h"
#include "lua/key_line.h"
#include "lua/shipped.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

void raise_message(lua_State *lua, const char *message)
{
    lua_pushstring(lua, message);
    lua_error(lua);
    abort(); /* lua_error does not return, but is not declared so */
}

void *keep_memory(lua_State *lua, size_t size)
{
    void *memory = platform_allocate(script_of(lua)->platform, size);
    if (!memory)
        raise_message(lua, "out of memory");
    return memory;
}

const char *keep_text(lua_State *lua, const char *text)
{
    size_t size = strlen(text) + 1;
    return memcpy(keep_memory(lua, size), text, size);
}

struct origin calling_origin(lua_State *lua)
{
    struct script *script = script_of(lua);
    lua_Debug frame;
    for (int level = 0; lua_getstack(lua, level, &frame); level++) {
        lua_getinfo(lua, "Sl", &frame);
        if (frame.currentline <= 0 || strcmp(frame.source, LIBRARY_CHUNK) == 0)
            continue;
        const char *file = frame.source[0] == '@' ? frame.source + 1 : frame.short_src;
        if (!script->last_file || strcmp(script->last_file, file) != 0)
            script->last_file = keep_text(lua, file);
        return (struct origin){ script->last_file, (unsigned)frame.currentline };
    }
    return (struct origin){ script->name, 0 };
}

/* A mistake may lie in a value that came from the command line, far from the script's line. */
static const char *setting_to_blame(const struct script *script, const char *message)
{
    for (size_t i = script->setting_count; i-- > 0;) {
        char quoted[256];
        snprintf(quoted, sizeof quoted, "'%s'", strchr(script->settings[i], '=') + 1);
        if (strstr(message, quoted))
            return script->settings[i];
    }
    return NULL;
}

static unsigned line_of(const struct fault *fault)
{
    struct origin origin = fault->origin;
    if (!fault->key)
        return origin.line;
    const struct shipped_script *shipped = shipped_at_path(origin.file);
    struct tactus_error ignored;
    struct bytes source;
    if (!file_read_text(origin.file, MAX_SCRIPT_SIZE, &source, &ignored))
        return shipped ? key_line_in_call(shipped->text, origin.line, fault->key) : origin.line;
    unsigned line = key_line_in_call((const char *)source.data, origin.line, fault->key);
    free(source.data);
    return line;
}

void raise_fault(lua_State *lua, const struct fault *fault)
{
    struct tactus_error error;
    const char *file = fault->origin.file, *message = fault->error.message;
    if (fault->origin.line)
        tactus_fail(&error, "%s:%u: %s", file, line_of(fault), message);
    else
        tactus_fail(&error, "%s: %s", file, message);
    const char *setting = setting_to_blame(script_of(lua), fault->error.message);
    if (setting)
        tactus_fail(&error, "%s (from --set %s)", error.message, setting);
    raise_message(lua, error.message);
}

void raise_at(lua_State *lua, struct origin origin, const char *key, const char *format, ...)
{
    struct fault fault = { origin, key };
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault.error.message, sizeof fault.error.message, format, arguments);
    va_end(arguments);
    raise_fault(lua, &fault);
}

const char *value_in_words(lua_State *lua, int index)
{
    const struct component *component = to_component(lua, index);
    if (component)
        return roles_in_words(component->type.role);
    if (to_interrupt_input(lua, index))
        return "an interrupt input";
    switch (lua_type(lua, index)) {
    case LUA_TNONE:
    case LUA_TNIL: return "nil";
    case LUA_TBOOLEAN: return "a boolean";
    case LUA_TNUMBER: return "a number";
    case LUA_TSTRING: return "a string";
    case LUA_TTABLE: return "a table";
    case LUA_TFUNCTION: return "a function";
    case LUA_TUSERDATA: return "a list of interrupt inputs";
    default: return "a thread";
    }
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
