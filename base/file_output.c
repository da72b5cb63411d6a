/* Writes through a rename, and remembers why a write failed. */
#include "base/file.h"

#include "base/interruption.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_STALLS = 3, BUFFER_BYTES = 64 << 10, PERMISSIONS = 0777 };

struct output_file {
    FILE *stream;
    int descriptor;
    int failure; /* the errno value of the first write that failed, or 0 */
    void (*on_failure)(void *context);
    void *context;
    char path[PATH_MAX];           /* as the user gave it */
    char target[PATH_MAX];         /* with symbolic links followed; empty when writing directly */
    char temporary[PATH_MAX + 48]; /* empty while the file has no name */
    char buffer[BUFFER_BYTES];
};

int file_write_fully(int descriptor, const void *data, size_t size)
{
    unsigned stalls = 0;
    for (const char *rest = data, *end = rest + size; rest < end;) {
        ssize_t written = write(descriptor, rest, (size_t)(end - rest));
        if (written >= 0) {
            rest += written;
            stalls = 0;
        } else if (errno == EAGAIN && poll(&(struct pollfd){ descriptor, POLLOUT }, 1, -1) > 0) {
            continue;
        } else if (errno != EINTR || (interruption_signal() && ++stalls == MOST_STALLS)) {
            return errno;
        }
    }
    return 0;
}

/* What was written is of no use after a failure, and other outputs may need its room. */
static ssize_t write_stream(void *cookie, const char *data, size_t size)
{
    struct output_file *file = cookie;
    if (file->failure)
        return 0;
    file->failure = file_write_fully(file->descriptor, data, size);
    if (!file->failure)
        return (ssize_t)size;
    if (file->target[0])
        (void)!ftruncate(file->descriptor, 0);
    if (file->on_failure)
        file->on_failure(file->context);
    return 0;
}

/* The descriptor of standard output or error if it is this file, or -1. */
static int find_standard_stream(const struct stat *status)
{
    for (int descriptor = STDOUT_FILENO; descriptor <= STDERR_FILENO; descriptor++) {
        struct stat stream;
        if (fstat(descriptor, &stream) == 0 && stream.st_dev == status->st_dev &&
            stream.st_ino == status->st_ino)
            return descriptor;
    }
    return -1;
}

static int folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash + 1 - path) : 0;
}

/* Names the open file, or makes one if there is none. */
static bool take_temporary_name(struct output_file *file)
{
    char link[32];
    snprintf(link, sizeof link, "/proc/self/fd/%d", file->descriptor);
    for (unsigned attempt = 0; attempt == 0 || errno == EEXIST; attempt++) {
        snprintf(file->temporary, sizeof file->temporary, "%.*stactus-%d-%u.tmp",
                 folder_length(file->target), file->target, (int)getpid(), attempt);
        if (file->descriptor >= 0
                ? linkat(AT_FDCWD, link, AT_FDCWD, file->temporary, AT_SYMLINK_FOLLOW) == 0
                : (file->descriptor =
                       open(file->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666)) >= 0)
            return true;
    }
    file->temporary[0] = '\0';
    return false;
}

/* Without a name if the host allows, so that a process that is killed leaves nothing behind. */
static bool open_beside_target(struct output_file *file)
{
    char folder[PATH_MAX + 1];
    snprintf(folder, sizeof folder, "%.*s.", folder_length(file->target), file->target);
    if (access("/proc/self/fd", F_OK) == 0)
        file->descriptor = open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
    return file->descriptor >= 0 || take_temporary_name(file);
}

static bool open_descriptor(struct output_file *file, const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0) {
        memcpy(file->target, file->path, sizeof file->target);
        return errno == ENOENT && path[0] && open_beside_target(file);
    }
    /* As with a redirected /dev/stdout: replacing or reopening the file would lose output. */
    int standard = find_standard_stream(&status);
    if (standard >= 0)
        file->descriptor = fcntl(standard, F_DUPFD_CLOEXEC, 0);
    else if (!S_ISREG(status.st_mode))
        file->descriptor = open(path, O_WRONLY | O_NOCTTY | O_CLOEXEC);
    else if (realpath(path, file->target) && open_beside_target(file))
        fchmod(file->descriptor, status.st_mode & PERMISSIONS);
    return file->descriptor >= 0;
}

static bool refuse(const char *path, int code, struct tactus_error *error)
{
    return tactus_fail(error, "%s: cannot write: %s", path,
                       code == EINTR ? "nothing is reading it" : strerror(code));
}

struct output_file *output_file_open(const char *path, struct tactus_error *error)
{
    struct output_file *file = calloc(1, sizeof *file);
    if (file) {
        snprintf(file->path, sizeof file->path, "%s", path);
        file->descriptor = -1;
        if (open_descriptor(file, path))
            file->stream = fopencookie(file, "w", (cookie_io_functions_t){ .write = write_stream });
    }
    if (!file || !file->stream) {
        refuse(path, errno, error);
        output_file_abandon(file);
        return NULL;
    }
    setvbuf(file->stream, file->buffer, isatty(file->descriptor) ? _IOLBF : _IOFBF, BUFFER_BYTES);
    return file;
}

bool output_file_try(const char *path, struct tactus_error *error)
{
    /* To open and close a named pipe would tell its reader that all has come. */
    struct stat status;
    if (stat(path, &status) == 0 && S_ISFIFO(status.st_mode))
        return access(path, W_OK) == 0 || refuse(path, errno, error);
    struct output_file *file = output_file_open(path, error);
    bool writable = file != NULL;
    output_file_abandon(file);
    return writable;
}

FILE *output_file_stream(const struct output_file *file)
{
    return file->stream;
}

void output_file_on_failure(struct output_file *file, void (*listener)(void *context),
                            void *context)
{
    if (!file)
        return;
    file->on_failure = listener;
    file->context = context;
}

/* Returns 0 or an errno value. A network's file system may report a full disk only on closing. */
static int put_in_place(struct output_file *file)
{
    fflush(file->stream);
    if (file->failure || !file->target[0])
        return file->failure;
    if (!file->temporary[0] && !take_temporary_name(file))
        return errno;
    int descriptor = file->descriptor;
    file->descriptor = -1;
    if (close(descriptor) != 0 || rename(file->temporary, file->target) != 0)
        return errno;
    file->temporary[0] = '\0';
    return 0;
}

bool output_file_commit(struct output_file *file, struct tactus_error *error)
{
    int code = put_in_place(file);
    bool ok = code == 0 || refuse(file->path, code, error);
    output_file_abandon(file);
    return ok;
}

void output_file_abandon(struct output_file *file)
{
    if (!file)
        return;
    file->on_failure = NULL;
    if (file->stream)
        fclose(file->stream);
    if (file->descriptor >= 0)
        close(file->descriptor);
    if (file->temporary[0])
        unlink(file->temporary);
    free(file);
}

bool file_write(const char *path, const void *data, size_t size, struct tactus_error *error)
{
    struct output_file *file = output_file_open(path, error);
    if (!file)
        return false;
    fwrite(data, 1, size, file->stream);
    return output_file_commit(file, error);
}
