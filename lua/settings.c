/* The values that a user gives to a platform's parameters, with --set or from C++. */
#include "lua/module.h"

#include <string.h>

const struct assembly_setting *find_setting(const struct script *script, const char *name)
{
    for (size_t i = script->setting_count; i-- > 0;)
        if (strcmp(script->settings[i].name, name) == 0)
            return &script->settings[i];
    return NULL;
}

const struct assembly_setting *setting_with_value(const struct script *script, const char *text)
{
    for (size_t i = 0; i < script->setting_count; i++)
        if (strcmp(script->settings[i].text, text) == 0)
            return &script->settings[i];
    return NULL;
}

void refuse_setting(lua_State *lua, const struct assembly_setting *setting, const char *cause)
{
    raise_message(lua,
                  lua_pushfstring(lua, "--set %s=%s: %s", setting->name, setting->text, cause));
}

/* A number does not say what it counts, so the unit decides: "64MiB", "1GHz" or none. */
static void push_number(lua_State *lua, const struct assembly_setting *setting)
{
    const char *text = setting->text;
    struct tactus_error error, unused;
    uint64_t count, size;
    bool is_count = quantity_parse(QUANTITY_COUNT, text, &count, &error);
    bool is_size = quantity_parse(QUANTITY_SIZE, text, &size, &unused);
    if (is_count && is_size && count != size) {
        tactus_fail(&error, "'%s' is ambiguous: write %llu, or %s for %llu", text,
                    (unsigned long long)count, quantity_format(QUANTITY_SIZE, size).text,
                    (unsigned long long)size);
        refuse_setting(lua, setting, error.message);
    }
    if (is_count || is_size || quantity_parse(QUANTITY_FREQUENCY, text, &count, &unused))
        lua_pushinteger(lua, (lua_Integer)(is_size ? size : count));
    else if (!lua_stringtonumber(lua, text))
        refuse_setting(lua, setting, error.message);
}

void apply_setting(lua_State *lua, const struct assembly_setting *setting)
{
    const char *text = setting->text;
    if (lua_isboolean(lua, -1)) {
        if (strcmp(text, "true") != 0 && strcmp(text, "false") != 0)
            refuse_setting(lua, setting, "the value must be true or false");
        lua_pushboolean(lua, text[0] == 't');
    } else if (lua_type(lua, -1) == LUA_TNUMBER) {
        push_number(lua, setting);
        if (lua_isinteger(lua, -2) && !lua_isinteger(lua, -1))
            refuse_setting(lua, setting, "the value must be a whole number");
    } else {
        source_note_typed(lua, text);
        lua_pushstring(lua, text);
    }
    lua_replace(lua, -2);
}

void check_settings(lua_State *lua)
{
    const struct script *script = script_of(lua);
    for (size_t i = 0; i < script->setting_count; i++) {
        const struct assembly_setting *setting = &script->settings[i];
        struct suggestion suggestion = { .wrong = setting->name };
        const struct platform_parameter *each = script->platform->parameters;
        for (; each && strcmp(each->name, setting->name) != 0; each = each->next)
            suggestion_offer(&suggestion, each->name);
        if (!each)
            refuse_setting(lua, setting,
                           lua_pushfstring(lua, "%s has no parameter '%s'%s",
                                           script->interpreter.name, setting->name,
                                           suggestion_text(&suggestion)));
    }
}

void blame_setting(const struct script *script, struct tactus_error *error)
{
    if (strncmp(error->message, "--set ", strlen("--set ")) == 0)
        return;
    for (size_t i = script->setting_count; i-- > 0;) {
        const struct assembly_setting *setting = &script->settings[i];
        char quoted[256];
        snprintf(quoted, sizeof quoted, "'%s'", setting->text);
        if (strstr(error->message, quoted)) {
            tactus_fail(error, "%s (from --set %s=%s)", error->message, setting->name,
                        setting->text);
            return;
        }
    }
}
