/* What a memory holds at the start, from a file of raw bytes, ELF, Intel HEX or S-records. */
#ifndef TACTUS_PERIPHERALS_CONTENTS_H
#define TACTUS_PERIPHERALS_CONTENTS_H

#include "bus/device.h"

/* A file of exactly the memory's size is a dump of it, and so raw whatever it starts with. */
bool contents_are_raw(int file, uint64_t size);

/*
 * Changes only the bytes that the file gives. Its addresses are the processors' or else offsets;
 * without a `device`, whose address could be known, they may lie in any aligned range of `size`.
 */
bool contents_load(const char *path, const struct tactus_device *device, uint8_t *bytes,
                   uint64_t size, struct tactus_error *error);

#endif
