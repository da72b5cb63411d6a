/* Predictors that see each branch by itself, and the shortcuts through them. */
#include "models/predictor_parts.h"

#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

void predictor_reset(struct predictor *predictor, const struct predictor_config *config)
{
    struct predictor_config copy = *config; /* it may be the predictor's own */
    /* Counters that it does not have are never touched, and so take none of the host's memory. */
    size_t after_counters = offsetof(struct predictor, hints);
    memset(predictor, 0, offsetof(struct predictor, counters));
    memset((char *)predictor + after_counters, 0, sizeof *predictor - after_counters);
    predictor->config = copy;
    predictor->random = 1;
    memset(predictor->counters, (int)copy.initial, copy.counters);
    for (unsigned index = 0; index < PREDICTOR_HINTS; index++)
        hint_clear(predictor, 2 * index);
}

uint64_t predictor_digest(const struct predictor *predictor)
{
    const struct predictor_config *config = &predictor->config;
    size_t targets = config->targets + 1 - (config->targets == PREDICTOR_MAX_TARGETS);
    uint64_t digest =
        XXH3_64bits_withSeed(predictor, offsetof(struct predictor, counters) + config->counters,
                             predictor->resolved_top << 32 | predictor->random);
    digest =
        XXH3_64bits_withSeed(predictor->next_way, targets * sizeof *predictor->next_way, digest);
    return XXH3_64bits_withSeed(predictor->targets, targets * sizeof *predictor->targets, digest);
}

void predictor_flush(struct predictor *predictor)
{
    if (predictor->config.kind == PREDICTOR_LOOP)
        targets_remove(predictor, &predictor->targets[0]);
}

/* A loop predictor keeps its one branch in the target buffer, which then holds nothing else. */
static bool has_target_buffer(const struct predictor_config *config)
{
    return config->targets && config->kind != PREDICTOR_LOOP;
}

/* Whether the decoder sends fetch to a target that it can work out. */
static bool decodes_target(const struct predictor_config *config, enum branch_kind kind)
{
    return is_direct(kind) && config->kind != PREDICTOR_NONE && config->kind != PREDICTOR_LOOP;
}

static void learn_target(struct predictor *predictor, struct predictor_target *entry, uint64_t pc,
                         uint64_t target)
{
    if (!entry)
        entry = targets_allocate(predictor, pc);
    entry->target = target;
    hint_set(predictor, pc, target);
}

static bool resolve_loop(struct predictor *predictor, struct branch branch, uint64_t pc,
                         uint64_t target, uint64_t *wrong_pc)
{
    struct predictor_target *entry = targets_find(predictor, pc);
    bool predicted = entry && !(branch.view & VIEW_FIRST_WORD);
    *wrong_pc = predicted ? entry->target : pc + branch.length;
    if (branch.taken) {
        learn_target(predictor, entry, pc, target);
        return !predicted || *wrong_pc != target;
    }
    if (predicted)
        targets_remove(predictor, entry);
    return predicted;
}

/* Predicts which way a conditional branch goes, and learns the answer. */
static inline bool resolve_direction(struct predictor *predictor, struct branch branch, uint64_t pc)
{
    if (!predictor->config.counters)
        return predictor->config.kind == PREDICTOR_STATIC && branch.backward;
    bool taken = counter_says_taken(predictor, pc);
    counter_learn(predictor, pc, branch.taken);
    history_learn(predictor, branch.taken);
    return taken;
}

__attribute__((noinline)) static bool resolve_branch(struct predictor *predictor,
                                                     struct branch branch, uint64_t pc,
                                                     uint64_t target, uint64_t *wrong_pc)
{
    const struct predictor_config *config = &predictor->config;
    if (config->kind == PREDICTOR_LOOP && branch.kind == BRANCH_CONDITIONAL && branch.backward)
        return resolve_loop(predictor, branch, pc, target, wrong_pc);
    if (config->returns && branch.kind == BRANCH_RETURN) {
        *wrong_pc = returns_pop(predictor);
        return *wrong_pc != target;
    }
    if (config->returns && is_call(branch.kind))
        returns_push(predictor, pc + branch.length);

    bool redirects = branch.kind != BRANCH_CONDITIONAL || resolve_direction(predictor, branch, pc);
    uint64_t predicted = target;
    if (has_target_buffer(config)) {
        struct predictor_target *entry = targets_find(predictor, pc);
        if (entry)
            predicted = entry->target;
        else
            redirects = false;
        if (branch.taken)
            learn_target(predictor, entry, pc, target);
    } else if (!decodes_target(config, branch.kind)) {
        redirects = false;
    }
    *wrong_pc = redirects ? predicted : pc + branch.length;
    return redirects != branch.taken || (redirects && predicted != target);
}

bool predictor_resolve(struct predictor *predictor, struct branch branch, uint64_t pc,
                       uint64_t target, uint64_t *wrong_pc)
{
    const struct predictor_config *config = &predictor->config;
    if (config->word_size)
        return word_predictor_resolve(predictor, branch, pc, target, wrong_pc);
    if (branch.kind != BRANCH_CONDITIONAL || !config->counters || config->targets)
        return resolve_branch(predictor, branch, pc, target, wrong_pc);

    /* The commonest case has a path on which the host has no outcome to guess. */
    *wrong_pc = branch.taken ? pc + branch.length : target;
    return resolve_direction(predictor, branch, pc) != branch.taken;
}

static struct predictor_shortcut loop_shortcut(struct branch branch)
{
    bool unseen = branch.view & VIEW_FIRST_WORD;
    return (struct predictor_shortcut){
        .mispredicted = branch.taken && unseen,
        .checks_hint = branch.taken,
        .checks_absent = !branch.taken && !unseen,
    };
}

struct predictor_shortcut predictor_shortcut(const struct predictor_config *config,
                                             struct branch branch)
{
    if (config->word_size)
        return word_predictor_shortcut(config, branch);
    if (config->kind == PREDICTOR_LOOP && branch.kind == BRANCH_CONDITIONAL && branch.backward)
        return loop_shortcut(branch);
    if (config->returns && branch.kind == BRANCH_RETURN)
        return (struct predictor_shortcut){ .pops = true };

    struct predictor_shortcut shortcut = {
        .pushes = config->returns && is_call(branch.kind),
    };
    bool redirects = true;
    if (branch.kind == BRANCH_CONDITIONAL && config->counters) {
        redirects = branch.taken;
        shortcut.checks_counter = true;
        shortcut.counter = (uint8_t)(branch.taken ? counter_limit(config) : 0);
        shortcut.shifts_history = config->history_bits > 0;
        shortcut.steps_counter = !has_target_buffer(config);
        shortcut.tolerant = counter_limit(config) > 1;
    } else if (branch.kind == BRANCH_CONDITIONAL) {
        redirects = config->kind == PREDICTOR_STATIC && branch.backward;
    }
    if (has_target_buffer(config))
        shortcut.checks_hint = redirects || branch.taken;
    else if (!decodes_target(config, branch.kind))
        redirects = false;
    shortcut.mispredicted = redirects != branch.taken;
    return shortcut;
}
