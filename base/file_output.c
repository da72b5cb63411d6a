/* Writes through a rename, and remembers why a write failed. */
#include "base/file.h"

#include "base/interruption.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

enum { MOST_STALLS = 3 };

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
