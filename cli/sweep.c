/* tactus sweep and tactus export: what they show while they work, and their exit status. */
#include "cli/cli.h"

#include "base/host_time.h"
#include "base/interruption.h"
#include "lua/sweep/sweep.h"

#include <signal.h>
#include <unistd.h>

/* A terminal has a bar; a log gets a line now and then. */
static const double redraw_seconds = 0.1, log_seconds = 30;

struct display {
    bool terminal, drawn;
    double start, last_shown;
};

static void erase(struct display *display)
{
    if (display->drawn)
        progress_erase();
    display->drawn = false;
}

static void say(void *context, const char *line)
{
    erase(context);
    fprintf(stderr, "tactus: %s\n", line);
}

/* A stage begins with nothing done of nothing. */
static void show_progress(void *context, const char *label, size_t done, size_t total)
{
    struct display *display = context;
    double now = host_time_seconds();
    if (total == 0)
        display->start = display->last_shown = now;
    if (now - display->last_shown < (display->terminal ? redraw_seconds : log_seconds))
        return;
    display->last_shown = now;
    char counted[80];
    snprintf(counted, sizeof counted, "%s %zu/%zu", label, done, total);
    struct progress_line line = progress_describe(counted, done, total, now - display->start);
    if (display->terminal)
        progress_draw(&line);
    else
        say(display, line.text);
    display->drawn = display->terminal;
}

static bool check_run(char **words, struct tactus_error *error)
{
    struct arguments arguments;
    bool ok = arguments_parse(&(struct command){ "run", COMMAND_RUN }, words, &arguments, error) &&
              run_check_arguments(&arguments, error);
    arguments_release(&arguments);
    return ok;
}

static int perform(const char *action, const struct arguments *arguments)
{
    struct display display = { .terminal = isatty(STDERR_FILENO) };
    const struct sweep_host host = {
        TACTUS_VERSION,      &display,          say,       show_progress,
        interruption_signal, option_value_name, check_run,
    };
    struct tactus_error error;
    enum sweep_outcome outcome = sweep_perform(
        &host, action, arguments->operand, arguments->given.words, arguments->given.count, &error);
    erase(&display);
    if (outcome == SWEEP_REFUSED)
        return report_bad_input(&error);
    if (outcome == SWEEP_COMPLETE)
        return STATUS_OK;
    return interruption_signal() ? STATUS_SIGNAL + interruption_signal() : STATUS_CANNOT_GO_ON;
}

int sweep_command(const struct arguments *arguments)
{
    /* The collector goes on when its terminal has closed. */
    if (arguments->slurm)
        signal(SIGHUP, SIG_IGN);
    signals_catch();
    return perform("sweep", arguments);
}

int export_command(const struct arguments *arguments)
{
    return perform("export", arguments);
}
