/*
 * Compiles an image before it runs: all that direct branches, calls and returns lead to from the
 * given entries. The code is taken to run in the core's present mode, at its physical addresses.
 */
#include "cpu/jit/jit.h"
#include "cpu/region/optimiser.h"

#include <sched.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_STEPS = 160,
    MAX_NODES = 1 << 18,
    MAX_STATES_AT_ADDRESS = 3, /* the rarer ones are left to the JIT */
};

/* A block in one state. */
struct node {
    uint64_t address;
    struct pipeline_state state;
};

/* What has been compiled of a page, laid end to end for the cache. */
struct harvest {
    struct ticket ticket;
    bool known, cached;
    struct bytes regions;
};

struct walk {
    struct jit *jit;
    const struct cpu_code *code;
    struct code_page *page; /* of the region that is being formed */
    struct intern_table nodes, addresses;
    bool planned[MAX_NODES];
    uint8_t states[MAX_NODES]; /* by the number of an address */
    struct harvest harvests[CODE_PAGE_LIMIT];

    bool compiling; /* or else only counting */
    size_t done, total;
    cpu_progress *progress;
    void *context;
    bool cancelled;
};

static bool is_code(const struct cpu_code *code, uint64_t address)
{
    for (size_t i = 0; i < code->range_count; i++)
        if (address >= code->ranges[i].first && address < code->ranges[i].last)
            return address % 2 == 0;
    return false;
}

/* Gives the node's number, or -1 if it is not to be compiled. */
static int64_t add_node(struct walk *walk, uint64_t address, const struct pipeline_state *state)
{
    struct node node = { address, *state };
    uint32_t number;
    if (intern_find(&walk->nodes, &node, &number))
        return number;
    if (!is_code(walk->code, address) || walk->nodes.count == MAX_NODES)
        return -1;
    uint8_t *states = &walk->states[intern(&walk->addresses, &address)];
    if (*states == MAX_STATES_AT_ADDRESS)
        return -1;
    ++*states;
    return intern(&walk->nodes, &node);
}

static int64_t admit_unplanned(void *context, unsigned offset, const struct pipeline_state *state,
                               bool is_jump_target)
{
    struct walk *walk = context;
    int64_t node = is_jump_target ? -1 : add_node(walk, walk->page->physical + offset, state);
    return node < 0 || walk->planned[node] ? REGION_REFUSED : 0;
}

/* NULL if translated code cannot run there. */
static struct code_page *page_at(struct walk *walk, uint64_t address)
{
    struct cpu *cpu = walk->jit->cpu;
    struct fetch_page fetch = { .physical = page_of(address),
                                .span = physical_find(cpu, address, false) };
    fetch.host = span_host(fetch.span, fetch.physical, PAGE_BYTES, false);
    if (!fetch.host || code_pages_full(cpu->code))
        return NULL;
    code_pages_attach(cpu, &fetch);

    struct harvest *harvest = &walk->harvests[fetch.code->number];
    if (!harvest->known) {

        if (!fetch.code->has_code)
            optimiser_note_page(walk->jit, fetch.code);
        harvest->ticket = optimiser_ticket(walk->jit, fetch.code, cpu->mode, true);

        harvest->known = true;
    }
    return fetch.code;
}

/* What comes after a return or a trap is taken to start with an empty pipeline. */
static void add_successors(struct walk *walk, const struct region *region,
                           const struct region_block *block)
{
    const struct pipeline_state empty = { 0 };
    uint64_t page = walk->page->physical;
    struct region_way_out ways[REGION_MAX_EXITS];
    for (unsigned i = 0, count = region_ways_out(region, block, ways); i < count; i++)
        if (!ways[i].indirect)
            add_node(walk, page + ways[i].offset, ways[i].state);
    if (region_return_offset(block) >= 0)
        add_node(walk, page + region_return_offset(block), &empty);
    if (block->folded.end.ending == FOLD_INTERPRETS)
        add_node(walk, page + block->folded.end.offset, &block->folded.end.state);
}

static void reap(struct walk *walk, unsigned backlog)
{
    struct compiler *compiler = walk->jit->optimiser->compiler;
    for (struct outcome *outcome;
         compiler_backlog(compiler) > backlog && (outcome = compiler_take(compiler, true));) {
        struct bytes *regions = &walk->harvests[outcome->ticket.page].regions;
        const struct compiled_region *compiled = outcome->compiled;
        uint8_t *grown = compiled ? realloc(regions->data, regions->size + compiled->size) : NULL;
        if (grown) {
            memcpy(grown + regions->size, compiled, compiled->size);
            *regions = (struct bytes){ grown, regions->size + compiled->size };
        }
        optimiser_install(walk->jit, outcome);
        outcome_destroy(outcome);
        walk->cancelled |=
            walk->progress && !walk->progress(walk->context, ++walk->done, walk->total);
    }
}

static void plan(struct walk *walk, struct node seed, unsigned threads)
{
    struct cpu *cpu = walk->jit->cpu;
    struct region_rules rules = { walk, admit_unplanned, .max_steps = MAX_STEPS };
    struct region *region =
        region_create(cpu, walk->page, page_offset(seed.address), &seed.state, &rules);
    if (!region) { /* the interpreter's instruction */
        unsigned offset = page_offset(seed.address);
        uint64_t bytes = 0;
        memcpy(&bytes, walk->page->host + offset, min_u64(sizeof bytes, PAGE_BYTES - offset));
        if ((uint16_t)bytes) /* and not padding */
            add_node(walk, seed.address + cpu->front_end->length(bytes),
                     &(struct pipeline_state){ 0 });
        return;
    }
    for (unsigned i = 0; i < region->block_count; i++) {
        const struct region_block *block = region->blocks[i];
        walk->planned[add_node(walk, walk->page->physical + block->offset, &block->state)] = true;
        add_successors(walk, region, block);
    }

    const struct harvest *harvest = &walk->harvests[walk->page->number];
    walk->total += !harvest->cached && !walk->compiling;
    if (harvest->cached || !walk->compiling) {
        region_destroy(region);
        return;
    }
    compiler_compile(walk->jit->optimiser->compiler, harvest->ticket, region, false);
    reap(walk, 2 * threads);
}

/* Stops if the jit's tables fill up, since its pages are then forgotten. */
static bool walk_code(struct walk *walk, unsigned threads)
{
    uint64_t flushes = walk->jit->tally.flushes;
    memset(walk->planned, 0, walk->nodes.count);
    memset(walk->states, 0, walk->addresses.count);
    intern_clear(&walk->nodes);
    intern_clear(&walk->addresses);
    for (size_t i = 0; i < walk->code->entry_count; i++)
        add_node(walk, walk->code->entries[i], &(struct pipeline_state){ 0 });

    for (uint32_t i = 0;
         i < walk->nodes.count && !walk->cancelled && walk->jit->tally.flushes == flushes; i++) {
        struct node node = *(const struct node *)intern_value(&walk->nodes, i);
        if (!walk->planned[i] && (walk->page = page_at(walk, node.address)))
            plan(walk, node, threads);
    }
    reap(walk, 0);
    return !walk->cancelled && walk->jit->tally.flushes == flushes;
}

/* Loads what the cache has of a page, and says whether that was all of it. */
static bool recall_page(struct walk *walk, uint64_t address)
{
    struct code_page *page = page_at(walk, address);
    if (!page || walk->harvests[page->number].cached)
        return true;
    struct harvest *harvest = &walk->harvests[page->number];
    struct optimiser *optimiser = walk->jit->optimiser;
    struct bytes entry;
    harvest->cached = optimiser->cache && store_get(optimiser->cache, harvest->ticket.key, &entry);
    if (harvest->cached) {
        free(entry.data);
        compiler_recall(optimiser->compiler, harvest->ticket);
    }
    optimiser_recall_page(walk->jit, page, walk->jit->cpu->mode);
    return harvest->cached;
}

/* Looks at every page of the code, so that even one with nothing to compile gets its entry. */
static bool recall_all(struct walk *walk)
{
    bool cached = true;
    for (size_t i = 0; i < walk->code->range_count; i++) {
        struct cpu_range range = walk->code->ranges[i];
        for (uint64_t n = range.first >> PAGE_BITS; n <= range.last >> PAGE_BITS; n++)
            cached &= recall_page(walk, n << PAGE_BITS);
    }
    /* Running baseline code while LLVM loads is quicker than waiting for it. */
    if (!cached || !walk->jit->has_baseline)
        optimiser_install_outcomes(walk->jit, true);
    return cached;
}

static bool compile_all(struct walk *walk, struct tactus_error *error)
{
    struct optimiser *optimiser = walk->jit->optimiser;
    uint64_t flushes = walk->jit->tally.flushes;
    if (recall_all(walk) || walk->jit->tally.flushes != flushes)
        return true;
    cpu_set_t allowed;
    unsigned threads = sched_getaffinity(0, sizeof allowed, &allowed) ? 1 : CPU_COUNT(&allowed);
    compiler_allow_threads(optimiser->compiler, threads);
    walk_code(walk, threads);
    walk->compiling = true;
    bool whole = walk_code(walk, threads);
    bool failed = compiler_has_failed(optimiser->compiler, error);

    for (struct harvest *harvest = walk->harvests; harvest < walk->harvests + CODE_PAGE_LIMIT;
         harvest++) {
        if (optimiser->cache && whole && !failed && harvest->known && !harvest->cached)
            store_put(optimiser->cache, harvest->ticket.key, harvest->regions.data,
                      harvest->regions.size);
        free(harvest->regions.data);
    }
    return !failed;
}

bool cpu_compile_ahead(struct cpu *cpu, const struct cpu_code *code, cpu_progress *progress,
                       void *context, struct tactus_error *error)
{
    if (!cpu->jit || !cpu->jit->optimiser)
        return true;
    uint64_t size = 0;
    for (size_t i = 0; i < code->range_count; i++)
        size += min_u64(code->ranges[i].last - code->ranges[i].first, CPU_AHEAD_LIMIT) + 1;
    if (size > CPU_AHEAD_LIMIT) /* what earlier runs found hot is in the cache, compiled */
        return true;

    struct walk *walk = calloc(1, sizeof *walk);
    if (!walk)
        return tactus_fail(error, "out of memory for compiling ahead");
    walk->jit = jit_select(cpu);
    walk->code = code;
    walk->progress = progress;
    walk->context = context;
    bool done = intern_init(&walk->nodes, sizeof(struct node), MAX_NODES) &&
                        intern_init(&walk->addresses, sizeof(uint64_t), MAX_NODES)
                    ? compile_all(walk, error)
                    : tactus_fail(error, "out of memory for compiling ahead");
    intern_free(&walk->nodes);
    intern_free(&walk->addresses);
    free(walk);
    return done;
}
