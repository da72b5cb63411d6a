/* From a virtual address to a physical one: satp, the TLBs, the walker's accesses and PMP. */
#include "cpu/riscv/mmu.h"

#include "cpu/memory/data.h"
#include "cpu/riscv/trap.h"
#include "models/sv_mmu.h"

/*
 * With timing off the TLBs are still modelled, since a guest can see a stale entry and every engine
 * must see the same ones; but they are as large as is useful.
 */
enum { UNTIMED_INSTRUCTION_ENTRIES = 4096, UNTIMED_DATA_ENTRIES = 65536, UNTIMED_WAYS = 4 };
enum { SATP_SV39 = 8, SATP_SV48 = 9, PHYSICAL_BITS = 56 };

static const struct {
    uint8_t page_need, pmp_need;
    enum rv_cause page_fault;
} kinds[] = {
    [ACCESS_FETCH] = { SV_EXECUTE, PMP_EXECUTE, CAUSE_FETCH_PAGE },
    [ACCESS_READ] = { SV_READ, PMP_READ, CAUSE_LOAD_PAGE },
    [ACCESS_WRITE] = { SV_WRITE, PMP_WRITE, CAUSE_STORE_PAGE },
};

/* The only mode that can have used an entry, unless the supervisor has borrowed a user's page. */
static enum rv_mode owner_of(const struct tlb_entry *entry)
{
    return entry->rights & SV_USER ? MODE_USER : MODE_SUPERVISOR;
}

static void forget_fetch(void *cpu, const struct tlb_entry *entry)
{
    lookaside_forget_fetch(cpu, owner_of(entry), entry->virtual_base, entry->page_bits);
}

static void forget_data(void *context, const struct tlb_entry *entry)
{
    struct cpu *cpu = context;
    lookaside_forget_data(cpu, owner_of(entry), entry->virtual_base, entry->page_bits);
    if (owner_of(entry) == MODE_USER && cpu->lookaside[MODE_SUPERVISOR].borrowed_count)
        lookaside_forget_data(cpu, MODE_SUPERVISOR, entry->virtual_base, entry->page_bits);
}

bool rv_mmu_create(struct hart *hart, struct tactus_error *error)
{
    if (!hart_has_supervisor(hart))
        return true;
    const struct cpu_config *config = &hart->cpu.config;
    if (!tlb_geometry_check(config->tlb_entries, config->tlb_ways, error))
        return false;
    bool timed = config->core != NULL;
    unsigned ways = timed ? config->tlb_ways : UNTIMED_WAYS;
    hart->instruction_tlb = tlb_create(timed ? config->tlb_entries : UNTIMED_INSTRUCTION_ENTRIES,
                                       ways, forget_fetch, hart);
    hart->data_tlb =
        tlb_create(timed ? config->tlb_entries : UNTIMED_DATA_ENTRIES, ways, forget_data, hart);
    return (hart->instruction_tlb && hart->data_tlb) ||
           tactus_fail(error, "out of memory for a core's TLBs");
}

void rv_mmu_destroy(struct hart *hart)
{
    tlb_destroy(hart->instruction_tlb);
    tlb_destroy(hart->data_tlb);
    hart->instruction_tlb = hart->data_tlb = NULL;
}

static void flush_translated_modes(struct hart *hart)
{
    for (unsigned mode = MODE_USER; mode <= MODE_SUPERVISOR; mode++) {
        lookaside_flush_data(&hart->cpu, mode);
        lookaside_flush_fetch(&hart->cpu, mode);
    }
}

void rv_flush_tlbs(struct hart *hart, struct tlb_selection selection)
{
    if (!hart_has_supervisor(hart))
        return;
    if (!selection.by_address && !selection.by_space) /* quicker than entry by entry */
        flush_translated_modes(hart);
    tlb_flush(hart->instruction_tlb, selection);
    tlb_flush(hart->data_tlb, selection);
}

/* No levels means no translation. */
static struct sv_table table_of(const struct hart *hart, uint64_t satp)
{
    if (!hart_is_64(hart))
        return (struct sv_table){ satp >> 31 ? 2 : 0, bit_field(satp, 21, 0) << PAGE_BITS,
                                  bit_field(satp, 30, 22) };
    unsigned mode = satp >> 60;
    return (struct sv_table){ mode == SATP_SV39   ? 3
                              : mode == SATP_SV48 ? 4
                                                  : 0,
                              bit_field(satp, 43, 0) << PAGE_BITS, bit_field(satp, 59, 44) };
}

void rv_write_satp(struct hart *hart, uint64_t value)
{
    unsigned mode = value >> 60, levels = table_of(hart, value).levels;
    bool exists =
        mode == 0 || mode == SATP_SV39 || (mode == SATP_SV48 && hart->config.mmu == RISCV_MMU_SV48);
    if (!exists || value == hart->satp)
        return;
    /* Entries of another scheme would match addresses that this one does not have. */
    if (levels != table_of(hart, hart->satp).levels)
        rv_flush_tlbs(hart, (struct tlb_selection){ 0 });
    hart->satp = value;
    flush_translated_modes(hart);
}

static bool access_table(void *context, uint64_t address, unsigned size, bool write,
                         uint64_t *entry)
{
    struct hart *hart = context;
    if (!write)
        *entry = 0;
    return (pmp_rights(&hart->pmp, address, size, false) & (write ? PMP_WRITE : PMP_READ)) &&
           data_walk_access(&hart->cpu, address, entry, size, write);
}

/* False with an exception raised. */
static bool find_leaf(struct hart *hart, const struct sv_table *table, uint64_t address,
                      enum access_kind kind, struct sv_request request, struct tlb_entry *leaf)
{
    struct tlb *tlb = kind == ACCESS_FETCH ? hart->instruction_tlb : hart->data_tlb;
    /* An entry that refuses may be out of date, so the table has the last word. */
    for (struct tlb_entry *entry; (entry = tlb_find(tlb, address, table->space));) {
        if (sv_serves(entry->rights, request)) {
            *leaf = *entry;
            return true;
        }
        tlb_remove(tlb, entry);
    }

    if (hart->cpu.config.core)
        hart->cpu.events[kind == ACCESS_FETCH ? EVENT_ITLB_MISSES : EVENT_DTLB_MISSES]++;
    switch (sv_walk(table, address, request, (struct sv_memory){ hart, access_table }, leaf)) {
    case SV_MAPPED: break;
    case SV_PAGE_FAULT: rv_raise(hart, kinds[kind].page_fault, address); return false;
    case SV_ACCESS_FAULT: rv_raise_fault(&hart->cpu, FAULT_ACCESS, kind, address); return false;
    }
    tlb_insert(tlb, leaf);
    return true;
}

static enum rv_mode data_mode(const struct hart *hart)
{
    return hart->cpu.data_bypasses_lookaside
               ? rv_mode_of((hart->mstatus & STATUS_MPP) >> STATUS_MPP_SHIFT)
               : hart->cpu.mode;
}

bool rv_recall(struct cpu *cpu, uint64_t address, uint64_t *physical)
{
    struct hart *hart = hart_of(cpu);
    struct sv_table table = table_of(hart, hart->satp);
    *physical = address & cpu->address_mask;
    if (data_mode(hart) == MODE_MACHINE || !table.levels)
        return true;
    const struct tlb_entry *leaf = tlb_find(hart->data_tlb, *physical, table.space);
    if (leaf)
        *physical += leaf->physical_base - leaf->virtual_base;
    return leaf != NULL;
}

bool rv_translate(struct cpu *cpu, uint64_t address, unsigned size, enum access_kind kind,
                  struct translation *translation)
{
    struct hart *hart = hart_of(cpu);
    enum rv_mode mode = kind == ACCESS_FETCH ? cpu->mode : data_mode(hart);
    *translation = (struct translation){ .physical = address, .readable = true, .writable = true };

    struct sv_table table = table_of(hart, hart->satp);
    if (mode != MODE_MACHINE && table.levels) {
        struct sv_request request = { .need = kinds[kind].page_need,
                                      .user = mode == MODE_USER,
                                      .may_touch_user = hart->mstatus & STATUS_SUM,
                                      .reads_executable = hart->mstatus & STATUS_MXR };
        struct tlb_entry leaf;
        if (!find_leaf(hart, &table, address, kind, request, &leaf))
            return false;
        /* A page that serves a write is readable too: write-only is a reserved encoding. */
        request.need = SV_WRITE;
        translation->physical = leaf.physical_base + (address - leaf.virtual_base);
        translation->writable = sv_serves(leaf.rights, request);
        translation->borrowed = mode == MODE_SUPERVISOR && (leaf.rights & SV_USER);
    }

    bool machine = mode == MODE_MACHINE;
    unsigned need = kinds[kind].pmp_need;
    unsigned page_rights =
        pmp_rights(&hart->pmp, page_of(translation->physical), PAGE_BYTES, machine);
    translation->readable &= (page_rights & (kind == ACCESS_FETCH ? PMP_EXECUTE : PMP_READ)) != 0;
    translation->writable &= (page_rights & PMP_WRITE) != 0;
    if ((page_rights & need) ||
        (pmp_rights(&hart->pmp, translation->physical, size, machine) & need))
        return true;
    rv_raise_fault(cpu, FAULT_ACCESS, kind, address);
    return false;
}

static bool peek_table(void *context, uint64_t address, unsigned size, bool write, uint64_t *entry)
{
    const struct debug_memory *memory = context;
    *entry = 0;
    return write || memory->read(memory->context, address, entry, size);
}

bool rv_peek_translation(const struct cpu *cpu, uint64_t address, struct debug_memory memory,
                         uint64_t *physical)
{
    const struct hart *hart = const_hart_of(cpu);
    struct sv_table table = table_of(hart, hart->satp);
    *physical = address;
    /* An address too wide to be physical is the kernel's, seen from inside a call to firmware. */
    if (!table.levels || (cpu->mode == MODE_MACHINE && !(address >> PHYSICAL_BITS)))
        return true;
    struct sv_request any = { .need = SV_READ, .may_touch_user = true, .reads_executable = true };
    struct tlb_entry leaf;
    if (sv_walk(&table, address, any, (struct sv_memory){ &memory, peek_table }, &leaf) !=
        SV_MAPPED)
        return false;
    *physical = leaf.physical_base + (address - leaf.virtual_base);
    return true;
}
