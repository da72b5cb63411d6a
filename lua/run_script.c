/* Sets up a run script's Lua state, runs it, and works out its verdict. */
#include "lua/simulation.h"

#include "sim/processor.h"

#include <stdlib.h>
#include <string.h>

enum { STATUS_FAILED = 1 };

static int open_run_module(lua_State *lua)
{
    const struct platform *platform = script_of(lua)->platform;
    const struct component *processor = platform->processors[0];
    register_handles(lua);
    push_common_module(lua);

    lua_newtable(lua);
    luaL_setfuncs(lua, control_primitives, 0);
    luaL_setfuncs(lua, access_primitives, 0);
    push_component(lua, platform->self);
    lua_setfield(lua, -2, "platform");
    lua_pushboolean(lua, processor->type.processor->facts(processor).big_endian);
    lua_setfield(lua, -2, "big_endian");
    source_run_library(lua, "simulation");
    make_strict(lua, "simulation has no", " in a run script");
    lua_setfield(lua, -2, "simulation");
    make_strict(lua, "tactus has no", " in a run script");
    return 1;
}

static int compile(lua_State *lua)
{
    struct run_script *script = run_script_of(lua);
    prepare_script(lua, script->options.path, open_run_module);
    source_load(lua, script->options.path, USE_RUN_SCRIPT);
    script->chunk = luaL_ref(lua, LUA_REGISTRYINDEX);
    return 0;
}

static bool open_symbols(struct run_script *script, struct tactus_error *error)
{
    const struct boot *boot = script->system->boot;
    size_t given = script->options.symbol_count, count = given + boot->symbol_count;
    script->symbols = calloc(count + 1, sizeof(struct symbols *));
    if (!script->symbols)
        return tactus_fail(error, "out of memory");
    for (size_t i = 0; i < count; i++) {
        struct symbol_source source = i < given
                                          ? (struct symbol_source){ script->options.symbols[i] }
                                          : boot->symbols[i - given];
        struct symbols *symbols = symbols_open(source.path, source.bias, error);
        /* An image that came through a pipe cannot be read again, and only lacks names. */
        if (!symbols && i < given)
            return false;
        if (symbols)
            script->symbols[script->symbol_count++] = symbols;
    }
    return true;
}

struct run_script *run_script_create(struct system *system,
                                     const struct run_script_options *options,
                                     struct tactus_error *error)
{
    struct run_script *script = calloc(1, sizeof *script);
    if (!script) {
        tactus_fail(error, "out of memory");
        return NULL;
    }
    /* The script only reads the description, but keeps the names of its files there. */
    script->script = (struct script){ { options->path, .heeds_signals = true },
                                      (struct platform *)system->platform,
                                      .sealed = true };
    script->system = system;
    script->options = *options;
    if (interpreter_call(&script->script.interpreter, compile, NULL, error) &&
        open_symbols(script, error))
        return script;
    run_script_destroy(script);
    return NULL;
}

void run_script_destroy(struct run_script *script)
{
    if (!script)
        return;
    script->finished = true;
    interpreter_close(&script->script.interpreter);
    for (size_t i = 0; i < script->symbol_count; i++)
        symbols_close(script->symbols[i]);
    for (size_t i = 0; script->transcripts && i <= script->script.platform->component_count; i++)
        free(script->transcripts[i]);
    free(script->transcripts);
    free(script->symbols);
    free(script);
}

/* Gives a place to a message that has none, as that of a failed assert. */
static int add_place(lua_State *lua)
{
    const char *message = luaL_tolstring(lua, 1, NULL), *colon = strchr(message, ':');
    size_t digits = colon ? strspn(colon + 1, "0123456789") : 0;
    if (digits == 0 || colon[1 + digits] != ':') {
        struct origin origin = calling_origin(lua);
        lua_pushfstring(lua, "%s:%d: %s", origin.file, (int)origin.line, message);
    }
    return 1;
}

static int run_chunk(lua_State *lua)
{
    lua_pushcfunction(lua, add_place);
    lua_rawgeti(lua, LUA_REGISTRYINDEX, run_script_of(lua)->chunk);
    return lua_pcall(lua, 0, 0, -2) == LUA_OK ? 0 : lua_error(lua);
}

static bool stop_is_final(const struct run_script *script)
{
    const struct system *system = script->system;
    enum bus_stop_reason reason = system->stop.reason;
    if (reason == BUS_STOP_TIME_LIMIT)
        return bus_kernel_time_ps(system->kernel) >= script->options.limits.time_ps;
    if (reason == BUS_STOP_INSTRUCTION_LIMIT)
        return system_event_count(system, EVENT_INSTRUCTIONS) >=
               script->options.limits.instructions;
    return reason != BUS_STOP_DEBUG;
}

void run_script_run(struct run_script *script, struct run_script_verdict *verdict)
{
    struct tactus_error error;
    bool ok = control_attach(script)
                  ? interpreter_call(&script->script.interpreter, run_chunk, NULL, &error)
                  : tactus_fail(&error, "out of memory");
    if (!ok && !script->finished)
        script->verdict = (struct run_script_verdict){ true, STATUS_FAILED, error };
    script->finished = true;
    if (!stop_is_final(script))
        script->system->stop.reason = BUS_STOP_PAUSED;
    *verdict = script->verdict;
}
