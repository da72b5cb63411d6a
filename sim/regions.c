/* Adds up a core's counters from each beginning of a region to its end. */
#include "sim/regions.h"

#include <stdlib.h>
#include <string.h>

static bool reserve(struct regions *regions)
{
    return regions->list || (regions->list = calloc(REGION_LIMIT, sizeof *regions->list));
}

void regions_release(struct regions *regions)
{
    free(regions->list);
}

static struct region *find(struct regions *regions, unsigned core, uint64_t number, bool add)
{
    for (size_t i = 0; i < regions->count; i++)
        if (regions->list[i].number == number && regions->list[i].core == core)
            return &regions->list[i];
    if (!add || regions->count == REGION_LIMIT || !reserve(regions))
        return NULL;
    regions->list[regions->count] = (struct region){ number, core };
    return &regions->list[regions->count++];
}

void regions_note(struct regions *regions, const struct cpu *cpu, unsigned core, enum cpu_mark mark,
                  uint64_t number)
{
    bool begins = mark == CPU_MARK_BEGIN;
    struct region *region = find(regions, core, number, begins);
    if (!region || !(begins || region->open))
        return;
    for (unsigned counter = 0; counter < REGION_COUNTERS; counter++) {
        uint64_t now = counter == REGION_CYCLES ? cpu_cycles(cpu) : cpu_event_count(cpu, counter);
        if (begins)
            region->start[counter] = now;
        else
            region->total[counter] += now - region->start[counter];
    }
    region->count += !begins;
    region->open = begins;
}

void regions_clear(struct regions *regions)
{
    for (size_t i = 0; i < regions->count; i++) {
        regions->list[i].count = 0;
        memset(regions->list[i].total, 0, sizeof regions->list[i].total);
    }
}

void regions_checkpoint(struct regions *regions, unsigned core_count, struct tactus_state *state)
{
    size_t count = regions->count;
    tactus_state_enter(state, "regions");
    TACTUS_STATE_UP_TO(state, "count", count, REGION_LIMIT);
    if (count > 0 && !reserve(regions))
        tactus_state_fail(state, "out of memory");
    if (!state_failed(state) && (regions->count = count) > 0) {
        struct region *list = regions->list;
        TACTUS_STATE_MEMBERS(state, "number", list, count, number, UINT64_MAX);
        TACTUS_STATE_MEMBERS(state, "core", list, count, core, core_count - 1);
        TACTUS_STATE_MEMBERS(state, "open", list, count, open, true);
        TACTUS_STATE_MEMBERS(state, "ends", list, count, count, UINT64_MAX);
        for (unsigned counter = 0; counter < REGION_COUNTERS; counter++) {
            tactus_state_enter(state, "%s",
                               counter == REGION_CYCLES ? "cycles" : event_name(counter));
            TACTUS_STATE_MEMBERS(state, "start", list, count, start[counter], UINT64_MAX);
            TACTUS_STATE_MEMBERS(state, "total", list, count, total[counter], UINT64_MAX);
            tactus_state_leave(state);
        }
    }
    tactus_state_leave(state);
}
