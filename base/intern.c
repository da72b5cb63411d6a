/* An open-addressed hash table over an array that only grows. */
#include "base/intern.h"

#include "base/pages.h"

#include <assert.h>
#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum { FIRST_BUCKETS = 256 };

static size_t buckets_size(const struct intern_table *table)
{
    return (2 * (size_t)table->capacity + FIRST_BUCKETS) * sizeof *table->buckets;
}

bool intern_init(struct intern_table *table, size_t value_size, uint32_t capacity)
{
    *table = (struct intern_table){ .value_size = value_size,
                                    .capacity = capacity,
                                    .bucket_mask = FIRST_BUCKETS - 1 };
    table->values = pages_reserve_growing(value_size * capacity);
    table->buckets = pages_reserve(buckets_size(table));
    return table->values && table->buckets;
}

void intern_free(struct intern_table *table)
{
    pages_release(table->values, table->value_size * table->capacity);
    pages_release(table->buckets, buckets_size(table));
}

static void empty_buckets(struct intern_table *table)
{
    memset(table->buckets, 0, ((size_t)table->bucket_mask + 1) * sizeof *table->buckets);
}

void intern_clear(struct intern_table *table)
{
    empty_buckets(table);
    table->count = 0;
    table->bucket_mask = FIRST_BUCKETS - 1;
}

/* The value's bucket, or the empty one where it belongs. */
static uint32_t *find_bucket(const struct intern_table *table, const void *value)
{
    for (uint64_t i = XXH3_64bits(value, table->value_size);; i++) {
        uint32_t *bucket = &table->buckets[i & table->bucket_mask];
        if (*bucket == 0 || memcmp(intern_value(table, *bucket - 1), value, table->value_size) == 0)
            return bucket;
    }
}

bool intern_find(const struct intern_table *table, const void *value, uint32_t *number)
{
    uint32_t bucket = *find_bucket(table, value);
    *number = bucket - 1;
    return bucket != 0;
}

uint32_t intern(struct intern_table *table, const void *value)
{
    uint32_t *bucket = find_bucket(table, value);
    if (*bucket)
        return *bucket - 1;

    assert(table->count < table->capacity);
    memcpy(table->values + table->count * table->value_size, value, table->value_size);
    *bucket = ++table->count;
    if (table->count > (table->bucket_mask + 1) / 2) {
        empty_buckets(table);
        table->bucket_mask = table->bucket_mask * 2 + 1;
        for (uint32_t i = 0; i < table->count; i++)
            *find_bucket(table, intern_value(table, i)) = i + 1;
    }
    return table->count - 1;
}
