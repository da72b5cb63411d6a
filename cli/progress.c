/* The progress bar, and its use for compiling ahead, with Ctrl-C while that lasts. */
#include "cli/cli.h"

#include "base/bits.h"
#include "base/host_time.h"
#include "base/interruption.h"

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

struct progress_line progress_describe(const char *label, size_t done, size_t total,
                                       double elapsed_seconds)
{
    struct progress_line line;
    char cells[BAR_WIDTH + 1] = "", left[32] = "";
    memset(cells, '-', BAR_WIDTH);
    memset(cells, '#', done * BAR_WIDTH / total);
    if (done > 0) {
        unsigned seconds = (unsigned)(elapsed_seconds * (double)(total - done) / (double)done) + 1;
        if (seconds < 3600)
            snprintf(left, sizeof left, ", %u:%02u left", seconds / 60, seconds % 60);
        else
            snprintf(left, sizeof left, ", %u:%02u:%02u left", seconds / 3600, seconds / 60 % 60,
                     seconds % 60);
    }
    snprintf(line.text, sizeof line.text, "%s [%s] %3zu%%%s", label, cells, done * 100 / total,
             left);
    return line;
}

void progress_draw(const struct progress_line *line)
{
    /* A line that wrapped could not be drawn over. */
    fprintf(stderr, "\r%.*s" ERASE_REST, columns() - 1, line->text);
}

void progress_erase(void)
{
    fputs("\r" ERASE_REST, stderr);
}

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
