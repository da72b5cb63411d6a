/* The text that ends first wins, and of two that end together the one that is listed first. */
#include "sim/transcript.h"

#include <string.h>

static bool finds_at(struct transcript *transcript, size_t end)
{
    for (size_t i = 0; i < transcript->wanted_count; i++) {
        struct wanted_text text = transcript->wanted[i];
        if (text.size <= end - transcript->start &&
            memcmp(transcript->bytes + end - text.size, text.bytes, text.size) == 0) {
            transcript->found = i;
            transcript->found_end = end;
            transcript->wanted_count = 0;
            return true;
        }
    }
    return false;
}

static size_t moved_back(size_t position, size_t distance, size_t least)
{
    return position > distance ? position - distance : least;
}

void transcript_put(void *context, uint8_t byte)
{
    enum { HALF = TRANSCRIPT_LIMIT / 2 };
    struct transcript *transcript = context;
    if (transcript->end == TRANSCRIPT_LIMIT) {
        memcpy(transcript->bytes, transcript->bytes + HALF, HALF);
        transcript->start = moved_back(transcript->start, HALF, 0);
        transcript->found_end = moved_back(transcript->found_end, HALF, transcript->found_end > 0);
        transcript->end = HALF;
    }
    transcript->bytes[transcript->end++] = (char)byte;
    if (finds_at(transcript, transcript->end))
        system_pause(transcript->system);
}

void transcript_want(struct transcript *transcript, const struct wanted_text *texts, size_t count)
{
    transcript->wanted = texts;
    transcript->wanted_count = count;
    transcript->found_end = 0;
    for (size_t end = transcript->start + 1; transcript->wanted_count && end <= transcript->end;)
        finds_at(transcript, end++);
}
