/* Makes a Lua state, and meters what runs in it. */
#include "lua/interpreter.h"

#include "base/interruption.h"
#include "base/units.h"
#include "lua/raise.h"

#include <stdlib.h>
#include <time.h>

/* Far above real use: they only turn an endless loop into a message. */
enum { MAX_MEMORY = 512 << 20, MAX_SECONDS = 10, MAX_MILLIONS = 200 };
enum { INSTRUCTIONS_PER_STEP = 10000, MAX_STEPS = MAX_MILLIONS * 1000000 / INSTRUCTIONS_PER_STEP };

static void *allocate(void *context, void *block, size_t old_size, size_t size)
{
    struct interpreter *interpreter = context;
    size_t others = interpreter->memory_used - (block ? old_size : 0);
    if (size == 0) {
        free(block);
        block = NULL;
    } else if (size > MAX_MEMORY - others || !(block = realloc(block, size))) {
        return NULL;
    }
    interpreter->memory_used = others + size;
    return block;
}

/* Few instructions may take long, if each copies a long string or calls into C. */
static bool is_out_of_time(struct interpreter *interpreter)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    double seconds = (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
    if (interpreter->steps == 1)
        interpreter->first_step = seconds;
    return seconds - interpreter->first_step > MAX_SECONDS;
}

static void count_step(lua_State *lua, lua_Debug *where)
{
    (void)where;
    struct interpreter *interpreter = interpreter_of(lua);
    bool is_long = ++interpreter->steps >= MAX_STEPS;
    bool is_interrupted = interpreter->heeds_signals && interruption_signal();
    if (!is_long && !is_interrupted && !(interpreter->describes && is_out_of_time(interpreter)))
        return;
    /* Every further instruction fails too, so that a pcall in the loop does not keep it going. */
    lua_sethook(lua, count_step, LUA_MASKCOUNT, 1);
    if (is_interrupted)
        raise_message(lua, "interrupted");
    raise_here(lua, "the script is still running after %d %s; is this loop endless?",
               is_long ? MAX_MILLIONS : MAX_SECONDS, is_long ? "million steps" : "seconds");
}

void interpreter_renew_budget(lua_State *lua)
{
    interpreter_of(lua)->steps = 0;
    lua_sethook(lua, count_step, LUA_MASKCOUNT, INSTRUCTIONS_PER_STEP);
}

void interpreter_lift_budget(lua_State *lua)
{
    lua_sethook(lua, NULL, 0, 0);
}

static void explain(const struct interpreter *interpreter, int status, struct tactus_error *error)
{
    if (status == LUA_ERRMEM)
        tactus_fail(error, "%s: the script ran out of memory; it may use %s", interpreter->name,
                    quantity_format(QUANTITY_SIZE, MAX_MEMORY).text);
    else if (lua_type(interpreter->lua, -1) == LUA_TSTRING)
        tactus_fail(error, "%s", lua_tostring(interpreter->lua, -1));
    else
        tactus_fail(error, "%s: the script raised an error that is not text", interpreter->name);
    if (interpreter->doubt.message[0])
        tactus_fail(error, "%s\n%s", error->message, interpreter->doubt.message);
}

bool interpreter_call(struct interpreter *interpreter, lua_CFunction body, void *context,
                      struct tactus_error *error)
{
    lua_State *lua = interpreter->lua = interpreter->lua ?: lua_newstate(allocate, interpreter);
    if (!lua)
        return tactus_fail(error, "out of memory");
    *(struct interpreter **)lua_getextraspace(lua) = interpreter;
    interpreter_renew_budget(lua);
    lua_pushcfunction(lua, body);
    lua_pushlightuserdata(lua, context);
    int status = lua_pcall(lua, 1, 0, 0);
    if (status != LUA_OK)
        explain(interpreter, status, error);
    interpreter->doubt.message[0] = '\0';
    lua_settop(lua, 0);
    return status == LUA_OK;
}

void interpreter_close(struct interpreter *interpreter)
{
    if (interpreter->lua)
        lua_close(interpreter->lua);
    interpreter->lua = NULL;
}
