/* Shared by the files behind tactus.simulation. Their primitives raise Lua errors. */
#ifndef TACTUS_LUA_SIMULATION_H
#define TACTUS_LUA_SIMULATION_H

#include "lua/module.h"
#include "lua/run_script.h"
#include "sim/symbols.h"
#include "sim/transcript.h"

struct run_script {
    struct script script;
    struct system *system;
    struct run_script_options options;
    int chunk; /* in the registry */
    bool finished;
    struct run_script_verdict verdict;
    struct symbols **symbols;
    size_t symbol_count;
    /* By component index; consoles on standard output share the one that follows the last. */
    struct transcript **transcripts;
    struct {
        bool wanted, numbered, found;
        enum cpu_mark kind;
        uint64_t number;
        unsigned core;
    } mark;
};

/* A script that has finished may catch the error that says so, but can do nothing more. */
static inline struct run_script *run_script_of(lua_State *lua)
{
    struct run_script *script = (struct run_script *)script_of(lua);
    if (script->finished)
        raise_message(lua, "the script has finished");
    return script;
}

/* simulation_control.c: running, consoles and marks. */
extern const luaL_Reg control_primitives[];
bool control_attach(struct run_script *script); /* false if memory runs out */

/* simulation_access.c: memory, registers, signals, statistics and checkpoints. */
extern const luaL_Reg access_primitives[];

#endif
