/* PMP entries and their matching. */
#include "cpu/riscv/pmp.h"

#include "base/bits.h"

enum { ALL_RIGHTS = 7, MATCHING = 0x18, TOP_OF_RANGE = 0x08, FOUR_BYTES = 0x10, LOCKED = 0x80 };
enum { ADDRESS_BITS = 54 };

static void decode_ranges(struct pmp *pmp)
{
    pmp->range_count = 0;
    for (unsigned i = 0; i < pmp->entries; i++) {
        unsigned matching = pmp->config[i] & MATCHING;
        uint64_t address = pmp->address[i], first, end;
        if (matching == TOP_OF_RANGE) {
            first = i ? pmp->address[i - 1] : 0;
            end = address;
        } else {
            uint64_t words = matching == FOUR_BYTES ? 1 : BIT(__builtin_ctzll(~address) + 1);
            first = address & -words;
            end = first + words;
        }
        if (matching && first < end)
            pmp->ranges[pmp->range_count++] =
                (struct pmp_range){ first * 4, end * 4 - 1, pmp->config[i] };
    }
}

void pmp_write_config(struct pmp *pmp, unsigned entry, uint8_t config)
{
    if (entry >= pmp->entries || (pmp->config[entry] & LOCKED))
        return;
    if (!(config & PMP_READ)) /* write without read is reserved */
        config &= ~PMP_WRITE;
    pmp->config[entry] = config & (ALL_RIGHTS | MATCHING | LOCKED);
    decode_ranges(pmp);
}

void pmp_write_address(struct pmp *pmp, unsigned entry, uint64_t address)
{
    if (entry >= pmp->entries || (pmp->config[entry] & LOCKED))
        return;
    if (entry + 1 < pmp->entries &&
        (pmp->config[entry + 1] & (LOCKED | MATCHING)) == (LOCKED | TOP_OF_RANGE))
        return;
    pmp->address[entry] = address & low_mask(ADDRESS_BITS);
    decode_ranges(pmp);
}

unsigned pmp_rights(const struct pmp *pmp, uint64_t address, unsigned size, bool machine)
{
    uint64_t last = address + size - 1;
    for (unsigned i = 0; i < pmp->range_count; i++) {
        const struct pmp_range *range = &pmp->ranges[i];
        if (last < range->first || address > range->last)
            continue;
        if (address < range->first || last > range->last)
            return 0;
        return machine && !(range->config & LOCKED) ? ALL_RIGHTS : range->config & ALL_RIGHTS;
    }
    return machine || pmp->entries == 0 ? ALL_RIGHTS : 0;
}
