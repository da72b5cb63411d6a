/* Finds, converts and checks settings. */
#include "standalone/settings.h"

#include "base/suggest.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

static const char *value_of(const char *setting, const char *name)
{
    size_t length = strlen(name);
    return strncmp(setting, name, length) == 0 && setting[length] == '=' ? setting + length + 1
                                                                         : NULL;
}

const char *settings_text(struct settings *settings, const char *name, const char *absent)
{
    assert(settings->name_count < SETTINGS_MAX_NAMES);
    snprintf(settings->names[settings->name_count++], sizeof *settings->names, "%s", name);
    const char *text = absent;
    for (const char *const *each = settings->list; each && *each && !settings->failed; each++)
        if (value_of(*each, name))
            text = value_of(*each, name);
    return text;
}

/* The error holds the cause. */
static void refuse(struct settings *settings, const char *name)
{
    settings->failed = true;
    tactus_fail(settings->error, "the setting '%s': %s", name, settings->error->message);
}

uint64_t settings_number(struct settings *settings, const char *name, enum quantity quantity,
                         uint64_t least, uint64_t most, uint64_t absent)
{
    const char *text = settings_text(settings, name, NULL);
    uint64_t value;
    if (!text)
        return absent;
    if (quantity_parse(quantity, text, &value, settings->error)) {
        if (value >= least && value <= most)
            return value;
        tactus_fail(settings->error, "%s is not from %s to %s", text,
                    quantity_format(quantity, least).text, quantity_format(quantity, most).text);
    }
    refuse(settings, name);
    return absent;
}

unsigned settings_choice(struct settings *settings, const char *name, const char *const *choices,
                         unsigned absent)
{
    struct suggestion suggestion = { .wrong = settings_text(settings, name, NULL) };
    if (!suggestion.wrong)
        return absent;
    for (unsigned i = 0; choices[i]; i++)
        if (strcmp(choices[i], suggestion.wrong) == 0)
            return i;
    tactus_fail(settings->error, "it cannot be '%s'%s", suggestion.wrong,
                suggest_among(&suggestion, choices, SIZE_MAX));
    refuse(settings, name);
    return absent;
}

bool settings_boolean(struct settings *settings, const char *name, bool absent)
{
    static const char *const choices[] = { "false", "true", NULL };
    return settings_choice(settings, name, choices, absent);
}

static bool check_name(const struct settings *settings, const char *setting)
{
    if (!strchr(setting, '='))
        return tactus_fail(settings->error, "a setting is NAME=VALUE, not '%s'", setting);
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(setting, "="), setting);
    struct suggestion suggestion = { .wrong = name };
    for (size_t i = 0; i < settings->name_count; i++) {
        if (value_of(setting, settings->names[i]))
            return true;
        suggestion_offer(&suggestion, settings->names[i]);
    }
    return tactus_fail(settings->error, "there is no setting '%s'%s", name,
                       suggestion_text(&suggestion));
}

bool settings_finish(struct settings *settings)
{
    for (const char *const *each = settings->list; each && *each && !settings->failed; each++)
        settings->failed = !check_name(settings, *each);
    return !settings->failed;
}
