/* Chooses what to compile, and what to stop using. */
#include "cpu/region/optimiser.h"

#include "base/build_identity.h"
#include "base/pages.h"
#include "cpu/llvm/library.h"
#include "models/core_table.h"

#include <stdlib.h>
#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

/* Times are in samples, of which there is one for every few tens of microseconds. */
enum {
    HOT = 48, /* of a block, before its first try; twice as many for each next */
    /* A region is compiled once it has taken about a third of the time that compiling it will. */
    HEAT_FOR_STEP = 12,
    STEPS_FOR_OVERHEAD = 20,
    FIRST_COMPILE = 2048, /* a shorter run would end before LLVM had been loaded */
    REVIEW_INTERVAL = 128,
    MAX_STEPS = 320, /* the time to compile grows faster than a region does */
    FORCED_STEPS = 48,
    /* Entering and leaving a region costs what its better code saves in about this many cycles. */
    SHORTEST_STAY = 128,
    VISITS_TO_JUDGE = 1024,
};

bool optimiser_attach(struct jit *jit, struct tactus_error *error)
{
    const struct cpu_config *config = &jit->cpu->config;
    if (config->engine == CPU_ENGINE_BASELINE || !llvm_version())
        return true;
    struct optimiser *optimiser = jit->optimiser = calloc(1, sizeof *optimiser);
    if (optimiser) {
        const uint8_t *identity;
        optimiser->cache = build_identity(&identity) ? config->tuning.cache : NULL;
        optimiser->compiler = compiler_create(optimiser->cache);
        optimiser->entries = pages_reserve(MAX_REGION_ENTRIES * sizeof *optimiser->entries);
    }
    return (optimiser && optimiser->compiler && optimiser->entries) ||
           tactus_fail(error, "out of memory for the optimiser");
}

void optimiser_detach(struct jit *jit)
{
    struct optimiser *optimiser = jit->optimiser;
    if (!optimiser)
        return;
    compiler_destroy(optimiser->compiler, optimiser->abandoned);
    pages_release(optimiser->entries, MAX_REGION_ENTRIES * sizeof *optimiser->entries);
    free(optimiser);
}

void cpu_stop_compiler(struct cpu *cpu)
{
    if (cpu->jit && cpu->jit->optimiser && cpu->jit->optimiser->compiler)
        compiler_stop(cpu->jit->optimiser->compiler);
}

void cpu_abandon_compiler(struct cpu *cpu)
{
    if (cpu->jit && cpu->jit->optimiser)
        cpu->jit->optimiser->abandoned = true;
}

/* Mixes more into a key. */
static void extend(struct store_key *key, const void *data, size_t size)
{
    XXH128_hash_t parts[2] = { XXH3_128bits(data, size) };
    memcpy(&parts[1], key->bytes, sizeof key->bytes);
    XXH128_hash_t whole = XXH3_128bits(parts, sizeof parts);
    memcpy(key->bytes, &whole, sizeof key->bytes);
}

static struct store_key context_of(const struct jit *jit)
{
    const struct cpu *cpu = jit->cpu;
    const uint64_t facts[] = {
        host_features_hash(), cpu->variant,
        cpu->address_mask,    cpu->window_bits,
        cpu->window_mask,     cpu->icache.line_bits,
        cpu->icache.silent,   cpu->config.tuning.optimise_everything,
    };
    struct store_key key = { 0 };
    const uint8_t *identity;
    size_t identity_size = build_identity(&identity);
    extend(&key, identity, identity_size);
    extend(&key, llvm_version(), strlen(llvm_version()));
    extend(&key, facts, sizeof facts);
    if (cpu->config.core)
        extend(&key, cpu->config.core, sizeof *cpu->config.core);
    return key;
}

void optimiser_note_page(const struct jit *jit, struct code_page *page)
{
    uint64_t contents = jit->optimiser->cache ? XXH3_64bits(page->host, PAGE_BYTES) : 0;
    if (page->has_halts) /* regions cut short by breakpoints are not for other runs */
        contents ^= XXH3_64bits(page->halts, sizeof page->halts);
    if (contents != page->contents || page->serial != page->noted_serial)
        page->recalled = 0;
    page->contents = contents;
    page->noted_serial = page->serial;
}

struct ticket optimiser_ticket(struct jit *jit, const struct code_page *page, unsigned mode,
                               bool ahead)
{
    struct optimiser *optimiser = jit->optimiser;
    if (optimiser->cache && !optimiser->has_context)
        optimiser->context = context_of(jit);
    optimiser->has_context = true;

    struct ticket ticket = { jit->tally.flushes, page->number, mode, optimiser->context };
    const uint64_t facts[] = { page->contents, page->fetch_wait, page->cached, mode, ahead };
    extend(&ticket.key, facts, sizeof facts);
    return ticket;
}

void optimiser_recall_page(struct jit *jit, struct code_page *page, unsigned mode)
{
    if (page->recalled & BIT(mode))
        return;
    page->recalled |= BIT(mode);
    compiler_recall(jit->optimiser->compiler, optimiser_ticket(jit, page, mode, false));
}

void optimiser_install_outcomes(struct jit *jit, bool wait)
{
    for (struct outcome *outcome; (outcome = compiler_take(jit->optimiser->compiler, wait));) {
        optimiser_install(jit, outcome);
        outcome_destroy(outcome);
    }
}

struct admission {
    struct jit *jit;
    struct code_page *page;
};

static struct block *find(const struct admission *admission, unsigned offset,
                          const struct pipeline_state *state)
{
    struct jit *jit = admission->jit;
    uint32_t number;
    bool crowded;
    return intern_find(&jit->states, state, &number)
               ? translations_find(jit, admission->page, offset, number, &crowded)
               : NULL;
}

static int64_t admit_executed(void *context, unsigned offset, const struct pipeline_state *state,
                              bool is_jump_target)
{
    const struct admission *admission = context;
    const struct block *block = find(admission, offset, state);
    if (!block || (is_jump_target && admission->jit->has_baseline && !block->has_entry))
        return REGION_REFUSED;
    return block->heat;
}

static int64_t admit_untried(void *context, unsigned offset, const struct pipeline_state *state,
                             bool is_jump_target)
{
    const struct block *block = find(context, offset, state);
    if (is_jump_target)
        return block && block->has_entry ? 1 : REGION_REFUSED;
    return block && block->tries ? REGION_REFUSED : 1;
}

static bool is_worth_compiling(const struct region *region)
{
    uint64_t heat = 0, steps = STEPS_FOR_OVERHEAD;
    for (unsigned i = 0; i < region->block_count; i++) {
        heat += region->blocks[i]->heat;
        steps += region->blocks[i]->folded.step_count;
    }
    return heat >= steps * HEAT_FOR_STEP;
}

/* Says whether there was a region to compile. */
static bool submit(struct jit *jit, struct block *seed, struct region_rules rules)
{
    struct cpu *cpu = jit->cpu;
    struct admission admission = { jit, block_page(jit, seed) };
    rules.context = &admission;
    unsigned mode = cpu->mode;
    cpu_set_mode(cpu, seed->mode);
    struct region *region = region_create(cpu, admission.page, seed->offset,
                                          intern_value(&jit->states, seed->state), &rules);
    cpu_set_mode(cpu, mode);
    seed->tries++;
    if (!region || !(rules.all_enter || is_worth_compiling(region))) {
        region_destroy(region);
        return false;
    }
    compiler_compile(jit->optimiser->compiler,
                     optimiser_ticket(jit, admission.page, seed->mode, false), region, true);
    return true;
}

static bool is_hot(const struct block *block)
{
    return block->tries < BLOCK_SETTLED && block->heat >> block->tries >= HOT;
}

/* The choice is made only when the compiler is free, and so with the freshest profile. */
static void compile_hottest(struct jit *jit)
{
    struct optimiser *optimiser = jit->optimiser;
    /* Baseline code is as good as a region that must be left again at once. */
    struct region_rules rules = { .admit = admit_executed,
                                  .max_steps = MAX_STEPS,
                                  .profiled = true,
                                  .loops_only = jit->has_baseline };
    while (optimiser->hot_count) {
        struct block **hottest = optimiser->hot;
        for (unsigned i = 1; i < optimiser->hot_count; i++)
            if (optimiser->hot[i]->heat > (*hottest)->heat)
                hottest = &optimiser->hot[i];
        struct block *seed = *hottest;
        *hottest = optimiser->hot[--optimiser->hot_count];
        seed->listed = false;
        struct code_page *page = block_page(jit, seed);
        if (is_hot(seed) && code_page_is_reachable(jit->cpu, page) &&
            seed->serial == page->serial && submit(jit, seed, rules))
            return;
    }
}

static void review(struct jit *jit, struct region_entry *entry)
{
    if (!jit->has_baseline || entry->visits < VISITS_TO_JUDGE)
        return;
    if (entry->cycles / entry->visits < SHORTEST_STAY && entry->block->entry == entry) {
        entry->block->entry = NULL;
        x86_restore(jit, entry->block);
    }
    entry->visits = entry->cycles = 0;
}

void optimiser_catch_up(struct jit *jit)
{
    struct optimiser *optimiser = jit->optimiser;
    if (optimiser->epoch != jit->tally.flushes)
        optimiser->entry_count = optimiser->region_count = optimiser->hot_count = 0;
    optimiser->epoch = jit->tally.flushes;
}

void optimiser_sample(struct jit *jit, struct block *block)
{
    struct optimiser *optimiser = jit->optimiser;
    optimiser_catch_up(jit);
    block->heat += block->heat < UINT32_MAX;
    optimiser_recall_page(jit, block_page(jit, block), block->mode);
    if (is_hot(block) && !block->listed && optimiser->hot_count < MAX_HOT_BLOCKS) {
        block->listed = true;
        optimiser->hot[optimiser->hot_count++] = block;
    }

    if (++optimiser->samples % REVIEW_INTERVAL == 0) {
        for (unsigned i = 0; i < optimiser->entry_count; i++)
            review(jit, &optimiser->entries[i]);
        if (optimiser->samples >= FIRST_COMPILE && !compiler_backlog(optimiser->compiler))
            compile_hottest(jit);
    }
    optimiser_install_outcomes(jit, false);
}

void optimiser_force(struct jit *jit, struct block *block)
{
    uint64_t flushes = jit->tally.flushes;
    optimiser_recall_page(jit, block_page(jit, block), block->mode);
    optimiser_install_outcomes(jit, true);
    if (jit->tally.flushes != flushes || block->tries)
        return;
    struct region_rules rules = {
        .admit = admit_untried, .max_steps = FORCED_STEPS, .profiled = true, .all_enter = true
    };
    submit(jit, block, rules);
    optimiser_install_outcomes(jit, true);
}

struct x86_exit optimiser_run(struct jit *jit, struct region_entry *entry, int64_t budget)
{
    jit->region_sites = entry->sites;
    uint64_t start_cycle = jit->limit - 1 - budget;
    struct region_exit exit =
        entry->function(jit->cpu, budget, entry->index, jit->cpu->resident + entry->resident);
    uint64_t number = SITE_GAVE_UP, resume = 0;
    entry->visits++;
    if (exit.site != REGION_GAVE_UP) {
        number = entry->sites + exit.site;
        const struct site *site = &jit->sites[number];
        resume = site_resumes(site) ? site->resume : 0;
        entry->cycles += budget - exit.budget;
    } else if (!jit->cpu->config.tuning.optimise_everything) {
        /* A loop that polls a device is never sampled, and is quicker as baseline code. */
        entry->cycles += jit->cpu->cycles - start_cycle;
        review(jit, entry);
    }
    return (struct x86_exit){ resume << 32 | number, exit.budget };
}
