/*
 * The commonest misses of the L1 caches, done without a call: the cache has the usual shape, and a
 * line costs a constant. data.c and fetch.c do the same for every case.
 *
 * Each function counts the events and gives the stall, but leaves the clock to its caller. If the
 * case is not plain after all, it changes nothing and returns false.
 */
#ifndef TACTUS_CPU_MEMORY_PLAIN_H
#define TACTUS_CPU_MEMORY_PLAIN_H

#include "cpu/group/shared.h"
#include "cpu/memory/fetch.h"
#include "models/cache_access.h"

static inline bool plain_within_line(uint64_t address, unsigned size)
{
    return address % cache_usual_shape.line_size + size <= cache_usual_shape.line_size;
}

/* A known span that holds an address and is plain for fetches, or for data; or NULL. */
static inline const struct span *plain_span(const struct cpu *cpu, uint64_t physical, bool fetch)
{
    for (const struct span *span = cpu->spans; span < cpu->spans + cpu->span_count; span++)
        if (physical >= span->first && physical <= span->last &&
            (fetch ? span->plain_fetch : span->plain_data))
            return span;
    return NULL;
}

/* What the D-cache has done for one line. */
struct plain_line {
    union permission *permission;
    uint64_t stall;
    bool hit, dirty;
};

/* Runs the D-cache for a line of a plain span. It leaves the stall uncounted. */
static ALWAYS_INLINE bool plain_touch(struct cpu *cpu, const struct span *span, uint64_t physical,
                                      bool write, struct plain_line *line)
{
    if (UNLIKELY(span->bank) && span->bank->lines &&
        !directory_grants(cpu, span->bank, physical, write))
        return false;
    /* Whether a victim is dirty is too random for the host to predict, so nothing tests it. */
    const struct cache_config *shape = &cache_usual_shape;
    struct cache_plan plan = cache_plan(cpu->dcache.tags, shape, physical, write);
    uint64_t writes_back = plan.victim & CACHE_DIRTY;
    if (UNLIKELY(((plan.victim - span->first) & -writes_back) > span->last - span->first))
        return false;
    cache_apply(cpu->dcache.tags, shape, plan);
    *line = (struct plain_line){ .permission = &cpu->dcache.permissions[cache_slot(shape, plan)],
                                 .hit = plan.hit,
                                 .dirty = plan.tag & CACHE_DIRTY };
    if (!plan.hit) {
        line->stall = span->data_line_wait[false] + (span->data_line_wait[true] & -writes_back);
        cpu->events[EVENT_DCACHE_MISSES]++;
        cpu->events[EVENT_DCACHE_WRITEBACKS] += writes_back;
    }
    return true;
}

/* For bytes within one line. `to_host` is as in a window. */
static ALWAYS_INLINE bool plain_access(struct cpu *cpu, uint64_t address, bool write,
                                       uintptr_t *to_host, uint64_t *stall)
{
    struct data_page *page = cpu->view->pages + data_page_index(cpu, address);
    uint64_t offset = address - (write ? page->write : page->read);
    if (UNLIKELY(offset >= PAGE_BYTES || !page->span->plain_data))
        return false;
    /* What the guest's cache lacks, the host's probably lacks too. */
    __builtin_prefetch(page->host + offset);
    struct plain_line line;
    if (!plain_touch(cpu, page->span, page->physical + offset, write, &line))
        return false;
    cpu->events[EVENT_CYCLES_DCACHE_MISS] += *stall = line.stall;

    unsigned bits = log2_of(cache_usual_shape.line_size);
    if (LIKELY(line.permission->window))
        window_close(line.permission->window, bits);
    struct window *window =
        cpu->view->windows + (window_spread(address) >> bits & cpu->window_mask);
    line.permission->window = window;
    window_open(window, bits, page, offset, page->read,
                line.dirty ? page->write : empty_tag(page->address, PAGE_BITS));
    *to_host = window->to_host;
    return true;
}

/* Enters a line of code. Its `resident_bit` is not 0. */
static ALWAYS_INLINE bool plain_fetch(struct cpu *cpu, uint64_t physical, uint32_t resident_bit,
                                      uint64_t *stall)
{
    const struct cache_config *shape = &cache_usual_shape;
    const struct span *span = plain_span(cpu, physical, true);
    if (UNLIKELY(!span))
        return false;

    struct cache_plan plan = cache_plan(cpu->icache.tags, shape, physical, false);
    cache_apply(cpu->icache.tags, shape, plan);
    fetch_set_resident(cpu, &cpu->icache.permissions[cache_slot(shape, plan)], resident_bit);
    cpu->fetched_line = physical / shape->line_size;
    *stall = plan.hit ? 0 : span->instruction_line_wait;
    cpu->events[EVENT_CYCLES_ICACHE_MISS] += *stall;
    cpu->events[EVENT_ICACHE_MISSES] += !plan.hit;
    return true;
}

#endif
