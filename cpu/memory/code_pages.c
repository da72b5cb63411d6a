/* Code pages are found by host address, so that a write through any alias of RAM is seen. */
#include "cpu/memory/code_pages.h"

#include "base/pages.h"
#include "cpu/group/shared.h"
#include "cpu/memory/fetch.h"

#include <string.h>

#define PAGES_SIZE (CODE_PAGE_LIMIT * sizeof(struct code_page))
#define BUCKETS_SIZE (CODE_PAGE_BUCKETS * sizeof(struct code_page *))
#define ENTRIES_SIZE (CODE_PAGE_LIMIT * sizeof(code_entries))

bool code_pages_init(struct code_pages *code)
{
    code->pages = pages_reserve(PAGES_SIZE);
    code->buckets = pages_reserve(BUCKETS_SIZE);
    code->entries = pages_reserve_growing(ENTRIES_SIZE);
    return code->pages && code->buckets && code->entries;
}

void code_pages_free(struct code_pages *code)
{
    pages_release(code->pages, PAGES_SIZE);
    pages_release(code->buckets, BUCKETS_SIZE);
    pages_release(code->entries, ENTRIES_SIZE);
}

static struct code_page **bucket_of(const struct code_pages *code, const uint8_t *host)
{
    return &code->buckets[((uintptr_t)host >> PAGE_BITS) % CODE_PAGE_BUCKETS];
}

void code_pages_catch_up(struct cpu *cpu)
{
    if (LIKELY(cpu->code_generation == cpu->code->generation))
        return;
    cpu->code_generation = cpu->code->generation;
    for (unsigned mode = 0; mode < CPU_MODES; mode++)
        lookaside_flush_fetch(cpu, mode);
    fetch_forget_residents(cpu);
}

void code_pages_clear(struct cpu *cpu)
{
    struct code_pages *code = cpu->code;
    code->generation++;
    code_pages_catch_up(cpu);
    for (unsigned i = 0; i < code->count; i++)
        *bucket_of(code, code->pages[i].host) = NULL;
    pages_zero(code->entries, code->entries_count * sizeof(code_entries));
    code->count = code->entries_count = code->serials = 0;
}

static struct code_page *find_or_add(struct cpu *cpu, const struct fetch_page *from)
{
    struct code_pages *code = cpu->code;
    bool cached = fetch_is_cached(cpu, from->span);
    uint32_t fetch_wait = cached ? 0 : from->span->wait[false];

    struct code_page **bucket = bucket_of(code, from->host);
    for (struct code_page *page = *bucket; page; page = page->next)
        if (page->host == from->host && page->physical == from->physical &&
            page->fetch_wait == fetch_wait && page->cached == cached)
            return page;

    struct code_page *page = &code->pages[code->count++];
    *page = (struct code_page){
        .host = from->host,
        .physical = from->physical,
        .next = *bucket,
        .serial = ++code->serials,
        .fetch_wait = fetch_wait,
        .number = code->count,
        .cached = cached,
        .may_be_writable = true,
    };
    return *bucket = page;
}

static void drop(struct cpu *cpu, struct code_page *page)
{
    memset(page->covered, 0, sizeof page->covered);
    page->covered_sum = 0;
    page->has_code = page->suspect = false;
    page->serial = ++cpu->code->serials;
    for (unsigned mode = 0; mode < CPU_MODES; mode++)
        if (page->entries[mode])
            memset(page->entries[mode], 0, sizeof(code_entries));
    cpu_attend(cpu); /* the running block may be one of them */
}

static void mark_breakpoints(struct cpu *cpu, const struct fetch_page *page)
{
    for (size_t i = 0; i < cpu->debug.point_count; i++) {
        const struct debug_point *point = &cpu->debug.points[i];
        uint64_t offset = point->address - page->address;
        if (point->kind != DEBUG_BREAK || offset >= PAGE_BYTES ||
            code_page_halts_at(page->code, offset))
            continue;
        page->code->halts[offset / 128] |= BIT(offset / 2 % 64);
        page->code->has_halts = true;
        drop(cpu, page->code);
    }
}

void code_pages_unmark(struct cpu *cpu)
{
    uint64_t wanted[CODE_PAGE_HALFWORDS / 64] = { 0 };
    for (size_t i = 0; i < cpu->debug.point_count; i++) {
        unsigned half = page_offset(cpu->debug.points[i].address) / 2;
        if (cpu->debug.points[i].kind == DEBUG_BREAK)
            wanted[half / 64] |= BIT(half % 64);
    }
    for (unsigned i = 0; i < cpu->code->count; i++) {
        struct code_page *page = &cpu->code->pages[i];
        uint64_t stale = 0, kept = 0;
        for (unsigned word = 0; page->has_halts && word < COUNT_OF(wanted); word++) {
            stale |= page->halts[word] & ~wanted[word];
            kept |= page->halts[word] &= wanted[word];
        }
        page->has_halts = kept;
        if (!stale)
            continue;
        drop(cpu, page);
        cpu->code->generation++; /* another core may still want a mark there */
    }
}

/* A term of `covered_sum`, mixed as in SplitMix64. */
static uint64_t hash_halfword(const struct code_page *page, size_t index)
{
    uint16_t halfword;
    memcpy(&halfword, page->host + 2 * index, sizeof halfword);
    uint64_t hash = ((index + 1) << 16 | halfword) * UINT64_C(0x9e3779b97f4a7c15);
    hash = (hash ^ hash >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    return hash ^ hash >> 27;
}

static uint64_t sum_covered(const struct code_page *page)
{
    uint64_t sum = 0;
    for (size_t word = 0; word < COUNT_OF(page->covered); word++)
        for (uint64_t bits = page->covered[word]; bits; bits &= bits - 1)
            sum += hash_halfword(page, 64 * word + __builtin_ctzll(bits));
    return sum;
}

void code_pages_doubt(struct cpu *cpu)
{
    if (!cpu->exposed)
        return;
    cpu->code->doubts++;
    cpu->code->generation++;
    code_pages_catch_up(cpu);
    cpu_attend(cpu);
}

void code_pages_suspect(struct code_pages *code, const uint8_t *host_page)
{
    for (struct code_page *page = code->count ? *bucket_of(code, host_page) : NULL; page;
         page = page->next)
        page->suspect |= page->host == host_page && page->has_code;
}

static void settle_suspicion(struct cpu *cpu, struct code_page *page)
{
    if (UNLIKELY(page->suspect || page->doubts != cpu->code->doubts) &&
        page->covered_sum != sum_covered(page))
        drop(cpu, page);
    page->doubts = cpu->code->doubts;
    page->suspect = false;
}

void code_pages_attach(struct cpu *cpu, struct fetch_page *page)
{
    page->code = find_or_add(cpu, page);
    settle_suspicion(cpu, page->code);
    mark_breakpoints(cpu, page);
    uint32_t **entries = &page->code->entries[cpu->mode];
    if (!*entries)
        *entries = cpu->code->entries[cpu->code->entries_count++];
    page->entries = (uintptr_t)*entries - page->address * (sizeof **entries / 2);
    page->translated = page->address;
}

bool code_page_is_reachable(struct cpu *cpu, struct code_page *page)
{
    const struct span *span = physical_find(cpu, page->physical, false);
    const uint8_t *host = span_host(span, page->physical, PAGE_BYTES, false);
    if (!host || host != page->host || !ownership_keeps_still(cpu, span, page->physical))
        return false;
    settle_suspicion(cpu, page);
    return true;
}

void code_page_cover(struct cpu *cpu, struct code_page *page, unsigned offset, unsigned size)
{
    for (unsigned i = offset / 2; i < (offset + size) / 2; i++) {
        if (!halfword_is_in(page->covered, 2 * i))
            page->covered_sum += hash_halfword(page, i);
        page->covered[i / 64] |= BIT(i % 64);
    }
    page->has_code = true;
    if (page->may_be_writable)
        lookaside_protect(cpu, page->host);
    page->may_be_writable = false;
}

static bool covers(const struct code_page *page, unsigned offset, unsigned size)
{
    if (!page->has_code)
        return false;
    unsigned first = offset / 2, last = (offset + size - 1) / 2;
    for (unsigned word = first / 64; word <= last / 64; word++) {
        uint64_t bits = page->covered[word] & low_mask(last + 1 - word * 64);
        if (word == first / 64 ? bits >> first % 64 : bits)
            return true;
    }
    return false;
}

bool code_page_mark_loop(struct cpu *cpu, struct code_page *page, unsigned end)
{
    unsigned last = end - 2;
    bool drops = !halfword_is_in(page->loop_ends, last) && halfword_is_in(page->covered, last);
    page->loop_ends[last / 128] |= BIT(last / 2 % 64);
    if (drops)
        drop(cpu, page);
    return drops;
}

static struct code_page *first_in_bucket(const struct cpu *cpu, const uint8_t *host_page)
{
    return cpu->code->count ? *bucket_of(cpu->code, host_page) : NULL;
}

bool code_pages_allow_writes(struct cpu *cpu, const uint8_t *host_page, unsigned offset,
                             unsigned size)
{
    for (struct code_page *page = first_in_bucket(cpu, host_page); page; page = page->next) {
        if (page->host != host_page)
            continue;
        if (covers(page, offset, size))
            return false;
        page->may_be_writable = true;
    }
    return true;
}

void code_pages_write(struct cpu *cpu, const uint8_t *host_page, unsigned offset, unsigned size)
{
    for (struct code_page *page = first_in_bucket(cpu, host_page); page; page = page->next) {
        if (page->host != host_page || !covers(page, offset, size))
            continue;
        drop(cpu, page);
        memset(page->loop_ends, 0, sizeof page->loop_ends);
    }
}

/* A write within a page that the core can reach is looked up, and no other page is visited. */
static bool invalidate_in_page(struct cpu *cpu, uint64_t first, uint64_t last)
{
    for (unsigned i = 0; page_of(first) == page_of(last) && i < cpu->span_count; i++) {
        const uint8_t *host = span_host(&cpu->spans[i], page_of(first), PAGE_BYTES, false);
        if (host) {
            code_pages_write(cpu, host, page_offset(first), last - first + 1);
            return true;
        }
    }
    return false;
}

void code_pages_invalidate(struct cpu *cpu, uint64_t first, uint64_t last)
{
    if (first > last || invalidate_in_page(cpu, first, last))
        return;
    for (unsigned i = 0; i < cpu->code->count; i++) {
        struct code_page *page = &cpu->code->pages[i];
        uint64_t from = max_u64(first, page->physical);
        uint64_t to = min_u64(last, page->physical + PAGE_OFFSET_MASK);
        if (from <= to)
            code_pages_write(cpu, page->host, page_offset(from), to - from + 1);
    }
}
