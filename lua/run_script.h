/* A run script: Lua that runs a system a stretch at a time, and looks at it in between. */
#ifndef TACTUS_LUA_RUN_SCRIPT_H
#define TACTUS_LUA_RUN_SCRIPT_H

#include "sim/system.h"

/* All that this points to outlasts the script. */
struct run_script_options {
    const char *path;
    struct run_limits limits;   /* which it cannot pass */
    const char *const *symbols; /* ELF files, besides those that were loaded */
    size_t symbol_count;
    /* Does as system_run. */
    void (*run)(void *context, const struct run_limits *limits);
    void *context;
};

/* Without a verdict of the script's own, the system's `stop` says how the run ended. */
struct run_script_verdict {
    bool given;
    int status;
    struct tactus_error message;
};

struct run_script;

/* Reads and compiles it, before the system starts. */
struct run_script *run_script_create(struct system *system,
                                     const struct run_script_options *options,
                                     struct tactus_error *error);
/* After the system. It accepts NULL. */
void run_script_destroy(struct run_script *script);

/* Runs it to its end, on a system that has started. */
void run_script_run(struct run_script *script, struct run_script_verdict *verdict);

#endif
