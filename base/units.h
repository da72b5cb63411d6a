/*
 * Sizes, times, frequencies and counts, as people type them.
 *
 * A quantity is a number (decimal, with an optional fraction and exponent, or 0x and hexadecimal
 * digits; `_` may group digits), optional spaces, and a unit in either case. Sizes are binary: K,
 * KB and KiB are all 1024. Frequencies and counts are decimal. A time needs its unit, unless it is
 * 0. The result must be a whole number of bytes, picoseconds, hertz or things.
 */
#ifndef TACTUS_BASE_UNITS_H
#define TACTUS_BASE_UNITS_H

#include "tactus/error.h"

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum quantity { QUANTITY_COUNT, QUANTITY_SIZE, QUANTITY_TIME, QUANTITY_FREQUENCY };

/* Gives things, bytes, picoseconds or hertz. The message quotes the text, and names no place. */
bool quantity_parse(enum quantity quantity, const char *text, uint64_t *value,
                    struct tactus_error *error);

struct quantity_text {
    char text[32];
};

/* Exact, in the largest unit that needs at most three decimals: "256MiB", "40ns", "1.5GHz". */
struct quantity_text quantity_format(enum quantity quantity, uint64_t value);

#ifdef __cplusplus
}
#endif

#endif
