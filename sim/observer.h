/* The outputs that watch every instruction: profile, histograms and traces. */
#ifndef TACTUS_SIM_OBSERVER_H
#define TACTUS_SIM_OBSERVER_H

#include "sim/system.h"

#include <jansson.h>

enum histogram { HISTOGRAM_MIX, HISTOGRAM_REGISTERS, HISTOGRAM_LATENCY };

/* In that order; it ends with NULL. */
extern const char *const histogram_names[];

/* Each path may be NULL. */
struct observer_options {
    const char *profile, *trace, *pipeline_trace;
    const char *const *symbols; /* ELF files that name code, besides those that were loaded */
    size_t symbol_count;
    unsigned histograms; /* a bit for each */
};

/* Each kind of observer has this as its first member. */
struct observer {
    void (*step)(struct observer *observer, const struct cpu_step *step);
    /* Completes its output, which may include keys in the statistics. */
    bool (*finish)(struct observer *observer, json_t *statistics, struct tactus_error *error);
    void (*release)(struct observer *observer); /* what it holds besides itself and its file */
    const struct system *system;
    struct output_file *file; /* or NULL */
    struct observer *next;
};

/* A list of those that the options ask for, perhaps empty. Their files are opened at once. */
bool observers_create(const struct system *system, const struct observer_options *options,
                      struct observer **list, struct tactus_error *error);
void observers_destroy(struct observer *list);

/* From now on they see each step, and the cores are interpreted. An empty list costs nothing. */
void observers_attach(struct observer *list);

/* Each that fails adds a line to `errors`, and the others are still written. */
bool observers_finish(struct observer *list, json_t *statistics, struct tactus_error *errors);

/* The kinds. Each returns NULL only if memory runs out. */
struct observer *profile_create(const struct observer_options *options);
struct observer *histograms_create(unsigned which, unsigned core_count);
struct observer *trace_create(void);
struct observer *pipeline_trace_create(void);

#endif
