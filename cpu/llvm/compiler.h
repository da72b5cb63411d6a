/* Background threads that compile regions, and keep them in the persistent cache. */
#ifndef TACTUS_CPU_LLVM_COMPILER_H
#define TACTUS_CPU_LLVM_COMPILER_H

#include "base/store.h"
#include "cpu/region/compiled.h"
#include "cpu/region/region.h"

/* For whom a job is done. The first job of a later epoch frees all the code of earlier ones. */
struct ticket {
    uint32_t epoch;
    uint16_t page;
    uint8_t mode;
    struct store_key key; /* of the cache entry that holds the page's regions */
};

/* A region that is ready to run, or that failed. Free it with outcome_destroy. */
struct outcome {
    struct outcome *next;
    struct ticket ticket;
    struct compiled_region *compiled;
    region_function *function; /* NULL if it failed */
    bool recalled;             /* from the cache */
};

struct compiler;

/* Starts no thread and loads nothing yet. `cache` may be NULL. */
struct compiler *compiler_create(struct store *cache);

/* Waits for the jobs that are running, unless the process is about to _exit. */
void compiler_destroy(struct compiler *compiler, bool abandons);

/* Waits for its threads to end. It compiles nothing afterwards. */
void compiler_stop(struct compiler *compiler);

/* Takes the region. With `keep`, the result is added to the ticket's cache entry. */
void compiler_compile(struct compiler *compiler, struct ticket ticket, struct region *region,
                      bool keep);
/* Gives an outcome for each region in the ticket's cache entry. */
void compiler_recall(struct compiler *compiler, struct ticket ticket);

/* One thread works, unless more are allowed. */
void compiler_allow_threads(struct compiler *compiler, unsigned count);

/* The jobs that are not finished, and the outcomes that are not taken. */
unsigned compiler_backlog(const struct compiler *compiler);

/* The oldest outcome. NULL if there is none now or, with `wait`, once no job is left. */
struct outcome *compiler_take(struct compiler *compiler, bool wait);
void outcome_destroy(struct outcome *outcome);

/* True, with the first cause, once LLVM could not be loaded or has failed a job. */
bool compiler_has_failed(struct compiler *compiler, struct tactus_error *error);

#endif
