/* t.device { ... }: checks the definition of a device, and makes a type and a component of it. */
#include "lua/device.h"

#include "base/bits.h"
#include "base/clock.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { DEFINITION = 1, REGISTERS, ORDERED }; /* places on Lua's stack */
enum { MAX_REGISTERS = 4096, MAX_INPUTS = 1024 };

static const struct tactus_parameter parameters[] = {
    { "irq", TACTUS_INTERRUPT, "where its interrupt goes", TACTUS_FIELD(struct lua_device, irq) },
    { "latency", TACTUS_TIME, "time of an access", TACTUS_FIELD(struct lua_device, latency_ps),
      .maximum = PICOSECONDS_PER_SECOND },
};

/* Pushes the value, and says if there is one. */
static bool has(lua_State *lua, int table, const char *key, int type, struct place place)
{
    place.key = key;
    int found = lua_getfield(lua, table, key);
    if (found != LUA_TNIL && found != type)
        raise_wrong_type(lua, -1, lua_pushfstring(lua, "a %s", lua_typename(lua, type)), place);
    return found != LUA_TNIL;
}

static uint64_t number_or(lua_State *lua, int table, const char *key, uint64_t preset,
                          struct place place)
{
    place.key = key;
    if (lua_getfield(lua, table, key) == LUA_TNIL)
        return preset;
    /* A 64-bit mask or value may have its top bit set. */
    return lua_isinteger(lua, -1) ? (uint64_t)lua_tointeger(lua, -1)
                                  : read_quantity(lua, -1, QUANTITY_SIZE, place);
}

static struct tactus_register read_register(lua_State *lua, const char *name, struct origin origin)
{
    static const char *const keys[] = { "offset", "size", "access", "reset",
                                        "mask",   "read", "write",  NULL };
    static const char *const accesses[] = {
        [TACTUS_RW] = "rw", [TACTUS_RO] = "ro", [TACTUS_WO] = "wo", [TACTUS_W1C] = "w1c", NULL
    };
    int top = lua_gettop(lua), table = top + 2;
    struct place place = { origin, lua_pushfstring(lua, "register %s", name), "access" };
    if (lua_getfield(lua, REGISTERS, name) != LUA_TTABLE)
        raise_wrong_type(lua, -1, "a table such as { offset = 4 }",
                         (struct place){ origin, "device", name });
    check_keys(lua, table, keys, place);
    struct tactus_register entry = { name, number_or(lua, table, "offset", UINT64_MAX, place) };
    uint64_t size = number_or(lua, table, "size", 4, place);
    if (entry.offset == UINT64_MAX)
        raise_at(lua, origin, NULL, "register %s needs an 'offset'", name);
    if (size > 8 || !is_power_of_two(size))
        raise_at(lua, origin, NULL, "register %s's 'size' must be 1, 2, 4 or 8", name);
    entry.size = (unsigned)size;
    if (lua_getfield(lua, table, "access") != LUA_TNIL)
        entry.access = (enum tactus_access)read_choice(lua, -1, accesses, place);
    entry.reset = number_or(lua, table, "reset", 0, place);
    entry.mask = number_or(lua, table, "mask", low_mask(8 * entry.size), place);
    if ((entry.reset | entry.mask) & ~low_mask(8 * entry.size))
        raise_at(lua, origin, NULL, "register %s's 'reset' or 'mask' does not fit in %u bytes",
                 name, entry.size);
    if (entry.mask == 0)
        raise_at(lua, origin, NULL, "register %s's 'mask' is 0; give it access = \"ro\"", name);
    entry.read = has(lua, table, "read", LUA_TFUNCTION, place) ? lua_device_read : NULL;
    entry.write = has(lua, table, "write", LUA_TFUNCTION, place) ? lua_device_write : NULL;
    entry.sync = entry.read || entry.write;
    lua_settop(lua, top);
    return entry;
}

static int compare_names(const void *left, const void *right)
{
    const struct tactus_register *a = left, *b = right;
    return strcmp(a->name, b->name);
}

static void check_place(lua_State *lua, const struct lua_device_type *own, size_t index,
                        struct origin origin)
{
    const struct tactus_register *entry = &own->registers[index];
    uint64_t size = own->type.layout.size;
    if (entry->offset >= size || entry->size > size - entry->offset)
        raise_at(lua, origin, "size",
                 "register %s, at 0x%" PRIx64 ", lies outside the device's %" PRIu64 " bytes",
                 entry->name, entry->offset, size);
    for (const struct tactus_register *other = own->registers; other < entry; other++) {
        bool complement =
            (BIT(entry->access) | BIT(other->access)) == (BIT(TACTUS_RO) | BIT(TACTUS_WO));
        if (!complement && entry->offset < other->offset + other->size &&
            other->offset < entry->offset + entry->size)
            raise_at(lua, origin, "registers", "registers %s and %s overlap", other->name,
                     entry->name);
    }
}

/* They are taken in order of name, since Lua's own order differs from run to run. */
static struct lua_device_type *read_registers(lua_State *lua, uint64_t size, struct origin origin)
{
    size_t count = 0;
    for (lua_pushnil(lua); lua_next(lua, REGISTERS); lua_pop(lua, 1))
        if (lua_type(lua, -2) != LUA_TSTRING || ++count > MAX_REGISTERS)
            raise_at(lua, origin, "registers",
                     "a device has up to %d registers, each written as NAME = { offset = ... }",
                     MAX_REGISTERS);
    struct lua_device_type *own = keep_memory(lua, sizeof *own + count * sizeof own->registers[0]);
    own->type = (struct tactus_device_type){
        .state_size = sizeof(struct lua_device) + count * sizeof(uint64_t),
        .registers = own->registers,
        .layout.size = size,
    };
    for (lua_pushnil(lua); lua_next(lua, REGISTERS); lua_pop(lua, 1))
        own->registers[own->type.register_count++].name = keep_text(lua, lua_tostring(lua, -2));
    qsort(own->registers, count, sizeof own->registers[0], compare_names);

    for (unsigned i = 0; i < count; i++) {
        struct tactus_register *entry = &own->registers[i];
        *entry = read_register(lua, entry->name, origin);
        entry->first_index = i;
        entry->field =
            (struct tactus_field){ offsetof(struct lua_device, values) + i * sizeof(uint64_t),
                                   entry->size };
        check_place(lua, own, i, origin);
        lua_getfield(lua, REGISTERS, entry->name);
        lua_rawseti(lua, ORDERED, i + 1);
    }
    return own;
}

static struct lua_device_type *read_definition(lua_State *lua, struct place place)
{
    static const char *const keys[] = { "size",    "registers",  "irq",   "inputs",
                                        "latency", "compatible", "state", "reset",
                                        "wake",    "input",      NULL };
    check_keys(lua, DEFINITION, keys, place);
    uint64_t size = number_or(lua, DEFINITION, "size", 0, place);
    uint64_t inputs = number_or(lua, DEFINITION, "inputs", 0, place);
    if (size == 0 || size > INT64_MAX)
        raise_at(lua, place.origin, "size",
                 "device needs a 'size': that of its range of addresses");
    if (inputs > MAX_INPUTS)
        raise_at(lua, place.origin, "inputs", "a device has at most %d 'inputs'", MAX_INPUTS);
    has(lua, DEFINITION, "state", LUA_TTABLE, place);
    has(lua, DEFINITION, "reset", LUA_TFUNCTION, place);
    has(lua, DEFINITION, "wake", LUA_TFUNCTION, place);
    has(lua, DEFINITION, "input", LUA_TFUNCTION, place);
    const char *compatible = has(lua, DEFINITION, "compatible", LUA_TSTRING, place)
                                 ? keep_text(lua, lua_tostring(lua, -1))
                                 : NULL;
    lua_settop(lua, DEFINITION);
    if (!has(lua, DEFINITION, "registers", LUA_TTABLE, place)) {
        lua_pop(lua, 1);
        lua_newtable(lua);
    }
    lua_newtable(lua);
    struct lua_device_type *own = read_registers(lua, size, place.origin);
    own->compatible = compatible;
    own->type.layout.input_count = (unsigned)inputs;
    return own;
}

int define_device(lua_State *lua)
{
    if (!lua_istable(lua, DEFINITION))
        raise_here(lua, "device takes a table, not %s", value_in_words(lua, DEFINITION));
    luaL_checkstack(lua, 2 * LUA_MINSTACK, NULL);
    struct lua_device_type *own =
        read_definition(lua, (struct place){ calling_origin(lua), "device" });
    own->type.name = "device";
    own->type.help = "a device written in Lua";
    own->type.parameters = parameters;
    own->type.parameter_count = COUNT_OF(parameters);
    own->script = script_of(lua);
    own->script->serves_devices = true;
    lua_device_serve(own);

    lua_device_push_adopter(lua);
    lua_pushvalue(lua, DEFINITION);
    lua_pushvalue(lua, ORDERED);
    lua_pushlightuserdata(lua, own);
    lua_call(lua, 3, 1);
    own->hooks = luaL_ref(lua, LUA_REGISTRYINDEX);

    lua_pushlightuserdata(lua, &own->type);
    lua_pushcclosure(lua, construct_component, 1);
    lua_newtable(lua);
    for (size_t i = 0; i < COUNT_OF(parameters); i++) {
        lua_getfield(lua, DEFINITION, parameters[i].name);
        lua_setfield(lua, -2, parameters[i].name);
    }
    lua_call(lua, 1, 1);
    return 1;
}
