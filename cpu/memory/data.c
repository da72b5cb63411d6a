/* Loads and stores that the inline check does not answer. */
#include "cpu/memory/data.h"

#include "cpu/group/checker.h"
#include "cpu/memory/data_cache.h"
#include "cpu/memory/plain.h"

#include <string.h>

static const struct blame own_blame = { EVENT_CYCLES_DCACHE_MISS, EVENT_CYCLES_BUS };
static const struct blame walk_blame = { EVENT_CYCLES_TLB, EVENT_CYCLES_TLB };

/* data_time_access, for a load or store of the guest's own. */
static ALWAYS_INLINE struct grant time_own_access(struct cpu *cpu, const struct span *span,
                                                  struct data_place *place, unsigned size,
                                                  bool write)
{
    struct plain_line line;
    if (!span->plain_data || !place->host || !plain_within_line(place->physical, size) ||
        !plain_touch(cpu, span, place->physical, write, &line))
        return data_time_access(cpu, span, place, size, write, own_blame);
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

/* Lets data_recall_device skip all that has just been done for an access, if that was nothing. */
static void remember_device(struct cpu *cpu, uint64_t address, bool write, const struct span *span,
                            const struct translation *translation)
{
    uint64_t epoch = cpu->memory_epoch;
    if (cpu->group || span->kind != CPU_REGION_UNCACHED || span->direct[false] ||
        span->direct[true])
        return;
    if (write && (is_watched(cpu, DEBUG_WATCH_WRITE, address, PAGE_BYTES) || !cpu->code->count ||
                  data_code_host(cpu, translation->physical) || epoch != cpu->memory_epoch))
        return;
    struct data_page *page = lookaside_claim_data(cpu, address, translation->borrowed);
    page->physical = page_of(translation->physical);
    page->host = NULL;
    page->device_spans[write] = 1 + (span - cpu->spans);
}

/* The core may be held instead. */
static void prepare_translated(struct cpu *cpu, uint64_t address, unsigned size, bool write,
                               const struct translation *translation, struct data_place *place)
{
    place->address = address;
    place->physical = translation->physical;
    bool has_mailbox = UNLIKELY(mailbox_is_in(&cpu->mailbox, page_of(place->physical), PAGE_BYTES));
    bool posts = has_mailbox && write && mailbox_is_in(&cpu->mailbox, place->physical, size);
    if (posts && !cpu_may_reach_out(cpu))
        return;
    const struct span *span = data_locate(cpu, place, size, write);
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
    if (posts)
        mailbox_note_store(cpu, place->physical, size);
    if (UNLIKELY(cpu->debug.watched))
        debug_note_access(cpu, address, size, write);
    if (epoch != cpu->memory_epoch || cpu->data_bypasses_lookaside || span == &past_cache ||
        span_is_alias(span) || cpu_is_checked(cpu) ||
        is_watched(cpu, DEBUG_WATCH_READ, address, PAGE_BYTES))
        return;

    if (!(write ? translation->writable : translation->readable))
        return;
    uint8_t *host = span_host(span, page_of(place->physical), PAGE_BYTES, write);
    if (!host) {
        if (!has_mailbox)
            remember_device(cpu, address, write, span, translation);
        return;
    }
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
    if (writable && !has_mailbox && !is_watched(cpu, DEBUG_WATCH_WRITE, address, PAGE_BYTES) &&
        code_pages_allow_writes(cpu, host, 0, PAGE_BYTES)) {
        page->write = page->address;
    } else {
        /* Lines of data beside code, or beside watched bytes, can still be written inline. */
        unsigned window_size = 1u << cpu->window_bits;
        grant.write =
            grant.write && writable && !is_watched(cpu, DEBUG_WATCH_WRITE, address, window_size) &&
            !mailbox_is_in(&cpu->mailbox, place->physical & -(uint64_t)window_size, window_size) &&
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
        if (data_recall_device(cpu, address, write, place))
            return true;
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
    if (place->host && cpu_is_checked(cpu)) {
        checker_access(cpu, place, bytes, size, write);
        return true;
    }
    if (place->host) {
        copy_value(write ? place->host : bytes, write ? bytes : place->host, size);
        return true;
    }
    return data_transact(cpu, place, bytes, size, write, cause);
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
    const struct span *span = data_locate(cpu, &place, size, write);
    if (!span)
        return false;
    cpu_stall(cpu, EVENT_CYCLES_TLB, cpu->config.core != NULL); /* a hit takes a cycle too */
    cpu->walk_steps += cpu->config.core != NULL;
    data_time_access(cpu, span, &place, size, write, walk_blame);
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
