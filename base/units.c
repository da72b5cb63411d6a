/* Parses and prints quantities with units, in exact integer arithmetic. */
#include "base/units.h"

#include "base/bits.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define KILO UINT64_C(1000)
#define MEGA (KILO * KILO)
#define GIGA (MEGA * KILO)
#define TERA (GIGA * KILO)

struct unit {
    uint64_t scale;
    const char *spellings[7]; /* the first is the one printed */
};

/* Micro is the micro sign or Greek mu in UTF-8, or its byte in Latin-1 or in DOS's code pages. */
static const struct kind {
    const char *name, *smallest, *example;
    struct unit units[8]; /* smallest first */
} kinds[] = {
    [QUANTITY_COUNT] = { "count",
                         "number",
                         "1000, 0x3e8 or 1k",
                         { { 1, { "" } },
                           { KILO, { "k" } },
                           { MEGA, { "M" } },
                           { GIGA, { "G" } } } },
    [QUANTITY_SIZE] = { "size",
                        "number of bytes",
                        "4096, 32KiB or 256MiB",
                        { { 1, { "B", "", "byte", "bytes" } },
                          { BIT(10), { "KiB", "K", "KB", "Ki" } },
                          { BIT(20), { "MiB", "M", "MB", "Mi" } },
                          { BIT(30), { "GiB", "G", "GB", "Gi" } },
                          { BIT(40), { "TiB", "T", "TB", "Ti" } } } },
    [QUANTITY_TIME] = { "time",
                        "number of picoseconds",
                        "40ns, 100us, 250ms or 2s",
                        { { 1, { "ps" } },
                          { KILO, { "ns", "nsec" } },
                          { MEGA, { "us", "usec", "\xc2\xb5s", "\xce\xbcs", "\xb5s", "\xe6s" } },
                          { GIGA, { "ms", "msec" } },
                          { TERA, { "s", "sec", "second", "seconds" } },
                          { 60 * TERA, { "min", "minute", "minutes" } },
                          { 3600 * TERA, { "h", "hour", "hours" } } } },
    [QUANTITY_FREQUENCY] = { "frequency",
                             "number of hertz",
                             "32768Hz, 100MHz or 1.5GHz",
                             { { 1, { "Hz", "" } },
                               { KILO, { "kHz", "k" } },
                               { MEGA, { "MHz", "M" } },
                               { GIGA, { "GHz", "G" } } } },
};

/* digits * 10^exponent */
struct number {
    unsigned __int128 digits;
    int exponent;
    bool too_long;
};

static const char *skip_spaces(const char *text)
{
    /* No-break, in UTF-8 and in Latin-1; narrow no-break; thin. */
    static const char *const spaces[] = { "\xc2\xa0", "\xa0", "\xe2\x80\xaf", "\xe2\x80\x89" };
    for (const char *before = NULL; text != before;) {
        before = text;
        text += strspn(text, " \t\r\n");
        for (size_t i = 0; i < COUNT_OF(spaces); i++)
            if (strncmp(text, spaces[i], strlen(spaces[i])) == 0)
                text += strlen(spaces[i]);
    }
    return text;
}

static int digit_value(char c, int base)
{
    int letter = tolower((unsigned char)c);
    if (isdigit(letter))
        return letter - '0';
    return base == 16 && isxdigit(letter) ? letter - 'a' + 10 : -1;
}

/* Appends digits to the number, and returns how many there were. */
static int read_digits(const char **text, int base, struct number *number)
{
    for (int count = 0;; count++, (*text)++) {
        if (count > 0 && **text == '_' && digit_value((*text)[1], base) >= 0)
            (*text)++;
        int digit = digit_value(**text, base);
        if (digit < 0)
            return count;
        number->digits = number->digits * (unsigned)base + (unsigned)digit;
        number->too_long |= number->digits >> 72 != 0; /* leaves room for the largest scale */
    }
}

/* Returns the text after the number, or NULL if there is none. */
static const char *read_number(const char *text, struct number *number)
{
    if (strncasecmp(text, "0x", 2) == 0) {
        text += 2;
        return read_digits(&text, 16, number) ? text : NULL;
    }
    int whole = read_digits(&text, 10, number);
    if (*text == '.') {
        text++;
        number->exponent = -read_digits(&text, 10, number);
    }
    if (whole == 0 && number->exponent == 0)
        return NULL;
    if (tolower((unsigned char)*text) == 'e') {
        bool negative = text[1] == '-';
        const char *rest = text + 1 + (negative || text[1] == '+');
        struct number power = { 0 };
        if (read_digits(&rest, 10, &power)) {
            int magnitude = power.too_long || power.digits > 999 ? 999 : (int)power.digits;
            number->exponent += negative ? -magnitude : magnitude;
            text = rest;
        }
    }
    return text;
}

static bool is_spelled(const char *text, const char *spelling)
{
    size_t length = strlen(spelling);
    return strncasecmp(text, spelling, length) == 0 && *skip_spaces(text + length) == '\0';
}

/* The scale of a unit, or 0. */
static uint64_t find_unit(const struct kind *kind, const char *text)
{
    for (const struct unit *unit = kind->units; unit->scale; unit++)
        for (const char *const *spelling = unit->spellings; *spelling; spelling++)
            if (is_spelled(text, *spelling))
                return unit->scale;
    return 0;
}

static bool explain_unit(enum quantity quantity, const char *text, const char *unit,
                         struct tactus_error *error)
{
    const struct kind *kind = &kinds[quantity];
    if (*unit == ',')
        return tactus_fail(error,
                           "'%s' is ambiguous: a comma may mark decimals or thousands; write '.' "
                           "for decimals and '_' between thousands",
                           text);
    if (isdigit((unsigned char)unit[*unit == '.' || *unit == '\'']))
        return tactus_fail(error, "'%s' is more than one number; write '_' between thousands",
                           text);
    if (*unit == '\0')
        return tactus_fail(error, "'%s' is ambiguous: a %s needs a unit, as in %s", text,
                           kind->name, kind->example);
    if (quantity == QUANTITY_TIME && is_spelled(unit, "m"))
        return tactus_fail(error, "'%s' is ambiguous: write 'ms' or 'min'", text);
    for (size_t other = QUANTITY_SIZE; other < COUNT_OF(kinds); other++)
        if (strlen(unit) > 1 && find_unit(&kinds[other], unit))
            return tactus_fail(error, "'%s' is a %s, but a %s is needed, such as %s", text,
                               kinds[other].name, kind->name, kind->example);
    return tactus_fail(error, "'%s' has the unknown unit '%s'; write a %s such as %s", text, unit,
                       kind->name, kind->example);
}

bool quantity_parse(enum quantity quantity, const char *text, uint64_t *value,
                    struct tactus_error *error)
{
    const struct kind *kind = &kinds[quantity];
    struct number number = { 0 };
    const char *unit = read_number(skip_spaces(text), &number);
    if (!unit)
        return tactus_fail(error, "'%s' is not a %s; write one such as %s", text, kind->name,
                           kind->example);
    if (number.too_long)
        return tactus_fail(error, "'%s' has too many digits", text);
    unit = skip_spaces(unit);
    uint64_t scale = number.digits == 0 && !*unit ? 1 : find_unit(kind, unit);
    if (!scale)
        return explain_unit(quantity, text, unit, error);

    unsigned __int128 result = number.digits * scale;
    for (; number.exponent < 0; number.exponent++, result /= 10)
        if (result % 10 != 0)
            return tactus_fail(error, "'%s' is not a whole %s", text, kind->smallest);
    for (; number.exponent > 0 && result <= UINT64_MAX; number.exponent--)
        result *= 10;
    if (result > UINT64_MAX)
        return tactus_fail(error, "'%s' is too large", text);
    *value = (uint64_t)result;
    return true;
}

struct quantity_text quantity_format(enum quantity quantity, uint64_t value)
{
    const struct unit *best = kinds[quantity].units;
    for (const struct unit *unit = best + 1; unit->scale && unit->scale <= value; unit++)
        if (quantity != QUANTITY_COUNT && value % unit->scale * KILO % unit->scale == 0)
            best = unit;

    char decimals[8];
    unsigned thousandths = (unsigned)(value % best->scale * KILO / best->scale);
    int length = snprintf(decimals, sizeof decimals, ".%03u", thousandths % 1000);
    while (length > 0 && strchr(".0", decimals[length - 1]))
        length--;
    struct quantity_text result;
    snprintf(result.text, sizeof result.text, "%" PRIu64 "%.*s%s", value / best->scale, length,
             decimals, best->spellings[0]);
    return result;
}
