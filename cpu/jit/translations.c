/* The tables of translated code. When any is full, all are emptied: code is quick to make again. */
#include "cpu/jit/translations.h"

#include "base/pages.h"
#include "cpu/region/optimiser.h"

#include <string.h>

enum {
    DEFAULT_BUFFER_SIZE = 80 << 20,
    MAX_BUFFER_SIZE = 1 << 30,
    MAX_BLOCKS = 1 << 19,
    BUCKETS = 1 << 17,
    MAX_SITES = 1 << 20,
    MAX_STATES = 1 << 17,
    MAX_COUNTS = 1 << 19,
    MAX_VERSIONS = 48,
    FIRST_SITE = SITE_GAVE_UP + 1,
    BYTES_FOR_SITE = 128, /* of a region */
    /* More than a block and a branch can take. */
    RECORDS_AT_ONCE = 8 * (FOLD_MAX_STEPS + 1),
    BYTES_AT_ONCE = 512 * (FOLD_MAX_STEPS + 2),
};

/* Number 0 of each table stands for nothing: no block, the empty pipeline, no events. */
static void start(struct jit *jit)
{
    jit->block_count = 1;
    jit->site_count = FIRST_SITE;
    intern(&jit->states, &(struct pipeline_state){ 0 });
    intern(&jit->counts, &(struct counts){ 0 });
    jit->buffer.hot.at = jit->buffer.hot.start;
    jit->buffer.cold.at = jit->buffer.cold.start;
    jit->buffer.constants.at = jit->buffer.constants.start;
    if (jit->has_baseline)
        x86_emit_runtime(jit);
}

bool translations_init(struct jit *jit, struct tactus_error *error)
{
    size_t size = jit->cpu->config.tuning.code_buffer_size;

    if (jit->cpu->config.tuning.perf_map && !(jit->perf_map = perf_map_open(error)))
        return false;
    if (jit->has_baseline &&
        !code_buffer_create(&jit->buffer,
                            size ? min_u64(size, MAX_BUFFER_SIZE) : DEFAULT_BUFFER_SIZE,
                            jit->perf_map, error))
        return false;
    jit->blocks = pages_reserve_growing(MAX_BLOCKS * sizeof *jit->blocks);
    jit->buckets = pages_reserve(BUCKETS * sizeof *jit->buckets);
    jit->sites = pages_reserve_growing(MAX_SITES * sizeof *jit->sites);
    if (!jit->blocks || !jit->buckets || !jit->sites || !code_pages_init(jit->cpu->code) ||
        !intern_init(&jit->states, sizeof(struct pipeline_state), MAX_STATES) ||
        !intern_init(&jit->counts, sizeof(struct counts), MAX_COUNTS) ||
        !intern_init(&jit->constants, sizeof(struct counts), MAX_COUNTS))
        return tactus_fail(error, "out of memory for translated code");
    memcpy(jit->services, jit_services, sizeof jit->services);
    jit->cpu->code_base = (uintptr_t)jit->buffer.executable;
    start(jit);
    return true;
}

void translations_free(struct jit *jit)
{
    perf_map_close(jit->perf_map);
    code_buffer_destroy(&jit->buffer);
    pages_release(jit->blocks, MAX_BLOCKS * sizeof *jit->blocks);
    pages_release(jit->buckets, BUCKETS * sizeof *jit->buckets);
    pages_release(jit->sites, MAX_SITES * sizeof *jit->sites);
    code_pages_free(jit->cpu->code);
    intern_free(&jit->states);
    intern_free(&jit->counts);
    intern_free(&jit->constants);
}

void translations_flush(struct jit *jit)
{
    code_pages_clear(jit->cpu);
    memset(jit->buckets, 0, BUCKETS * sizeof *jit->buckets);
    intern_clear(&jit->states);
    intern_clear(&jit->counts);
    intern_clear(&jit->constants);
    start(jit);
    jit->tally.flushes++;
}

static inline bool buffer_has_room(struct code_buffer *buffer, unsigned sites)
{
    return code_section_prepare(buffer, &buffer->hot,
                                BYTES_AT_ONCE + (size_t)sites * BYTES_FOR_SITE) &&
           code_section_prepare(buffer, &buffer->cold, BYTES_AT_ONCE) &&
           code_section_prepare(buffer, &buffer->constants,
                                RECORDS_AT_ONCE * sizeof(struct counts));
}

bool translations_make_room_for(struct jit *jit, unsigned sites)
{
    unsigned records = RECORDS_AT_ONCE + sites;
    if (jit->block_count < MAX_BLOCKS && jit->site_count + records < MAX_SITES &&
        jit->states.count + records < MAX_STATES && jit->counts.count + records < MAX_COUNTS &&
        jit->constants.count + records < MAX_COUNTS && !code_pages_full(jit->cpu->code) &&
        (!jit->has_baseline || buffer_has_room(&jit->buffer, sites)))
        return true;
    translations_flush(jit);
    return false;
}

bool translations_make_room(struct jit *jit)
{
    return translations_make_room_for(jit, 0);
}

static uint32_t *bucket_of(const struct jit *jit, const struct code_page *page, unsigned offset)
{
    return &jit->buckets[(page->serial * 0x9e3779b1u / (1u << 15) + offset / 2) % BUCKETS];
}

struct block *translations_find(const struct jit *jit, const struct code_page *page,
                                unsigned offset, uint32_t state, bool *crowded)
{
    unsigned versions = 0;
    for (uint32_t i = *bucket_of(jit, page, offset); i; i = jit->blocks[i].next) {
        struct block *block = &jit->blocks[i];
        if (block->serial != page->serial || block->offset != offset ||
            block->mode != jit->cpu->mode)
            continue;
        if (block->state == state)
            return block;
        versions++;
    }
    *crowded = versions >= MAX_VERSIONS;
    return NULL;
}

struct block *translations_get(struct jit *jit, struct code_page *page, unsigned offset,
                               uint32_t state, uint32_t patch)
{
    bool crowded;
    struct block *block = translations_find(jit, page, offset, state, &crowded);
    if (block || crowded)
        return block;

    struct fold_block *folded = &jit->folded;
    fold_block(jit->cpu, page, offset, intern_value(&jit->states, state), folded);
    if (folded->step_count) {
        if (!page->has_code && jit->optimiser)
            optimiser_note_page(jit, page);
        code_page_cover(jit->cpu, page, offset, fold_covered_end(folded) - offset);
    }

    uint32_t *bucket = bucket_of(jit, page, offset);
    block = &jit->blocks[jit->block_count];
    *block = (struct block){ .next = *bucket,
                             .serial = page->serial,
                             .state = state,
                             .offset = offset,
                             .mode = jit->cpu->mode,
                             .cycles = folded->end.cycles,
                             .page = page->number,
                             .steps = folded->step_count };
    *bucket = jit->block_count++;
    jit->tally.blocks++;
    if (jit->has_baseline && jit->wants_entry)
        x86_add_entry(jit, page, block);
    if (jit->has_baseline)
        x86_emit_block(jit, page, folded, block, patch);
    return block;
}

uint32_t translations_intern_state(struct jit *jit, const struct pipeline_state *state)
{
    uint64_t any = state->delay.way;
    for (unsigned i = 0; i < COUNT_OF(state->words); i++)
        any |= state->words[i];
    return any ? intern(&jit->states, state) : 0;
}

struct counts translations_counts(const uint64_t *events)
{
    struct counts counts;
    for (unsigned event = 0; event < EVENT_FOLDED_COUNT; event++)
        counts.lanes[event] = events[event];
    return counts;
}

struct site *translations_add_site(struct jit *jit, enum site_kind kind,
                                   const struct code_page *page, const struct fold_point *point)
{
    struct site *site = &jit->sites[jit->site_count++];
    *site = (struct site){ .kind = kind, .page = page->number };
    if (!point)
        return site;
    site->offset = point->offset;
    site->line = point->line;
    if (fold_has_states(jit->cpu))
        site->state = translations_intern_state(jit, &point->state);
    if (jit->cpu->config.core) {
        struct counts counts = translations_counts(point->events);
        site->counts = point->events[EVENT_INSTRUCTIONS] ? intern(&jit->counts, &counts) : 0;
    }
    return site;
}
