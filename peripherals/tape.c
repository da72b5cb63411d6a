/* Records and replays a console's input. */
#include "peripherals/tape.h"

#include "base/bits.h"

#include <stdlib.h>

bool tape_record(struct tape *tape, uint8_t byte, uint64_t now_ps)
{
    if (tape->count == tape->capacity) {
        size_t capacity = 2 * tape->capacity + 256;
        struct tape_entry *entries = reallocarray(tape->entries, capacity, sizeof *entries);
        if (!entries)
            return false;
        tape->entries = entries;
        tape->capacity = capacity;
    }
    /* Some core may have run to the next multiple already. */
    uint64_t later_ps = (now_ps / tape->grain_ps + 2) * tape->grain_ps;
    tape->entries[tape->count++] =
        (struct tape_entry){ tape->at.found_empty ? later_ps : now_ps, byte };
    return true;
}

uint64_t tape_next_ps(const struct tape *tape)
{
    return tape->at.taken < tape->count ? tape->entries[tape->at.taken].time_ps : TACTUS_NEVER;
}

bool tape_ready(struct tape *tape, uint64_t now_ps)
{
    tape->at.found_empty = tape_next_ps(tape) > now_ps;
    return !tape->at.found_empty;
}

uint8_t tape_take(struct tape *tape)
{
    return tape->entries[tape->at.taken++].byte;
}

bool tape_write(struct tape *tape)
{
    bool is_new = ++tape->at.written > tape->shown;
    tape->shown += is_new;
    return is_new;
}

void tape_rewind(struct tape *tape, struct tape_mark mark, uint64_t now_ps)
{
    tape->live_ps = max_u64(tape->live_ps, now_ps + 1);
    tape->at = mark;
}

void tape_cut(struct tape *tape, uint64_t now_ps, bool kept)
{
    tape->shown = tape->at.written;
    if (!kept && now_ps + 1 < tape->live_ps)
        tape->count = tape->at.taken + (tape_next_ps(tape) <= now_ps);
    tape->live_ps = 0;
}

void tape_free(struct tape *tape)
{
    free(tape->entries);
    *tape = (struct tape){ 0 };
}
