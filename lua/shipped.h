/* The Lua files that are built into tactus, so that it finds them wherever it runs. */
#ifndef TACTUS_LUA_SHIPPED_H
#define TACTUS_LUA_SHIPPED_H

#include "base/suggest.h"

#include <stdbool.h>

enum shipped_kind { SHIPPED_PLATFORM, SHIPPED_CORE, SHIPPED_LIBRARY, SHIPPED_SWEEP };

struct shipped_script {
    enum shipped_kind kind;
    const char *name; /* "virt" */
    const char *path; /* "platforms/virt.lua" */
    const char *text;
};

/* In order of name within each kind. It ends with an entry that has no name. */
extern const struct shipped_script shipped_scripts[];

/* NULL if there is none; then `suggestion` has been offered the names that there are. */
const struct shipped_script *shipped_find(enum shipped_kind kind, const char *name,
                                          struct suggestion *suggestion);
const struct shipped_script *shipped_at_path(const char *path);

/* Whether a user means a file, not a shipped script: the name has a '/' or ends in ".lua". */
bool names_a_file(const char *name);

#endif
