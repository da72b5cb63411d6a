/* The messages that find, list, make, rename and remove names. None follows a link at its end. */
#include "peripherals/ninep/call.h"

#include "base/bits.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LONGEST_WALK = 16, REMOVE_DIRECTORY = 0x200 };
enum { DOT_ENTRIES = 2, ENTRY_SIZE = 24 /* without its name */ };

bool call_locate(struct call *call, uint32_t node, const char *name, struct folder_entry *entry)
{
    char path[PATH_MAX];
    entry->directory = -1;
    return !call->error && call_check(call, nodes_path(&call->server->nodes, node, name, path)) &&
           call_check(call, folder_locate(call->server->root, path, false, entry));
}

bool call_status(struct call *call, uint32_t node, const char *name, struct stat *status)
{
    struct folder_entry entry;
    if (!call_locate(call, node, name, &entry))
        return false;
    call_check_host(call, fstatat(entry.directory, entry.name, status, AT_SYMLINK_NOFOLLOW));
    close(entry.directory);
    return !call->error;
}

void call_touch(struct call *call, uint32_t node)
{
    struct node *all = call->server->nodes.all, *dated = &all[all[node].original];
    dated->modified_ns = dated->changed_ns = call->date_ns;
}

static uint32_t child_of(struct call *call, uint32_t parent, const char *name)
{
    uint32_t node = call->error ? NO_NODE : nodes_child(&call->server->nodes, parent, name);
    call_check(call, node == NO_NODE ? -ENOSPC : 0);
    return node;
}

/* Above the folder is the folder. */
static uint32_t parent_of(const struct call *call, uint32_t node)
{
    uint32_t parent = call->server->nodes.all[node].parent;
    return parent == NO_NODE ? node : parent;
}

void serve_attach(struct call *call)
{
    fid_add(call, (uint32_t)take_number(call, 4), ROOT_NODE);
    put_qid(call, ROOT_NODE, S_IFDIR);
}

static bool step(struct call *call, uint32_t *node)
{
    char name[NAME_MAX + 1];
    struct stat status;
    take_text(call, name, sizeof name);
    bool up = strcmp(name, "..") == 0, stays = strcmp(name, ".") == 0;
    call_check(call, !name[0] || strchr(name, '/') ? -EINVAL : 0);
    if (!call_status(call, *node, up ? "." : name, &status))
        return false;
    *node = up ? parent_of(call, *node) : stays ? *node : child_of(call, *node, name);
    put_qid(call, *node, status.st_mode);
    return !call->error;
}

/* A walk that fails after its first step says how far it came, and makes no fid. */
void serve_walk(struct call *call)
{
    struct fid *fid = take_fid(call);
    uint32_t number = (uint32_t)take_number(call, 4);
    uint16_t count = (uint16_t)take_number(call, 2), walked = 0;
    uint8_t *counter = call->out;
    put_number(call, sizeof walked, 0);
    if (!fid || !call_check(call, count > LONGEST_WALK ? -EINVAL : 0))
        return;
    uint32_t node = fid->node;
    while (walked < count && step(call, &node))
        walked++;
    memcpy(counter, &walked, sizeof walked);
    if (walked < count)
        call->error = walked > 0 && call->error != -EMSGSIZE ? 0 : call->error;
    else if (number != fid->number)
        fid_add(call, number, node);
    else if (call_check(call, fid->is_open ? -EBADF : 0))
        fid->node = node;
}

static int is_listed(const struct dirent *entry)
{
    return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
}

static int by_name(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*a)->d_name, (*b)->d_name);
}

static void list(struct call *call, struct fid *fid, int directory)
{
    struct dirent **entries;
    int count = scandirat(directory, ".", &entries, is_listed, by_name);
    if (count < 0) {
        call_check_host(call, count);
        return;
    }
    free(fid->listing);
    fid->listed = 0;
    fid->listing = calloc((size_t)count + 1, sizeof *fid->listing);
    call_check(call, fid->listing ? 0 : -ENOMEM);
    for (int i = 0; i < count; i++) {
        uint32_t node = child_of(call, fid->node, entries[i]->d_name);
        if (fid->listing && !call->error)
            fid->listing[fid->listed++] = node;
        free(entries[i]);
    }
    free(entries);
}

/* False if there is no room for it. One that has gone since the listing is passed over. */
static bool put_entry(struct call *call, const struct fid *fid, int directory, uint64_t position)
{
    const struct node *all = call->server->nodes.all;
    uint32_t node = position == 0   ? fid->node
                    : position == 1 ? parent_of(call, fid->node)
                                    : fid->listing[position - DOT_ENTRIES];
    const char *name = position == 0 ? "." : position == 1 ? ".." : all[node].name;
    struct stat status = { .st_mode = S_IFDIR };
    if (position >= DOT_ENTRIES && (all[node].parent != fid->node || strchr(name, '/') ||
                                    fstatat(directory, name, &status, AT_SYMLINK_NOFOLLOW) != 0))
        return true;
    if ((size_t)(call->out_end - call->out) < ENTRY_SIZE + strlen(name))
        return false;
    put_qid(call, node, status.st_mode);
    put_number(call, 8, position + 1);
    put_number(call, 1, IFTODT(status.st_mode));
    put_text(call, name);
    return true;
}

void serve_readdir(struct call *call)
{
    struct fid *fid = take_fid(call);
    uint64_t position = take_number(call, 8), room = take_number(call, 4);
    struct folder_entry entry;
    put_number(call, 4, 0);
    if (!fid || !call_locate(call, fid->node, ".", &entry))
        return;
    uint8_t *start = call->out;
    call->out_end = start + min_u64(room, (uint64_t)(call->out_end - start));
    if (position == 0 || !fid->listing)
        list(call, fid, entry.directory);
    while (!call->error && fid->listing && position < DOT_ENTRIES + fid->listed &&
           put_entry(call, fid, entry.directory, position))
        position++;
    close(entry.directory);
    uint32_t size = (uint32_t)(call->out - start);
    memcpy(start - sizeof size, &size, sizeof size);
}

/* A name in a directory, as a message gives it, on its way to being made or removed. */
struct place {
    uint32_t parent;
    char name[NAME_MAX + 1];
    struct folder_entry entry;
};

static void take_place(struct call *call, struct place *place)
{
    const struct fid *fid = take_fid(call);
    place->parent = fid ? fid->node : ROOT_NODE;
    take_name(call, place->name);
}

static void take_own_place(struct call *call, const struct fid *fid, struct place *place)
{
    const struct node *node = &call->server->nodes.all[fid ? fid->node : ROOT_NODE];
    call_check(call, node->parent == NO_NODE ? -ENOENT : 0);
    place->parent = node->parent;
    snprintf(place->name, sizeof place->name, "%s", node->name);
}

static bool begin_change(struct call *call, struct place *place)
{
    return call_may_change(call) && call_locate(call, place->parent, place->name, &place->entry);
}

/* `result` is the host's. The node of what had the name before is not that of what has it now. */
static bool end_change(struct call *call, const struct place *place, int result)
{
    call_check_host(call, result);
    close(place->entry.directory);
    if (call->error)
        return false;
    nodes_remove(&call->server->nodes, place->parent, place->name);
    call_touch(call, place->parent);
    return true;
}

static uint32_t put_new_node(struct call *call, const struct place *place, mode_t mode)
{
    uint32_t node = child_of(call, place->parent, place->name);
    if (!call->error) {
        call_touch(call, node);
        call->server->nodes.all[node].accessed_ns = call->date_ns;
    }
    put_qid(call, node, mode);
    return node;
}

/* The host's umask has no say, since the guest has applied its own. */
static void end_making(struct call *call, const struct place *place, mode_t mode, int result)
{
    if (result == 0 && !S_ISLNK(mode))
        fchmodat(place->entry.directory, place->name, mode & PERMISSIONS, AT_SYMLINK_NOFOLLOW);
    if (end_change(call, place, result))
        put_new_node(call, place, mode);
}

void serve_lcreate(struct call *call)
{
    struct fid *fid = take_fid(call);
    struct place place;
    take_name(call, place.name);
    uint32_t flags = (uint32_t)take_number(call, 4);
    mode_t mode = (mode_t)take_number(call, 4);
    if (!fid || !call_check(call, fid->is_open ? -EBADF : 0) || !call_may_change(call))
        return;
    place.parent = fid->node;
    fid->flags = flags;
    if (fid_open(call, fid, place.name, O_CREAT | O_EXCL)) {
        fchmod(fid->file, mode & PERMISSIONS);
        nodes_remove(&call->server->nodes, place.parent, place.name);
    } else if (call->error == -EEXIST && !(flags & OPEN_EXCLUSIVE)) {
        call->error = 0;
        fid_open(call, fid, place.name, flags & OPEN_TRUNCATE ? O_TRUNC : 0);
    }
    uint32_t node = put_new_node(call, &place, S_IFREG);
    if (node != NO_NODE) {
        call_touch(call, place.parent);
        fid->node = node;
    }
    put_number(call, 4, 0);
}

void serve_mkdir(struct call *call)
{
    struct place place;
    take_place(call, &place);
    mode_t mode = S_IFDIR | (take_number(call, 4) & PERMISSIONS);
    if (begin_change(call, &place))
        end_making(call, &place, mode, mkdirat(place.entry.directory, place.name, S_IRWXU));
}

void serve_symlink(struct call *call)
{
    struct place place;
    char target[PATH_MAX];
    take_place(call, &place);
    take_text(call, target, sizeof target);
    if (begin_change(call, &place))
        end_making(call, &place, S_IFLNK, symlinkat(target, place.entry.directory, place.name));
}

/* Pipes and sockets are only names here, and the guest serves them itself. Devices are refused. */
void serve_mknod(struct call *call)
{
    struct place place;
    take_place(call, &place);
    mode_t mode = (mode_t)take_number(call, 4);
    call_check(call, S_ISFIFO(mode) || S_ISSOCK(mode) || S_ISREG(mode) ? 0 : -EPERM);
    if (begin_change(call, &place))
        end_making(call, &place, mode,
                   mknodat(place.entry.directory, place.name, mode & S_IFMT, 0));
}

void serve_link(struct call *call)
{
    const struct fid *directory = take_fid(call), *fid = take_fid(call);
    struct place place;
    struct folder_entry old;
    take_name(call, place.name);
    if (!directory || !fid || !call_locate(call, fid->node, NULL, &old))
        return;
    place.parent = directory->node;
    if (begin_change(call, &place) &&
        end_change(call, &place,
                   linkat(old.directory, old.name, place.entry.directory, place.name, 0))) {
        struct node *all = call->server->nodes.all;
        uint32_t node = child_of(call, place.parent, place.name);
        if (node != NO_NODE)
            all[node].original = all[fid->node].original;
    }
    close(old.directory);
}

static void move(struct call *call, struct place *from)
{
    struct place to;
    take_place(call, &to);
    if (!begin_change(call, from))
        return;
    uint32_t node = child_of(call, from->parent, from->name);
    if (begin_change(call, &to) &&
        end_change(call, &to,
                   renameat(from->entry.directory, from->name, to.entry.directory, to.name))) {
        nodes_move(&call->server->nodes, node, to.parent, to.name);
        call_touch(call, from->parent);
    }
    close(from->entry.directory);
}

void serve_rename(struct call *call)
{
    struct place from;
    take_own_place(call, take_fid(call), &from);
    move(call, &from);
}

void serve_renameat(struct call *call)
{
    struct place from;
    take_place(call, &from);
    move(call, &from);
}

static void remove_entry(struct call *call, struct place *place, bool is_directory)
{
    if (begin_change(call, place))
        end_change(call, place,
                   unlinkat(place->entry.directory, place->name, is_directory ? AT_REMOVEDIR : 0));
}

void serve_unlinkat(struct call *call)
{
    struct place place;
    take_place(call, &place);
    remove_entry(call, &place, take_number(call, 4) & REMOVE_DIRECTORY);
}

/* The fid goes even if the file stays. */
void serve_remove(struct call *call)
{
    struct fid *fid = take_fid(call);
    struct place place;
    struct stat status;
    if (!fid)
        return;
    take_own_place(call, fid, &place);
    if (call_status(call, fid->node, NULL, &status))
        remove_entry(call, &place, S_ISDIR(status.st_mode));
    fid_drop(call->server, fid);
}
