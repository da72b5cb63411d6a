/* Compressed files: gzip, zstd, and either inside the EFI program of a Linux kernel. */
#ifndef TACTUS_BASE_UNPACK_H
#define TACTUS_BASE_UNPACK_H

#include "base/file.h"

bool can_unpack(const struct bytes *file);

/*
 * Unpacks a file that can be, and stops once it has more than `limit` bytes. Returns why it failed,
 * or NULL. `contents` holds what came before that, and is the caller's to free.
 */
const char *unpack(const struct bytes *file, size_t limit, struct bytes *contents);

#endif
