/* Rows of counters, found by a 64-bit key. */
#ifndef TACTUS_BASE_TALLY_H
#define TACTUS_BASE_TALLY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct tally_entry {
    uint64_t key;
    uint64_t *counters; /* NULL in a free place */
};

/* Start from { .width = counters in a row }. */
struct tally {
    size_t width;
    size_t count, capacity;
    struct tally_entry *entries;
    bool incomplete; /* memory ran out, so some counts were lost */
};

/* A key's counters, which start at zero. NULL if memory runs out. */
uint64_t *tally_row(struct tally *tally, uint64_t key);

/* Moves the `count` entries to the front, in order of key. No row can be asked for afterwards. */
void tally_sort(struct tally *tally);

void tally_release(struct tally *tally);

#endif
