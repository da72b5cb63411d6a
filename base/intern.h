/* Gives equal values of one fixed size the same small number, and a place that never moves. */
#ifndef TACTUS_BASE_INTERN_H
#define TACTUS_BASE_INTERN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct intern_table {
    uint8_t *values;
    size_t value_size;
    uint32_t count, capacity;
    uint32_t *buckets; /* a value's number plus one; grown as values come */
    uint32_t bucket_mask;
};

/* `capacity` is a power of two. */
bool intern_init(struct intern_table *table, size_t value_size, uint32_t capacity);
void intern_free(struct intern_table *table);
void intern_clear(struct intern_table *table);

/* Numbers count up from 0. The table must have room for one more. */
uint32_t intern(struct intern_table *table, const void *value);

/* False if the value has no number. */
bool intern_find(const struct intern_table *table, const void *value, uint32_t *number);

static inline const void *intern_value(const struct intern_table *table, uint32_t number)
{
    return table->values + number * table->value_size;
}

#endif
