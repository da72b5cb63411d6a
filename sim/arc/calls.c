/*
 * The calls that a bare ARC program makes to the host, as newlib's nSIM port makes them: `trap0`
 * with the number in r8, arguments from r0, and in r0 the result or a negative errno.
 */
#include "sim/arc/arc.h"

#include "base/bits.h"
#include "sim/host_call.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>

enum {
    CALL_EXIT = 1,
    CALL_READ = 3,
    CALL_WRITE = 4,
    CALL_OPEN = 5,
    CALL_CLOSE = 6,
    CALL_UNLINK = 10,
    CALL_TIME = 13,
    CALL_SEEK = 19,
    CALL_TIMES = 43,
    CALL_TIME_OF_DAY = 78,
    CALL_STAT = 106,
    CALL_FSTAT = 108,
    CALL_ARGUMENT_COUNT = 1000,
    CALL_ARGUMENT_SIZE = 1001,
    CALL_ARGUMENT = 1002,
};

struct call {
    struct host_call host;
    bool big_endian;
    uint32_t arguments[3];
};

/* A null pointer asks for nothing. */
static int put_words(const struct call *call, uint32_t address, uint32_t *words, size_t count)
{
    for (size_t i = 0; call->big_endian && i < count; i++)
        words[i] = __builtin_bswap32(words[i]);
    return address ? host_call_put(&call->host, address, words, count * sizeof *words) : 0;
}

static int open_flags(uint32_t flags)
{
    return (int)(flags & O_ACCMODE) | (flags & 0x040 ? O_CREAT : 0) | (flags & 0x080 ? O_EXCL : 0) |
           (flags & 0x200 ? O_TRUNC : 0) | (flags & 0x400 ? O_APPEND : 0);
}

/* Of sixteen words, the third begins with the mode and the count of links. */
static int put_status(const struct call *call, unsigned descriptor)
{
    enum { MODE = 2, SIZE = 5, BLOCK_SIZE, WORDS = 16 };
    struct host_status status;
    int failure = host_status(call->host.files, descriptor, &status);
    if (failure)
        return failure;
    uint32_t mode = status.type | 0666;
    uint32_t words[WORDS] = { [MODE] = call->big_endian ? mode << 16 | 1 : mode | 1 << 16,
                              [SIZE] = (uint32_t)min_u64(status.size, INT32_MAX),
                              [BLOCK_SIZE] = 4096 };
    return put_words(call, call->arguments[1], words, WORDS);
}

static int call_with_path(const struct call *call, uint32_t number)
{
    char path[PATH_MAX];
    size_t size = host_call_get(&call->host, call->arguments[0], path, sizeof path);
    if (!memchr(path, 0, size))
        return size == sizeof path ? -ENAMETOOLONG : -EFAULT;
    if (number == CALL_UNLINK)
        return host_unlink(call->host.files, path);
    if (number == CALL_OPEN)
        return host_open(call->host.files, path, open_flags(call->arguments[1]));
    int descriptor = host_open(call->host.files, path, O_RDONLY);
    if (descriptor < 0)
        return descriptor;
    int result = put_status(call, (unsigned)descriptor);
    host_close(call->host.files, (unsigned)descriptor);
    return result;
}

/* All times are simulated, from the start of 1970. `times` counts milliseconds, as newlib does. */
static int64_t tell_time(const struct call *call, uint32_t number)
{
    uint64_t microseconds = host_call_microseconds(&call->host);
    uint32_t first = (uint32_t)(microseconds / (number == CALL_TIMES ? 1000 : 1000000));
    uint32_t words[4] = { first, number == CALL_TIME_OF_DAY ? microseconds % 1000000 : 0 };
    size_t count = number == CALL_TIME ? 1 : number == CALL_TIME_OF_DAY ? 2 : 4;
    int failure = put_words(call, call->arguments[0], words, count);
    return failure || number == CALL_TIME_OF_DAY ? (int64_t)failure : first;
}

static int64_t tell_argument(const struct call *call, uint32_t number)
{
    const char *text;
    unsigned count = 0;
    while (number == CALL_ARGUMENT_COUNT && host_argument(call->host.files, count, &text))
        count++;
    if (number == CALL_ARGUMENT_COUNT)
        return count;
    size_t length = host_argument(call->host.files, call->arguments[0], &text);
    if (!length || number == CALL_ARGUMENT_SIZE)
        return length ? (int64_t)length + 1 : -EINVAL;
    int failure = host_call_put(&call->host, call->arguments[1], text, length);
    return failure ? failure : host_call_put(&call->host, call->arguments[1] + length, "", 1);
}

static int64_t serve(const struct call *call, uint32_t number, struct cpu *cpu)
{
    const uint32_t *arguments = call->arguments;
    switch (number) {
    case CALL_EXIT: cpu_halt(cpu); return arguments[0];
    case CALL_READ:
        return host_call_transfer(&call->host, arguments[0], arguments[1], arguments[2], false);
    case CALL_WRITE:
        return host_call_transfer(&call->host, arguments[0], arguments[1], arguments[2], true);
    case CALL_CLOSE: return host_close(call->host.files, arguments[0]);
    case CALL_SEEK: {
        int64_t offset =
            host_seek(call->host.files, arguments[0], (int32_t)arguments[1], (int)arguments[2]);
        return offset > INT32_MAX ? -EOVERFLOW : offset;
    }
    case CALL_FSTAT: return put_status(call, arguments[0]);
    case CALL_STAT: /* newlib's fstat makes this call too, with a descriptor for the path */
        return arguments[0] < HOST_DESCRIPTORS ? put_status(call, arguments[0])
                                               : call_with_path(call, number);
    case CALL_OPEN:
    case CALL_UNLINK: return call_with_path(call, number);
    case CALL_TIME:
    case CALL_TIMES:
    case CALL_TIME_OF_DAY: return tell_time(call, number);
    case CALL_ARGUMENT_COUNT:
    case CALL_ARGUMENT_SIZE:
    case CALL_ARGUMENT: return tell_argument(call, number);
    default: return -ENOSYS;
    }
}

bool arc_call_host(void *system, struct cpu *cpu)
{
    struct call call = { host_call_begin(system, cpu, SPACE_VIRTUAL) };
    call.big_endian =
        component_number(call.host.system->platform->processors[call.host.core], "endian");
    for (unsigned i = 0; i < COUNT_OF(call.arguments); i++)
        call.arguments[i] = (uint32_t)cpu_register(cpu, ARC_R0 + i);
    int64_t result = serve(&call, (uint32_t)cpu_register(cpu, ARC_R0 + 8), cpu);
    if (result != -EAGAIN)
        cpu_set_register(cpu, ARC_R0, (uint64_t)result);
    return result != -EAGAIN;
}
