/* Reads a file that a user gave: within a limit, unpacked or decoded, and only of a fitting kind.
 */
#ifndef TACTUS_BASE_INPUT_H
#define TACTUS_BASE_INPUT_H

#include "base/file_kind.h"

struct input {
    const char *path;
    struct bytes bytes;
    const struct file_kind *kind;
};

/* Every message starts with the path. Free `bytes.data` afterwards, whatever came. */
bool input_read(struct input *input, const char *path, enum file_use use,
                struct tactus_error *error);

/* The same, for guest memory of `room` bytes: what goes there whole is unpacked no further. */
bool input_read_image(struct input *input, const char *path, enum file_use use, uint64_t room,
                      struct tactus_error *error);

/*
 * For a reader that opens the file itself: refuses one that belongs elsewhere. What is not a
 * readable, regular file passes, and its kind is NULL. So may `kind` be.
 */
bool input_check(const char *path, enum file_use use, const struct file_kind **kind,
                 struct tactus_error *error);

/* Whether Lua that was read for one use looks as if meant for another: a likely cause, if it fails.
 */
bool input_is_doubtful(const struct input *input, enum file_use use, struct tactus_error *doubt);

#endif
