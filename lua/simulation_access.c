/* The primitives that look at a stopped system and change it. */
#include "lua/simulation.h"

#include "sim/checkpoint.h"
#include "sim/debug.h"
#include "sim/statistics.h"

#include <inttypes.h>
#include <string.h>

#define STATISTICS "tactus.statistics" /* the metatable of a json_t that Lua will release */

enum { LONGEST_ACCESS = 128 << 20 };

static int symbol(lua_State *lua)
{
    const struct run_script *script = run_script_of(lua);
    const char *name = read_bytes(lua, 1, "symbol", NULL);
    uint64_t address;
    for (size_t i = 0; i < script->symbol_count; i++) {
        if (symbols_find(script->symbols[i], name, &address)) {
            lua_pushinteger(lua, (lua_Integer)address);
            return 1;
        }
    }
    raise_here(lua, "there is no symbol '%s'%s", name,
               script->symbol_count ? "" : "; give an ELF file that has it to --symbols");
}

static unsigned read_core_number(lua_State *lua, int index, const char *owner)
{
    unsigned count = run_script_of(lua)->system->cpu_count;
    uint64_t core = lua_isnil(lua, index) ? 0 : read_bits(lua, index, owner, "core");
    if (core >= count)
        raise_here(lua, "there is no core %" PRId64 "; they are numbered from 0 to %u",
                   (int64_t)core, count - 1);
    return (unsigned)core;
}

struct access {
    uint64_t address;
    unsigned core;
    enum address_space space;
};

/* From (address, anything, options or nil). */
static struct access read_access(lua_State *lua, const char *owner)
{
    static const char *const keys[] = { "core", "physical", NULL };
    struct access access = { (uint64_t)lua_tointeger(lua, 1), 0, SPACE_VIRTUAL };
    if (lua_isnil(lua, 3))
        return access;
    struct place place = { calling_origin(lua), owner, "access" };
    if (!lua_istable(lua, 3))
        raise_wrong_type(lua, 3, "a table such as { physical = true }", place);
    check_keys(lua, 3, keys, place);
    lua_getfield(lua, 3, "core");
    access.core = read_core_number(lua, -1, owner);
    if (lua_getfield(lua, 3, "physical") != LUA_TNIL && read_boolean(lua, -1, owner, "physical"))
        access.space = SPACE_PHYSICAL;
    return access;
}

static _Noreturn void refuse_access(lua_State *lua, struct access access, size_t done, bool write)
{
    uint64_t address = access.address + done, physical;
    bool mapped = access.space == SPACE_PHYSICAL ||
                  system_translate(run_script_of(lua)->system, access.core, address, &physical);
    raise_here(lua, "cannot %s 0x%" PRIx64 ": %s", write ? "write" : "read", address,
               !mapped ? "no page is mapped there"
               : write ? "there is no memory there"
                       : "there is nothing there");
}

/* (address, count, options) */
static int peek(lua_State *lua)
{
    struct access access = read_access(lua, "read");
    uint64_t count = read_bits(lua, 2, "read", "count");
    if (count > LONGEST_ACCESS)
        raise_here(lua, "a read takes 0 to %d bytes", LONGEST_ACCESS);
    luaL_Buffer buffer;
    char *bytes = luaL_buffinitsize(lua, &buffer, count);
    size_t done = system_peek(run_script_of(lua)->system, access.core, access.space, access.address,
                              bytes, count);
    if (done < count)
        refuse_access(lua, access, done, false);
    luaL_pushresultsize(&buffer, count);
    return 1;
}

/* (address, bytes, options) */
static int poke(lua_State *lua)
{
    struct access access = read_access(lua, "write");
    size_t count;
    const char *bytes = read_bytes(lua, 2, "write_bytes", &count);
    size_t done = system_poke(run_script_of(lua)->system, access.core, access.space, access.address,
                              bytes, count);
    if (done < count)
        refuse_access(lua, access, done, true);
    return 0;
}

/* From (name, core or nil). */
static struct cpu *find_register(lua_State *lua, const char *owner, unsigned *number)
{
    struct cpu *cpu = run_script_of(lua)->system->cpus[read_core_number(lua, 2, owner)];
    struct suggestion suggestion = { .wrong = read_bytes(lua, 1, owner, NULL) };
    if (debug_find_register(cpu, suggestion.wrong, number))
        return cpu;
    struct debug_register row;
    for (unsigned each = 0; each < debug_register_limit(cpu); each++)
        if (debug_describe_register(cpu, each, &row))
            suggestion_offer(&suggestion, row.name);
    raise_here(lua, "there is no register '%s'%s", suggestion.wrong,
               suggestion.nearest[0] ? suggestion_text(&suggestion) : "");
}

static int get_register(lua_State *lua)
{
    unsigned number;
    uint64_t value = 0;
    const struct cpu *cpu = find_register(lua, "register", &number);
    debug_read_register(cpu, number, &value);
    lua_pushinteger(lua, (lua_Integer)value);
    return 1;
}

/* (name, core or nil, value) */
static int set_register(lua_State *lua)
{
    unsigned number;
    struct cpu *cpu = find_register(lua, "set_register", &number);
    if (!debug_write_register(cpu, number, read_bits(lua, 3, "set_register", "value")))
        raise_here(lua, "register '%s' is read-only", lua_tostring(lua, 1));
    return 0;
}

static struct bus_module *module_with(lua_State *lua, const struct interrupt_input *input)
{
    return run_script_of(lua)->system->modules[input->component->index];
}

/* (input, level) */
static int drive(lua_State *lua)
{
    const struct interrupt_input *input = to_interrupt_input(lua, 1);
    if (!input)
        raise_here(lua, "drive takes an input such as simulation.platform.plic.irq[5], not %s",
                   value_in_words(lua, 1));
    bus_drive_input(module_with(lua, input), input->line, read_boolean(lua, 2, "drive", "level"));
    return 0;
}

/* (input), or (device, name) */
static int level(lua_State *lua)
{
    const struct interrupt_input *input = to_interrupt_input(lua, 1);
    if (input) {
        lua_pushboolean(lua, bus_input_level(module_with(lua, input), input->line));
        return 1;
    }
    const struct component *component = to_component(lua, 1);
    if (!component || !component->device)
        raise_here(lua, "level takes an input, or a device and an output's name, not %s",
                   value_in_words(lua, 1));
    struct suggestion suggestion = { .wrong = read_bytes(lua, 2, "level", NULL) };
    for (size_t i = 0; i < device_output_count(component->device); i++) {
        const char *name = device_output_at(component->device, i)->name;
        if (strcmp(name, suggestion.wrong) == 0) {
            lua_pushboolean(lua, device_output_level(component->device, i));
            return 1;
        }
        suggestion_offer(&suggestion, name);
    }
    raise_here(lua, "%s has no output '%s'%s", component->name, suggestion.wrong,
               suggestion_text(&suggestion));
}

static int set_timing(lua_State *lua)
{
    struct run_script *script = run_script_of(lua);
    struct bus_stop *stop = &script->system->stop;
    if (system_set_timing(script->system, read_boolean(lua, 1, "set_timing", "on"), &stop->cause))
        return 0;
    stop->reason = BUS_STOP_FAILED;
    script->finished = true;
    raise_message(lua, stop->cause.message);
}

static void push_json(lua_State *lua, json_t *json)
{
    luaL_checkstack(lua, 2, NULL);
    if (json_is_integer(json))
        lua_pushinteger(lua, json_integer_value(json));
    else if (json_is_real(json))
        lua_pushnumber(lua, json_real_value(json));
    else if (json_is_string(json))
        lua_pushstring(lua, json_string_value(json));
    else if (json_is_boolean(json))
        lua_pushboolean(lua, json_is_true(json));
    else
        lua_newtable(lua);
    for (size_t i = 0; i < json_array_size(json); i++) {
        push_json(lua, json_array_get(json, i));
        lua_rawseti(lua, -2, (lua_Integer)i + 1);
    }
    for (void *each = json_object_iter(json); each; each = json_object_iter_next(json, each)) {
        push_json(lua, json_object_iter_value(each));
        lua_setfield(lua, -2, json_object_iter_key(each));
    }
}

static int release_json(lua_State *lua)
{
    json_decref(*(json_t **)lua_touserdata(lua, 1));
    return 0;
}

static int statistics(lua_State *lua)
{
    const struct system *system = run_script_of(lua)->system;
    json_t **held = lua_newuserdatauv(lua, sizeof(json_t *), 0);
    *held = NULL;
    if (luaL_newmetatable(lua, STATISTICS)) {
        lua_pushcfunction(lua, release_json);
        lua_setfield(lua, -2, "__gc");
    }
    lua_setmetatable(lua, -2);
    *held = statistics_collect(system, 0);
    json_object_del(*held, "stop_reason");
    json_object_del(*held, "exit_code");
    push_json(lua, *held);
    return 1;
}

static int reset_statistics(lua_State *lua)
{
    if (!statistics_reset(run_script_of(lua)->system))
        raise_here(lua, "out of memory");
    return 0;
}

static int save(lua_State *lua)
{
    struct tactus_error error;
    if (!system_save(run_script_of(lua)->system, read_bytes(lua, 1, "save", NULL), &error))
        raise_here(lua, "%s", error.message);
    return 0;
}

const luaL_Reg access_primitives[] = {
    { "symbol", symbol },
    { "peek", peek },
    { "poke", poke },
    { "register", get_register },
    { "set_register", set_register },
    { "drive", drive },
    { "level", level },
    { "set_timing", set_timing },
    { "statistics", statistics },
    { "reset_statistics", reset_statistics },
    { "save", save },
    { NULL, NULL },
};
