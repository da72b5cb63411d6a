/* The TLB. A page of any size goes in the set that its own page number names. */
#include "models/tlb.h"

#include "base/bits.h"
#include "tactus/state.h"

#include <stdlib.h>

enum { SMALLEST_PAGE_BITS = 12 };

struct set {
    uint16_t next_victim;
    bool listed;
};

struct tlb {
    unsigned ways, set_mask;
    uint64_t page_sizes; /* a bit for each page_bits that has been inserted */
    struct tlb_entry *entries;
    struct set *sets;
    /* The sets that may hold something: a flush costs what was used, not what could be. */
    uint16_t *used;
    unsigned used_count;
    tlb_listener *listener;
    void *context;
};

bool tlb_geometry_check(unsigned entries, unsigned ways, struct tactus_error *error)
{
    if (entries == 0 || entries > TLB_MAX_ENTRIES)
        return tactus_fail(error, "a TLB has 1 to %d entries, not %u", TLB_MAX_ENTRIES, entries);
    if (ways == 0 || entries % ways != 0 || !is_power_of_two(entries / ways))
        return tactus_fail(error, "%u TLB entries in %u ways do not make a power of two of sets",
                           entries, ways);
    return true;
}

struct tlb *tlb_create(unsigned entries, unsigned ways, tlb_listener *listener, void *context)
{
    struct tlb *tlb = malloc(sizeof *tlb);
    if (!tlb)
        return NULL;
    unsigned sets = entries / ways;
    *tlb = (struct tlb){
        .ways = ways,
        .set_mask = sets - 1,
        .entries = calloc(entries, sizeof *tlb->entries),
        .sets = calloc(sets, sizeof *tlb->sets),
        .used = calloc(sets, sizeof *tlb->used),
        .listener = listener,
        .context = context,
    };
    if (tlb->entries && tlb->sets && tlb->used)
        return tlb;
    tlb_destroy(tlb);
    return NULL;
}

void tlb_destroy(struct tlb *tlb)
{
    if (!tlb)
        return;
    free(tlb->entries);
    free(tlb->sets);
    free(tlb->used);
    free(tlb);
}

static unsigned set_of(const struct tlb *tlb, uint64_t address, unsigned page_bits)
{
    return (address >> page_bits) & tlb->set_mask;
}

static struct tlb_entry *ways_of(const struct tlb *tlb, unsigned set)
{
    return &tlb->entries[(size_t)set * tlb->ways];
}

struct tlb_entry *tlb_find(struct tlb *tlb, uint64_t address, uint16_t space)
{
    for (uint64_t sizes = tlb->page_sizes; sizes; sizes &= sizes - 1) {
        unsigned page_bits = (unsigned)__builtin_ctzll(sizes);
        uint64_t base = address >> page_bits << page_bits;
        struct tlb_entry *entry = ways_of(tlb, set_of(tlb, address, page_bits));
        for (unsigned way = 0; way < tlb->ways; way++, entry++)
            if (entry->virtual_base == base && entry->page_bits == page_bits &&
                (entry->global || entry->space == space))
                return entry;
    }
    return NULL;
}

void tlb_remove(struct tlb *tlb, struct tlb_entry *entry)
{
    tlb->listener(tlb->context, entry);
    entry->page_bits = 0;
}

static void list_set(struct tlb *tlb, unsigned set)
{
    if (!tlb->sets[set].listed) {
        tlb->sets[set].listed = true;
        tlb->used[tlb->used_count++] = set;
    }
}

static void place(struct tlb *tlb, unsigned set, unsigned way, const struct tlb_entry *entry)
{
    ways_of(tlb, set)[way] = *entry;
    tlb->page_sizes |= BIT(entry->page_bits);
    list_set(tlb, set);
}

void tlb_insert(struct tlb *tlb, const struct tlb_entry *entry)
{
    unsigned index = set_of(tlb, entry->virtual_base, entry->page_bits);
    struct set *set = &tlb->sets[index];
    struct tlb_entry *ways = ways_of(tlb, index);

    unsigned way = 0;
    while (way < tlb->ways && ways[way].page_bits)
        way++;
    if (way == tlb->ways) {
        way = set->next_victim;
        set->next_victim = way + 1 == tlb->ways ? 0 : way + 1;
        tlb_remove(tlb, &ways[way]);
    }
    place(tlb, index, way, entry);
}

/* Says whether the set still holds an entry. */
static bool flush_set(struct tlb *tlb, unsigned set, struct tlb_selection selection)
{
    bool remains = false;
    struct tlb_entry *entry = ways_of(tlb, set);
    for (unsigned way = 0; way < tlb->ways; way++, entry++) {
        if (!entry->page_bits)
            continue;
        if ((selection.by_address &&
             (selection.address ^ entry->virtual_base) >> entry->page_bits) ||
            (selection.by_space && (entry->global || entry->space != selection.space)))
            remains = true;
        else
            tlb_remove(tlb, entry);
    }
    return remains;
}

void tlb_flush(struct tlb *tlb, struct tlb_selection selection)
{
    if (selection.by_address) {
        for (uint64_t sizes = tlb->page_sizes; sizes; sizes &= sizes - 1)
            flush_set(tlb, set_of(tlb, selection.address, __builtin_ctzll(sizes)), selection);
        return;
    }
    unsigned kept = 0;
    for (unsigned i = 0; i < tlb->used_count; i++) {
        unsigned set = tlb->used[i];
        if (flush_set(tlb, set, selection))
            tlb->used[kept++] = set;
        else
            tlb->sets[set] = (struct set){ 0 };
    }
    tlb->used_count = kept;
}

/* Only the entries in use are saved, since an untimed core's TLB is large. */
struct saved_entry {
    struct tlb_entry entry;
    uint16_t way;
};

static void restore_entries(struct tlb *tlb, const struct saved_entry *saved, unsigned count,
                            struct tactus_state *state)
{
    for (; count > 0; count--, saved++) {
        const struct tlb_entry *entry = &saved->entry;
        bool aligned = !((entry->virtual_base | entry->physical_base) & low_mask(entry->page_bits));
        tactus_state_require(state, "page_bits", aligned && entry->page_bits >= SMALLEST_PAGE_BITS);
        if (tactus_state_restoring(state))
            place(tlb, set_of(tlb, entry->virtual_base, entry->page_bits), saved->way, entry);
    }
    for (unsigned set = 0; set <= tlb->set_mask; set++)
        if (tlb->sets[set].next_victim)
            list_set(tlb, set);
}

void tlb_checkpoint(struct tlb *tlb, const char *name, struct tactus_state *state)
{
    unsigned sets = tlb->set_mask + 1, entries = sets * tlb->ways, count = 0;
    struct saved_entry *saved = calloc(entries, sizeof *saved);
    if (!saved) {
        tactus_state_fail(state, "out of memory");
        return;
    }
    for (unsigned slot = 0; slot < entries; slot++)
        if (tlb->entries[slot].page_bits)
            saved[count++] = (struct saved_entry){ tlb->entries[slot], slot % tlb->ways };

    tactus_state_enter(state, "%s", name);
    TACTUS_STATE_MEMBERS(state, "next_victim", tlb->sets, sets, next_victim, tlb->ways - 1);
    TACTUS_STATE_UP_TO(state, "count", count, entries);
    TACTUS_STATE_MEMBERS(state, "way", saved, count, way, tlb->ways - 1);
    TACTUS_STATE_MEMBERS(state, "virtual", saved, count, entry.virtual_base, UINT64_MAX);
    TACTUS_STATE_MEMBERS(state, "physical", saved, count, entry.physical_base, UINT64_MAX);
    TACTUS_STATE_MEMBERS(state, "space", saved, count, entry.space, UINT16_MAX);
    TACTUS_STATE_MEMBERS(state, "page_bits", saved, count, entry.page_bits, 63);
    TACTUS_STATE_MEMBERS(state, "global", saved, count, entry.global, true);
    TACTUS_STATE_MEMBERS(state, "rights", saved, count, entry.rights, UINT8_MAX);
    if (tactus_state_restoring(state))
        restore_entries(tlb, saved, count, state);
    tactus_state_leave(state);
    free(saved);
}
