/* Writes named fields as records, and finds them again in records that cannot be trusted. */
#include "base/state.h"

#include "base/bits.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "numbers are copied as little-endian");

enum { MAX_DEPTH = 16, NAME_SIZE = 256, LENGTH_BYTES = 4 };
enum { WIDTH_OF_GROUP = 0 };

/* A record is a name, a zero, the width of its numbers, the length of its contents, and those. */
struct record {
    const char *name;
    unsigned width;
    size_t start, end; /* of its contents */
};

struct group {
    char name[NAME_SIZE];
    size_t start, end;
    size_t next; /* the last that was found: it or the next is usually sought next */
};

struct tactus_state {
    struct state_medium *medium;
    bool restoring, cold, failed;
    struct tactus_error *error;
    struct bytes records;
    size_t capacity;
    unsigned depth;
    struct group groups[MAX_DEPTH];
};

enum tactus_state_purpose tactus_state_purpose(const struct tactus_state *state)
{
    return state->medium->purpose;
}

bool tactus_state_restoring(const struct tactus_state *state)
{
    return state->restoring && !state->failed;
}

bool state_failed(const struct tactus_state *state)
{
    return state->failed;
}

void state_make_cold(struct tactus_state *state)
{
    state->cold = true;
}

bool state_is_cold(const struct tactus_state *state)
{
    return state->cold;
}

void tactus_state_fail(struct tactus_state *state, const char *format, ...)
{
    if (state->failed)
        return;
    state->failed = true;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(state->error->message, sizeof state->error->message, format, arguments);
    va_end(arguments);
    for (unsigned depth = state->depth; depth > 0; depth--)
        tactus_fail(state->error, "%s%s%s", state->groups[depth].name,
                    depth == state->depth ? ": " : ".", state->error->message);
}

void tactus_state_require(struct tactus_state *state, const char *name, bool condition)
{
    if (state->restoring && !condition)
        tactus_state_fail(state, "'%s' is damaged", name);
}

void tactus_state_nothing_more(void *context, struct tactus_state *state)
{
    (void)context, (void)state;
}

/* Returns the place for the contents. */
static uint8_t *append(struct tactus_state *state, const char *name, unsigned width, size_t length)
{
    size_t name_size = strlen(name) + 1, head = name_size + 1 + LENGTH_BYTES;
    if (length > UINT32_MAX || state->records.size + head + length > UINT32_MAX)
        tactus_state_fail(state, "'%s' is too large to be saved", name);
    if (state->failed)
        return NULL;
    size_t end = state->records.size + head + length;
    if (end > state->capacity) {
        uint8_t *grown = realloc(state->records.data, 2 * end);
        if (!grown) {
            tactus_state_fail(state, "out of memory");
            return NULL;
        }
        state->records.data = grown;
        state->capacity = 2 * end;
    }
    uint8_t *place = state->records.data + state->records.size;
    state->records.size = end;
    memcpy(place, name, name_size);
    place[name_size] = (uint8_t)width;
    memcpy(place + name_size + 1, &length, LENGTH_BYTES);
    return place + head;
}

static bool parse(const struct tactus_state *state, size_t at, struct record *record)
{
    const uint8_t *data = state->records.data;
    size_t end = state->groups[state->depth].end, length = 0;
    const uint8_t *zero = memchr(data + at, 0, end - at);
    if (!zero || (size_t)(data + end - zero) < 2 + LENGTH_BYTES)
        return false;
    memcpy(&length, zero + 2, LENGTH_BYTES);
    size_t start = (size_t)(zero - data) + 2 + LENGTH_BYTES;
    *record = (struct record){ (const char *)data + at, zero[1], start, start + length };
    unsigned width = record->width;
    return length <= end - start &&
           (width == WIDTH_OF_GROUP || (width <= 8 && is_power_of_two(width) && !(length % width)));
}

static bool find_from(struct tactus_state *state, size_t at, const char *name,
                      struct record *record)
{
    struct group *group = &state->groups[state->depth];
    for (; !state->failed && at < group->end; at = record->end) {
        if (!parse(state, at, record)) {
            tactus_state_fail(state, "its records are damaged");
            break;
        }
        if (strcmp(record->name, name) == 0) {
            group->next = at;
            return true;
        }
    }
    return false;
}

static bool find(struct tactus_state *state, const char *name, struct record *record)
{
    const struct group *group = &state->groups[state->depth];
    return find_from(state, group->next, name, record) ||
           find_from(state, group->start, name, record);
}

bool state_has(struct tactus_state *state, const char *name)
{
    return !state->restoring || find(state, name, &(struct record){ 0 });
}

const char *state_next_name(const struct tactus_state *state, size_t *cursor)
{
    struct record record;
    if (state->failed ||
        !parse(state, max_u64(*cursor, state->groups[state->depth].start), &record))
        return NULL;
    *cursor = record.end;
    return record.name;
}

static void restore_numbers(struct tactus_state *state, const struct record *record, uint8_t *first,
                            size_t size, size_t count, size_t stride, uint64_t maximum)
{
    tactus_state_require(state, record->name, record->width != WIDTH_OF_GROUP);
    maximum = min_u64(maximum, low_mask(8 * (unsigned)size));
    size_t index = 0;
    for (size_t at = record->start; !state->failed && at < record->end; at += record->width) {
        uint64_t value = 0;
        memcpy(&value, state->records.data + at, record->width);
        if (index == count)
            tactus_state_require(state, record->name, value == 0);
        else if (value > maximum)
            tactus_state_fail(state, "'%s' is damaged: it holds %" PRIu64 ", above %" PRIu64,
                              record->name, value, maximum);
        else
            memcpy(first + stride * index++, &value, size);
    }
}

void tactus_state_numbers(struct tactus_state *state, const char *name, void *first, size_t size,
                          size_t count, size_t stride, uint64_t maximum)
{
    struct record record;
    if (size > 8 || !is_power_of_two(size)) {
        tactus_state_fail(state, "'%s' is not made of numbers of 1, 2, 4 or 8 bytes", name);
    } else if (!state->restoring) {
        uint8_t *place = append(state, name, (unsigned)size, size * count);
        for (size_t i = 0; place && i < count; i++)
            memcpy(place + i * size, (const uint8_t *)first + i * stride, size);
    } else if (find(state, name, &record)) {
        restore_numbers(state, &record, first, size, count, stride, maximum);
    }
}

const void *tactus_state_bytes(struct tactus_state *state, const char *name, const void *data,
                               size_t *size)
{
    struct record record;
    if (!state->restoring) {
        uint8_t *place = append(state, name, 1, *size);
        if (place && *size)
            memcpy(place, data, *size);
    } else if (find(state, name, &record)) {
        *size = record.end - record.start;
        return state->records.data + record.start;
    }
    return data;
}

const char *tactus_state_text(struct tactus_state *state, const char *name, const char *text)
{
    size_t size = text ? strlen(text) + 1 : 0;
    const char *saved = tactus_state_bytes(state, name, text, &size);
    tactus_state_require(state, name, size == 0 || saved[size - 1] == '\0');
    return state->failed ? text : size ? saved : NULL;
}

void tactus_state_memory(struct tactus_state *state, const char *name, void *bytes, size_t size)
{
    if (!state->medium->memory || !state_has(state, name))
        return;
    tactus_state_enter(state, "%s", name);
    size_t saved = size;
    TACTUS_STATE(state, "size", saved);
    if (saved != size)
        tactus_state_fail(state, "it has %zu bytes here, but %zu in the checkpoint", size, saved);
    if (!state->failed)
        state->medium->memory(state->medium, state, bytes, size);
    tactus_state_leave(state);
}

void tactus_state_enter(struct tactus_state *state, const char *format, ...)
{
    if (state->depth + 1 == MAX_DEPTH)
        tactus_state_fail(state, "its groups are nested too deeply");
    if (state->failed)
        return;
    struct group *group = &state->groups[state->depth + 1];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(group->name, sizeof group->name, format, arguments);
    va_end(arguments);

    struct record record = { 0 };
    if (!state->restoring && append(state, group->name, WIDTH_OF_GROUP, 0))
        record.start = state->records.size;
    else if (state->restoring && find(state, group->name, &record))
        tactus_state_require(state, group->name, record.width == WIDTH_OF_GROUP);
    else
        record.start = record.end = 0;
    group->start = group->next = record.start;
    group->end = record.end;
    state->depth++;
}

void tactus_state_leave(struct tactus_state *state)
{
    if (state->depth == 0)
        tactus_state_fail(state, "a model left a group that it had not entered");
    if (state->failed)
        return;
    size_t start = state->groups[state->depth--].start, length = state->records.size - start;
    if (!state->restoring)
        memcpy(state->records.data + start - LENGTH_BYTES, &length, LENGTH_BYTES);
}

static bool visit(struct tactus_state *state, state_description *describe, void *context)
{
    describe(context, state);
    if (state->depth > 0)
        tactus_state_fail(state, "a model entered a group and did not leave it");
    return !state->failed;
}

bool state_save(struct state_medium *medium, state_description *describe, void *context,
                struct bytes *records, struct tactus_error *error)
{
    struct tactus_state state = { .medium = medium, .error = error };
    if (!visit(&state, describe, context)) {
        free(state.records.data);
        return false;
    }
    *records = state.records;
    return true;
}

bool state_restore(struct state_medium *medium, state_description *describe, void *context,
                   struct bytes records, struct tactus_error *error)
{
    struct tactus_state state = { .medium = medium,
                                  .restoring = true,
                                  .error = error,
                                  .records = records,
                                  .groups[0].end = records.size };
    return visit(&state, describe, context);
}
