/* Filling and emptying the lookaside tables. */
#include "cpu/memory/lookaside.h"

#include "cpu/core.h"

void lookaside_init(struct cpu *cpu)
{
    bool lines = cpu->dcache.tags != NULL;
    cpu->window_bits = lines ? cpu->dcache.line_bits : PAGE_BITS;
    /* There may be a thousand cores in a group, and each should stay under a megabyte. */
    unsigned pages = cpu->config.grouped ? 4096 : lines ? 16384 : LOOKASIDE_ENTRIES;
    /* Only a cache's worth of lines is open at once, and a small table suits the host's caches. */
    uint64_t windows = lines ? max_u64(8192, 4 * BIT(log2_of(cpu->dcache.line_count))) : pages;
    cpu->window_mask = min_u64(windows, LOOKASIDE_ENTRIES) - 1;
    cpu->data_page_mask = pages - 1;

    for (unsigned mode = 0; mode < CPU_MODES; mode++) {
        struct lookaside *view = &cpu->lookaside[mode];
        view->windows[0].read = view->windows[0].write = empty_tag(0, cpu->window_bits);
        view->pages[0].read = view->pages[0].write = empty_tag(0, PAGE_BITS);
        view->fetch_pages[0].translated = view->fetch_pages[0].address = empty_tag(0, PAGE_BITS);
    }
}

static void drop_data_page(struct cpu *cpu, struct lookaside *view, struct data_page *page)
{
    if (!page->in_use)
        return;
    unsigned step = 1u << cpu->window_bits, part = PAGE_BYTES / 64;
    for (uint64_t open = page->windows; open; open &= open - 1) {
        uint64_t first = page->address + (uint64_t)__builtin_ctzll(open) * part;
        /* One may be another page's by now, but reopening that costs less than looking. */
        for (unsigned offset = 0; offset < part; offset += step)
            window_close(&view->windows[window_index(cpu, first + offset)], cpu->window_bits);
    }
    page->windows = 0;
    page->read = page->write = empty_tag(page->address, PAGE_BITS);
    page->device_spans[false] = page->device_spans[true] = 0;
    page->in_use = false;
}

struct data_page *lookaside_claim_data(struct cpu *cpu, uint64_t address, bool borrowed)
{
    struct lookaside *view = cpu->view;
    unsigned index = data_page_index(cpu, address);
    struct data_page *page = &view->pages[index];

    if (borrowed) {
        if (view->borrowed_count == BORROWED_PAGES)
            lookaside_return_borrowed(cpu, cpu->mode);
        view->borrowed[view->borrowed_count++] = index;
    }
    if (!page->listed) {
        page->listed = true;
        view->page_list[view->page_count++] = index;
    }
    if (!page->in_use || page->address != page_of(address)) {
        drop_data_page(cpu, view, page);
        page->in_use = true;
        page->address = page_of(address);
    }
    page->read = page->write = empty_tag(page->address, PAGE_BITS);
    return page;
}

static void drop_fetch_page(struct lookaside *view, unsigned index)
{
    struct fetch_page *page = &view->fetch_pages[index];
    page->translated = page->address = empty_tag((uint64_t)index << PAGE_BITS, PAGE_BITS);
    page->code = NULL;
}

struct fetch_page *lookaside_claim_fetch(struct cpu *cpu, uint64_t address)
{
    struct lookaside *view = cpu->view;
    unsigned index = fetch_page_index(address);
    struct fetch_page *page = &view->fetch_pages[index];
    if (!page->listed) {
        page->listed = true;
        view->fetch_page_list[view->fetch_page_count++] = index;
    }
    drop_fetch_page(view, index);
    page->address = page_of(address);
    return page;
}

/* Drops the listed pages in a range, or all of them, and takes unused entries off the list. */
static void sweep_data(struct cpu *cpu, struct lookaside *view, uint64_t address, uint64_t mask)
{
    unsigned kept = 0;
    for (unsigned i = 0; i < view->page_count; i++) {
        struct data_page *page = &view->pages[view->page_list[i]];
        if (((page->address ^ address) & mask) == 0)
            drop_data_page(cpu, view, page);
        page->listed = page->in_use;
        if (page->listed)
            view->page_list[kept++] = view->page_list[i];
    }
    view->page_count = kept;
}

void lookaside_forget_data(struct cpu *cpu, unsigned mode, uint64_t address, unsigned bits)
{
    struct lookaside *view = &cpu->lookaside[mode];
    struct data_page *page = &view->pages[data_page_index(cpu, address)];
    if (bits > PAGE_BITS)
        sweep_data(cpu, view, address, ~low_mask(bits));
    else if (page->address == address)
        drop_data_page(cpu, view, page);
}

void lookaside_forget_fetch(struct cpu *cpu, unsigned mode, uint64_t address, unsigned bits)
{
    struct lookaside *view = &cpu->lookaside[mode];
    if (bits == PAGE_BITS) {
        if (view->fetch_pages[fetch_page_index(address)].address == address)
            drop_fetch_page(view, fetch_page_index(address));
        return;
    }
    for (unsigned i = 0; i < view->fetch_page_count; i++)
        if ((view->fetch_pages[view->fetch_page_list[i]].address ^ address) >> bits == 0)
            drop_fetch_page(view, view->fetch_page_list[i]);
}

void lookaside_flush_data(struct cpu *cpu, unsigned mode)
{
    sweep_data(cpu, &cpu->lookaside[mode], 0, 0);
    cpu->lookaside[mode].borrowed_count = 0;
}

void lookaside_flush_fetch(struct cpu *cpu, unsigned mode)
{
    struct lookaside *view = &cpu->lookaside[mode];
    for (unsigned i = 0; i < view->fetch_page_count; i++) {
        drop_fetch_page(view, view->fetch_page_list[i]);
        view->fetch_pages[view->fetch_page_list[i]].listed = false;
    }
    view->fetch_page_count = 0;
}

void lookaside_flush(struct cpu *cpu)
{
    for (unsigned mode = 0; mode < CPU_MODES; mode++) {
        lookaside_flush_data(cpu, mode);
        lookaside_flush_fetch(cpu, mode);
    }
}

void lookaside_return_borrowed(struct cpu *cpu, unsigned mode)
{
    struct lookaside *view = &cpu->lookaside[mode];
    while (view->borrowed_count)
        drop_data_page(cpu, view, &view->pages[view->borrowed[--view->borrowed_count]]);
}

static void unchain(struct lookaside_index *index, uint32_t number)
{
    uint32_t next = index->links[number].next, *from = index->links[number].from;
    if (!from)
        return;
    *from = next;
    index->links[next].from = from;
    index->links[number].from = NULL;
}

static uint32_t *chain_of(struct lookaside_index *index, uint64_t physical)
{
    return &index->first[(physical >> PAGE_BITS) % INDEX_CHAINS];
}

void lookaside_enter_in_index(struct cpu *cpu, const struct data_page *page)
{
    struct lookaside_index *index = &cpu->lookaside_index;
    uint32_t number = 1 + cpu->mode * LOOKASIDE_ENTRIES + (uint32_t)(page - cpu->view->pages);
    uint32_t *first = chain_of(index, page->physical);
    unchain(index, number);
    index->links[number].next = *first;
    index->links[number].from = first;
    index->links[*first].from = &index->links[number].next;
    *first = number;
}

void lookaside_forget_physical(struct cpu *cpu, uint64_t physical)
{
    struct lookaside_index *index = &cpu->lookaside_index;
    for (uint32_t number = *chain_of(index, physical); number; number = index->links[number].next) {
        struct lookaside *view = &cpu->lookaside[(number - 1) / LOOKASIDE_ENTRIES];
        struct data_page *page = &view->pages[(number - 1) % LOOKASIDE_ENTRIES];
        if (page->physical == physical)
            drop_data_page(cpu, view, page);
        if (!page->in_use)
            unchain(index, number);
    }
    for (struct lookaside *view = cpu->lookaside; view < cpu->lookaside + CPU_MODES; view++)
        for (unsigned i = 0; i < view->fetch_page_count; i++)
            if (view->fetch_pages[view->fetch_page_list[i]].physical == physical)
                drop_fetch_page(view, view->fetch_page_list[i]);
}

void lookaside_protect(struct cpu *cpu, const uint8_t *host_page)
{
    for (unsigned mode = 0; mode < CPU_MODES; mode++) {
        struct lookaside *view = &cpu->lookaside[mode];
        for (unsigned i = 0; i < view->page_count; i++) {
            struct data_page *page = &view->pages[view->page_list[i]];
            if (page->host == host_page)
                drop_data_page(cpu, view, page);
        }
    }
}
