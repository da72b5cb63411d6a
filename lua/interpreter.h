/* The Lua state in which a user's files run, within limits of memory and time. */
#ifndef TACTUS_LUA_INTERPRETER_H
#define TACTUS_LUA_INTERPRETER_H

#include "tactus/error.h"

#include <lauxlib.h>
#include <lua.h>

/* Fill in the first members, and leave the rest zero. It must not move while it has a state. */
struct interpreter {
    const char *name; /* as the user gave it, for messages that have no better place */
    /* It only describes something, so its use of the host's processor is limited too. */
    bool describes;
    bool heeds_signals; /* as a device's functions must not, which a checkpoint needs whole */
    /* Hears of each file of Lua that is read. It may be NULL. */
    void (*note_input)(lua_State *lua, const char *path);

    lua_State *lua;
    size_t memory_used;
    unsigned steps;            /* calls of the hook since the budget was renewed */
    double first_step;         /* the processor's time at the first of them */
    struct tactus_error doubt; /* that a file is of the kind that it was given as, or empty */
};

static inline struct interpreter *interpreter_of(lua_State *lua)
{
    return *(struct interpreter **)lua_getextraspace(lua);
}

/*
 * Calls `body` with `context` as light userdata and a fresh budget, and turns what it raises into
 * the error. The first call makes the state, which lasts until interpreter_close.
 */
bool interpreter_call(struct interpreter *interpreter, lua_CFunction body, void *context,
                      struct tactus_error *error);
void interpreter_close(struct interpreter *interpreter);

/* Gives the running Lua a fresh budget of instructions and time; or lets it run without one. */
void interpreter_renew_budget(lua_State *lua);
void interpreter_lift_budget(lua_State *lua);

#endif
