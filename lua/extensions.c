/* A processor's `extensions`: finds each by its own name or by its plug-in's, and makes their set.
 */
#include "lua/module.h"

#include "base/bits.h"
#include "cpu/extension/set.h"
#include "sim/plugin_file.h"
#include "sim/processor.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_EXTENSIONS = 64 };

struct choice {
    lua_State *lua;
    struct platform *platform;
    struct place place; /* its owner is the processor's type, which is the ISA's name */
    const struct assembly_setting *setting; /* that gave the value, or NULL */
    const struct tactus_extension *chosen[MAX_EXTENSIONS];
    size_t count;
};

static _Noreturn void refuse(const struct choice *choice, const char *cause)
{
    struct place place = choice->place;
    if (choice->setting)
        refuse_setting(choice->lua, choice->setting, cause);
    raise_at(choice->lua, place.origin, place.key, "%s's '%s': %s", place.owner, place.key, cause);
}

#define REFUSE(choice, ...) refuse(choice, lua_pushfstring((choice)->lua, __VA_ARGS__))

static void choose(struct choice *choice, const struct tactus_extension *extension)
{
    for (size_t i = 0; i < choice->count; i++) {
        if (choice->chosen[i] == extension)
            return;
        if (strcmp(choice->chosen[i]->name, extension->name) == 0)
            REFUSE(choice, "two extensions have the name '%s'", extension->name);
    }
    if (choice->count == MAX_EXTENSIONS)
        REFUSE(choice, "a processor has at most %d extensions", MAX_EXTENSIONS);
    choice->chosen[choice->count++] = extension;
}

/* Those of one plug-in, or else those of one name. False if no ISA has any. */
static bool choose_all(struct choice *choice, const struct tactus_plugin *only, const char *name,
                       struct suggestion *suggestion)
{
    const struct tactus_extension *foreign = NULL;
    bool found = false;
    for (const struct tactus_plugin *each = choice->platform->plugins; each; each = each->next) {
        for (size_t i = 0; i < each->extension_count; i++) {
            const struct tactus_extension *extension = each->extensions[i];
            bool is_named = only ? each == only : strcmp(extension->name, name) == 0;
            bool fits = strcmp(extension->isa, choice->place.owner) == 0;
            if (is_named && fits)
                choose(choice, extension);
            else if (is_named)
                foreign = extension;
            else if (fits)
                suggestion_offer(suggestion, extension->name);
            found |= is_named && fits;
        }
    }
    if (foreign && !found)
        REFUSE(choice, "the extension %s is for %s, not for %s", foreign->name, foreign->isa,
               choice->place.owner);
    return found;
}

/* A plug-in is sought from where its name was written: the script's folder, or the user's. */
static void choose_named(struct choice *choice, const char *name)
{
    lua_State *lua = choice->lua;
    struct suggestion suggestion = { .wrong = name };
    if (choose_all(choice, NULL, name, &suggestion))
        return;
    const char *script = choice->setting ? "" : choice->place.origin.file;
    struct tactus_error error;
    const char *path = find_plugin(lua, name, script, &error);
    if (!path)
        REFUSE(choice, "there is no extension '%s'%s (%s)", name, suggestion_text(&suggestion),
               error.message);
    const struct tactus_plugin *plugin = plugin_load(choice->platform, path, &error);
    if (!plugin)
        refuse(choice, error.message);
    if (!choose_all(choice, plugin, name, &suggestion))
        REFUSE(choice, "%s adds no extension", path);
}

static void choose_from_text(struct choice *choice, const char *text)
{
    int top = lua_gettop(choice->lua);
    choice->setting = setting_with_value(script_of(choice->lua), text);
    for (text += strspn(text, ", "); *text; text += strspn(text, ", ")) {
        size_t length = strcspn(text, ",");
        choose_named(choice, lua_pushlstring(choice->lua, text, length));
        lua_settop(choice->lua, top);
        text += length;
    }
}

static void choose_from_list(struct choice *choice, int list)
{
    lua_State *lua = choice->lua;
    for (lua_pushnil(lua); lua_next(lua, list); lua_pop(lua, 1)) {
        if (!lua_isinteger(lua, -2) || lua_type(lua, -1) != LUA_TSTRING)
            refuse(choice, "it must be a list of names");
        choose_from_text(choice, lua_tostring(lua, -1));
    }
}

static int by_name(const void *a, const void *b)
{
    const struct tactus_extension *const *x = a, *const *y = b;
    return strcmp((*x)->name, (*y)->name);
}

void read_extensions(lua_State *lua, int index, struct component *processor, struct place place)
{
    struct choice choice = { lua, script_of(lua)->platform, place };
    if (lua_type(lua, index) == LUA_TSTRING)
        choose_from_text(&choice, lua_tostring(lua, index));
    else if (lua_istable(lua, index))
        choose_from_list(&choice, index);
    else
        raise_wrong_type(lua, index, "a name or a list of names", place);
    if (choice.count == 0)
        return;

    qsort(choice.chosen, choice.count, sizeof *choice.chosen, by_name);
    struct tactus_error error;
    struct extension_set *set = extension_set_create(processor->type.processor->extension_space,
                                                     choice.chosen, choice.count, &error);
    if (!set)
        refuse(&choice, error.message);
    if (!plugin_keep(choice.platform->plugins, set, free))
        refuse(&choice, "out of memory");
    processor->extensions = set;

    /* A checkpoint records this text, so it says neither where they came from nor in what order. */
    const char *names = choice.chosen[0]->name;
    for (size_t i = 1; i < choice.count; i++) {
        names = lua_pushfstring(lua, "%s,%s", names, choice.chosen[i]->name);
        lua_replace(lua, index);
    }
    *component_value(processor, place.key) =
        (struct device_value){ .given = true, .text = keep_text(lua, names) };
}
