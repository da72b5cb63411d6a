/* Intel HEX files and Motorola S-records: text that gives bytes their addresses. */
#ifndef TACTUS_BASE_RECORDS_H
#define TACTUS_BASE_RECORDS_H

#include "base/file.h"

enum records_format { RECORDS_NONE, RECORDS_INTEL, RECORDS_MOTOROLA };

/* By how a file starts, in any encoding that text_normalise takes. */
enum records_format records_recognise(const struct bytes *file);

/* Bytes at consecutive addresses. */
struct record_run {
    uint64_t address, size;
    const uint8_t *data;
    unsigned line; /* of the first */
};

struct records {
    struct record_run *runs; /* by address and apart; at least one. From malloc */
    size_t count;
    uint64_t entry; /* what a start record gives, or else the lowest address */
};

/*
 * Replaces the text of a recognised file by the bytes that the runs point into. A message starts
 * with the path and the line, and leaves only `file` to be freed.
 */
bool records_parse(const char *path, struct bytes *file, struct records *records,
                   struct tactus_error *error);

#endif
