/* Instruction fetch. */
#include "cpu/memory/fetch.h"

#include "cpu/group/shared.h"
#include "models/cache_access.h"

#include <string.h>

void fetch_forget_residents(struct cpu *cpu)
{
    union permission *permissions = cpu->icache.permissions;
    for (unsigned i = 0, count = cpu->icache.line_count; i < count; i++)
        if (permissions[i].resident_bit)
            fetch_set_resident(cpu, &permissions[i], 0);
}

void fetch_clear_cache(struct cpu *cpu)
{
    code_pages_doubt(cpu);
    if (!cpu->icache.tags)
        return;
    cache_clear(cpu->icache.tags);
    fetch_forget_residents(cpu);
    cpu->fetched_line = UINT64_MAX;
}

static ALWAYS_INLINE bool look_up_as(struct cpu *cpu, const struct cache_config *shape,
                                     uint64_t physical, uint32_t resident_bit)
{
    struct l1_cache *cache = &cpu->icache;
    struct cache_plan plan = cache_plan(cache->tags, shape, physical, false);
    cache_apply(cache->tags, shape, plan);
    if (!plan.hit || !cache->silent || resident_bit)
        fetch_set_resident(cpu, l1_permission(cache, physical, cache_slot(shape, plan)),
                           resident_bit);
    cpu->fetched_line = physical >> cache->line_bits;
    return plan.hit;
}

/* Says whether it hit. A `resident_bit` other than 0 is set for as long as hits stay silent. */
static bool look_up(struct cpu *cpu, uint64_t physical, uint32_t resident_bit)
{
    if (cpu->icache.usual)
        return look_up_as(cpu, &cache_usual_shape, physical, resident_bit);
    return look_up_as(cpu, &cpu->icache.tags->config, physical, resident_bit);
}

/* The core may be held instead. */
static void enter_line(struct cpu *cpu, uint64_t physical, uint32_t resident_bit)
{
    const struct cache *tags = cpu->icache.tags;
    if (UNLIKELY(cpu->alone) && cpu->config.miss_transactions &&
        !cache_plan(tags, &tags->config, physical, false).hit) {
        cpu_hold(cpu);
        return;
    }
    if (look_up(cpu, physical, resident_bit))
        return;
    unsigned size = 1u << cpu->icache.line_bits;
    const struct span *span = physical_find(cpu, physical, false);
    cpu->events[EVENT_ICACHE_MISSES]++;
    cpu_stall(cpu, EVENT_CYCLES_ICACHE_MISS,
              span->direct[false] && !cpu->config.miss_transactions
                  ? span->instruction_line_wait
                  : physical_time_transfer(cpu, physical & -(uint64_t)size, size, false, NULL));
}

void fetch_translated(struct cpu *cpu, const struct code_page *page, unsigned offset,
                      unsigned length)
{
    unsigned bits = cpu->icache.line_bits;
    for (unsigned line = offset >> bits; line <= (offset + length - 1) >> bits && !cpu->held;
         line++)
        enter_line(cpu, page->physical + (line << bits), code_page_resident_bit(page, line));
}

unsigned fetch_last_wrong_line(const struct cpu *cpu, unsigned offset)
{
    return (min_u64(offset + cpu->wrong_path_bytes, PAGE_BYTES) - 1) >> cpu->icache.line_bits;
}

void fetch_wrong_path(struct cpu *cpu, uint64_t physical_page, const struct code_page *page,
                      unsigned offset)
{
    unsigned bits = cpu->icache.line_bits, last = fetch_last_wrong_line(cpu, offset);
    for (unsigned line = offset >> bits; line <= last; line++) {
        uint32_t bit = page ? code_page_resident_bit(page, line) : 0;
        if (!bit || !(cpu->resident[bit / 8] >> bit % 8 & 1))
            look_up(cpu, physical_page + (line << bits), bit);
    }
}

/* Translates an address, and gives its page if that can be kept. */
static inline bool translate(struct cpu *cpu, uint64_t address, uint64_t *physical,
                             struct fetch_page **page)
{
    *page = &cpu->view->fetch_pages[fetch_page_index(address)];
    if (LIKELY((*page)->address == page_of(address))) {
        *physical = (*page)->physical + page_offset(address);
        return true;
    }

    *page = NULL;
    struct translation translation;
    if (!cpu_translate(cpu, address, 2, ACCESS_FETCH, &translation))
        return false;
    *physical = translation.physical;
    const struct span *span = physical_find(cpu, *physical, false);
    if (cpu->group && !ownership_claim(cpu, span, *physical, ACCESS_FETCH))
        return false;
    const uint8_t *host = span_host(span, page_of(*physical), PAGE_BYTES, false);
    if (host && translation.readable && !span_is_alias(span)) {
        *page = lookaside_claim_fetch(cpu, address);
        (*page)->physical = page_of(*physical);
        (*page)->host = host;
        (*page)->span = span;
    }
    return true;
}

struct fetch_page *fetch_open_page(struct cpu *cpu)
{
    uint64_t physical;
    struct fetch_page *page;
    translate(cpu, cpu->pc, &physical, &page);
    return page;
}

static bool fetch_halfword(struct cpu *cpu, uint64_t address, struct fetched *part)
{
    struct fetch_page *page;
    if (!translate(cpu, address, &part->physical, &page))
        return false;
    const struct span *span = page ? page->span : physical_find(cpu, part->physical, false);
    const uint8_t *host = span_host(span, part->physical, 2, false);
    part->cached = fetch_is_cached(cpu, span);

    uint16_t halfword;
    if (LIKELY(host)) {
        memcpy(&halfword, host, 2);
        part->wait = part->cached ? 0 : span->wait[false];
    } else {
        struct cpu_transaction transaction = {
            .address = part->physical,
            .data = &halfword,
            .size = 2,
            .untimed = part->cached || span->kind == CPU_REGION_TIGHT,
        };
        uint64_t cycles;
        if (!cpu_transport(cpu, &transaction, &cycles)) {
            cpu->front_end->raise_fault(cpu, FAULT_ACCESS, ACCESS_FETCH, address);
            return false;
        }
        part->wait = min_u64(cycles, UINT32_MAX);
    }
    part->encoding = halfword;
    if (part->cached && part->physical >> cpu->icache.line_bits != cpu->fetched_line)
        enter_line(cpu, part->physical, 0);
    return !cpu->held;
}

static NEVER_INLINE bool fetch_by_halfwords(struct cpu *cpu, struct fetched *fetched)
{
    if (!fetch_halfword(cpu, cpu->pc, fetched))
        return false;
    for (unsigned offset = 2; offset < cpu->front_end->length(fetched->encoding); offset += 2) {
        struct fetched part;
        if (!fetch_halfword(cpu, (cpu->pc + offset) & cpu->address_mask, &part))
            return false;
        fetched->encoding |= part.encoding << 8 * offset;
    }
    return true;
}

bool fetch_instruction(struct cpu *cpu, struct fetched *fetched)
{
    const struct fetch_page *page = &cpu->view->fetch_pages[fetch_page_index(cpu->pc)];
    uint64_t offset = cpu->pc - page->address, bytes;
    if (offset > PAGE_BYTES - sizeof bytes)
        return fetch_by_halfwords(cpu, fetched);

    memcpy(&bytes, page->host + offset, sizeof bytes);
    unsigned length = cpu->front_end->length(bytes);
    uint64_t physical = page->physical + offset, last = physical + length - 1;
    bool cached = fetch_is_cached(cpu, page->span);
    if (cached) {
        /* A fill by transaction can change the bytes, or take the page away. */
        if (!page->span->plain_fetch)
            return fetch_by_halfwords(cpu, fetched);
        if (physical >> cpu->icache.line_bits != cpu->fetched_line)
            enter_line(cpu, physical, 0);
        if (last >> cpu->icache.line_bits != cpu->fetched_line)
            enter_line(cpu, last, 0);
    }
    *fetched = (struct fetched){ bytes & low_mask(8 * length), physical,
                                 cached ? 0 : page->span->wait[false], cached };
    return true;
}
