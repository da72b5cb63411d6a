/* Makes a compiled region part of a core's translations. */
#include "cpu/region/optimiser.h"

#include <inttypes.h>
#include <string.h>

static bool is_covered(const struct compiled_region *compiled, size_t half)
{
    return compiled->covered[half / 64] & BIT(half % 64);
}

/* The cache's key is only a good guess: this is what makes stale code impossible. */
static bool has_same_code(const struct code_page *page, const struct compiled_region *compiled)
{
    for (size_t half = 0; half < CODE_PAGE_HALFWORDS; half++)
        if (is_covered(compiled, half) &&
            (memcmp(page->host + 2 * half, compiled->bytes + 2 * half, 2) != 0 ||
             code_page_halts_at(page, 2 * half) ||
             halfword_is_in(page->loop_ends, 2 * half) >
                 halfword_is_in(compiled->loop_ends, 2 * half)))
            return false;
    return true;
}

/* Returns the number of the first. */
static uint32_t add_sites(struct jit *jit, const struct code_page *page,
                          const struct compiled_region *compiled)
{
    uint32_t first = jit->site_count;
    for (uint32_t i = 0; i < compiled->site_count; i++) {
        const struct compiled_site *from = &compiled_sites(compiled)[i];
        struct site *site = translations_add_site(jit, from->site.kind, page, NULL);
        *site = from->site;
        site->page = page->number;
        site->state = translations_intern_state(jit, &from->state);
        site->counts = intern(&jit->counts, &from->counts);
    }
    for (uint32_t i = first; jit->has_baseline && i < first + compiled->site_count; i++)
        if (jit->sites[i].kind == SITE_INDIRECT)
            x86_emit_resumption(jit, &jit->sites[i]);
    return first;
}

static void divert(struct jit *jit, struct region_entry entry, struct site *declined)
{
    struct optimiser *optimiser = jit->optimiser;
    struct block *block = entry.block;
    if (block->entry && block->entry->profiled && !entry.profiled)
        return;
    block->entry = &optimiser->entries[optimiser->entry_count++];
    *block->entry = entry;
    if (jit->has_baseline) {
        x86_divert(jit, block);
        declined->resume = block->bypass;
    }
}

static void install(struct jit *jit, struct code_page *page, const struct outcome *outcome)
{
    const struct compiled_region *compiled = outcome->compiled;
    if (!translations_make_room_for(jit, compiled->site_count))
        return;
    for (unsigned last = 0; jit->cpu->front_end->has_loops && last < PAGE_BYTES; last += 2)
        if (halfword_is_in(compiled->loop_ends, last))
            code_page_mark_loop(jit->cpu, page, last + 2);
    if (!page->has_code)
        optimiser_note_page(jit, page);
    for (unsigned half = 0; half < CODE_PAGE_HALFWORDS; half++)
        if (is_covered(compiled, half))
            code_page_cover(jit->cpu, page, 2 * half, 2);

    struct region_entry entry = {
        .function = outcome->function,
        .resident = code_page_resident_bit(page, 0) / 8,
        .sites = add_sites(jit, page, compiled),
        .profiled = compiled->profiled,
    };
    for (; entry.index < compiled->block_count; entry.index++) {
        const struct compiled_block *from = &compiled_blocks(compiled)[entry.index];
        if (from->declined < 0 && !compiled->profiled)
            continue;
        if (!translations_make_room(jit))
            return;
        entry.block = translations_get(jit, page, from->offset,
                                       translations_intern_state(jit, &from->state), 0);
        if (entry.block && compiled->profiled)
            entry.block->tries = BLOCK_SETTLED;
        if (entry.block && from->declined >= 0)
            divert(jit, entry, &jit->sites[entry.sites + from->declined]);
    }
    /* The object file is a little larger than its code, which is all that the map needs. */
    perf_map_add(jit->perf_map, (const void *)outcome->function, compiled->object_size,
                 "region:%s:%" PRIx64, jit->cpu->front_end->mode_names[jit->cpu->mode],
                 page->physical + compiled_blocks(compiled)->offset);
    if (outcome->recalled)
        jit->tally.regions_cached++;
    else
        jit->tally.regions_compiled++;
}

void optimiser_install(struct jit *jit, const struct outcome *outcome)
{
    struct optimiser *optimiser = jit->optimiser;
    struct cpu *cpu = jit->cpu;
    optimiser_catch_up(jit);
    if (outcome->ticket.epoch != optimiser->epoch)
        return;
    if (!outcome->function) {
        jit->tally.regions_failed++;
        return;
    }
    /* Linked code takes memory even if it is never used, and is freed only all at once. */
    if (++optimiser->region_count > MAX_REGIONS ||
        optimiser->entry_count + outcome->compiled->block_count > MAX_REGION_ENTRIES) {
        translations_flush(jit);
        return;
    }
    struct code_page *page = &cpu->code->pages[outcome->ticket.page - 1];
    if (!code_page_is_reachable(cpu, page) || !has_same_code(page, outcome->compiled))
        return;
    unsigned mode = cpu->mode;
    cpu_set_mode(cpu, outcome->ticket.mode);
    install(jit, page, outcome);
    cpu_set_mode(cpu, mode);
}
