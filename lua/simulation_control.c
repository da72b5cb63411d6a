/* The primitives that run a system, and that stop it at a text, an address or a mark. */
#include "lua/simulation.h"

#include "base/bits.h"
#include "cpu/debug.h"
#include "peripherals/console.h"
#include "sim/statistics.h"

#include <stdlib.h>

#define WANTED "tactus.wanted" /* in the registry: the texts that a transcript points into */

enum { SHOWN_OUTPUT = 80 };

static struct console *console_in(const struct component *component)
{
    return component->device ? device_console(component->device) : NULL;
}

static struct transcript **transcript_place(const struct run_script *script,
                                            const struct component *component)
{
    bool shared = console_is_standard(console_in(component));
    return &script
                ->transcripts[shared ? script->script.platform->component_count : component->index];
}

static void note_mark(void *context, unsigned core, enum cpu_mark kind, uint64_t number)
{
    struct run_script *script = context;
    if (!script->mark.wanted || script->mark.found || kind != script->mark.kind ||
        (script->mark.numbered && number != script->mark.number))
        return;
    script->mark.found = true;
    script->mark.number = number;
    script->mark.core = core;
    system_pause(script->system);
}

static void use_keyboard_of(const struct platform *platform, bool used)
{
    for (const struct component *each = platform->components; each; each = each->next)
        if (console_in(each))
            console_use_keyboard(console_in(each), used);
}

bool control_attach(struct run_script *script)
{
    const struct platform *platform = script->script.platform;
    script->system->mark_listener = note_mark;
    script->system->mark_context = script;
    use_keyboard_of(platform, false);
    script->transcripts = calloc(platform->component_count + 1, sizeof(struct transcript *));
    for (const struct component *each = platform->components; script->transcripts && each;
         each = each->next) {
        if (!console_in(each))
            continue;
        struct transcript **place = transcript_place(script, each);
        if (!*place && !(*place = calloc(1, sizeof **place)))
            return false;
        (*place)->system = script->system;
        console_listen(console_in(each), transcript_put, *place);
    }
    return script->transcripts != NULL;
}

static int use_keyboard(lua_State *lua)
{
    use_keyboard_of(run_script_of(lua)->script.platform, lua_toboolean(lua, 1));
    return 0;
}

/* The one that the first argument names; by default the first on standard output, or the first. */
static const struct component *chosen_console(lua_State *lua)
{
    const struct component *chosen = to_component(lua, 1);
    if (!lua_isnil(lua, 1) && !(chosen && console_in(chosen)))
        raise_here(lua, "a console is a serial port such as simulation.platform.uart, not %s",
                   chosen ? component_label(chosen) : value_in_words(lua, 1));
    for (int standard = 1; standard >= 0; standard--)
        for (const struct component *each = script_of(lua)->platform->components; each && !chosen;
             each = each->next)
            if (console_in(each) && console_is_standard(console_in(each)) == standard)
                chosen = each;
    if (!chosen)
        raise_here(lua, "the platform has no console");
    return chosen;
}

static struct transcript *chosen_transcript(lua_State *lua)
{
    return *transcript_place(run_script_of(lua), chosen_console(lua));
}

/* (console, texts): whether one of them is there already. `take` must follow. */
static int want(lua_State *lua)
{
    struct transcript *transcript = chosen_transcript(lua);
    size_t count = lua_rawlen(lua, 2);
    struct wanted_text *texts = lua_newuserdatauv(lua, count * sizeof *texts, 1);
    for (size_t i = 0; i < count || i == 0; i++, lua_pop(lua, 1)) {
        if (lua_rawgeti(lua, 2, (lua_Integer)i + 1) != LUA_TSTRING)
            raise_here(lua, "expect takes a text or a list of texts, not %s",
                       value_in_words(lua, -1));
        texts[i].bytes = lua_tolstring(lua, -1, &texts[i].size);
        if (texts[i].size == 0 || texts[i].size > TRANSCRIPT_LONGEST_WANTED)
            raise_here(lua, "expect takes a text of 1 to %d bytes", TRANSCRIPT_LONGEST_WANTED);
    }
    lua_pushvalue(lua, 2);
    lua_setiuservalue(lua, -2, 1);
    lua_setfield(lua, LUA_REGISTRYINDEX, WANTED);
    transcript_want(transcript, texts, count);
    lua_pushboolean(lua, transcript->found_end > 0);
    return 1;
}

/* (console): the output up to the end of the text that was found, and which that is; or nothing. */
static int take(lua_State *lua)
{
    struct transcript *transcript = chosen_transcript(lua);
    size_t start = transcript->start, end = transcript->found_end;
    transcript_want(transcript, NULL, 0);
    if (end == 0)
        return 0;
    transcript->start = end;
    lua_pushlstring(lua, transcript->bytes + start, end - start);
    lua_pushinteger(lua, (lua_Integer)transcript->found + 1);
    return 2;
}

static int last_output(lua_State *lua)
{
    const struct transcript *transcript = chosen_transcript(lua);
    size_t count = min_u64(transcript->end, SHOWN_OUTPUT);
    lua_pushlstring(lua, transcript->bytes + transcript->end - count, count);
    return 1;
}

/* (console, text) */
static int type_text(lua_State *lua)
{
    const struct system *system = run_script_of(lua)->system;
    size_t size;
    const char *text = read_bytes(lua, 2, "type", &size);
    if (!console_type(console_in(chosen_console(lua)), text, size))
        raise_here(lua, "too much input is waiting; let the guest take some first");
    bus_kernel_poll(system->kernel);
    return 0;
}

/* (which, number or nil). `take_mark` must follow. */
static int want_mark(lua_State *lua)
{
    static const char *const kinds[] = { [CPU_MARK_BEGIN] = "begin", [CPU_MARK_END] = "end", NULL };
    struct run_script *script = run_script_of(lua);
    script->mark.kind = (enum cpu_mark)read_choice(
        lua, 1, kinds, (struct place){ calling_origin(lua), "run_to_mark", "which" });
    script->mark.numbered = !lua_isnil(lua, 2);
    if (script->mark.numbered)
        script->mark.number = read_bits(lua, 2, "run_to_mark", "number");
    script->mark.wanted = true;
    script->mark.found = false;
    return 0;
}

static int take_mark(lua_State *lua)
{
    struct run_script *script = run_script_of(lua);
    script->mark.wanted = false;
    lua_pushinteger(lua, (lua_Integer)script->mark.number);
    lua_pushinteger(lua, script->mark.core);
    return script->mark.found ? 2 : 0;
}

static uint64_t all_steps(const struct system *system)
{
    uint64_t steps = 0;
    for (unsigned core = 0; core < system->cpu_count; core++)
        steps += debug_steps(system->cpus[core]);
    return steps;
}

/* A core that stands at the address already goes on, unless nothing has run yet. */
static bool run_to(struct run_script *script, uint64_t address, const struct run_limits *limits)
{
    struct system *system = script->system;
    uint64_t steps = all_steps(system);
    bool ok = true;
    for (unsigned core = 0; core < system->cpu_count; core++)
        ok &= debug_add_point(system->cpus[core], (struct debug_point){ DEBUG_BREAK, address });
    do
        script->options.run(script->options.context, limits);
    while (ok && system->stop.reason == BUS_STOP_DEBUG && steps > 0 && all_steps(system) == steps);
    for (unsigned core = 0; core < system->cpu_count; core++)
        debug_remove_all_points(system->cpus[core]);
    return ok;
}

static _Noreturn void end_script(lua_State *lua)
{
    run_script_of(lua)->finished = true;
    raise_message(lua, "the script has finished");
}

static int push_reason(lua_State *lua, const char *reason, lua_Integer detail)
{
    lua_pushstring(lua, reason);
    lua_pushinteger(lua, detail);
    return 2;
}

/*
 * (time or nil, more instructions or nil, address or nil): runs to the first of these, or to a
 * pause. Returns "deadline", "reached" and the core, "exit" and the status, or the stop's name.
 * What a script cannot go on from ends it.
 */
static int advance(lua_State *lua)
{
    struct run_script *script = run_script_of(lua);
    struct system *system = script->system;
    struct run_limits own = { UINT64_MAX, UINT64_MAX }, limits = script->options.limits;
    if (!lua_isnoneornil(lua, 1))
        own.time_ps = (uint64_t)lua_tointeger(lua, 1);
    if (!lua_isnoneornil(lua, 2))
        own.instructions =
            system_event_count(system, EVENT_INSTRUCTIONS) + (uint64_t)lua_tointeger(lua, 2);
    limits.time_ps = min_u64(limits.time_ps, own.time_ps);
    limits.instructions = min_u64(limits.instructions, own.instructions);

    bus_kernel_await_limit(system->kernel, own.time_ps != UINT64_MAX);
    if (lua_isnoneornil(lua, 3))
        script->options.run(script->options.context, &limits);
    else if (!run_to(script, (uint64_t)lua_tointeger(lua, 3), &limits))
        raise_here(lua, "out of memory");
    interpreter_renew_budget(lua);

    const struct bus_stop *stop = &system->stop;
    system->ended = stop->reason == BUS_STOP_EXIT;
    switch (stop->reason) {
    case BUS_STOP_EXIT: return push_reason(lua, "exit", stop->exit_code);
    case BUS_STOP_DEBUG: return push_reason(lua, "reached", stop->core);
    case BUS_STOP_TIME_LIMIT:
    case BUS_STOP_INSTRUCTION_LIMIT:
    case BUS_STOP_PAUSED: break;
    default: end_script(lua);
    }
    bool is_own = bus_kernel_time_ps(system->kernel) >= own.time_ps ||
                  system_event_count(system, EVENT_INSTRUCTIONS) >= own.instructions;
    lua_pushstring(lua, is_own ? "deadline" : statistics_stop_name(stop->reason));
    return 1;
}

static int has_exited(lua_State *lua)
{
    lua_pushboolean(lua, run_script_of(lua)->system->ended);
    return 1;
}

static int now(lua_State *lua)
{
    uint64_t time_ps = bus_kernel_time_ps(run_script_of(lua)->system->kernel);
    lua_pushinteger(lua, (lua_Integer)min_u64(time_ps, INT64_MAX));
    return 1;
}

/* (value, "time" or "count", owner, key) */
static int quantity(lua_State *lua)
{
    struct place place = { calling_origin(lua), lua_tostring(lua, 3), lua_tostring(lua, 4) };
    enum quantity kind = lua_tostring(lua, 2)[0] == 't' ? QUANTITY_TIME : QUANTITY_COUNT;
    lua_pushinteger(lua, (lua_Integer)min_u64(read_quantity(lua, 1, kind, place), INT64_MAX));
    return 1;
}

/* (status or nil, message or nil). With no status, the run ends as its last stop says. */
static int finish(lua_State *lua)
{
    struct run_script_verdict *verdict = &run_script_of(lua)->verdict;
    if (lua_isnoneornil(lua, 1))
        end_script(lua);
    const char *message = lua_tostring(lua, 2);
    uint64_t status = read_bits(lua, 1, message ? "fail" : "exit", "status");
    if (status > 255 || (message && status == 0))
        raise_here(lua, "the status must be from %d to 255", message != NULL);
    struct origin origin = calling_origin(lua);
    *verdict = (struct run_script_verdict){ true, (int)status };
    if (message)
        tactus_fail(&verdict->message, "%s:%u: %s", origin.file, origin.line, message);
    else
        tactus_fail(&verdict->message, "the script exited with status %d", verdict->status);
    end_script(lua);
}

const luaL_Reg control_primitives[] = {
    { "use_keyboard", use_keyboard },
    { "want", want },
    { "take", take },
    { "last_output", last_output },
    { "type", type_text },
    { "want_mark", want_mark },
    { "take_mark", take_mark },
    { "advance", advance },
    { "has_exited", has_exited },
    { "now", now },
    { "quantity", quantity },
    { "finish", finish },
    { NULL, NULL },
};
