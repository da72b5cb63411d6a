/*
 * Shared by the files of the `tactus` Lua module. Their functions raise Lua errors, so none of them
 * holds a resource of its own: what they allocate belongs to Lua or to the platform.
 */
#ifndef TACTUS_LUA_MODULE_H
#define TACTUS_LUA_MODULE_H

#include "lua/common.h"
#include "lua/raise.h"
#include "lua/script.h"
#include "lua/source.h"

struct script {
    struct interpreter interpreter;
    struct platform *platform;
    const struct assembly_setting *settings; /* only while the platform's script runs */
    size_t setting_count;
    const char *last_file; /* of the latest origin, so that origins share their copy */
    bool serves_devices;   /* some are written in Lua, so the state lasts as long as the platform */
    bool sealed;           /* the platform is finished, and takes nothing more */
};

static inline struct script *script_of(lua_State *lua)
{
    return (struct script *)interpreter_of(lua);
}

/* errors.c */

/* The line of Lua that called the running C function. */
struct origin calling_origin(lua_State *lua);

/* With a key, the line is that of the key in the table that starts at the origin. */
_Noreturn void raise_fault(lua_State *lua, const struct fault *fault);
_Noreturn void raise_at(lua_State *lua, struct origin origin, const char *key, const char *format,
                        ...) __attribute__((format(printf, 4, 5)));

/* "a string", "a router". */
const char *value_in_words(lua_State *lua, int index);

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

void read_value(lua_State *lua, int index, const struct tactus_parameter *parameter,
                struct device_value *value, struct place place);

/* From a name, a path, a table, or nil for the default. */
const struct core_table *read_core(lua_State *lua, int index, struct place place);

/* A primitive's arguments. Unlike a quantity, bits may be negative. `size` may be NULL. */
bool read_boolean(lua_State *lua, int index, const char *owner, const char *key);
uint64_t read_bits(lua_State *lua, int index, const char *owner, const char *key);
const char *read_bytes(lua_State *lua, int index, const char *owner, size_t *size);

/* Refuses a key of the table that is not among `keys`, which ends with NULL. */
void check_keys(lua_State *lua, int table, const char *const *keys, struct place place);

/* construct.c */

/* t.TYPE { ... }. Its upvalue is the index of the component type, or a plug-in's device type. */
int construct_component(lua_State *lua);

/* Refuses to change a platform that is finished. */
void check_unsealed(lua_State *lua);

/* device_definition.c */

int define_device(lua_State *lua); /* t.device { ... } */

/* inputs.c */

void note_input(lua_State *lua, const char *path);
void watch_inputs(lua_State *lua); /* makes the library `io` note what it reads */

/* parameters.c */

int declare_parameters(lua_State *lua); /* t.parameters { ... } */

/* settings.c */

/* The one that wins for a name, or NULL. */
const struct assembly_setting *find_setting(const struct script *script, const char *name);
/* One that has this value, or NULL. */
const struct assembly_setting *setting_with_value(const struct script *script, const char *text);

/* Replaces a parameter's default, on top of the stack, with the setting as a value of its type. */
void apply_setting(lua_State *lua, const struct assembly_setting *setting);
_Noreturn void refuse_setting(lua_State *lua, const struct assembly_setting *setting,
                              const char *cause);
void check_settings(lua_State *lua); /* refuses a setting that was never declared */

/* A mistake may lie in a value that was set, far from the script's line. If so, this adds that. */
void blame_setting(const struct script *script, struct tactus_error *error);

/* extensions.c */

/* From a list of names, or names that commas divide. It may replace the value at `index`. */
void read_extensions(lua_State *lua, int index, struct component *processor, struct place place);

/* plugins.c */

int load_plugin(lua_State *lua); /* t.plugin NAME */

/* The library that a name or a path in `script` stands for, or NULL. It may push values. */
const char *find_plugin(lua_State *lua, const char *name, const char *script,
                        struct tactus_error *error);

/* The component for one of a model's further target sockets, which is made when first asked for. */
struct component *socket_component(lua_State *lua, struct component *model, size_t index);

/* script.c */

int open_platform_module(lua_State *lua); /* what a platform's script has as `tactus` */

#endif
