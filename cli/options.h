/* The table of options, for what is derived from it: parsing, help and completion. */
#ifndef TACTUS_CLI_OPTIONS_H
#define TACTUS_CLI_OPTIONS_H

#include "cli/cli.h"

/* Each says what its field is. */
enum option_kind {
    OPTION_PASSED,  /* none: it is only among `given` */
    OPTION_FLAG,    /* bool */
    OPTION_TEXT,    /* const char * */
    OPTION_LIST,    /* struct word_list */
    OPTION_COUNT,   /* uint64_t */
    OPTION_SIZE,    /* uint64_t, bytes */
    OPTION_TIME,    /* uint64_t, picoseconds */
    OPTION_CHOICE,  /* unsigned, an index into `choices` */
    OPTION_CHOICES, /* unsigned, a bit for each of `choices` that is in a list with commas */
};

struct option {
    const char *name;
    const char *value; /* NULL for a flag. FILE, DIR and NAME=... also say how it is completed */
    unsigned commands;
    enum option_kind kind;
    size_t field;
    const char *help; /* NULL for what only tactus itself gives */
    const char *const *choices;
    const char *short_name;
};

/* Goes through the options that a command's help lists, from NULL to NULL. */
const struct option *option_after(const struct option *previous, const struct command *command);

/* The option, if the command takes it, that a word names before any '='. */
const struct option *option_find(const struct command *command, const char *word,
                                 struct tactus_error *error);

/* Whether the first `length` characters of a text are the name, which may be NULL. */
bool is_spelled(const char *text, size_t length, const char *name);

#endif
