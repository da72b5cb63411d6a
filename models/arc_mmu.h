/*
 * The joint TLB of the ARC700's MMU, version 3. Software fills it, and sees each entry by its
 * index, so it is the same with timing on and off.
 */
#ifndef TACTUS_MODELS_ARC_MMU_H
#define TACTUS_MODELS_ARC_MMU_H

#include "tactus/error.h"

#include <stdint.h>

enum { ARC_TLB_MAX_ENTRIES = 4096, ARC_TLB_MAX_WAYS = 4 };

/* An entry's two words. Each has a page's address above these bits. */
struct arc_page {
    uint32_t virtual_word, physical_word;
};

enum { ARC_PAGE_SPACE = 0xff, ARC_PAGE_GLOBAL = 1 << 8, ARC_PAGE_VALID = 1 << 9 };
enum { ARC_PAGE_CACHED = 1, ARC_PAGE_EXECUTE = 2, ARC_PAGE_WRITE = 4, ARC_PAGE_READ = 8 };
enum { ARC_PAGE_KERNEL_SHIFT = 3 }; /* from a user's rights to the kernel's */

/* What a search gives in place of an index, as TLBINDEX shows it. */
#define ARC_TLB_NONE UINT32_C(0x80000000)
#define ARC_TLB_SEVERAL UINT32_C(0x80000001)

struct arc_tlb {
    unsigned entry_count, ways, page_bits;
    uint16_t random;
    struct arc_page entries[ARC_TLB_MAX_ENTRIES]; /* the ways of a set lie together */
};

/* Says why a geometry cannot exist. */
bool arc_tlb_check(unsigned entries, unsigned ways, unsigned page_bits, struct tactus_error *error);

/* Empties a TLB whose geometry is set. */
void arc_tlb_clear(struct arc_tlb *tlb);

/* The index of the valid entry for an address that is global, or is of that address space. */
uint32_t arc_tlb_find(const struct arc_tlb *tlb, uint32_t address, uint8_t space);

/* The index at which to enter an address: an empty way of its set, or else any. */
uint32_t arc_tlb_choose(struct arc_tlb *tlb, uint32_t address);

#endif
