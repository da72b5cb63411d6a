/* Which cores may use a page or a line, in one word: one core by its number, or a set of them. */
#ifndef TACTUS_CPU_GROUP_HOLDERS_H
#define TACTUS_CPU_GROUP_HOLDERS_H

#include "base/bits.h"

/* In a set, cores whose numbers differ by a multiple of this share a bit, and all its rights. */
enum { HOLDER_BITS = 62 };

enum holding { HELD_BY_NONE, HELD_BY_ONE, HELD_BY_READERS, HELD_BY_WRITERS };

static inline enum holding holders_kind(uint64_t holders)
{
    return holders >> HOLDER_BITS;
}

static inline uint64_t holders_one(unsigned core)
{
    return (uint64_t)HELD_BY_ONE << HOLDER_BITS | core;
}

static inline uint64_t holders_bit(uint64_t core)
{
    return BIT(core % HOLDER_BITS);
}

static inline bool holders_include(uint64_t holders, enum holding kind, unsigned core)
{
    return holders_kind(holders) == kind && (holders & holders_bit(core));
}

/* The set of those holders and one more. */
static inline uint64_t holders_join(uint64_t holders, enum holding kind, unsigned core)
{
    uint64_t set = holders & low_mask(HOLDER_BITS);
    if (holders_kind(holders) == HELD_BY_ONE)
        set = holders_bit(set);
    return (uint64_t)kind << HOLDER_BITS | set | holders_bit(core);
}

/* Lists those among `count` cores that are holders, but for `except`. Returns how many. */
static inline unsigned holders_list(uint64_t holders, unsigned count, unsigned except,
                                    uint16_t *list)
{
    uint64_t set = holders & low_mask(HOLDER_BITS);
    unsigned listed = 0;
    if (holders_kind(holders) == HELD_BY_ONE) {
        if (set < count && set != except)
            list[listed++] = (uint16_t)set;
        return listed;
    }
    for (; set; set &= set - 1)
        for (unsigned core = __builtin_ctzll(set); core < count; core += HOLDER_BITS)
            if (core != except)
                list[listed++] = (uint16_t)core;
    return listed;
}

#endif
