/* The D-cache, the directory and the bus, for any access by physical address. */
#include "cpu/memory/data_cache.h"

#include "cpu/group/checker.h"
#include "models/cache_access.h"

void data_clear_cache(struct cpu *cpu)
{
    if (cpu->dcache.tags)
        cache_clear(cpu->dcache.tags);
    for (unsigned mode = 0; mode < CPU_MODES; mode++)
        lookaside_flush_data(cpu, mode);
}

static uint64_t line_cycles(struct cpu *cpu, uint64_t physical, bool write,
                            const struct cpu_coherence *coherence)
{
    const struct span *span = physical_find(cpu, physical, write);
    if (LIKELY(span->direct[write] && !cpu->config.miss_transactions))
        return span->data_line_wait[write];
    unsigned size = 1u << cpu->dcache.line_bits;
    return physical_time_transfer(cpu, physical & -(uint64_t)size, size, write, coherence);
}

void data_write_back(struct cpu *cpu, uint32_t slot, uint64_t line, enum event cause)
{
    cpu->events[EVENT_DCACHE_WRITEBACKS]++;
    cpu_stall(cpu, cause, line_cycles(cpu, line, true, NULL));
    if (cpu_is_checked(cpu))
        checker_write_back(cpu, slot, line);
}

enum line_state data_yield_line(struct cpu *cpu, uint64_t physical, bool drop)
{
    struct l1_cache *cache = &cpu->dcache;
    struct cache_plan plan = cache_plan(cache->tags, &cache->tags->config, physical, false);
    if (!plan.hit)
        return LINE_ABSENT;
    uint32_t slot = cache_slot(&cache->tags->config, plan);
    data_close_window(cpu, l1_permission(cache, physical, slot));
    if (drop)
        data_close_window(cpu, l1_permission(cache, physical, cache_drop(cache->tags, slot)));
    else
        cache->tags->tags[slot] &= ~(uint64_t)CACHE_DIRTY;
    return plan.tag & CACHE_DIRTY ? LINE_DIRTY : LINE_CLEAN;
}

/* Gets a line's right from the directory, if that is missing. False if no other cache had it. */
static bool claim_line(struct cpu *cpu, const struct bank *bank, uint64_t physical, bool write,
                       uint16_t *others, struct cpu_coherence *done)
{
    if (LIKELY(!bank) || !bank->lines || directory_grants(cpu, bank, physical, write))
        return false;
    *done = directory_claim(cpu, bank, physical, write, others);
    return done->other_count > 0;
}

/* The cycles of a fill, or of an upgrade, that has involved other caches. */
static uint64_t coherence_cycles(struct cpu *cpu, uint64_t physical,
                                 const struct cpu_coherence *done)
{
    const struct group_config *config = &cpu->group->config;
    cpu->events[done->upgrade ? EVENT_UPGRADES : EVENT_COHERENCE_MISSES]++;
    if (config->interconnect_times_coherence)
        return line_cycles(cpu, physical, false, done);
    return clock_ticks_until(config->directory_latency_ps, cpu->config.clock_hz) +
           (done->upgrade ? 0 : line_cycles(cpu, physical, false, NULL));
}

/* Runs the D-cache for one line. */
static struct grant touch_line(struct cpu *cpu, const struct bank *bank, uint64_t physical,
                               bool write, enum event cause)
{
    struct l1_cache *cache = &cpu->dcache;
    const struct cache_config *shape = &cache->tags->config;
    uint16_t others[GROUP_MAX_CORES];
    struct cpu_coherence done;
    bool contested = claim_line(cpu, bank, physical, write, others, &done);
    struct cache_plan plan = cache_plan(cache->tags, shape, physical, write);
    cpu->events[EVENT_DCACHE_MISSES] += !plan.hit;

    union permission *permission = NULL;
    if (plan.tag) {
        cache_apply(cache->tags, shape, plan);
        permission = l1_permission(cache, physical, cache_slot(shape, plan));
        data_close_window(cpu, permission);
    }
    if (plan.victim & CACHE_DIRTY)
        data_write_back(cpu, cache_slot(shape, plan), plan.victim & -(uint64_t)shape->line_size,
                        cause);
    if (contested) {
        done.upgrade = plan.hit || !plan.tag;
        cpu_stall(cpu, EVENT_CYCLES_COHERENCE, coherence_cycles(cpu, physical, &done));
    } else if (plan.tag && !plan.hit) {
        cpu_stall(cpu, cause, line_cycles(cpu, physical, false, NULL));
        if (cpu_is_checked(cpu))
            checker_fill(cpu, cache_slot(shape, plan), physical & -(uint64_t)shape->line_size);
    }
    return (struct grant){ plan.tag != 0, plan.tag & CACHE_DIRTY, permission };
}

static bool is_cached(const struct cpu *cpu, const struct span *span)
{
    return cpu->dcache.tags && !cpu->dcache.off && span->kind == CPU_REGION_CACHED;
}

/* Whether an access that goes past the cache is timed by the bus, and not by a constant. */
static bool bus_times(const struct cpu *cpu, const struct span *span)
{
    return cpu->config.miss_transactions && cpu->config.core && span->kind != CPU_REGION_TIGHT;
}

/* Whether a core that is alone can use a line of a page that it has. */
static bool line_is_private(struct cpu *cpu, const struct span *span, uint64_t physical, bool write)
{
    if (span->bank && span->bank->lines && !directory_grants(cpu, span->bank, physical, write))
        return false;
    if (!is_cached(cpu, span))
        return !bus_times(cpu, span);
    const struct cache *tags = cpu->dcache.tags;
    struct cache_plan plan = cache_plan(tags, &tags->config, physical, write);
    if (cpu->config.miss_transactions)
        return plan.hit && (!write || (plan.tag & CACHE_DIRTY));
    return !(plan.victim & CACHE_DIRTY) ||
           group_reaches_alone(cpu, physical_find(cpu, plan.victim, true), true);
}

void data_claim_lines(struct cpu *cpu, const struct span *span, uint64_t physical, unsigned size,
                      bool write)
{
    uint16_t others[GROUP_MAX_CORES];
    struct cpu_coherence ignored;
    claim_line(cpu, span->bank, physical, write, others, &ignored);
    claim_line(cpu, span->bank, physical + size - 1, write, others, &ignored);
}

const uint8_t *data_code_host(struct cpu *cpu, uint64_t physical)
{
    uint64_t page = page_of(physical);
    return span_host(physical_find(cpu, page, false), page, PAGE_BYTES, false);
}

const struct span *data_locate(struct cpu *cpu, struct data_place *place, unsigned size, bool write)
{
    const uint8_t *code = write && cpu->code->count ? data_code_host(cpu, place->physical) : NULL;
    if (code)
        code_pages_write(cpu, code, page_offset(place->physical), size);
    const struct span *span = physical_find(cpu, place->physical, write);
    place->host = span_host(span, place->physical, size, write);
    if (UNLIKELY(cpu->group) &&
        !ownership_claim(cpu, span, place->physical, write ? ACCESS_WRITE : ACCESS_READ))
        return NULL;
    return span;
}

struct grant data_time_access(struct cpu *cpu, const struct span *span, struct data_place *place,
                              unsigned size, bool write, struct blame blame)
{
    uint64_t epoch = cpu->memory_epoch, first = place->physical, last = first + size - 1;
    if (UNLIKELY(cpu->alone) &&
        !(line_is_private(cpu, span, first, write) && line_is_private(cpu, span, last, write))) {
        cpu_hold(cpu);
        return (struct grant){ 0 };
    }

    const struct bank *bank = span->bank;
    bool cached = is_cached(cpu, span), by_bus = bus_times(cpu, span), goes_past = !cached;
    uint32_t wait = span->wait[write];
    place->untimed[false] = place->untimed[true] = cached || span->kind == CPU_REGION_TIGHT;
    place->cached = cached;
    struct grant grant = { 0 };
    if (cached) {
        grant = touch_line(cpu, bank, first, write, blame.miss);
        goes_past = write && !grant.write;
        if (UNLIKELY((first ^ last) >> cpu->dcache.line_bits)) {
            goes_past |= !touch_line(cpu, bank, last, write, blame.miss).write && write;
            grant = (struct grant){ 0 };
        }
        place->untimed[true] = !goes_past || place->host;
    } else if (bank && bank->lines) {
        data_claim_lines(cpu, span, first, size, write);
    } else if (!by_bus) {
        grant = (struct grant){ .read = !span->wait[false], .write = !span->wait[true] };
    }
    if (goes_past && place->host)
        cpu_stall(cpu, blame.bus,
                  by_bus ? physical_time_transfer(cpu, first, size, write, NULL) : wait);

    /* During a transaction, direct access was withdrawn or another core took something. */
    if (UNLIKELY(epoch != cpu->memory_epoch)) {
        bool was_direct = place->host;
        span = data_locate(cpu, place, size, write);
        if (span)
            data_claim_lines(cpu, span, first, size, write);
        place->host = was_direct ? place->host : NULL;
        return (struct grant){ 0 };
    }
    return grant;
}
