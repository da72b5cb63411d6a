/* State kept in memory. Snapshots of one system share the pages that they have in common. */
#ifndef TACTUS_BASE_SNAPSHOT_H
#define TACTUS_BASE_SNAPSHOT_H

#include "base/state.h"

struct snapshot;

/* `previous` may be NULL. */
struct snapshot *snapshot_take(const struct snapshot *previous, state_description *describe,
                               void *context, struct tactus_error *error);
bool snapshot_restore(const struct snapshot *snapshot, state_description *describe, void *context,
                      struct tactus_error *error);

/* In any order. It accepts NULL. */
void snapshot_destroy(struct snapshot *snapshot);

/* What destroying it would free. */
size_t snapshot_own_bytes(const struct snapshot *snapshot);

#endif
