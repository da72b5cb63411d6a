/* Runs a platform at many points of its parameters, and exports the results. */
#ifndef TACTUS_LUA_SWEEP_SWEEP_H
#define TACTUS_LUA_SWEEP_SWEEP_H

#include "tactus/error.h"

#include <stddef.h>

/* What a sweep needs of the command line. */
struct sweep_host {
    const char *version;
    void *context;
    void (*say)(void *context, const char *line);
    void (*progress)(void *context, const char *label, size_t done, size_t total);
    int (*interrupted)(void);
    /* How --help names the value of one of run's options, such as "FILE"; NULL if it has none. */
    const char *(*option_value)(const char *name);
    /* Of what follows "tactus run". `words` ends with NULL. */
    bool (*check_run)(char **words, struct tactus_error *error);
};

enum sweep_outcome { SWEEP_REFUSED, SWEEP_COMPLETE, SWEEP_INCOMPLETE };

/*
 * `action` is "sweep" or "export". `options` has `count` words: each option's name and then its
 * value, which is "" for a flag. `operand` may be NULL.
 */
enum sweep_outcome sweep_perform(const struct sweep_host *host, const char *action,
                                 const char *operand, const char *const *options, size_t count,
                                 struct tactus_error *error);

#endif
