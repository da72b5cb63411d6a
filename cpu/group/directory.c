/*
 * MESI between the D-caches. An entry lists who may hold a line: caches drop lines without telling
 * it, so that a miss on a core's own data changes nothing shared. What a request costs follows from
 * the caches that do hold the line. A line is Modified if its one holder has it dirty.
 */
#include "cpu/group/shared.h"
#include "cpu/memory/data.h"

struct cpu_coherence directory_claim(struct cpu *cpu, const struct bank *bank, uint64_t physical,
                                     bool write, uint16_t *others)
{
    const struct cpu_group *group = cpu->group;
    unsigned core = cpu->config.number;
    uint64_t *entry = directory_entry(cpu, bank, physical), before = *entry;
    bool exclusive = write || holders_kind(before) == HELD_BY_NONE;
    *entry = exclusive ? holders_one(core) : holders_join(before, HELD_BY_READERS, core);

    struct cpu_coherence done = { .write = write, .others = others };
    if (!write && holders_kind(before) != HELD_BY_ONE)
        return done;
    uint64_t size = BIT(group->line_bits);
    uint64_t line = ownership_home(group, physical) & -size;
    for (unsigned i = 0, count = holders_list(before, group->count, core, others); i < count; i++) {
        struct cpu *other = group->cpus[others[i]];
        other->memory_epoch++;
        if (write)
            cpu_end_reservation(other, line, line + size - 1);
        enum line_state state = data_yield_line(other, line, write);
        if (state == LINE_ABSENT)
            continue;
        others[done.other_count++] = others[i];
        done.modified = state == LINE_DIRTY;
        other->events[EVENT_INVALIDATIONS] += write;
        other->events[EVENT_DCACHE_WRITEBACKS] += done.modified && !write;
    }
    return done;
}
