/* Reads records line by line, checks them, and joins their data into runs. */
#include "base/records.h"

#include "base/bits.h"
#include "base/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define BLANKS " \t\x1a" /* files that were joined keep DOS's Ctrl-Z between them */

enum { LONGEST_RECORD = 260, SHORTEST_LINE = 10, SEGMENT_BYTES = 0x10000 };

struct parser {
    struct tactus_error *error;
    enum records_format format;
    unsigned line;
    uint8_t record[LONGEST_RECORD];
    size_t size; /* of `record`, from its count to its checksum */

    uint64_t base; /* from Intel's extended address records */
    bool segmented, ended;
    uint64_t entry, data_records;
    struct record_run *runs; /* one or two for each line */
    size_t count;
    uint8_t *next; /* where data goes: over text that has been read */
};

/* Of the line that starts here, without its comment and the blanks at its end. */
static size_t record_length(const char *line, const char *end)
{
    const char *last = line;
    while (last < end && *last != '\n' && *last != ';' && *last != '#' &&
           !(last[0] == '/' && last[1] == '/'))
        last++;
    while (last > line && strchr(BLANKS, last[-1]))
        last--;
    return (size_t)(last - line);
}

/* Moves `at` to the next record and returns its length, or 0 at the end. It counts the lines. */
static size_t next_record(const char **at, const char *end, unsigned *line)
{
    while (*at < end) {
        *at += strspn(*at, BLANKS);
        size_t length = record_length(*at, end);
        if (length)
            return length;
        const char *newline = memchr(*at, '\n', (size_t)(end - *at));
        *at = newline ? newline + 1 : end;
        ++*line;
    }
    return 0;
}

/* A damaged first record should be reported as that, so it need not be whole. */
static enum records_format format_of(const char *record, size_t length)
{
    enum { LOOKED_AT = 9, FEWEST_DIGITS = 4 };
    for (size_t i = 0; i < min_u64(length, LOOKED_AT); i++)
        if (!isprint((unsigned char)record[i]))
            return RECORDS_NONE;
    if (length == 0 || strspn(record + 1, "0123456789abcdefABCDEF") < FEWEST_DIGITS)
        return RECORDS_NONE;
    if (record[0] == ':')
        return RECORDS_INTEL;
    bool is_motorola =
        toupper((unsigned char)record[0]) == 'S' && isdigit((unsigned char)record[1]);
    return is_motorola ? RECORDS_MOTOROLA : RECORDS_NONE;
}

enum records_format records_recognise(const struct bytes *file)
{
    struct bytes sample = text_sample(file);
    if (!sample.data)
        return RECORDS_NONE;
    /* Comments hold no zero byte, but a program that starts like one soon does. */
    const char *at = (const char *)sample.data;
    size_t length = next_record(&at, at + strlen(at), &(unsigned){ 0 });
    enum records_format format = format_of(at, length);
    free(sample.data);
    return format;
}

static uint64_t number_at(const struct parser *parser, size_t first, size_t size)
{
    uint64_t number = 0;
    for (size_t i = first; i < first + size; i++)
        number = number << 8 | parser->record[i];
    return number;
}

/* The record has `uncounted` bytes more than its first says, and they all add up to `sum`. */
static bool decode(struct parser *parser, const char *digits, size_t length, size_t uncounted,
                   uint8_t sum)
{
    for (size_t i = 0; i < length; i++) {
        int digit = (unsigned char)digits[i];
        if (!isxdigit(digit))
            return isprint(digit)
                       ? tactus_fail(parser->error, "'%c' is not a hexadecimal digit", digit)
                       : tactus_fail(parser->error, "byte 0x%02x is not a hexadecimal digit",
                                     digit);
        unsigned value = (unsigned)(isdigit(digit) ? digit - '0' : tolower(digit) - 'a' + 10);
        if (i / 2 < LONGEST_RECORD)
            parser->record[i / 2] = (uint8_t)((i % 2 ? parser->record[i / 2] << 4 : 0) | value);
    }
    if (length < 2)
        return tactus_fail(parser->error, "the record is cut short");
    parser->size = parser->record[0] + uncounted;
    if (length != 2 * parser->size)
        return tactus_fail(parser->error, "the record has %zu digits, but its count asks for %zu",
                           length, 2 * parser->size);
    for (size_t i = 0; i < parser->size - 1; i++)
        sum -= parser->record[i];
    return sum == parser->record[parser->size - 1] ||
           tactus_fail(parser->error, "the checksum is %02X, but the record's bytes need %02X",
                       parser->record[parser->size - 1], sum);
}

static void add_data(struct parser *parser, uint64_t address, size_t first, size_t size)
{
    if (size == 0)
        return;
    memcpy(parser->next, parser->record + first, size);
    parser->runs[parser->count++] =
        (struct record_run){ address, size, parser->next, parser->line };
    parser->next += size;
}

static bool read_intel(struct parser *parser, const char *text, size_t length)
{
    enum { DATA, END, SEGMENT, SEGMENT_START, LINEAR, LINEAR_START };
    static const uint8_t sizes[] = {
        [SEGMENT] = 2, [SEGMENT_START] = 4, [LINEAR] = 2, [LINEAR_START] = 4
    };
    if (text[0] != ':')
        return tactus_fail(parser->error, "a record of Intel HEX starts with ':'");
    if (!decode(parser, text + 1, length - 1, 5, 0))
        return false;
    unsigned size = parser->record[0], type = parser->record[3];
    if (type > LINEAR_START)
        return tactus_fail(parser->error, "there is no record of type %02X", type);
    if (type != DATA && size != sizes[type])
        return tactus_fail(parser->error, "a record of type %02X holds %u bytes, not %u", type,
                           sizes[type], size);

    uint64_t offset = number_at(parser, 1, 2), value = number_at(parser, 4, sizes[type]);
    if (type == DATA) {
        size_t unwrapped = parser->segmented ? min_u64(size, SEGMENT_BYTES - offset) : size;
        add_data(parser, parser->base + offset, 4, unwrapped);
        add_data(parser, parser->base, 4 + unwrapped, size - unwrapped);
    } else if (type == SEGMENT || type == LINEAR) {
        parser->segmented = type == SEGMENT;
        parser->base = value << (parser->segmented ? 4 : 16);
    } else if (type == END) {
        parser->base = parser->segmented = 0; /* another file may have been appended */
    } else {
        parser->entry = type == LINEAR_START ? value : (value >> 16 << 4) + value % SEGMENT_BYTES;
    }
    parser->ended = type == END;
    return true;
}

static bool read_motorola(struct parser *parser, const char *text, size_t length)
{
    enum { HEADER, LAST_DATA = 3, FIRST_END = 7 };
    static const uint8_t address_sizes[10] = { 2, 2, 3, 4, 0, 2, 3, 4, 3, 2 };
    if (length < 2 || toupper((unsigned char)text[0]) != 'S' || !isdigit((unsigned char)text[1]))
        return tactus_fail(parser->error, "an S-record starts with 'S' and a digit");
    unsigned type = (unsigned)(text[1] - '0'), width = address_sizes[type];
    if (width == 0)
        return tactus_fail(parser->error, "there is no record of type S%u", type);
    if (!decode(parser, text + 2, length - 2, 1, 0xff))
        return false;
    if (parser->size < width + 2)
        return tactus_fail(parser->error, "the record is too short for the address of an S%u",
                           type);

    uint64_t address = number_at(parser, 1, width);
    parser->ended = type > LAST_DATA; /* a count shows as well as an end that nothing is missing */
    if (type == HEADER) {
        parser->data_records = 0;
    } else if (type <= LAST_DATA) {
        add_data(parser, address, 1 + width, parser->size - width - 2);
        parser->data_records++;
    } else if (type >= FIRST_END) {
        parser->entry = address ? address : parser->entry; /* tools write 0 for none */
        parser->data_records = 0;
    } else if (address != (parser->data_records & low_mask(8 * width))) {
        return tactus_fail(parser->error,
                           "it counts %" PRIu64 " data records, but %" PRIu64 " came before it",
                           address, parser->data_records);
    }
    return true;
}

static bool read_lines(struct parser *parser, const struct bytes *text)
{
    const char *at = (const char *)text->data, *end = at + text->size;
    unsigned line = 1;
    for (size_t length; (length = next_record(&at, end, &line)); at += length) {
        parser->line = line;
        if (!(parser->format == RECORDS_INTEL ? read_intel : read_motorola)(parser, at, length))
            return false;
    }
    if (!parser->ended)
        return tactus_fail(parser->error, "truncated: no end record follows");
    return parser->count > 0 || tactus_fail(parser->error, "the file ends without any data");
}

static int by_address(const void *left, const void *right)
{
    const struct record_run *a = left, *b = right;
    if (a->address != b->address)
        return a->address < b->address ? -1 : 1;
    return (a->line > b->line) - (a->line < b->line);
}

/* Copies the data to `out` in order. An address may be given twice, but only the same byte. */
static bool join(struct parser *parser, struct bytes *out)
{
    qsort(parser->runs, parser->count, sizeof *parser->runs, by_address);
    struct record_run *run = NULL;
    for (size_t i = 0; i < parser->count; i++) {
        struct record_run each = parser->runs[i];
        if (!run || each.address > run->address + run->size) {
            run = run ? run + 1 : parser->runs;
            *run = (struct record_run){ each.address, 0, out->data + out->size, each.line };
        }
        uint64_t known = min_u64(each.size, run->address + run->size - each.address);
        parser->line = each.line;
        for (uint64_t at = 0; at < known; at++)
            if (each.data[at] != run->data[each.address - run->address + at])
                return tactus_fail(parser->error,
                                   "another record gives 0x%08" PRIx64 " a different byte",
                                   each.address + at);
        memcpy(out->data + out->size, each.data + known, each.size - known);
        out->size += each.size - known;
        run->size += each.size - known;
    }
    parser->count = run ? (size_t)(run + 1 - parser->runs) : 0;
    return true;
}

bool records_parse(const char *path, struct bytes *file, struct records *records,
                   struct tactus_error *error)
{
    struct parser parser = { error, records_recognise(file), .entry = UINT64_MAX };
    struct bytes data = { 0 };
    if (text_normalise(file)) {
        parser.next = file->data;
        parser.runs = calloc(2 * (file->size / SHORTEST_LINE + 1), sizeof *parser.runs);
        data.data = malloc(file->size / 2 + 1);
    }
    tactus_fail(error, "out of memory");
    if (!parser.runs || !data.data || !read_lines(&parser, file) || !join(&parser, &data)) {
        free(parser.runs);
        free(data.data);
        return tactus_fail(error, "%s:%u: %s", path, parser.line, error->message);
    }
    free(file->data);
    *file = data;
    *records = (struct records){ parser.runs, parser.count,
                                 parser.entry == UINT64_MAX ? parser.runs->address : parser.entry };
    return true;
}
