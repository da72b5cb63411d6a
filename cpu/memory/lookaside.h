/*
 * Remembers the accesses that would change nothing in the TLBs and caches, so that they can skip
 * those models. It is only ever a subset of what the models hold: its contents affect the host's
 * speed and no simulated result.
 */
#ifndef TACTUS_CPU_MEMORY_LOOKASIDE_H
#define TACTUS_CPU_MEMORY_LOOKASIDE_H

#include "base/bits.h"
#include "cpu/front_end.h"

enum {
    PAGE_BITS = 12,
    PAGE_BYTES = 1 << PAGE_BITS,
    PAGE_OFFSET_MASK = PAGE_BYTES - 1,
    LOOKASIDE_ENTRIES = 65536,
    FETCH_PAGES = 1024,
    BORROWED_PAGES = 16,
    INDEX_CHAINS = 4096,
    WINDOW_SPREAD = 13,
};

/*
 * In every table here a tag is the virtual address at which an entry begins, and an address is in
 * it if `address - tag` is small enough. An empty tag is therefore any address that belongs to
 * another entry, which zero does for all but the first.
 */

/* What the one inline check reads: a D-cache line, or a page if there is no D-cache. */
struct window {
    uint64_t read, write; /* tags */
    uintptr_t to_host;    /* added to a virtual address */
    /*
     * If `write` differs from `read` in just the bit of the line's size, a store need only mark
     * this tag of the D-cache as dirty. Only x86/miss.c makes such windows.
     */
    uint64_t *clean_tag;
};

struct span;

struct data_page {
    uint64_t read, write; /* tags */
    uint64_t address, physical;
    uint8_t *host;
    const struct span *span;
    uint64_t windows; /* a bit for each 64th of the page where a window may be open */
    bool in_use, listed;
    /* For reads and for writes: 1 + the index of a span where those are only a transaction, or 0.
     */
    uint8_t device_spans[2];
};

struct fetch_page {
    uint64_t translated; /* the tag that translated code checks; set only if `entries` is */
    uintptr_t entries;   /* the page's code_page entries, less twice its virtual address */
    uint64_t address;    /* the interpreter's tag */
    uint64_t physical;
    const uint8_t *host;
    const struct span *span;
    struct code_page *code;
    bool listed;
};

/* One mode's view of memory. The lists make a flush cost what was used. */
struct lookaside {
    struct window windows[LOOKASIDE_ENTRIES];
    struct data_page pages[LOOKASIDE_ENTRIES];
    struct fetch_page fetch_pages[FETCH_PAGES];
    unsigned page_count, fetch_page_count, borrowed_count;
    uint16_t borrowed[BORROWED_PAGES];
    uint16_t fetch_page_list[FETCH_PAGES];
    uint16_t page_list[LOOKASIDE_ENTRIES];
} __attribute__((aligned(64)));

/* In a group, the data pages of all modes are also chained by physical address. 0 ends a chain. */
struct lookaside_index {
    uint32_t first[INDEX_CHAINS];
    struct {
        uint32_t next;
        uint32_t *from; /* what points to it, or NULL if it is in no chain */
    } links[1 + CPU_MODES * LOOKASIDE_ENTRIES];
};

void lookaside_init(struct cpu *cpu);

/* The entry for a page, emptied of any other page; the caller fills it in. */
struct data_page *lookaside_claim_data(struct cpu *cpu, uint64_t address, bool borrowed);
struct fetch_page *lookaside_claim_fetch(struct cpu *cpu, uint64_t address);

static inline bool windows_are_lines(unsigned window_bits)
{
    return window_bits < PAGE_BITS;
}

/*
 * What the window of a line is found by. Arrays are often a large power of two apart, and would
 * otherwise take each other's windows at every access.
 */
static inline uint64_t window_spread(uint64_t address)
{
    return address ^ address >> WINDOW_SPREAD;
}

/* An address that an entry of 2^bits bytes cannot hold, as `address` maps to it. */
static inline uint64_t empty_tag(uint64_t address, unsigned bits)
{
    return address ^ BIT(bits);
}

/*
 * Opens the window of 2^bits bytes at an offset in a page. `read` and `write` are the page's
 * address, or an empty tag for it, which stays empty when it is moved to the window.
 */
static inline void window_open(struct window *window, unsigned bits, struct data_page *page,
                               uint64_t offset, uint64_t read, uint64_t write)
{
    uint64_t first = offset >> bits << bits;
    window->to_host = (uintptr_t)page->host - page->address;
    page->windows |= BIT(first / (PAGE_BYTES / 64));
    window->read = read + first;
    window->write = write + first;
}

/* Zero is an empty tag for every odd entry, and 2^bits for every even one. */
static inline void window_close(struct window *window, unsigned bits)
{
    window->read = window->write = (~(uintptr_t)window / sizeof *window & 1) << bits;
}

/* Each forgets the 2^bits bytes from a virtual address. */
void lookaside_forget_data(struct cpu *cpu, unsigned mode, uint64_t address, unsigned bits);
void lookaside_forget_fetch(struct cpu *cpu, unsigned mode, uint64_t address, unsigned bits);

void lookaside_flush_data(struct cpu *cpu, unsigned mode);
void lookaside_flush_fetch(struct cpu *cpu, unsigned mode);
void lookaside_flush(struct cpu *cpu);
void lookaside_return_borrowed(struct cpu *cpu, unsigned mode);

/* For a core of a group: a page of the present mode has been given its physical address. */
void lookaside_enter_in_index(struct cpu *cpu, const struct data_page *page);
/* Another core of its group takes a physical page. */
void lookaside_forget_physical(struct cpu *cpu, uint64_t physical);

/* Writes to a page of host memory must be looked at again: code has been translated from it. */
void lookaside_protect(struct cpu *cpu, const uint8_t *host_page);

#endif
