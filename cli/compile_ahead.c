/* The wait while code is compiled ahead: it shows its progress, and Ctrl-C ends it. */
#include "cli/cli.h"

#include "base/bits.h"
#include "base/host_time.h"
#include "base/interruption.h"

#include <string.h>
#include <termios.h>
#include <unistd.h>

/* Nothing is drawn before the first interval has passed, so a warm cache shows no flicker. */
static const double redraw_seconds = 0.1;

struct bar {
    bool wanted, drawn;
    const char *path;
    double start, last_drawn;
};

static void draw(const struct bar *bar, size_t done, size_t total)
{
    char label[40];
    snprintf(label, sizeof label, "compiling %.24s", basename(bar->path));
    struct progress_line line = progress_describe(label, done, total, bar->last_drawn - bar->start);
    progress_draw(&line);
}

static bool advance(void *context, const char *path, size_t done, size_t total)
{
    struct bar *bar = context;
    double now = host_time_seconds();
    if (path != bar->path) {
        bar->path = path;
        bar->start = bar->last_drawn = now;
    }
    if (bar->wanted && total > 0 && now - bar->last_drawn >= redraw_seconds) {
        bar->last_drawn = now;
        bar->drawn = true;
        draw(bar, min_u64(done, total), total);
    }
    return !interruption_signal();
}

/* The console has made the terminal raw, but there is no guest yet to take a Ctrl-C. */
static bool allow_interrupt_key(struct termios *earlier)
{
    if (tcgetpgrp(STDIN_FILENO) != getpgrp() || tcgetattr(STDIN_FILENO, earlier) != 0 ||
        (earlier->c_lflag & ISIG))
        return false;
    struct termios settings = *earlier;
    settings.c_lflag |= ISIG;
    settings.c_cc[VSUSP] = _POSIX_VDISABLE;
    return tcsetattr(STDIN_FILENO, TCSANOW, &settings) == 0;
}

bool compile_ahead_with_progress(struct system *system, struct tactus_error *error)
{
    struct bar bar = { .wanted = isatty(STDERR_FILENO) };
    struct termios earlier;
    bool changed = allow_interrupt_key(&earlier);
    bool ok = system_compile_ahead(system, advance, &bar, error);
    if (changed)
        tcsetattr(STDIN_FILENO, TCSANOW, &earlier);
    if (bar.drawn)
        progress_erase();
    return ok || interruption_signal();
}
