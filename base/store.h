/*
 * Data kept on disk between runs, found by a hash of whatever it was made from.
 *
 * Any thread of any process may call any of these at any time, and may be killed in the middle.
 * What is kept may be run as code, so it is in a subfolder that no other user can enter.
 */
#ifndef TACTUS_BASE_STORE_H
#define TACTUS_BASE_STORE_H

#include "base/file.h"

#ifdef __cplusplus
extern "C" {
#endif

struct store;

struct store_key {
    uint8_t bytes[16];
};

/* Writes nothing: folders are made by the first put. Fails if they plainly cannot be. */
struct store *store_open(const char *directory, uint64_t size_limit, struct tactus_error *error);

/* Another reference, for a thread that may outlive its owner. Both accept NULL. */
struct store *store_share(struct store *store);
void store_close(struct store *store);

/* Makes the folders now, for a caller that wants to hear why it cannot be done. */
bool store_make_folders(struct store *store, struct tactus_error *error);

/* False if the entry is absent or damaged. A damaged one is removed. */
bool store_get(struct store *store, struct store_key key, struct bytes *out);

/* Adds or replaces, if it can. Past the limit, the entries that were used longest ago go. */
void store_put(struct store *store, struct store_key key, const void *data, size_t size);

struct store_usage {
    uint64_t entries;
    uint64_t size; /* as the limit counts it: each entry in whole pages of 4 KiB */
};

bool store_measure(struct store *store, struct store_usage *usage, struct tactus_error *error);

/* Removes the store's own files, and no others. */
bool store_clear(struct store *store, struct store_usage *removed, struct tactus_error *error);

#ifdef __cplusplus
}
#endif

#endif
