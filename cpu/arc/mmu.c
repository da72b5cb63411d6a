/* From a virtual address to a physical one, and the commands by which software fills the TLB. */
#include "cpu/arc/system.h"

enum { TLB_WRITE = 1, TLB_READ, TLB_GET_INDEX, TLB_PROBE, TLB_WRITE_QUIETLY };

/* From here up, addresses are physical, and are the kernel's alone while the MMU is on. */
#define UNTRANSLATED UINT32_C(0x80000000)
#define UNCACHED UINT32_C(0xc0000000)

static const struct {
    uint8_t right;
    enum arc_cause miss, violation;
} kinds[] = {
    [ACCESS_FETCH] = { ARC_PAGE_EXECUTE, ECR_FETCH_MISS, ECR_FETCH_PROTECTION },
    [ACCESS_READ] = { ARC_PAGE_READ, ECR_LOAD_MISS, ECR_LOAD_PROTECTION },
    [ACCESS_WRITE] = { ARC_PAGE_WRITE, ECR_STORE_MISS, ECR_STORE_PROTECTION },
};

bool arc_is_translated(const struct arc *arc, uint32_t address)
{
    return (arc->system.pid & PID_TRANSLATES) && address < UNTRANSLATED;
}

static uint32_t page_address(const struct arc *arc, uint32_t word)
{
    return word & ~low_mask(arc->tlb.page_bits);
}

static uint32_t physical_of(const struct arc *arc, uint32_t index, uint32_t address)
{
    return page_address(arc, arc->tlb.entries[index].physical_word) + address -
           page_address(arc, address);
}

bool arc_peek_translation(const struct cpu *cpu, uint64_t address, uint64_t *physical)
{
    const struct arc *arc = const_arc_of(cpu);
    *physical = address;
    if (address > UINT32_MAX || !arc_is_translated(arc, address))
        return address <= UINT32_MAX;
    uint32_t index = arc_tlb_find(&arc->tlb, address, arc->system.pid);
    if (index < ARC_TLB_NONE)
        *physical = physical_of(arc, index, address);
    return index < ARC_TLB_NONE;
}

static bool refuse(struct arc *arc, uint32_t cause, uint32_t address)
{
    arc_raise(arc, cause, address);
    return false;
}

bool arc_translate(struct cpu *cpu, uint64_t address, unsigned size, enum access_kind kind,
                   struct translation *translation)
{
    struct arc *arc = arc_of(cpu);
    (void)size;
    *translation = (struct translation){
        .physical = address, .readable = true, .writable = true, .uncached = address >= UNCACHED
    };
    if (!arc_is_translated(arc, address))
        return cpu->mode == ARC_KERNEL || !(arc->system.pid & PID_TRANSLATES) ||
               refuse(arc, kinds[kind].violation, address);

    uint32_t index = arc_tlb_find(&arc->tlb, address, arc->system.pid);
    if (index >= ARC_TLB_NONE)
        return refuse(arc, index == ARC_TLB_NONE ? kinds[kind].miss : ECR_OVERLAPPING_ENTRIES,
                      address);
    uint32_t word = arc->tlb.entries[index].physical_word;
    uint32_t rights = cpu->mode == ARC_KERNEL ? word >> ARC_PAGE_KERNEL_SHIFT : word;
    translation->physical = physical_of(arc, index, address);
    translation->readable = rights & (kind == ACCESS_FETCH ? ARC_PAGE_EXECUTE : ARC_PAGE_READ);
    translation->writable = rights & ARC_PAGE_WRITE;
    translation->uncached = !(word & ARC_PAGE_CACHED);
    return (rights & kinds[kind].right) || refuse(arc, kinds[kind].violation, address);
}

/* Drops from the lookaside whatever rests on the entry for a page, or on its being the only one. */
static void forget(struct arc *arc, uint32_t virtual_word)
{
    if (!(virtual_word & ARC_PAGE_VALID))
        return;
    for (uint32_t offset = 0; offset < BIT(arc->tlb.page_bits); offset += PAGE_BYTES) {
        uint32_t address = page_address(arc, virtual_word) + offset;
        for (unsigned mode = ARC_USER; mode <= ARC_KERNEL; mode++) {
            lookaside_forget_data(&arc->cpu, mode, address, PAGE_BITS);
            lookaside_forget_fetch(&arc->cpu, mode, address, PAGE_BITS);
        }
    }
    cpu_attend(&arc->cpu);
}

void arc_set_pid(struct arc *arc, uint32_t value)
{
    uint32_t changed = arc->system.pid ^ value;
    arc->system.pid = value;
    if (!changed)
        return;
    /* Another address space leaves the kernel's own half as it was. */
    unsigned bits = changed & PID_TRANSLATES ? 32 : 31;
    for (unsigned mode = ARC_USER; mode <= ARC_KERNEL; mode++) {
        lookaside_forget_data(&arc->cpu, mode, 0, bits);
        lookaside_forget_fetch(&arc->cpu, mode, 0, bits);
    }
    cpu_attend(&arc->cpu);
}

/* There are no micro-TLBs, so the two writes are alike, and the command to empty them is idle. */
void arc_run_tlb_command(struct arc *arc, uint32_t command)
{
    struct arc_system *system = &arc->system;
    uint32_t word = system->page.virtual_word, index = system->tlb_index;
    bool writes = command == TLB_WRITE || command == TLB_WRITE_QUIETLY;
    if (command == TLB_GET_INDEX) {
        system->tlb_index = arc_tlb_choose(&arc->tlb, word);
    } else if (command == TLB_PROBE) {
        system->tlb_index = arc_tlb_find(&arc->tlb, word, word & ARC_PAGE_SPACE);
    } else if ((writes || command == TLB_READ) && index >= arc->tlb.entry_count) {
        system->tlb_index |= ARC_TLB_NONE;
    } else if (command == TLB_READ) {
        system->page = arc->tlb.entries[index];
    } else if (writes) {
        forget(arc, arc->tlb.entries[index].virtual_word);
        forget(arc, word);
        arc->tlb.entries[index] = system->page;
    }
}
