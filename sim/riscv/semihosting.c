/*
 * RISC-V semihosting, whose operations are Arm's: the number is in a0, and a1 mostly points to a
 * block of arguments that are as wide as registers. The result goes to a0.
 */
#include "sim/riscv/riscv.h"

#include "base/bits.h"
#include "sim/host_call.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>

enum operation {
    SYS_OPEN = 0x01,
    SYS_CLOSE = 0x02,
    SYS_WRITEC = 0x03,
    SYS_WRITE0 = 0x04,
    SYS_WRITE = 0x05,
    SYS_READ = 0x06,
    SYS_READC = 0x07,
    SYS_ISERROR = 0x08,
    SYS_ISTTY = 0x09,
    SYS_SEEK = 0x0a,
    SYS_FLEN = 0x0c,
    SYS_TMPNAM = 0x0d,
    SYS_REMOVE = 0x0e,
    SYS_RENAME = 0x0f,
    SYS_CLOCK = 0x10,
    SYS_TIME = 0x11,
    SYS_ERRNO = 0x13,
    SYS_GET_CMDLINE = 0x15,
    SYS_HEAPINFO = 0x16,
    SYS_EXIT = 0x18,
    SYS_EXIT_EXTENDED = 0x20,
    SYS_ELAPSED = 0x30,
    SYS_TICKFREQ = 0x31,
};

static const uint8_t argument_counts[] = {
    [SYS_OPEN] = 3,     [SYS_CLOSE] = 1,         [SYS_WRITE] = 3,  [SYS_READ] = 3,
    [SYS_ISERROR] = 1,  [SYS_ISTTY] = 1,         [SYS_SEEK] = 2,   [SYS_FLEN] = 1,
    [SYS_TMPNAM] = 3,   [SYS_REMOVE] = 2,        [SYS_RENAME] = 4, [SYS_GET_CMDLINE] = 2,
    [SYS_HEAPINFO] = 1, [SYS_EXIT_EXTENDED] = 2,
};

enum { CONSOLE = 1, CONSOLE_HANDLE = HOST_DESCRIPTORS, FEATURES_HANDLE };
enum { APPLICATION_EXIT = 0x20026, LONGEST_STRING = 1 << 20 };
enum { TICKS_PER_SECOND = 1000000 }; /* picolibc's clock() takes them for CLOCKS_PER_SEC */

/* SYS_EXIT_EXTENDED works, and ":tt" can be opened for appending. */
static const uint8_t features[] = { 'S', 'H', 'F', 'B', 3 };

struct call {
    struct host_call host;
    struct host_notes *notes;
    struct cpu *cpu;
    unsigned width; /* of a register, in bytes */
    uint64_t block, arguments[4];
};

static bool get_arguments(struct call *call, unsigned count)
{
    for (uint64_t i = 0; i < count; i++)
        if (host_call_get(&call->host, call->block + i * call->width, &call->arguments[i],
                          call->width) != call->width)
            return false;
    return true;
}

static unsigned descriptor_of(const struct call *call)
{
    uint64_t handle = call->arguments[0];
    return handle == CONSOLE_HANDLE ? CONSOLE : (unsigned)min_u64(handle, UINT_MAX);
}

/* In the numbers of newlib and picolibc, which are Linux's only up to ERANGE. */
static void note_error(const struct call *call, int64_t result)
{
    static const uint8_t numbers[] = {
        [ENOSYS] = 88, [ENOTEMPTY] = 90, [ENAMETOOLONG] = 91, [ELOOP] = 92, [EDQUOT] = ENOSPC,
    };
    uint64_t error = (uint64_t)-result;
    if (error > ERANGE)
        error = error < COUNT_OF(numbers) && numbers[error] ? numbers[error] : EIO;
    call->notes->error = (uint8_t)error;
}

static int get_path(const struct call *call, uint64_t address, uint64_t length, char path[PATH_MAX])
{
    if (length >= PATH_MAX)
        return -ENAMETOOLONG;
    path[length] = 0;
    return host_call_get(&call->host, address, path, length) == length ? 0 : -EFAULT;
}

/* The modes are fopen's r, r+, w, w+, a and a+, each without and with b. */
static int open_file(const struct call *call, const char *path, uint64_t mode)
{
    static const int flags[] = {
        O_RDONLY,
        O_RDWR,
        O_WRONLY | O_CREAT | O_TRUNC,
        O_RDWR | O_CREAT | O_TRUNC,
        O_WRONLY | O_CREAT | O_APPEND,
        O_RDWR | O_CREAT | O_APPEND,
    };
    if (mode / 2 >= COUNT_OF(flags))
        return -EINVAL;
    if (strcmp(path, ":tt") == 0)
        return CONSOLE_HANDLE;
    if (strcmp(path, ":semihosting-features") != 0)
        return host_open(call->host.files, path, flags[mode / 2]);
    call->notes->position = 0;
    return flags[mode / 2] == O_RDONLY ? FEATURES_HANDLE : -EACCES;
}

static int call_with_path(const struct call *call, enum operation operation)
{
    const uint64_t *arguments = call->arguments;
    char path[PATH_MAX], new_path[PATH_MAX];
    int failure = get_path(call, arguments[0], arguments[operation == SYS_OPEN ? 2 : 1], path);
    if (!failure && operation == SYS_RENAME)
        failure = get_path(call, arguments[2], arguments[3], new_path);
    if (failure)
        return failure;
    if (operation == SYS_OPEN)
        return open_file(call, path, arguments[1]);
    return operation == SYS_REMOVE ? host_unlink(call->host.files, path)
                                   : host_rename(call->host.files, path, new_path);
}

static int64_t read_features(const struct call *call)
{
    size_t first = min_u64(call->notes->position, sizeof features);
    size_t size = min_u64(call->arguments[2], sizeof features - first);
    call->notes->position = (uint8_t)(first + size);
    return host_call_put(&call->host, call->arguments[1], features + first, size) ?: (int64_t)size;
}

/* The result is how many bytes were not moved, even after a failure. */
static int64_t transfer(const struct call *call, bool writes)
{
    uint64_t size = min_u64(call->arguments[2], INT64_MAX);
    int64_t moved = !writes && call->arguments[0] == FEATURES_HANDLE
                        ? read_features(call)
                        : host_call_transfer(&call->host, descriptor_of(call), call->arguments[1],
                                             size, writes);
    if (moved == -EAGAIN)
        return moved;
    if (moved < 0)
        note_error(call, moved);
    return (int64_t)size - (moved < 0 ? 0 : moved);
}

static int64_t write_string(const struct call *call)
{
    uint64_t length = 0;
    for (char each; length < LONGEST_STRING; length++)
        if (!host_call_get(&call->host, call->block + length, &each, 1) || !each)
            break;
    return host_call_transfer(&call->host, CONSOLE, call->block, length, true);
}

static int read_character(const struct call *call)
{
    uint8_t byte;
    ssize_t count = host_read(call->host.files, CONSOLE, &byte, 1);
    return count == 1 ? byte : count < 0 ? (int)count : -EIO;
}

static int64_t seek(const struct call *call)
{
    if (call->arguments[0] == FEATURES_HANDLE) {
        call->notes->position = (uint8_t)min_u64(call->arguments[1], sizeof features);
        return 0;
    }
    int64_t offset =
        host_seek(call->host.files, descriptor_of(call), (int64_t)call->arguments[1], SEEK_SET);
    return offset < 0 ? offset : 0;
}

static int64_t tell_of_file(const struct call *call, enum operation operation)
{
    struct host_status status = { S_IFREG, sizeof features };
    int failure = call->arguments[0] == FEATURES_HANDLE
                      ? 0
                      : host_status(call->host.files, descriptor_of(call), &status);
    if (failure)
        return failure;
    if (operation == SYS_ISTTY)
        return status.type == S_IFCHR;
    return status.size >> (8 * call->width - 1) ? -EFBIG : (int64_t)status.size;
}

static int put_text(const struct call *call, const char *text, uint64_t room)
{
    size_t size = strlen(text) + 1;
    return size > room ? -E2BIG : host_call_put(&call->host, call->arguments[0], text, size);
}

static int tell_temporary_name(const struct call *call)
{
    char name[32];
    snprintf(name, sizeof name, "temporary-%u", (uint8_t)call->arguments[1]);
    return put_text(call, name, call->arguments[2]);
}

/* Without the program's name: picolibc supplies one of its own. */
static int tell_command_line(const struct call *call)
{
    const char *text = host_command_line(call->host.files);
    uint64_t length = strlen(text);
    return put_text(call, text, call->arguments[1])
               ?: host_call_put(&call->host, call->block + call->width, &length, call->width);
}

/* Zeros leave the heap and the stack where the program was linked to have them. */
static int tell_heap(const struct call *call)
{
    static const uint64_t unknown[4];
    uint64_t address = call->arguments[0];
    return address ? host_call_put(&call->host, address, unknown, (size_t)4 * call->width) : 0;
}

static int64_t end_run(const struct call *call, uint64_t reason, uint64_t code)
{
    riscv_exit(call->cpu, reason == APPLICATION_EXIT ? (int)code : 1);
    return 0;
}

/* A failure is a negative errno. */
static int64_t serve(struct call *call, uint64_t operation)
{
    const uint64_t *arguments = call->arguments;
    if (operation == SYS_EXIT && call->width == 8)
        operation = SYS_EXIT_EXTENDED;
    if (operation < COUNT_OF(argument_counts) && !get_arguments(call, argument_counts[operation]))
        return -EFAULT;
    uint64_t ticks = host_call_microseconds(&call->host);
    switch (operation) {
    case SYS_OPEN:
    case SYS_REMOVE:
    case SYS_RENAME: return call_with_path(call, operation);
    case SYS_CLOSE:
        return arguments[0] == FEATURES_HANDLE ? 0
                                               : host_close(call->host.files, descriptor_of(call));
    case SYS_WRITEC: return host_call_transfer(&call->host, CONSOLE, call->block, 1, true);
    case SYS_WRITE0: return write_string(call);
    case SYS_WRITE: return transfer(call, true);
    case SYS_READ: return transfer(call, false);
    case SYS_READC: return read_character(call);
    case SYS_ISERROR: return sign_extend(arguments[0], 8 * call->width) < 0;
    case SYS_ISTTY:
    case SYS_FLEN: return tell_of_file(call, operation);
    case SYS_SEEK: return seek(call);
    case SYS_TMPNAM: return tell_temporary_name(call);
    case SYS_CLOCK: return (int64_t)(ticks / (TICKS_PER_SECOND / 100));
    case SYS_TIME: return (int64_t)(START_OF_2025 + ticks / TICKS_PER_SECOND);
    case SYS_ELAPSED: return host_call_put(&call->host, call->block, &ticks, sizeof ticks);
    case SYS_TICKFREQ: return TICKS_PER_SECOND;
    case SYS_ERRNO: return call->notes->error;
    case SYS_GET_CMDLINE: return tell_command_line(call);
    case SYS_HEAPINFO: return tell_heap(call);
    case SYS_EXIT: return end_run(call, call->block, 0);
    case SYS_EXIT_EXTENDED: return end_run(call, arguments[0], arguments[1]);
    default: return -ENOSYS; /* SYS_SYSTEM too: a guest runs nothing on the host */
    }
}

bool riscv_semihost(void *system, struct cpu *cpu)
{
    struct call call = { host_call_begin(system, cpu, SPACE_VIRTUAL), .cpu = cpu,
                         .width = riscv_xlen(cpu) / 8, .block = cpu_register(cpu, RISCV_A1) };
    call.notes = host_notes(call.host.files);
    int64_t result = serve(&call, (uint32_t)cpu_register(cpu, RISCV_A0));
    if (result == -EAGAIN)
        return false;
    if (result < 0)
        note_error(&call, result);
    cpu_set_register(cpu, RISCV_A0, result < 0 ? UINT64_MAX : (uint64_t)result);
    return true;
}
