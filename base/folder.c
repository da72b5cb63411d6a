/*
 * Resolves a path one name at a time. The kernel is never asked to follow a link or "..": links are
 * read and spliced into the path, and ".." goes back to a directory that is still open. Unlike
 * openat2, this works on every kernel and under system-call filters.
 */
#include "base/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_LINKS = 40, MAX_DEPTH = 256 };

struct walk {
    int directories[MAX_DEPTH + 1]; /* from the root, which is not ours to close */
    unsigned depth, links;
    char path[PATH_MAX];
    const char *rest; /* within `path` */
};

int folder_open_root(const char *path, struct tactus_error *error)
{
    int root = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (root < 0)
        tactus_fail(error, "%s: %s", path, strerror(errno));
    return root;
}

/* Gives 1 if the name is a link, whose target now leads the rest of the path. */
static int splice_link(struct walk *walk, const char *name)
{
    char target[PATH_MAX];
    ssize_t length = readlinkat(walk->directories[walk->depth], name, target, sizeof target);
    if (length <= 0)
        return 0;
    size_t rest_size = strlen(walk->rest) + 1;
    if (target[0] == '/')
        return -EXDEV;
    if (++walk->links > MAX_LINKS)
        return -ELOOP;
    if ((size_t)length + rest_size > sizeof walk->path)
        return -ENAMETOOLONG;
    memmove(walk->path + length, walk->rest, rest_size);
    walk->rest = memcpy(walk->path, target, (size_t)length);
    return 1;
}

static int descend(struct walk *walk, const char *name)
{
    if (walk->depth == MAX_DEPTH)
        return -ENAMETOOLONG;
    int next =
        openat(walk->directories[walk->depth], name, O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (next >= 0) {
        walk->directories[++walk->depth] = next;
        return 0;
    }
    int cause = -errno, spliced = splice_link(walk, name);
    return spliced ? spliced : cause;
}

static int walk_to_last_name(struct walk *walk, bool follow, char *name)
{
    for (int result = 0;;) {
        walk->rest += strspn(walk->rest, "/");
        size_t length = strcspn(walk->rest, "/");
        if (length > NAME_MAX)
            return -ENAMETOOLONG;
        snprintf(name, NAME_MAX + 1, "%.*s", length ? (int)length : 1, length ? walk->rest : ".");
        walk->rest += length;

        if (strcmp(name, "..") == 0) {
            if (walk->depth == 0)
                return -EXDEV;
            close(walk->directories[walk->depth--]);
        } else if (*walk->rest) {
            result = strcmp(name, ".") == 0 ? 0 : descend(walk, name);
        } else if (!follow || (result = splice_link(walk, name)) == 0) {
            return 0;
        }
        if (result < 0)
            return result;
    }
}

int folder_locate(int root, const char *path, bool follow, struct folder_entry *entry)
{
    struct walk walk = { .directories = { root }, .rest = walk.path };
    entry->directory = -1;
    if (path[0] == '/' || path[0] == '\0')
        return path[0] ? -EXDEV : -ENOENT;
    if (snprintf(walk.path, sizeof walk.path, "%s", path) >= (int)sizeof walk.path)
        return -ENAMETOOLONG;

    int result = walk_to_last_name(&walk, follow, entry->name);
    if (result == 0) {
        entry->directory =
            walk.depth ? walk.directories[walk.depth--] : fcntl(root, F_DUPFD_CLOEXEC, 0);
        result = entry->directory < 0 ? -errno : 0;
    }
    while (walk.depth > 0)
        close(walk.directories[walk.depth--]);
    return result;
}

static bool is_special(const struct stat *status)
{
    return !S_ISREG(status->st_mode) && !S_ISDIR(status->st_mode) && !S_ISLNK(status->st_mode);
}

/* Opening a device may act on it, so look first; and again, in case the entry was swapped. */
static int open_entry(const struct folder_entry *entry, int flags, mode_t mode)
{
    struct stat status;
    bool any_kind = flags & O_PATH;
    if (!any_kind && fstatat(entry->directory, entry->name, &status, AT_SYMLINK_NOFOLLOW) == 0 &&
        is_special(&status))
        return -EACCES;
    int file = openat(entry->directory, entry->name,
                      flags | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY | O_CLOEXEC, mode);
    if (file < 0)
        return -errno;
    if (any_kind || (fstat(file, &status) == 0 && !is_special(&status)))
        return file;
    close(file);
    return -EACCES;
}

int folder_open(int root, const char *path, int flags, mode_t mode)
{
    struct folder_entry entry;
    bool exclusive = (flags & O_CREAT) && (flags & O_EXCL);
    int result = folder_locate(root, path, !(flags & O_NOFOLLOW) && !exclusive, &entry);
    if (result < 0)
        return result;
    result = open_entry(&entry, flags, mode);
    close(entry.directory);
    return result;
}
