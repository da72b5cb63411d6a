/* A hash table of counters, with open addressing. */
#include "base/tally.h"

#include <stdlib.h>

static struct tally_entry *place_of(struct tally_entry *entries, size_t capacity, uint64_t key)
{
    size_t index = (size_t)(key * UINT64_C(0x9e3779b97f4a7c15) >> 32) & (capacity - 1);
    while (entries[index].counters && entries[index].key != key)
        index = (index + 1) & (capacity - 1);
    return &entries[index];
}

static bool grow(struct tally *tally)
{
    size_t capacity = tally->capacity ? 2 * tally->capacity : 64;
    struct tally_entry *entries = calloc(capacity, sizeof *entries);
    if (!entries)
        return false;
    for (size_t i = 0; i < tally->capacity; i++)
        if (tally->entries[i].counters)
            *place_of(entries, capacity, tally->entries[i].key) = tally->entries[i];
    free(tally->entries);
    tally->entries = entries;
    tally->capacity = capacity;
    return true;
}

uint64_t *tally_row(struct tally *tally, uint64_t key)
{
    if (2 * tally->count >= tally->capacity && !grow(tally)) {
        tally->incomplete = true;
        return NULL;
    }
    struct tally_entry *entry = place_of(tally->entries, tally->capacity, key);
    if (!entry->counters) {
        *entry = (struct tally_entry){ key, calloc(tally->width, sizeof(uint64_t)) };
        tally->count += entry->counters != NULL;
        tally->incomplete |= entry->counters == NULL;
    }
    return entry->counters;
}

static int compare_entries(const void *left, const void *right)
{
    const struct tally_entry *a = left, *b = right;
    if (!a->counters || !b->counters)
        return !a->counters - !b->counters;
    return (a->key > b->key) - (a->key < b->key);
}

void tally_sort(struct tally *tally)
{
    if (tally->entries)
        qsort(tally->entries, tally->capacity, sizeof *tally->entries, compare_entries);
}

void tally_release(struct tally *tally)
{
    for (size_t i = 0; i < tally->capacity; i++)
        free(tally->entries[i].counters);
    free(tally->entries);
    *tally = (struct tally){ .width = tally->width };
}
