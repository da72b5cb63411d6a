/*
 * Who may use each page. A core's lookaside holds only what it may, so the inline checks enforce
 * it.
 *
 * No page is fetched from by one core while another may write it, which lets teams keep translated
 * code apart. Nor is it read, unless the directory sees to that line by line.
 */
#include "cpu/group/shared.h"

static uint64_t *entry_of(const struct bank *bank, uint64_t physical)
{
    return &bank->pages[(physical >> PAGE_BITS) - (bank->memory.first >> PAGE_BITS)];
}

bool ownership_grants(const struct cpu *cpu, const struct span *span, uint64_t physical,
                      enum access_kind kind)
{
    const struct bank *bank = span->bank;
    if (!bank || (bank->lines && kind == ACCESS_READ))
        return true;
    uint64_t holders = *entry_of(bank, physical);
    unsigned core = cpu->config.number;
    return holders == holders_one(core) ||
           holders_include(holders, kind == ACCESS_WRITE ? HELD_BY_WRITERS : HELD_BY_READERS, core);
}

bool ownership_keeps_still(const struct cpu *cpu, const struct span *span, uint64_t physical)
{
    uint64_t holders = span->bank ? *entry_of(span->bank, physical) : 0;
    return holders_kind(holders) == HELD_BY_NONE || holders_kind(holders) == HELD_BY_READERS ||
           holders == holders_one(cpu->config.number);
}

uint64_t ownership_home(const struct cpu_group *group, uint64_t physical)
{
    for (size_t i = 0; i < group->config.memory_count; i++) {
        const struct group_memory *memory = &group->banks[i].memory;
        if (physical >= memory->first && physical <= memory->last)
            return physical - memory->first + memory->home;
    }
    return physical;
}

static uint64_t next_holders(uint64_t holders, unsigned core, bool write, bool by_line)
{
    enum holding kind = holders_kind(holders);
    if (write)
        return by_line && (kind == HELD_BY_ONE || kind == HELD_BY_WRITERS)
                   ? holders_join(holders, HELD_BY_WRITERS, core)
                   : holders_one(core);
    /* A page of both code and data then changes hands once in a turn, and not at every store. */
    return kind == HELD_BY_WRITERS ? holders_one(core)
                                   : holders_join(holders, HELD_BY_READERS, core);
}

static void revoke(struct cpu *cpu, uint64_t holders, uint64_t page, bool ends_reservations)
{
    const struct cpu_group *group = cpu->group;
    uint16_t others[GROUP_MAX_CORES];
    for (unsigned i = holders_list(holders, group->count, cpu->config.number, others); i--;) {
        struct cpu *other = group->cpus[others[i]];
        lookaside_forget_physical(other, page);
        other->memory_epoch++;
        if (ends_reservations)
            cpu_end_reservation(other, page, page + PAGE_OFFSET_MASK);
    }
}

bool ownership_claim(struct cpu *cpu, const struct span *span, uint64_t physical,
                     enum access_kind kind)
{
    bool write = kind == ACCESS_WRITE;
    if (cpu->alone && !group_reaches_alone(cpu, span, write))
        return cpu_hold(cpu);
    if (ownership_grants(cpu, span, physical, kind))
        return true;
    if (cpu->alone)
        return cpu_hold(cpu);

    const struct cpu_group *group = cpu->group;
    const struct bank *bank = span->bank;
    uint64_t *entry = entry_of(bank, physical), before = *entry;
    *entry = next_holders(before, cpu->config.number, write, bank->lines);
    if (holders_kind(*entry) == HELD_BY_ONE || holders_kind(*entry) != holders_kind(before))
        revoke(cpu, before, page_of(ownership_home(group, physical)), write && !bank->lines);

    /* A set of writers also admits those that share their bits, who may be of any team. */
    const uint8_t *host = span_host(span, page_of(physical), PAGE_BYTES, false);
    for (unsigned i = 0; host && holders_kind(*entry) != HELD_BY_READERS && i < group->leader_count;
         i++)
        if (group->leaders[i]->code != cpu->code || holders_kind(*entry) == HELD_BY_WRITERS)
            code_pages_suspect(group->leaders[i]->code, host);
    return true;
}
