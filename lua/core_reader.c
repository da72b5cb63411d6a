/* Typed access to a core's description. Nothing here makes Lua allocate, or runs a metamethod. */
#include "lua/core_reader.h"

#include "base/bits.h"
#include "base/suggest.h"

#include <lua.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void core_refuse(struct core_value value, const char *format, ...)
{
    struct core_reader *reader = value.reader;
    if (reader->failed)
        return;
    reader->failed = true;
    memcpy(reader->fault.key, value.path, sizeof value.path);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reader->fault.error.message, sizeof reader->fault.error.message, format, arguments);
    va_end(arguments);
}

static bool has_type(struct core_value value, int type, const char *expected)
{
    if (!value.index)
        return false;
    lua_State *lua = value.reader->lua;
    int actual = lua_type(lua, value.index);
    if (actual != type)
        core_refuse(value, "expected %s, not %s%s", expected, actual == LUA_TNIL ? "" : "a ",
                    lua_typename(lua, actual));
    return actual == type;
}

bool core_is_table(struct core_value value)
{
    return value.index && lua_istable(value.reader->lua, value.index);
}

/* Whether `table` is one, and the stack has room to walk it. */
static bool can_enter(struct core_value table)
{
    if (!has_type(table, LUA_TTABLE, "a table"))
        return false;
    if (lua_checkstack(table.reader->lua, 2))
        return true;
    core_refuse(table, "out of memory");
    return false;
}

static struct core_value below(struct core_value table, const char *key)
{
    struct core_value value = { .reader = table.reader };
    snprintf(value.path, sizeof value.path, "%.54s%s%.40s", table.path, *table.path ? "." : "",
             key);
    return value;
}

static struct core_value below_position(struct core_value list, long long position)
{
    char key[24];
    snprintf(key, sizeof key, "%lld", position);
    return below(list, key);
}

/* During lua_next: the key if it is a string, and otherwise NULL. */
static const char *current_name(lua_State *lua)
{
    return lua_type(lua, -2) == LUA_TSTRING ? lua_tostring(lua, -2) : NULL;
}

/* During lua_next: the entry, for blame. */
static struct core_value current_entry(struct core_value table)
{
    lua_State *lua = table.reader->lua;
    if (lua_isinteger(lua, -2))
        return below_position(table, lua_tointeger(lua, -2));
    return current_name(lua) ? below(table, current_name(lua)) : table;
}

struct core_value core_member(struct core_value table, const char *key)
{
    lua_State *lua = table.reader->lua;
    struct core_value value = below(table, key);
    if (!can_enter(table))
        return value;
    for (lua_pushnil(lua); lua_next(lua, table.index); lua_pop(lua, 1)) {
        if (current_name(lua) && !strcmp(current_name(lua), key)) {
            value.index = lua_gettop(lua);
            break;
        }
    }
    return value;
}

struct core_value core_element(struct core_value list, unsigned position)
{
    struct core_value value = below_position(list, position);
    if (can_enter(list) && lua_rawgeti(list.reader->lua, list.index, position) != LUA_TNIL)
        value.index = lua_gettop(list.reader->lua);
    return value;
}

static int position_among(const char *name, const char *const *names)
{
    for (int position = 0; names[position]; position++)
        if (!strcmp(names[position], name))
            return position;
    return -1;
}

static void refuse_unknown(struct core_value value, const char *what, const char *name,
                           const char *const *names)
{
    struct suggestion suggestion = { .wrong = name };
    core_refuse(value, "there is no %s '%s'%s", what, name,
                suggest_among(&suggestion, names, SIZE_MAX));
}

void core_expect_keys(struct core_value table, const char *what, const char *const *keys)
{
    lua_State *lua = table.reader->lua;
    if (!can_enter(table))
        return;

    /* Lua's order of keys changes from run to run, and the message should not. */
    const char *unknown = NULL;
    for (lua_pushnil(lua); lua_next(lua, table.index); lua_pop(lua, 1)) {
        const char *name = current_name(lua);
        if (!name)
            core_refuse(current_entry(table), "expected 'name = value'");
        else if (position_among(name, keys) < 0 && (!unknown || strcmp(name, unknown) < 0))
            unknown = name;
    }
    if (unknown)
        refuse_unknown(below(table, unknown), what, unknown, keys);
}

static bool is_short_name(struct core_value value, const char *name)
{
    if (*name && strlen(name) < CORE_NAME_SIZE)
        return true;
    core_refuse(value, "a name has 1 to %d characters", CORE_NAME_SIZE - 1);
    return false;
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(a, b);
}

unsigned core_names(struct core_value table, char (*names)[CORE_NAME_SIZE], unsigned limit)
{
    lua_State *lua = table.reader->lua;
    unsigned count = 0;
    if (!can_enter(table))
        return 0;
    for (lua_pushnil(lua); lua_next(lua, table.index); lua_pop(lua, 1)) {
        if (!current_name(lua))
            core_refuse(current_entry(table), "expected 'name = value'");
        else if (count == limit)
            core_refuse(table, "expected at most %u entries", limit);
        else if (is_short_name(current_entry(table), current_name(lua)))
            strcpy(names[count++], current_name(lua));
    }
    qsort(names, count, sizeof *names, compare_names);
    return count;
}

unsigned core_length(struct core_value list, unsigned least, unsigned most)
{
    lua_State *lua = list.reader->lua;
    if (!has_type(list, LUA_TTABLE, "a list") || !can_enter(list))
        return 0;
    size_t length = lua_rawlen(lua, list.index), entries = 0;
    for (lua_pushnil(lua); lua_next(lua, list.index); lua_pop(lua, 1), entries++)
        if (!lua_isinteger(lua, -2))
            core_refuse(current_entry(list), "expected a list, without keys");
    if (entries != length)
        core_refuse(list, "expected a list without gaps");
    if (length < least || length > most)
        core_refuse(list, "expected %u to %u entries, not %zu", least, most, length);
    return list.reader->failed ? 0 : (unsigned)length;
}

unsigned core_integer(struct core_value value, unsigned least, unsigned most, unsigned absent)
{
    if (!has_type(value, LUA_TNUMBER, "a number"))
        return absent;
    int is_whole;
    lua_Integer number = lua_tointegerx(value.reader->lua, value.index, &is_whole);
    if (is_whole && number >= least && number <= most)
        return (unsigned)number;
    core_refuse(value, "expected a whole number from %u to %u, not %.14g", least, most,
                lua_tonumber(value.reader->lua, value.index));
    return absent;
}

unsigned core_power_of_two(struct core_value value, unsigned least, unsigned most, unsigned absent)
{
    unsigned number = core_integer(value, least, most, absent);
    if (number == 0 || is_power_of_two(number))
        return number;
    core_refuse(value, "expected a power of two, not %u", number);
    return absent;
}

bool core_boolean(struct core_value value, bool absent)
{
    if (!has_type(value, LUA_TBOOLEAN, "true or false"))
        return absent;
    return lua_toboolean(value.reader->lua, value.index);
}

const char *core_name(struct core_value value)
{
    if (!has_type(value, LUA_TSTRING, "a name"))
        return "";
    const char *name = lua_tostring(value.reader->lua, value.index);
    return is_short_name(value, name) ? name : "";
}

unsigned core_choice(struct core_value value, const char *what, const char *const *names,
                     unsigned absent)
{
    if (!has_type(value, LUA_TSTRING, "a name"))
        return absent;
    const char *name = lua_tostring(value.reader->lua, value.index);
    int position = position_among(name, names);
    if (position >= 0)
        return (unsigned)position;
    refuse_unknown(value, what, name, names);
    return absent;
}
