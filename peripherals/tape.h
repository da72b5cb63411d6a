/*
 * What a console remembers so that a run can be replayed: each byte of input with the time at which
 * it was there to be taken, and how much of the output has been shown.
 */
#ifndef TACTUS_PERIPHERALS_TAPE_H
#define TACTUS_PERIPHERALS_TAPE_H

#include "tactus/device.h"

struct tape_mark {
    size_t taken;
    uint64_t written;
    bool found_empty; /* when input was last asked for */
};

struct tape {
    uint64_t grain_ps; /* 0 while nothing is taped */
    struct tape_mark at;
    uint64_t shown;
    uint64_t live_ps; /* the time before this has been lived through, and gets no more input */
    size_t count, capacity;
    struct tape_entry {
        uint64_t time_ps;
        uint8_t byte;
    } * entries;
};

static inline bool tape_is_live(const struct tape *tape, uint64_t now_ps)
{
    return tape->at.taken == tape->count && now_ps >= tape->live_ps;
}

/*
 * A byte that the guest was left waiting for is noticed at a moment that the host chooses. It is
 * put off to a multiple of the grain, where a wake-up can meet it in every replay.
 */
bool tape_record(struct tape *tape, uint8_t byte, uint64_t now_ps);

/* Of the next byte, or TACTUS_NEVER. */
uint64_t tape_next_ps(const struct tape *tape);
bool tape_ready(struct tape *tape, uint64_t now_ps);
uint8_t tape_take(struct tape *tape);

/* Counts a byte of output, and says whether it is new. */
bool tape_write(struct tape *tape);

void tape_rewind(struct tape *tape, struct tape_mark mark, uint64_t now_ps);

/* What follows is new. Input from the dropped future comes again if it is `kept`. */
void tape_cut(struct tape *tape, uint64_t now_ps, bool kept);

void tape_free(struct tape *tape);

#endif
