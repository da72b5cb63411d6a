/* For tests: a text, saved in each of the ways that editors and other systems save it. */
#ifndef TACTUS_TESTS_ENCODINGS_H
#define TACTUS_TESTS_ENCODINGS_H

#include "scratch.h"

enum encoding_form { LATIN_1, UTF_8, UTF_16_LITTLE, UTF_16_BIG };

static const struct encoding {
    enum encoding_form form;
    int marks;
    const char *newline, *ending;
} encodings[] = {
    { UTF_8, 0, "\n", "" },
    { UTF_8, 1, "\r\n", "" },
    { UTF_8, 2, "\r", "\r\r \t\r" },
    { LATIN_1, 0, "\r\n", "\x1a" },
    { LATIN_1, 0, "\n", "\n\n\x1a\x1a\r\n" },
    { UTF_16_LITTLE, 1, "\r\n", "\r\n" },
    { UTF_16_LITTLE, 0, "\n", "" },
    { UTF_16_BIG, 1, "\r", "\x1a" },
    { UTF_16_BIG, 0, "\r\n", "" },
};

enum { ENCODING_COUNT = sizeof encodings / sizeof *encodings };

static inline void encoding_put(FILE *file, enum encoding_form form, const char *latin_1)
{
    for (unsigned char code; (code = (unsigned char)*latin_1); latin_1++) {
        if (form == UTF_16_BIG)
            fputc(0, file);
        if (form == UTF_8 && code >= 0x80)
            fprintf(file, "%c%c", 0xc0 | code >> 6, 0x80 | (code & 0x3f));
        else
            fputc(code, file);
        if (form == UTF_16_LITTLE)
            fputc(0, file);
    }
}

static inline void encoding_write(const char *path, size_t index, const char *latin_1)
{
    static const char *const marks[] = { "", "\xef\xbb\xbf", "\xff\xfe", "\xfe\xff" };
    const struct encoding *encoding = &encodings[index];
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    for (int i = 0; i < encoding->marks; i++)
        fputs(marks[encoding->form], file);
    for (; *latin_1; latin_1++)
        encoding_put(file, encoding->form,
                     *latin_1 == '\n' ? encoding->newline : (const char[]){ *latin_1, 0 });
    encoding_put(file, encoding->form, encoding->ending);
    assert_int_equal(fclose(file), 0);
}

#endif
