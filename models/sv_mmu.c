/* The walk of an Sv32, Sv39 or Sv48 page table. */
#include "models/sv_mmu.h"

#include "base/bits.h"

enum { BASE_PAGE_BITS = 12, NUMBER_SHIFT = 10, FIRST_RESERVED_BIT = 54 };

enum sv_outcome sv_walk(const struct sv_table *table, uint64_t address, struct sv_request request,
                        struct sv_memory memory, struct tlb_entry *leaf)
{
    bool sv32 = table->levels == 2;
    unsigned index_bits = sv32 ? 10 : 9, entry_size = sv32 ? 4 : 8;
    unsigned page_bits = BASE_PAGE_BITS + index_bits * table->levels;
    if (!sv32 && (uint64_t)sign_extend(address, page_bits) != address)
        return SV_PAGE_FAULT;

    uint64_t base = table->root, place, entry;
    bool global = false;
    for (;;) {
        if (page_bits == BASE_PAGE_BITS)
            return SV_PAGE_FAULT;
        page_bits -= index_bits;
        place = base + ((address >> page_bits) & low_mask(index_bits)) * entry_size;
        if (!memory.access(memory.context, place, entry_size, false, &entry))
            return SV_ACCESS_FAULT;
        if (!(entry & SV_VALID) || (entry & (SV_READ | SV_WRITE)) == SV_WRITE ||
            entry >> FIRST_RESERVED_BIT)
            return SV_PAGE_FAULT;
        global |= (entry & SV_GLOBAL) != 0;
        base = entry >> NUMBER_SHIFT << BASE_PAGE_BITS;
        if (entry & (SV_READ | SV_EXECUTE))
            break;
        if (entry & (SV_USER | SV_ACCESSED | SV_DIRTY)) /* reserved in a pointer */
            return SV_PAGE_FAULT;
    }
    if (!sv_permits(entry, request) || (base & low_mask(page_bits)))
        return SV_PAGE_FAULT;

    uint64_t marked = entry | SV_ACCESSED | (request.need == SV_WRITE ? SV_DIRTY : 0);
    if (marked != entry && !memory.access(memory.context, place, entry_size, true, &marked))
        return SV_ACCESS_FAULT;
    *leaf = (struct tlb_entry){
        .virtual_base = address >> page_bits << page_bits,
        .physical_base = base,
        .space = table->space,
        .page_bits = page_bits,
        .global = global,
        .rights = (uint8_t)marked,
    };
    return SV_MAPPED;
}
