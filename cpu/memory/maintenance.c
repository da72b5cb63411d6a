/* Cleaning and dropping the lines of a cache, with the inline permissions that rest on them. */
#include "cpu/memory/maintenance.h"

#include "cpu/group/checker.h"
#include "cpu/memory/data_cache.h"
#include "models/cache_access.h"

void maintenance_enable(struct cpu *cpu, bool instructions, bool data)
{
    if (cpu->icache.off != instructions && cpu->dcache.off != data)
        return;
    cpu->icache.off = !instructions;
    cpu->dcache.off = !data;
    cpu->fetched_line = UINT64_MAX;
    physical_forget(cpu);
}

static bool find_slot(const struct l1_cache *cache, uint64_t physical, uint32_t *slot)
{
    if (!cache->tags)
        return false;
    struct cache_plan plan = cache_plan(cache->tags, &cache->tags->config, physical, false);
    *slot = cache_slot(&cache->tags->config, plan);
    return plan.hit;
}

void maintenance_drop_instructions(struct cpu *cpu, uint64_t physical)
{
    code_pages_doubt(cpu);
    struct l1_cache *cache = &cpu->icache;
    uint32_t slot;
    if (!find_slot(cache, physical, &slot))
        return;
    fetch_set_resident(cpu, l1_permission(cache, physical, slot), 0);
    fetch_set_resident(cpu, l1_permission(cache, physical, cache_drop(cache->tags, slot)), 0);
    cpu->fetched_line = UINT64_MAX;
    cpu_attend(cpu); /* translated code does not look again at the line that it is in */
}

static void maintain_slot(struct cpu *cpu, uint32_t slot, unsigned actions)
{
    struct l1_cache *cache = &cpu->dcache;
    uint64_t tag = cache->tags->tags[slot], physical = tag & ~low_mask(cache->line_bits);
    data_close_window(cpu, l1_permission(cache, physical, slot));
    cache->tags->tags[slot] &= ~(uint64_t)CACHE_DIRTY;
    if ((actions & MAINTAIN_CLEAN) && (tag & CACHE_DIRTY))
        data_write_back(cpu, slot, physical, EVENT_CYCLES_DCACHE_MISS);
    /* Another core may have taken it during the write-back. */
    if (!(actions & MAINTAIN_DROP) || !find_slot(cache, physical, &slot))
        return;
    uint32_t moved = cache_drop(cache->tags, slot);
    data_close_window(cpu, l1_permission(cache, physical, moved));
    if (cpu_is_checked(cpu))
        checker_move(cpu, slot, moved);
}

void maintenance_data(struct cpu *cpu, uint64_t physical, unsigned actions)
{
    if (!cpu->dcache.tags || !cpu_may_reach_out(cpu))
        return;
    if (cpu->group)
        data_claim_lines(cpu, physical_find(cpu, physical, false), physical, 1,
                         actions & MAINTAIN_DROP);
    uint32_t slot;
    if (find_slot(&cpu->dcache, physical, &slot))
        maintain_slot(cpu, slot, actions);
}

void maintenance_all_data(struct cpu *cpu, unsigned actions)
{
    if (!cpu->dcache.tags || !cpu_may_reach_out(cpu))
        return;
    for (uint32_t slot = cpu->dcache.line_count; slot--;)
        if (cpu->dcache.tags->tags[slot])
            maintain_slot(cpu, slot, actions);
}
