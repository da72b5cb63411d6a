/* The messages about a file's contents and attributes. */
#include "peripherals/ninep/call.h"

#include "base/bits.h"

#include <string.h>
#include <unistd.h>

enum { BLOCK_SIZE = 4096, SECTOR_SIZE = 512, NANOSECONDS = 1000000000 };
enum { BASIC_ATTRIBUTES = 0x7ff, UNLOCKED = 2, V9FS_MAGIC = 0x01021997 };
enum { SET_MODE = 1, SET_SIZE = 8, SET_ACCESSED = 0x10, SET_MODIFIED = 0x20 };
enum { ACCESSED_IS_GIVEN = 0x80, MODIFIED_IS_GIVEN = 0x100 };

void serve_lopen(struct call *call)
{
    struct fid *fid = take_fid(call);
    uint32_t flags = (uint32_t)take_number(call, 4);
    bool truncates = flags & OPEN_TRUNCATE;
    struct stat status;
    if (!fid || !call_check(call, fid->is_open ? -EBADF : 0) ||
        !call_status(call, fid->node, NULL, &status) || (truncates && !call_may_change(call)))
        return;
    fid->flags = flags;
    if (S_ISDIR(status.st_mode))
        fid->is_open = true;
    else if (fid_open(call, fid, NULL, truncates ? O_TRUNC : 0) && truncates)
        call_touch(call, fid->node);
    put_qid(call, fid->node, status.st_mode);
    put_number(call, 4, 0); /* no limit on a transfer but the message's */
}

void serve_read(struct call *call)
{
    int file = fid_file(call, take_fid(call));
    uint64_t offset = take_number(call, 8), size = take_number(call, 4);
    put_number(call, 4, 0);
    if (call->error)
        return;
    size = min_u64(size, (uint64_t)(call->out_end - call->out));
    ssize_t count = pread(file, call->out, size, (off_t)offset);
    if (!call_check_host(call, count))
        return;
    call->out -= 4;
    put_number(call, 4, (uint64_t)count);
    call->out += count;
}

void serve_write(struct call *call)
{
    struct fid *fid = take_fid(call);
    int file = fid_file(call, fid);
    uint64_t offset = take_number(call, 8), size = take_number(call, 4);
    call_check(call, size > (uint64_t)(call->in_end - call->in) ? -EPROTO : 0);
    if (!fid || !call_may_change(call))
        return;
    ssize_t count = pwrite(file, call->in, size, (off_t)offset);
    if (call_check_host(call, count))
        call_touch(call, fid->node);
    put_number(call, 4, (uint64_t)count);
}

void serve_fsync(struct call *call)
{
    int file = fid_file(call, take_fid(call));
    if (file >= 0)
        call_check_host(call, fsync(file));
}

void serve_clunk(struct call *call)
{
    struct fid *fid = take_fid(call);
    if (fid)
        fid_drop(call->server, fid);
}

void serve_readlink(struct call *call)
{
    const struct fid *fid = take_fid(call);
    struct folder_entry entry;
    char target[PATH_MAX] = "";
    if (!fid || !call_locate(call, fid->node, NULL, &entry))
        return;
    call_check_host(call, readlinkat(entry.directory, entry.name, target, sizeof target - 1));
    close(entry.directory);
    put_text(call, target);
}

/* A file that has been removed can still be reached through any fid that has it open. */
static int open_file_of(const struct ninep *server, const struct fid *fid)
{
    if (fid->file >= 0 || fid->node == ROOT_NODE || server->nodes.all[fid->node].parent != NO_NODE)
        return fid->file;
    for (uint32_t i = 0; i < server->fid_count; i++)
        if (server->fids[i].node == fid->node && server->fids[i].file >= 0)
            return server->fids[i].file;
    return -1;
}

static struct node *dates_of(const struct call *call, const struct fid *fid)
{
    struct node *all = call->server->nodes.all;
    return &all[all[fid->node].original];
}

static struct timespec time_of(uint64_t date_ns)
{
    return (struct timespec){ (time_t)(date_ns / NANOSECONDS), (long)(date_ns % NANOSECONDS) };
}

static void put_date(struct call *call, struct timespec host, uint64_t date_ns)
{
    struct timespec time = call->server->config.host_time ? host : time_of(date_ns);
    put_number(call, 8, (uint64_t)time.tv_sec);
    put_number(call, 8, (uint64_t)time.tv_nsec);
}

/* What a host's file system chooses for itself, such as a directory's size, is not shown. */
void serve_getattr(struct call *call)
{
    const struct fid *fid = take_fid(call);
    struct stat status;
    int file = fid ? open_file_of(call->server, fid) : -1;
    if (!fid || !(file >= 0 ? call_check_host(call, fstat(file, &status))
                            : call_status(call, fid->node, NULL, &status)))
        return;
    bool is_directory = S_ISDIR(status.st_mode);
    uint64_t size = is_directory ? BLOCK_SIZE : (uint64_t)status.st_size;
    put_number(call, 8, BASIC_ATTRIBUTES);
    put_qid(call, fid->node, status.st_mode);
    put_number(call, 4, status.st_mode);
    put_number(call, 8, 0); /* user and group */
    put_number(call, 8, is_directory ? 1 : status.st_nlink);
    put_number(call, 8, status.st_rdev);
    put_number(call, 8, size);
    put_number(call, 8, BLOCK_SIZE);
    put_number(call, 8, (size + SECTOR_SIZE - 1) / SECTOR_SIZE);
    put_date(call, status.st_atim, dates_of(call, fid)->accessed_ns);
    put_date(call, status.st_mtim, dates_of(call, fid)->modified_ns);
    put_date(call, status.st_ctim, dates_of(call, fid)->changed_ns);
    for (int reserved = 0; reserved < 4; reserved++)
        put_number(call, 8, 0);
}

/* Gives the date as the host is to set it. */
static struct timespec take_date(struct call *call, bool is_set, bool is_given, uint64_t *date_ns)
{
    uint64_t seconds = take_number(call, 8), nanoseconds = take_number(call, 8) % NANOSECONDS;
    seconds = (int64_t)seconds < 0 ? 0 : min_u64(seconds, UINT64_MAX / NANOSECONDS - 1);
    if (!is_set)
        return (struct timespec){ .tv_nsec = UTIME_OMIT };
    *date_ns = is_given ? seconds * NANOSECONDS + nanoseconds : call->date_ns;
    return is_given ? time_of(*date_ns) : (struct timespec){ .tv_nsec = UTIME_NOW };
}

static void resize(struct call *call, const struct fid *fid, uint64_t size)
{
    struct fid writer = { .node = fid->node, .flags = O_WRONLY };
    int file = open_file_of(call->server, fid);
    if (file >= 0 && ftruncate(file, (off_t)size) == 0)
        return;
    if (fid_open(call, &writer, NULL, 0)) {
        call_check_host(call, ftruncate(writer.file, (off_t)size));
        close(writer.file);
        call->server->files--;
    }
}

/* A change of owner succeeds and does nothing, so that programs that copy owners work. */
void serve_setattr(struct call *call)
{
    const struct fid *fid = take_fid(call);
    if (!fid)
        return;
    struct node dates = *dates_of(call, fid);
    uint64_t set = take_number(call, 4);
    mode_t mode = take_number(call, 4) & PERMISSIONS;
    take_number(call, 8);
    uint64_t size = take_number(call, 8);
    dates.changed_ns = call->date_ns;
    dates.modified_ns = set & SET_SIZE ? call->date_ns : dates.modified_ns;
    struct timespec times[2];
    times[0] = take_date(call, set & SET_ACCESSED, set & ACCESSED_IS_GIVEN, &dates.accessed_ns);
    times[1] = take_date(call, set & SET_MODIFIED, set & MODIFIED_IS_GIVEN, &dates.modified_ns);

    struct folder_entry entry = { -1 };
    int file = open_file_of(call->server, fid);
    if (!call_may_change(call) || (file < 0 && !call_locate(call, fid->node, NULL, &entry)))
        return;
    if (set & SET_SIZE)
        resize(call, fid, size);
    if ((set & SET_MODE) && !call->error)
        call_check_host(
            call, file >= 0 ? fchmod(file, mode)
                            : fchmodat(entry.directory, entry.name, mode, AT_SYMLINK_NOFOLLOW));
    if (!call->error)
        call_check_host(
            call, file >= 0 ? futimens(file, times)
                            : utimensat(entry.directory, entry.name, times, AT_SYMLINK_NOFOLLOW));
    if (file < 0)
        close(entry.directory);
    if (!call->error)
        *dates_of(call, fid) = dates;
}

/* The host's free space would make runs differ, so the folder always has half a terabyte. */
void serve_statfs(struct call *call)
{
    const uint64_t blocks = BIT(40) / BLOCK_SIZE;
    const uint64_t counts[] = { blocks, blocks / 2, blocks / 2, MOST_NODES, MOST_NODES / 2, 0 };
    take_fid(call);
    put_number(call, 4, V9FS_MAGIC);
    put_number(call, 4, BLOCK_SIZE);
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        put_number(call, 8, counts[i]);
    put_number(call, 4, NAME_MAX);
}

/* The guest's kernel keeps locks among its own processes. They do not reach the host's. */
void serve_lock(struct call *call)
{
    take_fid(call);
    put_number(call, 1, 0);
}

void serve_getlock(struct call *call)
{
    take_fid(call);
    take_number(call, 1);
    put_number(call, 1, UNLOCKED);
    put_number(call, 8, take_number(call, 8));
    put_number(call, 8, take_number(call, 8));
    put_number(call, 4, take_number(call, 4));
    put_text(call, "");
}
