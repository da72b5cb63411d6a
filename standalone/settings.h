/*
 * Typed access to a list of "name=value". The first fault is kept and later reads go on harmlessly,
 * so a caller reads name after name, and then asks settings_finish.
 */
#ifndef TACTUS_STANDALONE_SETTINGS_H
#define TACTUS_STANDALONE_SETTINGS_H

#include "base/units.h"

#include <stddef.h>

enum { SETTINGS_MAX_NAMES = 48 };

/* Start from { list, error }. */
struct settings {
    const char *const *list; /* ends with NULL; may be NULL. The last of a name counts */
    struct tactus_error *error;
    bool failed;
    char names[SETTINGS_MAX_NAMES][24]; /* that have been asked for */
    size_t name_count;
};

/* Each of these gives `absent` for a value that is absent or refused. */
const char *settings_text(struct settings *settings, const char *name, const char *absent);
uint64_t settings_number(struct settings *settings, const char *name, enum quantity quantity,
                         uint64_t least, uint64_t most, uint64_t absent);
bool settings_boolean(struct settings *settings, const char *name, bool absent);

/* The position of the value among `choices`. NULL ends them. */
unsigned settings_choice(struct settings *settings, const char *name, const char *const *choices,
                         unsigned absent);

/* False after any fault, or if the list has a name that nobody asked for. */
bool settings_finish(struct settings *settings);

#endif
