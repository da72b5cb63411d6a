/* Looks up the scripts that embed.cmake builds in. */
#include "lua/shipped.h"

#include <string.h>

const struct shipped_script *shipped_find(enum shipped_kind kind, const char *name,
                                          struct suggestion *suggestion)
{
    *suggestion = (struct suggestion){ .wrong = name };
    for (const struct shipped_script *each = shipped_scripts; each->name; each++) {
        if (each->kind != kind)
            continue;
        if (strcmp(each->name, name) == 0)
            return each;
        suggestion_offer(suggestion, each->name);
    }
    return NULL;
}

const struct shipped_script *shipped_at_path(const char *path)
{
    for (const struct shipped_script *each = shipped_scripts; each->name; each++)
        if (strcmp(each->path, path) == 0)
            return each;
    return NULL;
}

bool names_a_file(const char *name)
{
    const char *extension = strrchr(name, '.');
    return strchr(name, '/') || (extension && strcasecmp(extension, ".lua") == 0);
}
