/*
 * Shared by the files of the `tactus` Lua module. Their functions raise Lua errors, so none of them
 * holds a resource of its own: what they allocate belongs to Lua or to the platform.
 */
#ifndef TACTUS_LUA_MODULE_H
#define TACTUS_LUA_MODULE_H

#include "base/suggest.h"
#include "sim/platform.h"

#include <lauxlib.h>
#include <lua.h>

enum { MAX_SCRIPT_SIZE = 16 << 20 };

struct script {
    struct platform *platform;
    const char *name; /* as the user gave it */
    const char *const *settings;
    size_t setting_count;
    const char *last_file; /* of the latest origin, so that origins share their copy */
    size_t memory_used;
    unsigned steps; /* calls of the hook that bounds its running time */
    lua_State *lua;
    bool serves_devices; /* some are written in Lua, so the state lasts as long as the platform */
    bool sealed;         /* the platform is finished, and takes nothing more */
    bool heeds_signals;  /* as a device's functions must not, which a checkpoint needs whole */
};

static inline struct script *script_of(lua_State *lua)
{
    return *(struct script **)lua_getextraspace(lua);
}

/* errors.c */

/* The line of Lua that called the running C function. */
struct origin calling_origin(lua_State *lua);

/* With a key, the line is that of the key in the table that starts at the origin. */
_Noreturn void raise_fault(lua_State *lua, const struct fault *fault);
_Noreturn void raise_at(lua_State *lua, struct origin origin, const char *key, const char *format,
                        ...) __attribute__((format(printf, 4, 5)));
#define raise_here(lua, ...) raise_at(lua, calling_origin(lua), NULL, __VA_ARGS__)

/* Raises a message that names its own place. */
_Noreturn void raise_message(lua_State *lua, const char *message);

/* "a string", "a router". */
const char *value_in_words(lua_State *lua, int index);

/* Offers every string key of a table, in alphabetical order, and returns the suggestion's text. */
const char *suggest_key(lua_State *lua, int table, struct suggestion *suggestion);

/* Memory and text that last as long as the platform. */
void *keep_memory(lua_State *lua, size_t size);
const char *keep_text(lua_State *lua, const char *text);

/* handles.c: components, and their interrupt inputs, as Lua values. */

struct interrupt_input {
    struct component *component;
    unsigned line;
};

void register_handles(lua_State *lua);
void push_component(lua_State *lua, struct component *component);

/* NULL if the value is something else. */
struct component *to_component(lua_State *lua, int index);
const struct interrupt_input *to_interrupt_input(lua_State *lua, int index);

/* values.c: the Lua value at `index`, checked and converted. */

/* Whose value it is, for messages: "ns16550's 'irq'". */
struct place {
    struct origin origin;
    const char *owner, *key;
};

uint64_t read_quantity(lua_State *lua, int index, enum quantity quantity, struct place place);
unsigned read_choice(lua_State *lua, int index, const char *const *choices, struct place place);
const char *read_path(lua_State *lua, int index, struct place place);
_Noreturn void raise_wrong_type(lua_State *lua, int index, const char *wanted, struct place place);

/* Refuses a key of the table that is not among `keys`, which ends with NULL. */
void check_keys(lua_State *lua, int table, const char *const *keys, struct place place);

/* t.TYPE { ... }. Its upvalue is the index of the component type, or a plug-in's device type. */
int construct_component(lua_State *lua);

/* Refuses to change a platform that is finished. */
void check_unsealed(lua_State *lua);

/* device_definition.c */

int define_device(lua_State *lua); /* t.device { ... } */

/* inputs.c */

void note_input(lua_State *lua, const char *path);
void watch_inputs(lua_State *lua); /* makes Lua's own ways to read a file note it */

/* library.c: the parts of the module that are written in Lua. */

/* Their lines are never blamed for a mistake. */
#define LIBRARY_CHUNK "=tactus"

/* Replaces the table of primitives on top of the stack by what library/NAME.lua makes of it. */
void run_library(lua_State *lua, const char *name);

/* A primitive's arguments. Unlike a quantity, bits may be negative. `size` may be NULL. */
bool read_boolean(lua_State *lua, int index, const char *owner, const char *key);
uint64_t read_bits(lua_State *lua, int index, const char *owner, const char *key);
const char *read_bytes(lua_State *lua, int index, const char *owner, size_t *size);

/* parameters.c */

int declare_parameters(lua_State *lua); /* t.parameters { ... } */
void check_settings(lua_State *lua);    /* refuses a setting that was never declared */

/* The setting, "NAME=VALUE", that gave this text, or NULL. */
const char *setting_with_value(const struct script *script, const char *text);

/* cores.c */

int load_core(lua_State *lua);      /* t.core NAME */
int with_predictor(lua_State *lua); /* t.with_predictor(CORE, KIND, ENTRIES) */

/* From a name, a path, a table, or nil for the default. */
const struct core_table *read_core(lua_State *lua, int index, struct place place);

/* extensions.c */

/* From a list of names, or names that commas divide. It may replace the value at `index`. */
void read_extensions(lua_State *lua, int index, struct component *processor, struct place place);

/* plugins.c */

int load_plugin(lua_State *lua); /* t.plugin NAME */

/* The component for one of a model's further target sockets, which is made when first asked for. */
struct component *socket_component(lua_State *lua, struct component *model, size_t index);

/* run_script.c */

int open_run_module(lua_State *lua); /* what a script of a finished platform has as `tactus` */

/* script.c */

/*
 * Calls `body` with `context` as light userdata, and turns what it raises into the error. The first
 * call makes the script's Lua state, which lasts until script_close.
 */
bool script_call(struct script *script, lua_CFunction body, void *context,
                 struct tactus_error *error);
void script_close(void *context);

/* Opens the libraries and the module, for a script at that path. */
void prepare_script(lua_State *lua, const char *path);

/* Runs a file, or a shipped script by its path in the source tree, and pushes its one result. */
void run_source(lua_State *lua, const char *path, bool is_shipped);
void load_source(lua_State *lua, const char *path, bool is_shipped); /* pushes it as a function */

int size_in_bytes(lua_State *lua); /* t.size SIZE */

#endif
