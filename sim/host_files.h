/*
 * What a bare program can reach by calling the host, whatever its ISA: its arguments, the console
 * of the platform's first serial line, and the files of a folder that the user has granted.
 *
 * Descriptors 0, 1 and 2 are the console. A failure is a negative errno.
 */
#ifndef TACTUS_SIM_HOST_FILES_H
#define TACTUS_SIM_HOST_FILES_H

#include "sim/system.h"

#include <sys/types.h>

enum { HOST_DESCRIPTORS = 64 };

/* Without a folder, every path is EACCES. The options must outlast it. */
struct host_files *host_files_create(const struct platform *platform,
                                     const struct system_options *options,
                                     struct tactus_error *error);
void host_files_destroy(struct host_files *files);
/* Closes the program's files. */
void host_files_reset(struct host_files *files);
/* Open files are kept by path and offset. A snapshot cannot go back past a change to one. */
void host_files_checkpoint(struct host_files *files, struct tactus_state *state);

/* The program's name, then the words of the command line. The length is 0 past the last. */
size_t host_argument(const struct host_files *files, unsigned index, const char **text);
const char *host_command_line(const struct host_files *files);

/* What a calling convention remembers between calls. It is reset and saved with the files. */
struct host_notes {
    uint8_t error;    /* of the last call that failed */
    uint8_t position; /* in a file that the convention makes up */
};

struct host_notes *host_notes(struct host_files *files);

/* The flags are the host's: an access mode, O_CREAT, O_EXCL, O_TRUNC and O_APPEND. */
int host_open(struct host_files *files, const char *path, int flags);
int host_close(struct host_files *files, unsigned descriptor);
int host_unlink(struct host_files *files, const char *path);
int host_rename(struct host_files *files, const char *path, const char *new_path);

/* The console gives at most a line. With nothing yet it waits a moment, and fails with EAGAIN. */
ssize_t host_read(struct host_files *files, unsigned descriptor, void *data, size_t size);
ssize_t host_write(struct host_files *files, unsigned descriptor, const void *data, size_t size);
int64_t host_seek(struct host_files *files, unsigned descriptor, int64_t offset, int whence);

/* All that is told of a file, since the rest would differ from run to run. */
struct host_status {
    mode_t type; /* S_IFREG, S_IFDIR, or S_IFCHR for the console */
    uint64_t size;
};

int host_status(struct host_files *files, unsigned descriptor, struct host_status *status);

#endif
