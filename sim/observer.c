/* Makes the observers that were asked for, owns their files, and hands each step to them all. */
#include "sim/observer.h"

#include "base/error_list.h"
#include "sim/symbols.h"

#include <stdlib.h>

static bool add(struct observer **list, struct observer *observer, const struct system *system,
                const char *path, struct tactus_error *error)
{
    if (!observer)
        return tactus_fail(error, "out of memory");
    observer->system = system;
    observer->next = *list;
    *list = observer;
    return !path || (observer->file = output_file_open(path, error));
}

bool observers_create(const struct system *system, const struct observer_options *options,
                      struct observer **list, struct tactus_error *error)
{
    *list = NULL;
    if (options->pipeline_trace && !system->options.timing)
        return tactus_fail(error, "there is no pipeline to trace with --timing off");
    /* A wrong path is better found now than after a long run. */
    for (size_t i = 0; i < options->symbol_count; i++) {
        struct symbols *symbols = symbols_open(options->symbols[i], 0, error);
        if (!symbols)
            return false;
        symbols_close(symbols);
    }
    return (!options->profile ||
            add(list, profile_create(options), system, options->profile, error)) &&
           (!options->histograms ||
            add(list, histograms_create(options->histograms, system->cpu_count), system, NULL,
                error)) &&
           (!options->trace || add(list, trace_create(), system, options->trace, error)) &&
           (!options->pipeline_trace ||
            add(list, pipeline_trace_create(), system, options->pipeline_trace, error));
}

void observers_destroy(struct observer *list)
{
    for (struct observer *next; list; list = next) {
        next = list->next;
        if (list->release)
            list->release(list);
        output_file_abandon(list->file);
        free(list);
    }
}

static void step_all(void *list, const struct cpu_step *step)
{
    for (struct observer *each = list; each; each = each->next)
        each->step(each, step);
}

void observers_attach(struct observer *list)
{
    for (unsigned hart = 0; list && hart < list->system->cpu_count; hart++)
        cpu_observe(list->system->cpus[hart], step_all, list);
}

bool observers_finish(struct observer *list, json_t *statistics, struct tactus_error *errors)
{
    bool ok = true;
    for (struct observer *each = list; each; each = each->next) {
        struct tactus_error error;
        if (each->finish && !each->finish(each, statistics, &error)) {
            ok = error_list_add(errors, &error);
        } else if (each->file) {
            ok &= output_file_commit(each->file, &error) || error_list_add(errors, &error);
            each->file = NULL;
        }
    }
    return ok;
}
