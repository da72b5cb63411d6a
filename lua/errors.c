/* Turns a fault of a description into a Lua error, at the line of the key that is to blame. */
#include "lua/module.h"

#include "lua/key_line.h"

#include <stdarg.h>
#include <string.h>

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
    unsigned line;
    const char *file = calling_file(lua, &frame, &line);
    if (!script->last_file || strcmp(script->last_file, file) != 0)
        script->last_file = keep_text(lua, file);
    return (struct origin){ script->last_file, line };
}

void raise_fault(lua_State *lua, const struct fault *fault)
{
    const char *file = fault->origin.file, *message = fault->error.message;
    const char *source = fault->key ? source_text(lua, file) : NULL;
    unsigned line = fault->origin.line;
    if (line && source)
        line = key_line_in_call(source, line, fault->key);
    raise_message(lua, line ? lua_pushfstring(lua, "%s:%d: %s", file, (int)line, message)
                            : lua_pushfstring(lua, "%s: %s", file, message));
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
