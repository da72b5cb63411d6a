/*
 * The private folder of a store: its layout, and how it is kept within its limit.
 *
 *   translations-UID/KEY           an entry, whose modification time is that of its last use
 *   translations-UID/incoming/KEY  one being written, under a random key
 *   translations-UID/ledger        one byte long for each page of entries
 *
 * A writer appends to the ledger, and so learns without a scan or a lock when the limit is passed.
 * Nobody ever waits for anybody, so a suspended process holds up no other.
 */
#ifndef TACTUS_BASE_STORE_FOLDER_H
#define TACTUS_BASE_STORE_FOLDER_H

#include "base/store.h"

#include <sys/stat.h>

enum { STORE_PAGE_SIZE = 4096 };

struct store_name {
    char text[2 * sizeof(struct store_key) + 1];
};

struct store_name store_name(struct store_key key);

/* The user's own, and nobody else can write it. */
bool store_is_private(const struct stat *status);

/* A descriptor of a private folder, or -1 with errno set: EPERM if it is not private. */
int store_folder_open(int parent, const char *path, bool create);
int store_folder_open_incoming(int folder);

/* Accounts for a new file of `size` bytes, and evicts if that passes the limit. */
void store_folder_charge(int folder, uint64_t size, uint64_t limit);

/* Removes what writers that died have left. */
void store_folder_tidy(int folder);

/* Both return 0 or an errno value. */
int store_folder_measure(int folder, struct store_usage *usage);
int store_folder_clear(int folder, struct store_usage *removed);

#endif
