/* Keeps a console's output, and pauses the system at the very byte that completes a wanted text. */
#ifndef TACTUS_SIM_TRANSCRIPT_H
#define TACTUS_SIM_TRANSCRIPT_H

#include "sim/system.h"

/* Past the limit, the older half is dropped. */
enum { TRANSCRIPT_LIMIT = 1 << 20, TRANSCRIPT_LONGEST_WANTED = TRANSCRIPT_LIMIT / 4 };

struct wanted_text {
    const char *bytes;
    size_t size; /* not 0 */
};

/* Zero but for `system` at first. */
struct transcript {
    struct system *system;
    const struct wanted_text *wanted;
    size_t wanted_count;
    size_t found, found_end; /* which text, and where it ends; that is 0 until one is found */
    size_t start, end;       /* of what has not been taken */
    char bytes[TRANSCRIPT_LIMIT];
};

/* A console's listener. */
void transcript_put(void *context, uint8_t byte);

/* Looks in what is there, and then in what comes. The texts must last until the next call. */
void transcript_want(struct transcript *transcript, const struct wanted_text *texts, size_t count);

#endif
