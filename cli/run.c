/* tactus run: simulates a platform, and writes what was asked for when it stops. */
#include "cli/cli.h"

#include "base/bits.h"
#include "base/error_list.h"
#include "base/interruption.h"
#include "base/store.h"
#include "lua/run_script.h"
#include "peripherals/terminal.h"
#include "sim/checkpoint.h"
#include "sim/multicore.h"
#include "sim/statistics.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

/* All that a run holds. Its messages wait here until the terminal is restored. */
struct run {
    const struct arguments *arguments;
    struct cpu_tuning tuning;
    struct system *system;
    struct observer *observers;
    struct recordings recordings;
    struct gdb_server *debugger;
    struct run_script *script;
    struct run_script_verdict verdict;
    struct output_file *statistics;
    bool output_failed; /* during the run, which stopped for it */
    struct tactus_error error;
    struct tactus_error ending;
    char *sleepers; /* from malloc, or NULL */
    char summary[512];
};

bool run_check_arguments(const struct arguments *arguments, struct tactus_error *error)
{
    if (arguments->observers.histograms && !arguments->statistics)
        return tactus_fail(error, "tactus run: --histograms adds to the file of --stats; give one");
    if (arguments->symbols.count && !arguments->observers.profile && !arguments->script)
        return tactus_fail(error, "tactus run: --symbols serves --profile or --script; give one");
    const struct recording_options *recordings = arguments->recordings;
    if (recordings[RECORDING_SIGNALS].choice && !recordings[RECORDING_SIGNALS].path)
        return tactus_fail(error, "tactus run: --vcd-signals serves --vcd; give that too");
    if (recordings[RECORDING_TRANSACTIONS].choice && !recordings[RECORDING_TRANSACTIONS].path)
        return tactus_fail(error,
                           "tactus run: --transactions-of serves --transactions; give that too");
    const struct observer_options *wanted = &arguments->observers;
    if (arguments->observe_from &&
        !(wanted->profile || wanted->histograms || wanted->trace || wanted->pipeline_trace))
        return tactus_fail(error, "tactus run: --observe-from delays --profile, --histograms, "
                                  "--trace or --pipeline-trace; give one");
    return true;
}

static void simulate(void *context, const struct run_limits *limits)
{
    struct run *run = context;
    struct system *system = run->system;
    uint64_t observe_from = run->arguments->observe_from;
    if (system_event_count(system, EVENT_INSTRUCTIONS) < observe_from) {
        system_run(system, &(struct run_limits){ min_u64(limits->instructions, observe_from),
                                                 limits->time_ps });
        if (system->stop.reason != BUS_STOP_INSTRUCTION_LIMIT || system->pausing ||
            limits->instructions <= observe_from)
            return;
    }
    observers_attach(run->observers);
    if (run->debugger)
        gdb_serve(run->debugger, system, limits,
                  run->observers ? "a profile, trace or histogram would count a replay" : NULL);
    else
        system_run(system, limits);
}

static bool read_script(struct run *run)
{
    const struct arguments *arguments = run->arguments;
    struct run_script_options options = {
        arguments->script,        arguments->limits, arguments->symbols.words,
        arguments->symbols.count, simulate,          run
    };
    return !options.path || (run->script = run_script_create(run->system, &options, &run->error));
}

/* The terminal may be raw. */
static void warn(const char *text)
{
    fprintf(stderr, "tactus: %s%s\n", text, isatty(STDERR_FILENO) ? "\r" : "");
}

/* Every output is opened first, so that a long run is not lost to a wrong path. */
static bool prepare(struct run *run, const struct platform *platform)
{
    const struct arguments *arguments = run->arguments;
    if (!tuning_read(&run->tuning, &run->error) ||
        !cache_open_for_run(arguments, &run->tuning.cache, &run->error))
        return false;
    struct system_options options = { .engine = (enum cpu_engine)arguments->engine,
                                      .timing = arguments->timing,
                                      .files = arguments->files,
                                      .tuning = run->tuning,
                                      .warn = warn,
                                      .restore = arguments->restore,
                                      .host_folder = arguments->host_folder,
                                      .is_last = true };
    signals_catch();
    run->system = system_create(platform, &options, &run->error);
    if (!run->system)
        return false;
    signals_watch(run->system);
    return observers_create(run->system, &arguments->observers, &run->observers, &run->error) &&
           (!arguments->statistics ||
            (run->statistics = output_file_open(arguments->statistics, &run->error))) &&
           read_script(run) && debugger_listen(arguments, &run->debugger, &run->error) &&
           system_start(run->system, &run->error) &&
           recordings_begin(&run->recordings, run->system, arguments->recordings, &run->error) &&
           (!arguments->save || system_try_save(run->system, arguments->save, &run->error)) &&
           (options.engine != CPU_ENGINE_AOT ||
            compile_ahead_with_progress(run->system, &run->error));
}

static void stop_for_output(void *context)
{
    struct run *run = context;
    run->output_failed = true;
    system_interrupt(run->system);
}

/* Without this, a guest that never ends would run on after its trace had filled the disk. */
static void watch_outputs(struct run *run)
{
    for (struct observer *each = run->observers; each; each = each->next)
        output_file_on_failure(each->file, stop_for_output, run);
    for (enum recording_kind kind = 0; kind < RECORDING_KINDS; kind++)
        output_file_on_failure(run->recordings.files[kind], stop_for_output, run);
}

static int end_with(struct run *run, int status, const char *cause)
{
    tactus_fail(&run->ending, "%s", cause);
    return status;
}

/* Returns the exit status, and puts in words why the run ended. */
static int explain_stop(struct run *run)
{
    struct bus_stop *stop = &run->system->stop;
    /* A signal also ends a script or a wait, which must not pass for a failure of theirs. */
    if (interruption_signal() && (stop->reason != BUS_STOP_EXIT || run->script)) {
        stop->reason = stop->reason == BUS_STOP_EXIT ? BUS_STOP_EXIT : BUS_STOP_INTERRUPTED;
        return end_with(run, STATUS_SIGNAL + interruption_signal(), "interrupted");
    }
    if (run->output_failed && stop->reason == BUS_STOP_INTERRUPTED) {
        stop->reason = BUS_STOP_FAILED;
        return end_with(run, STATUS_BAD_INPUT, "stopped, since an output cannot be written");
    }
    if (run->verdict.given)
        return end_with(run, run->verdict.status, run->verdict.message.message);
    switch (stop->reason) {
    case BUS_STOP_PAUSED: return end_with(run, STATUS_OK, "the script has ended");
    case BUS_STOP_EXIT:
        tactus_fail(&run->ending, "the guest exited with status %d", stop->exit_code);
        /* A process's status has eight bits, and a failure must not wrap round to success. */
        return stop->exit_code && stop->exit_code % 256 == 0 ? 255 : stop->exit_code & 255;
    case BUS_STOP_TIME_LIMIT: return end_with(run, STATUS_OK, "stopped at the time limit");
    case BUS_STOP_INSTRUCTION_LIMIT:
        return end_with(run, STATUS_OK, "stopped at the instruction limit");
    case BUS_STOP_QUIT: return end_with(run, STATUS_OK, "quit");
    case BUS_STOP_ASLEEP:
        if (run->system->group)
            run->sleepers = multicore_describe_sleep(run->system);
        return end_with(run, STATUS_CANNOT_GO_ON,
                        run->sleepers ? "every core is asleep" : stop->cause.message);
    default: return end_with(run, STATUS_CANNOT_GO_ON, stop->cause.message);
    }
}

static bool write_statistics(struct run *run, json_t *statistics, struct tactus_error *error)
{
    struct output_file *file = run->statistics;
    if (!statistics || !statistics_write(run->system, statistics, output_file_stream(file)))
        return tactus_fail(error, "%s: out of memory", run->arguments->statistics);
    run->statistics = NULL;
    return output_file_commit(file, error);
}

/* Each is tried whatever became of the others, and the largest comes last. */
static bool write_outputs(struct run *run, int status)
{
    const struct bus_stop *stop = &run->system->stop;
    const char *checkpoint = run->arguments->save;
    struct tactus_error error, *errors = &run->error;
    errors->message[0] = '\0';
    json_t *statistics =
        statistics_collect(run->system, stop->reason == BUS_STOP_EXIT ? stop->exit_code : status);
    bool ok = observers_finish(run->observers, statistics, errors);
    if (run->statistics && !write_statistics(run, statistics, &error))
        ok = error_list_add(errors, &error);
    json_decref(statistics);
    ok &= recordings_commit(&run->recordings, errors);
    if (checkpoint && !system_save(run->system, checkpoint, &error))
        ok = error_list_add(errors, &error);
    return ok;
}

/* A cap counts what is only reserved, so memory can run out with little of it in use. */
static void mention_cap(struct tactus_error *error)
{
    struct rlimit cap;
    if ((strstr(error->message, "out of memory") || strstr(error->message, strerror(ENOMEM))) &&
        getrlimit(RLIMIT_AS, &cap) == 0 && cap.rlim_cur != RLIM_INFINITY)
        tactus_fail(error, "%s (ulimit -v allows %llu MiB; --engine interp needs the least)",
                    error->message, (unsigned long long)cap.rlim_cur >> 20);
}

static void end_for_lack_of_memory(void)
{
    struct tactus_error error = { "tactus: out of memory" };
    terminal_release();
    mention_cap(&error);
    _exit(report_bad_input(&error));
}

int run_command(const struct arguments *arguments)
{
    bus_on_fatal_lack_of_memory(end_for_lack_of_memory);
    struct run run = { .arguments = arguments };
    if (!run_check_arguments(arguments, &run.error))
        return report_bad_input(&run.error);
    struct platform *platform = load_platform(arguments);
    if (!platform)
        return STATUS_BAD_INPUT;

    int status = STATUS_BAD_INPUT;
    bool ok = prepare(&run, platform);
    if (ok) {
        if (run.system->other_timing.message[0])
            fprintf(stderr, "tactus: restored onto other timing, with cold caches: %s\n",
                    run.system->other_timing.message);
        watch_outputs(&run);
        if (run.script)
            run_script_run(run.script, &run.verdict);
        else
            simulate(&run, &arguments->limits);
        status = explain_stop(&run);
        gdb_report_end(run.debugger, status, run.ending.message);
        statistics_summarise(run.system, run.summary, sizeof run.summary);
        ok = write_outputs(&run, status);
    } else if (interruption_signal()) {
        status = end_with(&run, STATUS_SIGNAL + interruption_signal(), "interrupted while loading");
        ok = true;
    }

    signals_watch(NULL);
    gdb_close(run.debugger);
    output_file_abandon(run.statistics);
    observers_destroy(run.observers);
    recordings_abandon(&run.recordings);
    for (unsigned hart = 0; run.system && hart < run.system->cpu_count; hart++)
        cpu_abandon_compiler(run.system->cpus[hart]);
    system_destroy(run.system);
    run_script_destroy(run.script);
    store_close(run.tuning.cache);
    platform_destroy(platform);
    if (run.ending.message[0])
        fprintf(stderr, "tactus: %s\n%s%s", run.ending.message, run.sleepers ? run.sleepers : "",
                run.summary);
    free(run.sleepers);
    mention_cap(&run.error);
    int failure = ok ? status : report_bad_input(&run.error);
    return interruption_signal() ? status : failure;
}
