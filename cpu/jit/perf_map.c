/* The format is that of Linux's tools/perf/Documentation/jit-interface.txt. */
#include "cpu/jit/perf_map.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Anyone can guess the name, and put there first a link, a pipe or a file of their own. */
static bool is_own_file(int file)
{
    struct stat status;
    return fstat(file, &status) == 0 && S_ISREG(status.st_mode) && status.st_uid == geteuid() &&
           status.st_nlink == 1;
}

FILE *perf_map_open(struct tactus_error *error)
{
    char path[40];
    snprintf(path, sizeof path, "/tmp/perf-%ld.map", (long)getpid());
    int file = open(path, O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC,
                    S_IRUSR | S_IWUSR);
    bool foreign = file >= 0 && !is_own_file(file);
    FILE *map = file < 0 || foreign ? NULL : fdopen(file, "a");
    if (map) {
        setvbuf(map, NULL, _IOLBF, 0); /* so that the lines of two cores do not mix */
        return map;
    }
    tactus_fail(error, "cannot write %s: %s", path,
                foreign ? "it is not a plain file of this user's" : strerror(errno));
    if (file >= 0)
        close(file);
    return NULL;
}

void perf_map_close(FILE *map)
{
    if (map)
        fclose(map);
}

void perf_map_add(FILE *map, const void *code, size_t size, const char *format, ...)
{
    if (!map || size == 0)
        return;
    char name[128];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(name, sizeof name, format, arguments);
    va_end(arguments);
    fprintf(map, "%" PRIxPTR " %zx %s\n", (uintptr_t)code, size, name);
}
