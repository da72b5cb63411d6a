/* Shared by the two files behind tactus.device: its making, and its running. */
#ifndef TACTUS_LUA_DEVICE_H
#define TACTUS_LUA_DEVICE_H

#include "lua/module.h"

/* Each device written in Lua has a type of its own. It belongs to the platform. */
struct lua_device_type {
    struct tactus_device_type type;
    struct script *script;
    int hooks; /* in the registry: what library/device.lua made of the definition */
    const char *compatible;
    struct lua_device *open; /* its one device, while that is open */
    struct tactus_register registers[];
};

struct lua_device {
    struct tactus_device *device;
    struct lua_device_type *own;
    struct tactus_signal *irq;
    uint64_t latency_ps;
    uint64_t values[]; /* of the registers */
};

/* Fills in the type's hooks. */
void lua_device_serve(struct lua_device_type *own);

/* For a register whose definition has such a function. */
uint64_t lua_device_read(void *state, unsigned index);
void lua_device_write(void *state, unsigned index, uint64_t value);

/* Pushes the function that library/device.lua returns. */
void lua_device_push_adopter(lua_State *lua);

#endif
