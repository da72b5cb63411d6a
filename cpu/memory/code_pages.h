/*
 * The pages of memory that code has been translated from, and the watch on writes to them.
 *
 * Translated code belongs to a physical page, not to a virtual address, and is chained only within
 * that page. So remapping costs no translation, and dropping a page unlinks nothing.
 */
#ifndef TACTUS_CPU_MEMORY_CODE_PAGES_H
#define TACTUS_CPU_MEMORY_CODE_PAGES_H

#include "cpu/memory/lookaside.h"

enum {
    CODE_PAGE_LIMIT = 8192,
    CODE_PAGE_LINES = PAGE_BYTES / CACHE_MIN_LINE,
    CODE_PAGE_HALFWORDS = PAGE_BYTES / 2,
    CODE_PAGE_BUCKETS = 16384,
};

/* For each halfword, where an indirect jump to it goes: an offset in the code buffer, or 0. */
typedef uint32_t code_entries[CODE_PAGE_HALFWORDS];

struct code_page {
    const uint8_t *host;
    uint64_t physical;
    struct code_page *next; /* in its bucket */
    uint32_t serial;        /* new whenever the page's translations are dropped */
    uint32_t fetch_wait;
    uint16_t number; /* never 0 */
    bool cached;
    bool has_code, has_halts;
    bool may_be_writable; /* through the lookaside */

    bool suspect;         /* a core of another team may have written to it */
    uint32_t doubts;      /* those of all pages, when it was last found unchanged */
    uint64_t covered_sum; /* a hash of the covered bytes, as they were translated */

    uint8_t recalled;      /* a bit for each mode whose regions have been sought in the cache */
    uint32_t noted_serial; /* when `contents` was taken */
    uint64_t contents;     /* a hash, from before its first translation */
    uint32_t *entries[CPU_MODES];
    uint64_t covered[CODE_PAGE_HALFWORDS / 64];
    uint64_t halts[CODE_PAGE_HALFWORDS / 64]; /* where some mapping of it has a breakpoint */
    /* The last halfwords of loops without overhead. Only there does its code look for the end. */
    uint64_t loop_ends[CODE_PAGE_HALFWORDS / 64];
};

struct code_pages {
    struct code_page *pages; /* NULL under the interpreter */
    struct code_page **buckets;
    code_entries *entries;
    unsigned count, entries_count;
    uint32_t serials, doubts;
    uint32_t generation; /* new whenever the team's other cores must open their pages again */
};

bool code_pages_init(struct code_pages *code);
void code_pages_free(struct code_pages *code);

/* Forgets every page. */
void code_pages_clear(struct cpu *cpu);

/* Before a core uses pages that another of its team may have cleared. */
void code_pages_catch_up(struct cpu *cpu);

/* A core of another team may write to the page from now on, and will tell nobody. */
void code_pages_suspect(struct code_pages *code, const uint8_t *host_page);

/* The guest says that code has changed. If the cpu is exposed, each page is checked before use. */
void code_pages_doubt(struct cpu *cpu);

static inline bool code_pages_full(const struct code_pages *code)
{
    return code->count + 1 >= CODE_PAGE_LIMIT || code->entries_count >= CODE_PAGE_LIMIT;
}

/* Gives a fetch page its code page, and so opens it to translated code. There must be room. */
void code_pages_attach(struct cpu *cpu, struct fetch_page *page);

/*
 * Whether `host` may still be read, and holds what was translated. That is certain only of the page
 * that is running.
 */
bool code_page_is_reachable(struct cpu *cpu, struct code_page *page);

/* Code has been translated from these bytes. */
void code_page_cover(struct cpu *cpu, struct code_page *page, unsigned offset, unsigned size);

/* Whether writes to these bytes of a page may go unwatched until lookaside_protect. */
bool code_pages_allow_writes(struct cpu *cpu, const uint8_t *host_page, unsigned offset,
                             unsigned size);

/* Drops what was translated from bytes that are about to change. */
void code_pages_write(struct cpu *cpu, const uint8_t *host_page, unsigned offset, unsigned size);
void code_pages_invalidate(struct cpu *cpu, uint64_t first, uint64_t last);

/* Forgets the places of breakpoints that have gone. */
void code_pages_unmark(struct cpu *cpu);

/* An instruction there must be left to the interpreter. */
static inline bool code_page_halts_at(const struct code_page *page, unsigned offset)
{
    return UNLIKELY(page->has_halts) && (page->halts[offset / 128] & BIT(offset / 2 % 64));
}

/* `end` is the offset after the loop. Drops code that runs past it, and says if there was any. */
bool code_page_mark_loop(struct cpu *cpu, struct code_page *page, unsigned end);

static inline bool halfword_is_in(const uint64_t *set, unsigned offset)
{
    return set[offset / 128] & BIT(offset / 2 % 64);
}

static inline uint32_t code_page_resident_bit(const struct code_page *page, unsigned line)
{
    return (uint32_t)page->number * CODE_PAGE_LINES + line;
}

#endif
