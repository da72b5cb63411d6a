/*
 * Files within a folder that a guest was granted. No path leads out of it: not an absolute one, not
 * by "..", and not by a symbolic link, even one that is made meanwhile.
 *
 * `root` is a descriptor of the folder. A failure is a negative errno, and EXDEV for a way out.
 */
#ifndef TACTUS_BASE_FOLDER_H
#define TACTUS_BASE_FOLDER_H

#include "tactus/error.h"

#include <limits.h>
#include <sys/types.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A `root`, or -1 with a message that starts with the path. */
int folder_open_root(const char *path, struct tactus_error *error);

/* One entry of a directory within the folder, for the *at calls. They must not follow it. */
struct folder_entry {
    int directory;           /* the caller closes it */
    char name[NAME_MAX + 1]; /* no slash, and never ".." */
};

/* The entry need not exist. With `follow`, a link at the end of the path is followed too. */
int folder_locate(int root, const char *path, bool follow, struct folder_entry *entry);

/*
 * As openat, for regular files and directories: a device, pipe or socket is EACCES, except with
 * O_PATH. The descriptor is closed on exec.
 */
int folder_open(int root, const char *path, int flags, mode_t mode);

#ifdef __cplusplus
}
#endif

#endif
