/* Reading whole files, and writing files so that a failure leaves the earlier one whole. */
#ifndef TACTUS_BASE_FILE_H
#define TACTUS_BASE_FILE_H

#include "tactus/error.h"

#include <stdint.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

/* From malloc, and followed by a zero byte that `size` leaves out. */
struct bytes {
    uint8_t *data;
    size_t size;
};

/*
 * Every message here starts with the path. A file of more than `limit` bytes is refused; a pipe or
 * a character device has a lower limit of its own.
 */
bool file_read(const char *path, size_t limit, struct bytes *contents, struct tactus_error *error);

/*
 * Returns 0 or an errno value. It waits for a slow reader; but once the process has been asked to
 * stop, a few more signals that find it still waiting make it give up, with EINTR.
 */
int file_write_fully(int descriptor, const void *data, size_t size);

/*
 * A file that takes its name only when it is whole. What cannot be renamed over, such as a pipe or
 * a terminal, is written directly.
 */
struct output_file;

struct output_file *output_file_open(const char *path, struct tactus_error *error);
bool output_file_try(const char *path, struct tactus_error *error); /* whether it would open */
FILE *output_file_stream(const struct output_file *file);           /* it has no descriptor */

/* The listener hears of the first write that fails, in the midst of it. NULL is accepted. */
void output_file_on_failure(struct output_file *file, void (*listener)(void *context),
                            void *context);

/* Both end the object. Committing reports any failed write; abandoning accepts NULL. */
bool output_file_commit(struct output_file *file, struct tactus_error *error);
void output_file_abandon(struct output_file *file);

/* Opens, writes and commits. */
bool file_write(const char *path, const void *data, size_t size, struct tactus_error *error);

#ifdef __cplusplus
}
#endif

#endif
