/* Loads and stores that the inline check does not answer. */
#include "cpu/memory/data.h"

#include "cpu/memory/plain.h"

#include <string.h>

/* To what the cycles of an access are attributed. */
struct blame {
    enum event miss, bus;
};

static const struct blame own_blame = { EVENT_CYCLES_DCACHE_MISS, EVENT_CYCLES_BUS };
static const struct blame walk_blame = { EVENT_CYCLES_TLB, EVENT_CYCLES_TLB };

/* What the models allow later accesses to the same line to skip. */
struct grant {
    unsigned read, write;         /* as bytes they would reach the caller through a stalled load */
    union permission *permission; /* where to note the window, if it rests on a cache line */
};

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

void data_write_back(struct cpu *cpu, uint64_t line, enum event cause)
{
    cpu->events[EVENT_DCACHE_WRITEBACKS]++;
    cpu_stall(cpu, cause, line_cycles(cpu, line, true, NULL));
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
        data_write_back(cpu, plan.victim & -(uint64_t)shape->line_size, cause);
    if (contested) {
        done.upgrade = plan.hit || !plan.tag;
        cpu_stall(cpu, EVENT_CYCLES_COHERENCE, coherence_cycles(cpu, physical, &done));
    } else if (plan.tag && !plan.hit) {
        cpu_stall(cpu, cause, line_cycles(cpu, physical, false, NULL));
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

/* Takes the lines of an access from the caches of other cores, at no cost. */
static void claim_lines(struct cpu *cpu, const struct span *span, uint64_t physical, unsigned size,
                        bool write)
{
    uint16_t others[GROUP_MAX_CORES];
    struct cpu_coherence ignored;
    claim_line(cpu, span->bank, physical, write, others, &ignored);
    claim_line(cpu, span->bank, physical + size - 1, write, others, &ignored);
}

/* Finds a physical access's host pointer, and drops any code that a write changes. NULL if held. */
static const struct span *locate(struct cpu *cpu, struct data_place *place, unsigned size,
                                 bool write)
{
    if (write && cpu->code->count) {
        /* Code is read directly, even from memory that is written by transactions. */
        uint64_t page = page_of(place->physical);
        const uint8_t *host = span_host(physical_find(cpu, page, false), page, PAGE_BYTES, false);
        if (host)
            code_pages_write(cpu, host, page_offset(place->physical), size);
    }
    const struct span *span = physical_find(cpu, place->physical, write);
    place->host = span_host(span, place->physical, size, write);
    if (UNLIKELY(cpu->group) &&
        !ownership_claim(cpu, span, place->physical, write ? ACCESS_WRITE : ACCESS_READ))
        return NULL;
    return span;
}

/* Takes the stalls of an access whose place has its addresses and host pointer, or holds the core.
 */
static struct grant time_access(struct cpu *cpu, const struct span *span, struct data_place *place,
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
        claim_lines(cpu, span, first, size, write);
    } else if (!by_bus) {
        grant = (struct grant){ .read = !span->wait[false], .write = !span->wait[true] };
    }
    if (goes_past && place->host)
        cpu_stall(cpu, blame.bus,
                  by_bus ? physical_time_transfer(cpu, first, size, write, NULL) : wait);

    /* During a transaction, direct access was withdrawn or another core took something. */
    if (UNLIKELY(epoch != cpu->memory_epoch)) {
        bool was_direct = place->host;
        span = locate(cpu, place, size, write);
        if (span)
            claim_lines(cpu, span, first, size, write);
        place->host = was_direct ? place->host : NULL;
        return (struct grant){ 0 };
    }
    return grant;
}

/* The same for a load or store of the guest's own. */
static ALWAYS_INLINE struct grant time_own_access(struct cpu *cpu, const struct span *span,
                                                  struct data_place *place, unsigned size,
                                                  bool write)
{
    struct plain_line line;
    if (!span->plain_data || !place->host || !plain_within_line(place->physical, size) ||
        !plain_touch(cpu, span, place->physical, write, &line))
        return time_access(cpu, span, place, size, write, own_blame);
    cpu_stall(cpu, own_blame.miss, line.stall);
    data_close_window(cpu, line.permission);
    return (struct grant){ true, line.dirty, line.permission };
}

static inline void open_window(struct cpu *cpu, struct data_page *page, uint64_t address,
                               struct grant grant)
{
    if (!grant.read && !grant.write)
        return;
    struct window *window = &cpu->view->windows[window_index(cpu, address)];
    uint64_t empty = empty_tag(page->address, PAGE_BITS);
    window_open(window, cpu->window_bits, page, page_offset(address),
                grant.read ? page->read : empty, grant.write ? page->address : empty);
    if (grant.permission)
        grant.permission->window = window;
}

/* Whether the lookaside must keep accesses of a kind from the aligned block around an address. */
static inline bool is_watched(const struct cpu *cpu, unsigned kind, uint64_t address, uint64_t size)
{
    return UNLIKELY(cpu->debug.watched & kind) && debug_watching(cpu, kind, address & -size, size);
}

/* The core may be held instead. */
static void prepare_translated(struct cpu *cpu, uint64_t address, unsigned size, bool write,
                               const struct translation *translation, struct data_place *place)
{
    place->address = address;
    place->physical = translation->physical;
    const struct span *span = locate(cpu, place, size, write);
    if (UNLIKELY(!span))
        return;
    __builtin_prefetch(place->host);
    uint64_t epoch = cpu->memory_epoch;
    struct span past_cache;
    if (UNLIKELY(translation->uncached) && cpu->dcache.tags && span->kind == CPU_REGION_CACHED) {
        past_cache = *span;
        past_cache.kind = CPU_REGION_UNCACHED;
        past_cache.plain_data = false;
        span = &past_cache;
    }
    struct grant grant = time_own_access(cpu, span, place, size, write);
    if (UNLIKELY(cpu->held))
        return;
    if (UNLIKELY(cpu->debug.watched))
        debug_note_access(cpu, address, size, write);
    if (epoch != cpu->memory_epoch || cpu->data_bypasses_lookaside || span == &past_cache ||
        span_is_alias(span) || is_watched(cpu, DEBUG_WATCH_READ, address, PAGE_BYTES))
        return;

    uint8_t *host = span_host(span, page_of(place->physical), PAGE_BYTES, write);
    if (!host || !(write ? translation->writable : translation->readable))
        return;
    struct data_page *page = lookaside_claim_data(cpu, address, translation->borrowed);
    page->physical = page_of(place->physical);
    page->host = host;
    page->span = span;
    if (translation->readable && span->direct[false])
        page->read = page->address;
    bool writable = translation->writable && span->direct[true];
    if (UNLIKELY(cpu->group)) {
        lookaside_enter_in_index(cpu, page);
        writable &= ownership_grants(cpu, span, place->physical, ACCESS_WRITE);
    }
    if (writable && !is_watched(cpu, DEBUG_WATCH_WRITE, address, PAGE_BYTES) &&
        code_pages_allow_writes(cpu, host, 0, PAGE_BYTES)) {
        page->write = page->address;
    } else {
        /* Lines of data beside code, or beside watched bytes, can still be written inline. */
        unsigned window_size = 1u << cpu->window_bits;
        grant.write =
            grant.write && writable && !is_watched(cpu, DEBUG_WATCH_WRITE, address, window_size) &&
            code_pages_allow_writes(cpu, host, page_offset(address) & -window_size, window_size);
    }
    open_window(cpu, page, address, grant);
}

static bool translate(struct cpu *cpu, uint64_t address, unsigned size, bool write,
                      struct translation *translation)
{
    return cpu_translate(cpu, address, size, write ? ACCESS_WRITE : ACCESS_READ, translation);
}

bool data_prepare(struct cpu *cpu, uint64_t address, unsigned size, bool write,
                  struct data_place *place)
{
    struct data_page *page = &cpu->view->pages[data_page_index(cpu, address)];
    uint64_t offset = address - (write ? page->write : page->read);
    if (UNLIKELY(offset >= PAGE_BYTES)) {
        /* A page that has left the TLB is likely to come back where it was. */
        if (page->address == page_of(address) && page->host)
            __builtin_prefetch(page->host + page_offset(address));
        struct translation translation;
        if (!translate(cpu, address, size, write, &translation))
            return false;
        prepare_translated(cpu, address, size, write, &translation, place);
        return !cpu->held;
    }

    place->address = address;
    place->physical = page->physical + offset;
    place->host = page->host + offset;
    struct grant grant = time_own_access(cpu, page->span, place, size, write);
    grant.write = grant.write && page->write == page->address;
    open_window(cpu, page, address, grant);
    return !cpu->held;
}

bool data_prepare_uncached(struct cpu *cpu, uint64_t address, unsigned size, bool write,
                           struct data_place *place)
{
    struct translation translation;
    if (!translate(cpu, address, size, write, &translation))
        return false;
    translation.uncached = true;
    prepare_translated(cpu, address, size, write, &translation, place);
    return !cpu->held;
}

/* The common sizes need no call. */
static inline void copy_value(void *to, const void *from, unsigned size)
{
    if (size == sizeof(uint64_t))
        memcpy(to, from, sizeof(uint64_t));
    else if (size == sizeof(uint32_t))
        memcpy(to, from, sizeof(uint32_t));
    else
        memcpy(to, from, size);
}

static bool move(struct cpu *cpu, const struct data_place *place, void *bytes, unsigned size,
                 bool write, enum event cause)
{
    if (place->host) {
        copy_value(write ? place->host : bytes, write ? bytes : place->host, size);
        return true;
    }
    struct cpu_transaction transaction = { .address = place->physical,
                                           .data = bytes,
                                           .size = size,
                                           .write = write,
                                           .untimed = place->untimed[write] };
    uint64_t cycles;
    bool done = physical_transport(cpu, &transaction, &cycles);
    cpu_stall(cpu, cause, cycles);
    return done;
}

bool data_move(struct cpu *cpu, const struct data_place *place, void *bytes, unsigned size,
               bool write, enum access_kind kind)
{
    if (move(cpu, place, bytes, size, write, own_blame.bus))
        return true;
    cpu->front_end->raise_fault(cpu, FAULT_ACCESS, kind, place->address);
    return false;
}

bool data_access(struct cpu *cpu, uint64_t address, void *bytes, unsigned size, bool write)
{
    enum access_kind kind = write ? ACCESS_WRITE : ACCESS_READ;
    struct data_place place;
    unsigned first_size = PAGE_BYTES - page_offset(address);
    if (LIKELY(size <= first_size))
        return data_prepare(cpu, address, size, write, &place) &&
               data_move(cpu, &place, bytes, size, write, kind);

    /* Both halves are translated before either is done, so that a page fault has no effect. */
    const uint64_t addresses[2] = { address, (address + first_size) & cpu->address_mask };
    const unsigned sizes[2] = { first_size, size - first_size };
    struct translation translations[2];
    for (int half = 0; half < 2; half++)
        if (!translate(cpu, addresses[half], sizes[half], write, &translations[half]))
            return false;
    for (int half = 0; half < 2; half++) {
        /* The second walk may have pushed the first page out of the TLB: keep neither. */
        translations[half].readable = translations[half].writable = false;
        prepare_translated(cpu, addresses[half], sizes[half], write, &translations[half], &place);
        if (cpu->held || !data_move(cpu, &place, (uint8_t *)bytes + (half ? first_size : 0),
                                    sizes[half], write, kind))
            return false;
    }
    return true;
}

static NEVER_INLINE bool walk_any(struct cpu *cpu, uint64_t physical, void *bytes, unsigned size,
                                  bool write)
{
    struct data_place place = { .physical = physical };
    const struct span *span = locate(cpu, &place, size, write);
    if (!span)
        return false;
    cpu_stall(cpu, EVENT_CYCLES_TLB, cpu->config.core != NULL); /* a hit takes a cycle too */
    cpu->walk_steps += cpu->config.core != NULL;
    time_access(cpu, span, &place, size, write, walk_blame);
    return !cpu->held && move(cpu, &place, bytes, size, write, walk_blame.bus);
}

bool data_walk_access(struct cpu *cpu, uint64_t physical, void *bytes, unsigned size, bool write)
{
    const struct span *span = write ? NULL : plain_span(cpu, physical, false);
    const uint8_t *host = span ? span_host(span, physical, size, false) : NULL;
    __builtin_prefetch(host);
    struct plain_line line;
    if (!host || (UNLIKELY(cpu->group) && !ownership_grants(cpu, span, physical, ACCESS_READ)) ||
        !plain_touch(cpu, span, physical, false, &line))
        return walk_any(cpu, physical, bytes, size, write);
    cpu->walk_steps++;
    cpu_stall(cpu, EVENT_CYCLES_TLB, 1 + line.stall);
    if (!line.hit)
        data_close_window(cpu, line.permission);
    copy_value(bytes, host, size);
    return true;
}
