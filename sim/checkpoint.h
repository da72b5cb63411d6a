/* Saves a system to a file and restores it, and takes a running one back to a snapshot. */
#ifndef TACTUS_SIM_CHECKPOINT_H
#define TACTUS_SIM_CHECKPOINT_H

#include "base/snapshot.h"
#include "sim/system.h"

/* All of these are called between runs. Saving changes nothing simulated. */
bool system_save(struct system *system, const char *path, struct tactus_error *error);

/* Fails as system_save would for a model that takes no part, or a path that cannot be written. */
bool system_try_save(struct system *system, const char *path, struct tactus_error *error);

/* `previous` may be NULL. The new one shares its unchanged pages. */
struct snapshot *system_snapshot(struct system *system, const struct snapshot *previous,
                                 struct tactus_error *error);

/* Fails as system_snapshot would, and so system_rewind midway, for what cannot be undone. */
bool system_try_snapshot(struct system *system, struct tactus_error *error);

/* To an earlier or a later snapshot of the same system. Limits and breakpoints stay as they are. */
bool system_rewind(struct system *system, const struct snapshot *snapshot,
                   struct tactus_error *error);

/*
 * The halves of system_options.restore. The first checks the file against the platform, before
 * anything of the host is taken, and makes the plan for reboots. The second follows the start.
 */
bool checkpoint_open(struct system *system, struct tactus_error *error);
bool checkpoint_restore(struct system *system, struct tactus_error *error);

#endif
