/*
 * What a checkpoint keeps of a model. One function names each field once, and serves for saving and
 * for restoring:
 *
 *     static void checkpoint(void *context, struct tactus_state *state)
 *     {
 *         struct fifo *fifo = context;
 *         TACTUS_STATE_ARRAY(state, "bytes", fifo->bytes, FIFO_SIZE);
 *         TACTUS_STATE_UP_TO(state, "count", fifo->count, FIFO_SIZE);
 *         TACTUS_STATE(state, "overrun", fifo->overrun);
 *     }
 *
 * Fields are found by name, so they may be added, dropped, reordered and widened: one that a file
 * lacks keeps the value that it has after a reset. A file can hold anything, so bound whatever
 * indexes or divides. The first failure is remembered and reported, and every call after it does
 * nothing, so a function need not check. Saving must change nothing that is simulated.
 */
#ifndef TACTUS_STATE_H
#define TACTUS_STATE_H

#include "tactus/error.h"

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct tactus_state;

enum tactus_state_purpose {
    TACTUS_STATE_FILE,
    TACTUS_STATE_SNAPSHOT, /* kept in memory, to take the same running system back in time */
    TACTUS_STATE_TRIAL,    /* nothing is kept: it asks, before a run, if a file could be saved */
};

enum tactus_state_purpose tactus_state_purpose(const struct tactus_state *state);

/* False while saving, and after a failure: what follows from the fields is remade only if true. */
bool tactus_state_restoring(const struct tactus_state *state);

/* `count` unsigned numbers of 1, 2, 4 or 8 bytes each, `stride` bytes apart. */
void tactus_state_numbers(struct tactus_state *state, const char *name, void *first, size_t size,
                          size_t count, size_t stride, uint64_t maximum);

#define TACTUS_STATE_LARGEST(value) ((uint64_t)(__typeof__(value))-1)

/* An integer, bool or enum. A signed one cannot be widened later. */
#define TACTUS_STATE(state, name, value)                                                           \
    TACTUS_STATE_UP_TO(state, name, value, TACTUS_STATE_LARGEST(value))
#define TACTUS_STATE_UP_TO(state, name, value, maximum)                                            \
    tactus_state_numbers(state, name, &(value), sizeof(value), 1, 0, maximum)

/* The first `count` elements of an array; or one member of each, in an array of structures. */
#define TACTUS_STATE_ARRAY(state, name, array, count)                                              \
    tactus_state_numbers(state, name, array, sizeof((array)[0]), count, sizeof((array)[0]),        \
                         TACTUS_STATE_LARGEST((array)[0]))
#define TACTUS_STATE_MEMBERS(state, name, array, count, member, maximum)                           \
    tactus_state_numbers(state, name, &(array)[0].member, sizeof((array)[0].member), count,        \
                         sizeof((array)[0]), maximum)

/*
 * Data of any length. Restoring, these return what was saved, to be copied before the function
 * ends; otherwise, and if nothing was saved, they return what they were given.
 */
const void *tactus_state_bytes(struct tactus_state *state, const char *name, const void *data,
                               size_t *size);
const char *tactus_state_text(struct tactus_state *state, const char *name, const char *text);

/* Many bytes, of a fixed size. Pages of zeros cost nothing, and snapshots share unchanged ones. */
void tactus_state_memory(struct tactus_state *state, const char *name, void *bytes, size_t size);

/* Names between these two form a group of their own. They nest. */
void tactus_state_enter(struct tactus_state *state, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void tactus_state_leave(struct tactus_state *state);

/* Refuses the save or the restore. The message is given the model's name. */
void tactus_state_fail(struct tactus_state *state, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Refuses, as damaged, restored values that do not go together. `name` is the field to blame. */
void tactus_state_require(struct tactus_state *state, const char *name, bool condition);

/* The `checkpoint` of a device whose registers' fields, or whose memory, are all that it has. */
void tactus_state_nothing_more(void *context, struct tactus_state *state);

#ifdef __cplusplus
}
#endif

#endif
