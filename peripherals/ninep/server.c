/* The wire format of 9P, and the way from a message to its handler. */
#include "peripherals/ninep/call.h"

#include "base/bits.h"

#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum { RLERROR = 7, ERROR_SIZE = NINEP_HEADER + 4, SMALLEST_MESSAGE = 4096 };
enum { QID_DIRECTORY = 0x80, QID_LINK = 0x02 };

struct ninep *ninep_open(const struct ninep_config *config, struct tactus_error *error)
{
    struct ninep *server = calloc(1, sizeof *server);
    struct rlimit files = { 0 };
    if (!server) {
        tactus_fail(error, "out of memory");
        return NULL;
    }
    server->config = *config;
    server->message_size = SMALLEST_MESSAGE;
    /* Half is left for the rest of the process. */
    getrlimit(RLIMIT_NOFILE, &files);
    files.rlim_cur = max_u64(files.rlim_cur, min_u64(files.rlim_max, 2 * MOST_FIDS));
    if (setrlimit(RLIMIT_NOFILE, &files) != 0)
        getrlimit(RLIMIT_NOFILE, &files);
    server->most_files = (unsigned)min_u64(files.rlim_cur / 2, MOST_FIDS);
    server->root = folder_open_root(config->folder, error);
    if (server->root >= 0 &&
        (nodes_init(&server->nodes, config->first_date_ns) || tactus_fail(error, "out of memory")))
        return server;
    ninep_close(server);
    return NULL;
}

void ninep_close(struct ninep *server)
{
    if (!server)
        return;
    ninep_end_session(server);
    nodes_free(&server->nodes);
    if (server->root >= 0)
        close(server->root);
    free(server);
}

bool call_check(struct call *call, long result)
{
    if (result < 0 && !call->error)
        call->error = (int)result;
    return !call->error;
}

bool call_check_host(struct call *call, long result)
{
    return call_check(call, result < 0 ? -errno : 0);
}

bool call_may_change(struct call *call)
{
    if (!call_check(call, call->server->config.read_only ? -EROFS : 0))
        return false;
    call->server->changed = call->server->snapshotted;
    return true;
}

static void take_bytes(struct call *call, void *bytes, size_t size)
{
    if (call_check(call, size > (size_t)(call->in_end - call->in) ? -EPROTO : 0)) {
        memcpy(bytes, call->in, size);
        call->in += size;
    }
}

uint64_t take_number(struct call *call, size_t size)
{
    uint64_t value = 0;
    take_bytes(call, &value, size);
    return value;
}

void take_text(struct call *call, char *text, size_t capacity)
{
    size_t length = take_number(call, 2);
    call_check(call, length >= capacity ? -ENAMETOOLONG : 0);
    take_bytes(call, text, length);
    call_check(call, !call->error && memchr(text, '\0', length) ? -EINVAL : 0);
    text[call->error ? 0 : length] = '\0';
}

void take_name(struct call *call, char name[NAME_MAX + 1])
{
    take_text(call, name, NAME_MAX + 1);
    if (!name[0] || strchr(name, '/') || strcmp(name, ".") == 0 || strcmp(name, "..") == 0)
        call_check(call, -EINVAL);
}

struct fid *take_fid(struct call *call)
{
    struct fid *fid = fid_find(call->server, (uint32_t)take_number(call, 4));
    return call_check(call, fid ? 0 : -EBADF) ? fid : NULL;
}

static void put_bytes(struct call *call, const void *bytes, size_t size)
{
    if (call_check(call, size > (size_t)(call->out_end - call->out) ? -EMSGSIZE : 0))
        call->out = mempcpy(call->out, bytes, size);
}

void put_number(struct call *call, size_t size, uint64_t value)
{
    put_bytes(call, &value, size);
}

void put_text(struct call *call, const char *text)
{
    put_number(call, 2, strlen(text));
    put_bytes(call, text, strlen(text));
}

/* Linux caches no file whose version is zero, and takes another version for another file. */
void put_qid(struct call *call, uint32_t node, mode_t mode)
{
    put_number(call, 1, S_ISDIR(mode) ? QID_DIRECTORY : S_ISLNK(mode) ? QID_LINK : 0);
    put_number(call, 4, 1);
    put_number(call, 8, call->error ? 0 : call->server->nodes.all[node].original + 1);
}

static void serve_version(struct call *call)
{
    char version[NAME_MAX + 1];
    uint64_t size = min_u64(take_number(call, 4), NINEP_LARGEST_MESSAGE);
    take_text(call, version, sizeof version);
    if (!call_check(call, size < SMALLEST_MESSAGE ? -EINVAL : 0))
        return;
    ninep_end_session(call->server);
    call->server->message_size = (uint32_t)size;
    put_number(call, 4, size);
    put_text(call, strcmp(version, "9P2000.L") == 0 ? version : "unknown");
}

/* Every earlier request has been answered, so there is nothing to cancel. */
static void serve_flush(struct call *call)
{
    take_number(call, 2);
}

/* By the type of the request. Authentication and extended attributes are not supported. */
static handler *const handlers[UINT8_MAX + 1] = {
    [8] = serve_statfs,    [12] = serve_lopen,    [14] = serve_lcreate,  [16] = serve_symlink,
    [18] = serve_mknod,    [20] = serve_rename,   [22] = serve_readlink, [24] = serve_getattr,
    [26] = serve_setattr,  [40] = serve_readdir,  [50] = serve_fsync,    [52] = serve_lock,
    [54] = serve_getlock,  [70] = serve_link,     [72] = serve_mkdir,    [74] = serve_renameat,
    [76] = serve_unlinkat, [100] = serve_version, [104] = serve_attach,  [108] = serve_flush,
    [110] = serve_walk,    [116] = serve_read,    [118] = serve_write,   [120] = serve_clunk,
    [122] = serve_remove,
};

size_t ninep_serve(struct ninep *server, const uint8_t *message, size_t size, uint8_t *reply,
                   size_t room, uint64_t date_ns)
{
    uint8_t *end = reply + min_u64(room, server->message_size);
    struct call call = { server, message, message + size, reply + NINEP_HEADER, end, date_ns };
    uint64_t stated = take_number(&call, 4), type = take_number(&call, 1);
    uint64_t tag = take_number(&call, 2);
    if (call_check(&call, stated < NINEP_HEADER || stated > size ? -EPROTO : 0) &&
        call_check(&call, handlers[type] ? 0 : -EOPNOTSUPP)) {
        call.in_end = message + stated;
        handlers[type](&call);
    }

    struct call head = { .out = reply, .out_end = end };
    size_t reply_size = call.error ? ERROR_SIZE : (size_t)(call.out - reply);
    put_number(&head, 4, reply_size);
    put_number(&head, 1, call.error ? RLERROR : type + 1);
    put_number(&head, 2, tag);
    if (call.error)
        put_number(&head, 4, (uint64_t)-call.error);
    return head.error ? 0 : reply_size;
}

void ninep_checkpoint(struct ninep *server, struct tactus_state *saved)
{
    if (tactus_state_purpose(saved) == TACTUS_STATE_SNAPSHOT) {
        server->snapshotted = true;
        if (server->changed)
            tactus_state_fail(saved, "%s: the guest's changes to the folder cannot be undone",
                              server->config.folder);
    }
    TACTUS_STATE_UP_TO(saved, "message_size", server->message_size, NINEP_LARGEST_MESSAGE);
    tactus_state_require(saved, "message_size", server->message_size >= SMALLEST_MESSAGE);
    nodes_checkpoint(&server->nodes, saved);
    fids_checkpoint(server, saved);
}
