/* The progress bar of compiling ahead, and Ctrl-C while it lasts. */
#include "cli/cli.h"

#include "base/bits.h"
#include "base/host_time.h"

#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#define ERASE_REST "\033[K"

enum { BAR_WIDTH = 24, USUAL_COLUMNS = 80 };

/* Nothing is drawn before the first interval has passed, so a warm cache shows no flicker. */
static const double redraw_seconds = 0.1;

struct bar {
    bool wanted, drawn;
    const char *path;
    double start, last_drawn;
};

static int columns(void)
{
    struct winsize size;
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col
                                                                       : USUAL_COLUMNS;
}

static void draw(const struct bar *bar, size_t done, size_t total)
{
    char cells[BAR_WIDTH + 1] = "", left[32] = "", line[160];
    memset(cells, '-', BAR_WIDTH);
    memset(cells, '#', done * BAR_WIDTH / total);
    if (done > 0) {
        double elapsed = bar->last_drawn - bar->start;
        unsigned seconds = (unsigned)(elapsed * (double)(total - done) / (double)done) + 1;
        snprintf(left, sizeof left, ", %u:%02u left", seconds / 60, seconds % 60);
    }
    snprintf(line, sizeof line, "compiling %.24s [%s] %3zu%%%s", basename(bar->path), cells,
             done * 100 / total, left);
    /* A line that wrapped could not be drawn over. */
    fprintf(stderr, "\r%.*s" ERASE_REST, columns() - 1, line);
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
    return !signals_caught();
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
        fputs("\r" ERASE_REST, stderr);
    return ok || signals_caught();
}
