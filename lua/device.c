/* Runs a device that is written in Lua. Every call is protected, so no error leaves its hook. */
#include "lua/device.h"

#include "base/bits.h"
#include "tactus/tree.h"

#include <string.h>

#define ADOPTER "tactus.adopter" /* in the registry */

struct call {
    const char *hook;
    uint64_t arguments[2];
    struct tactus_state *saved; /* only for a checkpoint */
    const struct lua_device_type *own;
    uint64_t result;
};

static void exchange_state(lua_State *lua, struct tactus_state *saved)
{
    size_t size = 0;
    const char *bytes = NULL;
    if (!tactus_state_restoring(saved)) {
        lua_getfield(lua, -1, "save");
        lua_call(lua, 0, 1);
        bytes = lua_tolstring(lua, -1, &size);
    }
    bytes = tactus_state_bytes(saved, "state", bytes, &size);
    if (tactus_state_restoring(saved) && bytes) {
        lua_getfield(lua, -1, "restore");
        lua_pushlstring(lua, bytes, size);
        lua_call(lua, 1, 0);
    }
}

static int run_call(lua_State *lua)
{
    struct call *call = lua_touserdata(lua, 1);
    lua_rawgeti(lua, LUA_REGISTRYINDEX, call->own->hooks);
    if (call->saved) {
        exchange_state(lua, call->saved);
        return 0;
    }
    lua_getfield(lua, -1, call->hook);
    lua_pushinteger(lua, (lua_Integer)call->arguments[0]);
    lua_pushinteger(lua, (lua_Integer)call->arguments[1]);
    lua_call(lua, 2, 1);
    call->result = (uint64_t)lua_tointeger(lua, -1);
    return 0;
}

static bool try_call(const struct lua_device *self, struct call *call, struct tactus_error *error)
{
    call->own = self->own;
    return interpreter_call(&self->own->script->interpreter, run_call, call, error);
}

static uint64_t call_hook(const struct lua_device *self, struct call call)
{
    struct tactus_error error;
    if (!try_call(self, &call, &error))
        tactus_device_fail(self->device, &error);
    return call.result;
}

uint64_t lua_device_read(void *state, unsigned index)
{
    return call_hook(state, (struct call){ "read", { index } });
}

void lua_device_write(void *state, unsigned index, uint64_t value)
{
    call_hook(state, (struct call){ "write", { index, value } });
}

static void input(void *state, unsigned line, bool level)
{
    call_hook(state, (struct call){ "input", { line, level } });
}

static void wake(void *state)
{
    call_hook(state, (struct call){ "wake" });
}

static void reset(void *state)
{
    struct lua_device *self = state;
    tactus_signal_set(self->irq, false);
    call_hook(self, (struct call){ "reset" });
}

static void checkpoint(void *state, struct tactus_state *saved)
{
    struct tactus_error error;
    if (!try_call(state, &(struct call){ .saved = saved }, &error))
        tactus_state_fail(saved, "%s", error.message);
}

static bool configure(void *state, struct tactus_device *device, struct tactus_layout *layout,
                      struct tactus_error *error)
{
    struct lua_device *self = state;
    (void)error;
    self->device = device;
    self->own = (struct lua_device_type *)device_type(device);
    layout->latency_ps = self->latency_ps;
    return true;
}

static bool open_device(void *state, struct tactus_error *error)
{
    struct lua_device *self = state;
    self->own->open = self;
    return try_call(self, &(struct call){ "open" }, error);
}

static void close_device(void *state)
{
    ((struct lua_device *)state)->own->open = NULL;
}

static void describe(const void *state, struct tactus_tree *tree)
{
    const char *compatible = ((const struct lua_device *)state)->own->compatible;
    if (!compatible)
        return;
    tactus_tree_add_device(tree, "/soc", "device");
    tactus_tree_set_string(tree, "compatible", compatible);
}

void lua_device_serve(struct lua_device_type *own)
{
    struct tactus_device_type *type = &own->type;
    type->configure = configure;
    type->describe = describe;
    type->open = open_device;
    type->close = close_device;
    type->reset = reset;
    type->input = input;
    type->wake = wake;
    type->checkpoint = checkpoint;
}

/* The primitives of library/device.lua. The first argument of each is the type. */

static struct lua_device *self_of(lua_State *lua)
{
    const struct lua_device_type *own = lua_touserdata(lua, 1);
    if (!own)
        raise_here(lua, "this is a method; call it with a colon, as in device:interrupt(true)");
    if (!own->open)
        raise_here(lua, "the device is not running");
    return own->open;
}

static int interrupt(lua_State *lua)
{
    struct lua_device *self = self_of(lua);
    tactus_signal_set(self->irq, read_boolean(lua, 2, "interrupt", "level"));
    return 0;
}

static int now(lua_State *lua)
{
    lua_pushinteger(lua,
                    (lua_Integer)min_u64(tactus_device_now_ps(self_of(lua)->device), INT64_MAX));
    return 1;
}

/* At least a picosecond passes, so that a device which always wakes at once cannot stop time. */
static int wake_in(lua_State *lua)
{
    struct tactus_device *device = self_of(lua)->device;
    uint64_t time_ps = TACTUS_NEVER;
    if (!lua_isnil(lua, 2)) {
        struct place place = { calling_origin(lua), "wake_in", "time" };
        uint64_t delay_ps = max_u64(read_quantity(lua, 2, QUANTITY_TIME, place), 1);
        time_ps = tactus_device_now_ps(device);
        time_ps += min_u64(delay_ps, TACTUS_NEVER - time_ps);
    }
    tactus_device_wake_at(device, time_ps);
    return 0;
}

static size_t find_register(lua_State *lua, const struct tactus_device_type *type)
{
    const char *name = luaL_tolstring(lua, 2, NULL);
    for (size_t i = 0; i < type->register_count; i++)
        if (strcmp(type->registers[i].name, name) == 0)
            return i;
    struct suggestion suggestion = { .wrong = name };
    for (size_t i = 0; i < type->register_count; i++)
        suggestion_offer(&suggestion, type->registers[i].name);
    raise_here(lua, "the device has no register '%s'%s", name, suggestion_text(&suggestion));
}

static int get_register(lua_State *lua)
{
    const struct lua_device *self = self_of(lua);
    lua_pushinteger(lua, (lua_Integer)self->values[find_register(lua, &self->own->type)]);
    return 1;
}

static int set_register(lua_State *lua)
{
    struct lua_device *self = self_of(lua);
    size_t index = find_register(lua, &self->own->type);
    const struct tactus_register *entry = &self->own->registers[index];
    self->values[index] = read_bits(lua, 3, entry->name, "value") & low_mask(8 * entry->size);
    return 0;
}

/* Raises a message at the line where a function begins. */
static int blame(lua_State *lua)
{
    lua_Debug function;
    lua_pushvalue(lua, 1);
    lua_getinfo(lua, ">S", &function);
    raise_message(lua, lua_pushfstring(lua, "%s:%d: %s", function.short_src, function.linedefined,
                                       lua_tostring(lua, 2)));
}

void lua_device_push_adopter(lua_State *lua)
{
    static const luaL_Reg primitives[] = {
        { "interrupt", interrupt },
        { "now", now },
        { "wake_in", wake_in },
        { "register", get_register },
        { "set_register", set_register },
        { "blame", blame },
        { NULL, NULL },
    };
    if (lua_getfield(lua, LUA_REGISTRYINDEX, ADOPTER) != LUA_TNIL)
        return;
    lua_pop(lua, 1);
    luaL_newlib(lua, primitives);
    source_run_library(lua, "device");
    lua_pushvalue(lua, -1);
    lua_setfield(lua, LUA_REGISTRYINDEX, ADOPTER);
}
