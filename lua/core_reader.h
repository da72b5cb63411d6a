/*
 * Typed access to the nested tables that describe a core. The first fault is kept and later reads
 * go on harmlessly, so a caller reads key after key and looks at `failed` when it has to.
 */
#ifndef TACTUS_LUA_CORE_READER_H
#define TACTUS_LUA_CORE_READER_H

#include "models/core_table.h"

#include <stddef.h>

struct core_reader {
    struct lua_State *lua;
    bool failed;
    struct core_fault fault;
};

/* A value on the Lua stack, where it stays until the reader's user resets the stack. */
struct core_value {
    struct core_reader *reader;
    int index; /* 0 if the key is absent */
    char path[sizeof((struct core_fault *)0)->key];
};

void core_refuse(struct core_value value, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

struct core_value core_member(struct core_value table, const char *key);
struct core_value core_element(struct core_value list, unsigned position); /* from 1 */

bool core_is_table(struct core_value value);

/* Refuses anything but a table with none but these keys, which are `what`. NULL ends them. */
void core_expect_keys(struct core_value table, const char *what, const char *const *keys);

/* Puts a table's keys in `names`, in alphabetical order, and returns how many there are. */
unsigned core_names(struct core_value table, char (*names)[CORE_NAME_SIZE], unsigned limit);

/* Each of these gives `absent`, or 0 or "", for a value that is absent or refused. */
unsigned core_length(struct core_value list, unsigned least, unsigned most);
unsigned core_integer(struct core_value value, unsigned least, unsigned most, unsigned absent);
unsigned core_power_of_two(struct core_value value, unsigned least, unsigned most, unsigned absent);
bool core_boolean(struct core_value value, bool absent);
const char *core_name(struct core_value value);

/* The position of the value among `names`, which are `what`. NULL ends them. */
unsigned core_choice(struct core_value value, const char *what, const char *const *names,
                     unsigned absent);

#endif
