/* The fields of caches, predictors and pipelines. Nothing that only an engine sees is among them.
 */
#include "models/checkpoint.h"

#include "models/cache_access.h"
#include "models/pipeline_state.h"
#include "models/predictor_parts.h"

#include <stdlib.h>
#include <string.h>

/* A lookup relies on no line being in its set twice. */
static bool tags_are_sound(const struct cache *cache, size_t lines)
{
    uint64_t offset_mask = cache->config.line_size - 1;
    for (size_t slot = 0; slot < lines; slot++) {
        uint64_t tag = cache->tags[slot];
        if (tag && (tag & offset_mask & ~(uint64_t)CACHE_DIRTY) != CACHE_VALID)
            return false;
        for (size_t other = slot - slot % cache->config.ways; tag && other < slot; other++)
            if ((cache->tags[other] ^ tag) <= CACHE_DIRTY)
                return false;
    }
    return true;
}

/* Engines skip different hits, so the times of use differ between them. Their order does not. */
static void visit_ranks(struct cache *cache, size_t lines, struct tactus_state *state)
{
    unsigned ways = cache->config.ways;
    uint16_t *ranks = calloc(lines, sizeof *ranks);
    if (!ranks) {
        tactus_state_fail(state, "out of memory");
        return;
    }
    for (size_t slot = 0; slot < lines; slot++)
        for (size_t way = 0, first = slot - slot % ways; way < ways; way++)
            ranks[slot] += cache->order[first + way] < cache->order[slot];
    tactus_state_numbers(state, "ranks", ranks, sizeof *ranks, lines, sizeof *ranks, ways - 1);
    if (tactus_state_restoring(state)) {
        for (size_t slot = 0; slot < lines; slot++)
            cache->order[slot] = ranks[slot];
        cache->uses = ways;
    }
    free(ranks);
}

void cache_checkpoint(struct cache *cache, const char *name, struct tactus_state *state)
{
    size_t sets = cache->set_mask + 1, lines = sets * cache->config.ways;
    tactus_state_enter(state, "%s", name);
    TACTUS_STATE_ARRAY(state, "tags", cache->tags, lines);
    if (tactus_state_restoring(state))
        tactus_state_require(state, "tags", tags_are_sound(cache, lines));
    switch (cache->config.replacement) {
    case CACHE_RANDOM: TACTUS_STATE_UP_TO(state, "random", cache->random, UINT16_MAX); break;
    case CACHE_FIFO:
        tactus_state_numbers(state, "next_way", cache->order, sizeof *cache->order, sets,
                             sizeof *cache->order, cache->config.ways - 1);
        break;
    case CACHE_LRU: visit_ranks(cache, lines, state); break;
    case CACHE_PLRU: TACTUS_STATE_ARRAY(state, "trees", cache->order, sets); break;
    }
    tactus_state_leave(state);
}

/* The hints stay empty: they only spare a search, and are earned again. */
static void chain_targets(struct predictor *predictor)
{
    for (unsigned slot = 0; slot < predictor->config.targets; slot++) {
        struct predictor_target *entry = &predictor->targets[slot];
        if (!entry->valid)
            continue;
        unsigned index = hint_index(entry->pc);
        entry->next = predictor->chains[index];
        predictor->chains[index] = (uint16_t)(slot + 1);
        predictor->present[index] = 1;
    }
}

void predictor_checkpoint(struct predictor *predictor, const char *name, struct tactus_state *state)
{
    const struct predictor_config *config = &predictor->config;
    unsigned last_return = config->returns ? config->returns - 1 : 0, count = config->targets;
    tactus_state_enter(state, "%s", name);
    TACTUS_STATE_UP_TO(state, "history", predictor->history, low_mask(config->history_bits));
    tactus_state_numbers(state, "counters", predictor->counters, 1, config->counters, 1, 3);
    TACTUS_STATE_ARRAY(state, "returns", predictor->returns, config->returns);
    TACTUS_STATE_UP_TO(state, "top", predictor->top, last_return);
    TACTUS_STATE_UP_TO(state, "resolved_top", predictor->resolved_top, last_return);
    TACTUS_STATE_UP_TO(state, "random", predictor->random, UINT16_MAX);
    TACTUS_STATE_ARRAY(state, "next_way", predictor->next_way, count);
    TACTUS_STATE_MEMBERS(state, "valid", predictor->targets, count, valid, true);
    TACTUS_STATE_MEMBERS(state, "pc", predictor->targets, count, pc, UINT64_MAX);
    TACTUS_STATE_MEMBERS(state, "target", predictor->targets, count, target, UINT64_MAX);
    TACTUS_STATE_MEMBERS(state, "kind", predictor->targets, count, kind, UINT8_MAX);
    TACTUS_STATE_MEMBERS(state, "length", predictor->targets, count, length, UINT8_MAX);
    TACTUS_STATE_MEMBERS(state, "demoted", predictor->targets, count, demoted, true);
    if (tactus_state_restoring(state))
        chain_targets(predictor);
    tactus_state_leave(state);
}

/* The branch's part is left out, since it is zero between instructions. */
void pipeline_checkpoint(const struct core_table *core, struct pipeline_state *pipeline_state,
                         struct pipeline_operands *previous, const char *name,
                         struct tactus_state *state)
{
    struct pipeline *pipeline = (struct pipeline *)pipeline_state;
    tactus_state_enter(state, "%s", name);
    TACTUS_STATE_ARRAY(state, "ready", pipeline->ready, TIMING_REGISTERS);
    TACTUS_STATE_ARRAY(state, "busy", pipeline->busy, CORE_MAX_UNITS);
    TACTUS_STATE(state, "group_writes", pipeline->group_writes);
    TACTUS_STATE_UP_TO(state, "group_size", pipeline->group_size, core->width - 1u);
    TACTUS_STATE(state, "group_bytes", pipeline->group_bytes);
    TACTUS_STATE(state, "group_steered", pipeline->group_steered);
    TACTUS_STATE(state, "blocked", pipeline->blocked);
    TACTUS_STATE(state, "delayed", pipeline->delayed);
    TACTUS_STATE_UP_TO(state, "store_backlog", pipeline->store_backlog,
                       (uint64_t)core->store_depth * core->store_drain);
    TACTUS_STATE(state, "draining", pipeline->draining);
    TACTUS_STATE(state, "fetch_restarted", pipeline->fetch.restarted);
    TACTUS_STATE(state, "fetch_holds_word", pipeline->fetch.holds_word);
    TACTUS_STATE(state, "fetch_ahead", pipeline->fetch.ahead);
    TACTUS_STATE(state, "fetch_view", pipeline->fetch.view);
    TACTUS_STATE(state, "previous_a", previous->a);
    TACTUS_STATE(state, "previous_b", previous->b);
    TACTUS_STATE(state, "previous_width", previous->width);
    TACTUS_STATE(state, "previous_signed", previous->is_signed);
    TACTUS_STATE(state, "previous_operation", previous->operation);
    tactus_state_leave(state);
}

#define NOTE(from, member) TACTUS_STATE(state, #member, (from)->member)

static void note_class(struct core_class *class, struct tactus_state *state)
{
    TACTUS_STATE_ARRAY(state, "operands", class->operands, COUNT_OF(class->operands));
    NOTE(class, result), NOTE(class, latency), NOTE(class, cycles), NOTE(class, cost);
    NOTE(class, unit.first), NOTE(class, unit.count);
    NOTE(class, steer_unit.first), NOTE(class, steer_unit.count), NOTE(class, steering);
    NOTE(class, penalty), NOTE(class, redirects_early), NOTE(class, drains);
    NOTE(class, break_before), NOTE(class, break_after), NOTE(class, not_after);
}

static void note_table(struct core_table *core, struct tactus_state *state)
{
    NOTE(core, stage_count), NOTE(core, issue_stage), NOTE(core, width), NOTE(core, interlock);
    NOTE(core, forwarding), NOTE(core, group_bypass), NOTE(core, regroup);
    NOTE(core, taken_bubbles), NOTE(core, trap_penalty);
    NOTE(core, store_depth), NOTE(core, store_drain);
    NOTE(core, fetch.width), NOTE(core, fetch.buffer), NOTE(core, fetch.aligned);
    NOTE(core, fetch.straddling), NOTE(core, fetch.straddling_target);
    NOTE(core, fetch.leftover_penalty), NOTE(core, fetch.full_queue_penalty);
    NOTE(core, fetch.split_penalty), NOTE(core, fetch.wrong_path);
    NOTE(core, division.per_divisor_zero), NOTE(core, division.per_quotient_bit);
    NOTE(core, division.negative_dividend), NOTE(core, division.unless_repeated);
    NOTE(core, predictor.kind), NOTE(core, predictor.counters), NOTE(core, predictor.initial);
    NOTE(core, predictor.index_shift), NOTE(core, predictor.history_bits);
    NOTE(core, predictor.targets), NOTE(core, predictor.target_ways);
    NOTE(core, predictor.random_targets), NOTE(core, predictor.returns);
    NOTE(core, predictor.word_size), NOTE(core, predictor.wrong_path_lookups);
    for (enum timing_class each = 0; each < CLASS_COUNT; each++) {
        tactus_state_enter(state, "%s", timing_class_name(each));
        note_class(&core->classes[each], state);
        tactus_state_leave(state);
    }
}

/* The saved members are laid over a copy, so that one which a checkpoint lacks counts as equal. */
bool core_table_matches(const struct core_table *core, const char *name, struct tactus_state *state)
{
    struct core_table saved;
    memcpy(&saved, core, sizeof saved);
    tactus_state_enter(state, "%s", name);
    note_table(&saved, state);
    tactus_state_leave(state);
    return memcmp((const char *)&saved, (const char *)core, sizeof saved) == 0;
}
