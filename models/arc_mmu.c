/* Searching the ARC700's TLB, and choosing what to replace in it. */
#include "models/arc_mmu.h"

#include "base/bits.h"
#include "models/cache_access.h"

#include <string.h>

bool arc_tlb_check(unsigned entries, unsigned ways, unsigned page_bits, struct tactus_error *error)
{
    if (page_bits < 12 || page_bits > 14)
        return tactus_fail(error, "a page of this MMU is 4KiB, 8KiB or 16KiB");
    if (!is_power_of_two(ways) || ways > ARC_TLB_MAX_WAYS)
        return tactus_fail(error, "the TLB of this MMU has 1, 2 or 4 ways, not %u", ways);
    /* An instruction can need two pages for itself and one for its data, all at once. */
    if (!is_power_of_two(entries) || entries < 4 || entries > ARC_TLB_MAX_ENTRIES)
        return tactus_fail(error, "the TLB of this MMU has a power of two from 4 to %d entries",
                           ARC_TLB_MAX_ENTRIES);
    return true;
}

void arc_tlb_clear(struct arc_tlb *tlb)
{
    memset(tlb->entries, 0, tlb->entry_count * sizeof *tlb->entries);
    tlb->random = 1;
}

static uint32_t first_way(const struct arc_tlb *tlb, uint32_t address)
{
    return (address >> tlb->page_bits) * tlb->ways & (tlb->entry_count - 1);
}

uint32_t arc_tlb_find(const struct arc_tlb *tlb, uint32_t address, uint8_t space)
{
    uint32_t found = ARC_TLB_NONE, first = first_way(tlb, address);
    for (uint32_t index = first; index < first + tlb->ways; index++) {
        uint32_t word = tlb->entries[index].virtual_word;
        if ((word ^ address) >> tlb->page_bits == 0 && (word & ARC_PAGE_VALID) &&
            ((word & ARC_PAGE_GLOBAL) || (word & ARC_PAGE_SPACE) == space))
            found = found == ARC_TLB_NONE ? index : ARC_TLB_SEVERAL;
    }
    return found;
}

uint32_t arc_tlb_choose(struct arc_tlb *tlb, uint32_t address)
{
    uint32_t first = first_way(tlb, address);
    for (uint32_t index = first; index < first + tlb->ways; index++)
        if (!(tlb->entries[index].virtual_word & ARC_PAGE_VALID))
            return index;
    tlb->random = tlb->random >> 1 ^ (-(tlb->random & 1) & CACHE_RANDOM_TAPS);
    return first + (tlb->random * tlb->ways >> 16);
}
