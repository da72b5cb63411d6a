/* State as a checkpoint file, in the format that docs/checkpoints.md defines. */
#ifndef TACTUS_BASE_STATE_FILE_H
#define TACTUS_BASE_STATE_FILE_H

#include "base/state.h"

enum { STATE_FILE_VERSION = 1 };

/* Every message here starts with the path. A failure leaves an earlier file whole. */
bool state_file_save(const char *path, state_description *describe, void *context,
                     struct tactus_error *error);

/* Whether a save would be refused, or could not be written. It writes nothing. */
bool state_file_try(const char *path, state_description *describe, void *context,
                    struct tactus_error *error);

struct state_file;

/* Reads the file and checks that it is whole. The path must outlast it. */
struct state_file *state_file_open(const char *path, struct tactus_error *error);
void state_file_close(struct state_file *file);

/* It may be called several times, for different parts. */
bool state_file_restore(struct state_file *file, state_description *describe, void *context,
                        struct tactus_error *error);

#endif
