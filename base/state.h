/* The records behind tactus/state.h, as docs/checkpoints.md defines them. */
#ifndef TACTUS_BASE_STATE_H
#define TACTUS_BASE_STATE_H

#include "base/file.h"
#include "tactus/state.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Names every field of something, in either direction. */
typedef void state_description(void *context, struct tactus_state *state);

/* Where the contents of memories go, which are too large for records. */
struct state_medium {
    enum tactus_state_purpose purpose;
    /* Called in the memory's own group. If it is NULL, memories are left out. */
    void (*memory)(struct state_medium *medium, struct tactus_state *state, uint8_t *bytes,
                   size_t size);
};

/* The caller frees `records`, after a success. */
bool state_save(struct state_medium *medium, state_description *describe, void *context,
                struct bytes *records, struct tactus_error *error);
bool state_restore(struct state_medium *medium, state_description *describe, void *context,
                   struct bytes records, struct tactus_error *error);

bool state_failed(const struct tactus_state *state);

/* Whether the current group has such a field or group. While saving, everything is there. */
bool state_has(struct tactus_state *state, const char *name);

/* Restoring: the names in the current group in turn, and then NULL. `cursor` starts as 0. */
const char *state_next_name(const struct tactus_state *state, size_t *cursor);

/*
 * A restore onto other timing parameters is cold: caches, predictors and whatever else holds only
 * timing are then not restored, and start empty.
 */
void state_make_cold(struct tactus_state *state);
bool state_is_cold(const struct tactus_state *state);

#ifdef __cplusplus
}
#endif

#endif
