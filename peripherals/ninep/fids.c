/* The table of fids, and the host's files behind them. */
#include "peripherals/ninep/call.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The first fid whose number is not less. */
static struct fid *place_of(struct ninep *server, uint32_t number)
{
    uint32_t low = 0, high = server->fid_count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (server->fids[middle].number < number)
            low = middle + 1;
        else
            high = middle;
    }
    return &server->fids[low];
}

static size_t bytes_from(const struct ninep *server, const struct fid *fid)
{
    return (size_t)(server->fids + server->fid_count - fid) * sizeof *fid;
}

struct fid *fid_find(struct ninep *server, uint32_t number)
{
    struct fid *fid = place_of(server, number);
    return bytes_from(server, fid) && fid->number == number ? fid : NULL;
}

void fid_add(struct call *call, uint32_t number, uint32_t node)
{
    struct ninep *server = call->server;
    if (!call_check(call, fid_find(server, number) ? -EBADF : 0) ||
        !call_check(call, server->fid_count == MOST_FIDS ? -ENFILE : 0))
        return;
    struct fid *fid = place_of(server, number);
    memmove(fid + 1, fid, bytes_from(server, fid));
    *fid = (struct fid){ number, node, .file = -1 };
    server->fid_count++;
}

void fid_drop(struct ninep *server, struct fid *fid)
{
    if (fid->file >= 0) {
        close(fid->file);
        server->files--;
    }
    free(fid->listing);
    memmove(fid, fid + 1, bytes_from(server, fid + 1));
    server->fid_count--;
}

void ninep_end_session(struct ninep *server)
{
    while (server->fid_count > 0)
        fid_drop(server, &server->fids[server->fid_count - 1]);
}

bool fid_open(struct call *call, struct fid *fid, const char *name, int more_flags)
{
    struct ninep *server = call->server;
    char path[PATH_MAX];
    int flags = (int)(fid->flags & OPEN_ACCESS) | (fid->flags & OPEN_APPEND ? O_APPEND : 0) |
                (fid->flags & (OPEN_SYNC | OPEN_DATA_SYNC) ? O_SYNC : 0) | more_flags | O_NOFOLLOW;
    if (server->config.read_only && (fid->flags & OPEN_ACCESS) != O_RDONLY)
        return call_check(call, -EROFS);
    if (!call_check(call, server->files >= server->most_files ? -ENFILE : 0) ||
        !call_check(call, nodes_path(&server->nodes, fid->node, name, path)))
        return false;
    int file = folder_open(server->root, path, flags, S_IRUSR | S_IWUSR);
    if (!call_check(call, file))
        return false;
    fid->file = file;
    server->files++;
    return fid->is_open = true;
}

int fid_file(struct call *call, struct fid *fid)
{
    if (call->error || !call_check(call, fid->is_open ? 0 : -EBADF))
        return -1;
    return fid->file >= 0 || fid_open(call, fid, NULL, 0) ? fid->file : -1;
}

static void visit_listing(struct ninep *server, struct fid *fid, struct tactus_state *saved)
{
    if (tactus_state_restoring(saved) && !(fid->listing = calloc(fid->listed, sizeof(uint32_t))))
        tactus_state_fail(saved, "out of memory");
    tactus_state_enter(saved, "fid %u", fid->number);
    tactus_state_numbers(saved, "listing", fid->listing, sizeof(uint32_t), fid->listed,
                         sizeof(uint32_t), server->nodes.count - 1);
    tactus_state_leave(saved);
}

void fids_checkpoint(struct ninep *server, struct tactus_state *saved)
{
    struct fid *fids = server->fids;
    uint32_t count = server->fid_count;
    tactus_state_enter(saved, "fids");
    TACTUS_STATE_UP_TO(saved, "count", count, MOST_FIDS);
    if (tactus_state_restoring(saved)) {
        ninep_end_session(server);
        while (server->fid_count < count)
            fids[server->fid_count++] = (struct fid){ .file = -1 };
    }
    TACTUS_STATE_MEMBERS(saved, "number", fids, count, number, UINT32_MAX);
    TACTUS_STATE_MEMBERS(saved, "node", fids, count, node, server->nodes.count - 1);
    TACTUS_STATE_MEMBERS(saved, "is_open", fids, count, is_open, true);
    TACTUS_STATE_MEMBERS(saved, "flags", fids, count, flags, UINT32_MAX);
    TACTUS_STATE_MEMBERS(saved, "listed", fids, count, listed, MOST_NODES);
    for (uint32_t i = 0; i < server->fid_count; i++) {
        tactus_state_require(saved, "number", i == 0 || fids[i - 1].number < fids[i].number);
        if (fids[i].listed > 0)
            visit_listing(server, &fids[i], saved);
    }
    tactus_state_leave(saved);
}
