/* Whole-file reads, which come to an end whatever the file is. */
#include "base/file.h"

#include "base/bits.h"
#include "base/pages.h"
#include "base/units.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool fail_with(int code, const char *path, struct tactus_error *error)
{
    return tactus_fail(error, "%s: %s", path, strerror(code));
}

/* What does not say how long it is may be endless, as /dev/zero is. */
static size_t limit_for(const struct stat *status, size_t limit)
{
    enum { DEVICE_LIMIT = 16 << 20, PIPE_LIMIT = 1 << 30 };
    if (S_ISREG(status->st_mode) || S_ISBLK(status->st_mode))
        return limit;
    return min_u64(limit, S_ISCHR(status->st_mode) ? DEVICE_LIMIT : PIPE_LIMIT);
}

/* Returns 0 or an errno value: EPIPE for a named pipe that nothing opens for writing. */
static int read_some(int descriptor, uint8_t *buffer, size_t *size)
{
    enum { WRITER_WAIT_MS = 2000 };
    for (;;) {
        int ready = poll(&(struct pollfd){ descriptor, POLLIN }, 1, WRITER_WAIT_MS);
        ssize_t count = ready < 0 ? -1 : read(descriptor, buffer, *size);
        if (count >= 0) {
            *size = (size_t)count;
            return ready || count ? 0 : EPIPE;
        }
        if (errno != EAGAIN)
            return errno;
    }
}

/* Returns 0 or an errno value. A pipe does not say how long it is, so the buffer grows. */
static int read_all(int descriptor, size_t *limit, struct bytes *contents)
{
    struct stat status;
    if (fstat(descriptor, &status) != 0)
        return errno;
    *limit = limit_for(&status, *limit);
    if ((uint64_t)status.st_size > *limit && S_ISREG(status.st_mode))
        return EFBIG;
    for (size_t capacity = 0; contents->size <= *limit;) {
        if (contents->size == capacity) {
            capacity =
                min_u64(max_u64(capacity * 2, (size_t)status.st_size + 4096) - 1, *limit) + 1;
            uint8_t *grown = realloc(contents->data, capacity);
            if (!grown)
                return ENOMEM;
            contents->data = grown;
            pages_prefer_huge(grown, capacity);
        }
        size_t count = capacity - contents->size;
        int code = read_some(descriptor, contents->data + contents->size, &count);
        if (code || count == 0) {
            contents->data[contents->size] = 0;
            return code;
        }
        contents->size += count;
    }
    return EFBIG;
}

bool file_read(const char *path, size_t limit, struct bytes *contents, struct tactus_error *error)
{
    *contents = (struct bytes){ 0 };
    int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (descriptor < 0)
        return fail_with(errno, path, error);
    int code = read_all(descriptor, &limit, contents);
    close(descriptor);
    if (code == 0)
        return true;
    free(contents->data);
    *contents = (struct bytes){ 0 };
    if (code == EFBIG)
        return tactus_fail(error, "%s: larger than the limit of %s", path,
                           quantity_format(QUANTITY_SIZE, limit).text);
    if (code == EPIPE)
        return tactus_fail(error, "%s: nothing writes to this pipe", path);
    return fail_with(code, path, error);
}
