/* The progress bar. */
#include "cli/cli.h"

#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define ERASE_REST "\033[K"

enum { BAR_WIDTH = 24, USUAL_COLUMNS = 80 };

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
