/* A record is a name, a zero, the width of its numbers or 0 for a group, a length, and contents. */
#include "records.h"

#include <stdlib.h>

enum { LENGTH_BYTES = 4, MOST_DEPTH = 16, MOST_MEMBERS = 256 };

/* Offsets in the records. */
struct record {
    size_t name, start, end;
    unsigned width;
};

/* A field, after the groups that hold it. */
struct trail {
    struct record records[MOST_DEPTH];
    unsigned depth;
};

struct bytes records_save(state_description *describe, void *context)
{
    struct bytes records;
    struct tactus_error error;
    fuzz_must(state_save(&(struct state_medium){ TACTUS_STATE_FILE }, describe, context, &records,
                         &error),
              &error);
    return records;
}

bool records_restore(struct bytes records, state_description *describe, void *context)
{
    struct tactus_error error;
    return state_restore(&(struct state_medium){ TACTUS_STATE_FILE }, describe, context, records,
                         &error);
}

static bool parse(const struct bytes *records, size_t at, size_t end, struct record *record)
{
    size_t start = at + strnlen((char *)records->data + at, end - at) + 2 + LENGTH_BYTES, size = 0;
    if (start > end)
        return false;
    memcpy(&size, records->data + start - LENGTH_BYTES, LENGTH_BYTES);
    *record = (struct record){ at, start, start + size, records->data[start - LENGTH_BYTES - 1] };
    return record->end <= end;
}

/* The members of a group are equally likely, however many fields each holds. */
static struct trail choose(const struct bytes *records, struct fuzz_input *input)
{
    struct trail trail = { .depth = 0 };
    struct record group = { .end = records->size }, members[MOST_MEMBERS];
    while (group.width == 0 && trail.depth < MOST_DEPTH) {
        size_t count = 0, at = group.start;
        while (count < MOST_MEMBERS && parse(records, at, group.end, &members[count]))
            at = members[count++].end;
        if (count == 0)
            break;
        group = trail.records[trail.depth++] = members[input_below(input, count)];
    }
    return trail;
}

/* New bytes are copies of `fill`. */
static void resize(struct bytes *records, struct trail *trail, size_t size, uint8_t fill)
{
    struct record field = trail->records[trail->depth - 1];
    size_t end = field.start + size, tail = records->size - field.end;
    if (end > field.end)
        records->data = realloc(records->data, end + tail);
    memmove(records->data + end, records->data + field.end, tail);
    if (end > field.end)
        memset(records->data + field.end, fill, end - field.end);
    records->size = end + tail;
    for (struct record *each = trail->records; each < trail->records + trail->depth; each++) {
        each->end += end - field.end;
        memcpy(records->data + each->start - LENGTH_BYTES, &(size_t){ each->end - each->start },
               LENGTH_BYTES);
    }
}

static void change_numbers(uint8_t *first, size_t width, size_t count, struct fuzz_input *input)
{
    enum { SET, SET_ALL, ADD, FLIP, WAYS };
    unsigned way = input_below(input, WAYS);
    size_t index = way == SET_ALL || count == 1 ? 0 : input_below(input, count);
    uint64_t operand = way == FLIP ? BIT(input_below(input, 8 * width)) : input_value(input);
    do {
        uint64_t value = 0;
        memcpy(&value, first + index * width, width);
        value = way == ADD ? value + operand : way == FLIP ? value ^ operand : operand;
        memcpy(first + index * width, &value, width);
        fuzz_note(" [%zu]=%#llx", index, (unsigned long long)value);
    } while (way == SET_ALL && ++index < count);
}

void records_spoil(struct bytes *records, struct fuzz_input *input)
{
    enum { RESIZE = 13, DROP, DAMAGE_HEAD, WAYS };
    struct trail trail = choose(records, input);
    if (trail.depth == 0)
        return;
    struct record field = trail.records[trail.depth - 1];
    size_t width = min_u64(max_u64(field.width, 1), 8), count = (field.end - field.start) / width;
    unsigned way = input_below(input, WAYS);
    for (unsigned depth = 0; depth < trail.depth; depth++)
        fuzz_note("/%s", (char *)records->data + trail.records[depth].name);
    if (way == RESIZE) {
        size_t size = width * input_byte(input);
        resize(records, &trail, size, input_byte(input));
    } else if (way == DROP) {
        records->data[trail.records[input_below(input, trail.depth)].name] = '?';
    } else if (way == DAMAGE_HEAD) {
        size_t place = field.start - 1 - input_below(input, LENGTH_BYTES + 2);
        records->data[place] = input_byte(input);
    } else if (count > 0) {
        change_numbers(records->data + field.start, width, count, input);
    }
    fuzz_note("%s\n", way >= RESIZE ? " is resized, dropped or damaged" : "");
}

static void shorten_group(struct bytes *records, struct trail *trail, bool holds_registers)
{
    enum { KEPT = 16 };
    struct record *member = &trail->records[trail->depth];
    const struct record *group = trail->depth++ ? member - 1 : NULL;
    for (size_t at = group ? group->start : 0;
         parse(records, at, group ? group->end : records->size, member); at = member->end) {
        if (member->width == 0)
            shorten_group(records, trail,
                          strcmp((char *)records->data + member->name, "(registers)") == 0);
        else if (holds_registers && member->end - member->start > KEPT * member->width)
            resize(records, trail, KEPT * member->width, 0);
    }
    trail->depth--;
}

void records_shorten(struct bytes *records)
{
    shorten_group(records, &(struct trail){ .depth = 0 }, false);
}

void records_compare(struct bytes a, struct bytes b)
{
    if (a.size == b.size && memcmp(a.data, b.data, a.size) == 0)
        return;
    size_t at = 0;
    while (at < min_u64(a.size, b.size) && a.data[at] == b.data[at])
        at++;
    struct record record = { .end = a.size };
    while (record.width == 0 && at >= record.start) {
        for (size_t next = record.start; parse(&a, next, a.size, &record) && record.end <= at;)
            next = record.end;
        fprintf(stderr, "/%s", (char *)a.data + record.name);
    }
    if (at < record.start || record.end > b.size)
        fuzz_fail(": the fields differ");
    size_t index = (at - record.start) / record.width;
    unsigned long long values[2] = { 0 };
    memcpy(&values[0], a.data + record.start + index * record.width, record.width);
    memcpy(&values[1], b.data + record.start + index * record.width, record.width);
    fuzz_fail("[%zu] is %#llx, and then %#llx", index, values[0], values[1]);
}
