/* Inside the 9P server: its fids, and one message being served. */
#ifndef TACTUS_PERIPHERALS_NINEP_CALL_H
#define TACTUS_PERIPHERALS_NINEP_CALL_H

#include "base/folder.h"
#include "peripherals/ninep/nodes.h"
#include "peripherals/ninep/server.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>

enum { MOST_FIDS = 1 << 16 };

/* The guest's handle on a node. */
struct fid {
    uint32_t number, node;
    bool is_open;
    uint32_t flags;    /* of the protocol */
    int file;          /* of an open regular file; -1 after a restore, until it is needed */
    uint32_t *listing; /* the nodes of a directory, as they were when its reading began */
    uint32_t listed;
};

struct ninep {
    struct ninep_config config;
    int root;
    uint32_t message_size;
    unsigned files, most_files;
    bool snapshotted, changed; /* the guest has changed the folder since the first snapshot */
    struct nodes nodes;
    uint32_t fid_count;
    struct fid fids[MOST_FIDS]; /* in order of number */
};

struct call {
    struct ninep *server;
    const uint8_t *in, *in_end;
    uint8_t *out, *out_end;
    uint64_t date_ns;
    int error; /* the first, as a negative errno; the protocol's numbers are Linux's */
};

/* server.c. Once a call has failed, these give zeros, empty texts and NULL, and put nothing. */

/* False if the result is negative, and the call then fails with it. */
bool call_check(struct call *call, long result);
/* Likewise for a system call, which leaves its cause in errno. */
bool call_check_host(struct call *call, long result);

uint64_t take_number(struct call *call, size_t size);
void take_text(struct call *call, char *text, size_t capacity);
/* A name for an entry: not empty, with no slash, and not "." or "..". */
void take_name(struct call *call, char name[NAME_MAX + 1]);
struct fid *take_fid(struct call *call);

void put_number(struct call *call, size_t size, uint64_t value);
void put_text(struct call *call, const char *text);
void put_qid(struct call *call, uint32_t node, mode_t mode);

/* Just before the folder is changed. False, and the call has failed, if it may not be. */
bool call_may_change(struct call *call);

/* fids.c. Adding or dropping a fid moves the others. */

struct fid *fid_find(struct ninep *server, uint32_t number);
void fid_add(struct call *call, uint32_t number, uint32_t node);
void fid_drop(struct ninep *server, struct fid *fid);
void fids_checkpoint(struct ninep *server, struct tactus_state *saved);

/* Opens a fid's node, or a `name` in it, with the protocol's flags and further ones of the host. */
bool fid_open(struct call *call, struct fid *fid, const char *name, int more_flags);
/* The descriptor of an open regular file, or -1 with the call failed. */
int fid_file(struct call *call, struct fid *fid);

/* names.c. The entry is of a node, or of a `name` in it; the caller closes its directory. */

bool call_locate(struct call *call, uint32_t node, const char *name, struct folder_entry *entry);
bool call_status(struct call *call, uint32_t node, const char *name, struct stat *status);
/* The guest has changed the contents of a node. */
void call_touch(struct call *call, uint32_t node);

/* Each serves the message of its name. */
typedef void handler(struct call *call);

/* names.c */
handler serve_attach, serve_walk, serve_readdir, serve_lcreate, serve_mkdir, serve_symlink,
    serve_mknod, serve_link, serve_rename, serve_renameat, serve_unlinkat, serve_remove;
/* files.c */
handler serve_lopen, serve_read, serve_write, serve_fsync, serve_clunk, serve_readlink,
    serve_getattr, serve_setattr, serve_statfs, serve_lock, serve_getlock;

/* A guest gives no file of the host set-user-ID or set-group-ID. */
enum { PERMISSIONS = S_ISVTX | 0777 };
/* The protocol's flags of opening. */
enum { OPEN_ACCESS = 3, OPEN_EXCLUSIVE = 0200, OPEN_TRUNCATE = 01000, OPEN_APPEND = 02000 };
enum { OPEN_DATA_SYNC = 010000, OPEN_SYNC = 04000000 };

#endif
