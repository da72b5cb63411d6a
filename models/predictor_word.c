/*
 * A predictor that works in the fetch stage, once for each word, before anything is decoded. All it
 * knows is in its target buffer, which it writes only after a misprediction.
 *
 * A hint stands for an entry that nothing can hide and that has its kind, or for a branch that
 * needs no entry because its target is in the next word.
 */
#include "models/predictor_parts.h"

#include <endian.h>
#include <string.h>

static uint64_t word_of(const struct predictor *predictor, uint64_t address)
{
    return address & -(uint64_t)predictor->config.word_size;
}

static uint64_t word_after(const struct predictor *predictor, uint64_t address)
{
    return word_of(predictor, address) + predictor->config.word_size;
}

/*
 * The first entry from `from` up to `end`, within a word. It is the only one that a lookup sees.
 * `present` is read for eight addresses at a time; more of the predictor follows it.
 */
static inline struct predictor_target *first_entry(struct predictor *predictor, uint64_t from,
                                                   uint64_t end)
{
    for (int left = (int)(end - from) / 2; left > 0; left -= 8, from += 16) {
        uint64_t present;
        memcpy(&present, (char *)predictor + offsetof(struct predictor, present) + hint_index(from),
               sizeof present);
        for (present = le64toh(present) & low_mask(8 * left); present; present &= present - 1) {
            struct predictor_target *entry =
                targets_find(predictor, from + __builtin_ctzll(present) / 8 * 2);
            if (entry)
                return entry;
        }
    }
    return NULL;
}

static inline bool follows_known_branch(struct predictor *predictor, uint64_t pc)
{
    const struct predictor_target *entry = first_entry(predictor, word_of(predictor, pc), pc);
    while (entry && entry->kind == BRANCH_NONE)
        entry = first_entry(predictor, entry->pc + 2, pc);
    return entry;
}

/* Acts on a hit. False if it predicts not taken; otherwise `target` is the prediction. */
static inline bool predict_hit(struct predictor *predictor, enum branch_kind kind, uint64_t pc,
                               unsigned length, uint64_t *target)
{
    if (predictor->config.returns && is_call(kind))
        returns_push(predictor, pc + length);
    if (predictor->config.returns && kind == BRANCH_RETURN)
        *target = returns_pop(predictor);
    return kind > BRANCH_CONDITIONAL || counter_says_taken(predictor, pc);
}

/* A fetch whose word never issues. Its push or pop stays. Returns the next address fetched. */
static inline uint64_t look_up_in_vain(struct predictor *predictor, uint64_t address)
{
    uint64_t end = word_after(predictor, address);
    const struct predictor_target *entry = first_entry(predictor, address & ~UINT64_C(1), end);
    if (!entry)
        return end;
    uint64_t target = entry->target;
    enum branch_kind kind = entry->demoted ? BRANCH_CONDITIONAL : entry->kind;
    return predict_hit(predictor, kind, entry->pc, entry->length, &target) ? target : end;
}

static void learn(struct predictor *predictor, struct branch branch, uint64_t pc, uint64_t next)
{
    struct predictor_target *entry = targets_find(predictor, pc);
    bool was_known = entry && entry->kind != BRANCH_NONE;
    if (!entry || branch.taken) {
        entry = entry ? entry : targets_allocate(predictor, pc);
        entry->target = next;
    }
    entry->kind = branch.kind;
    entry->length = branch.length;
    entry->demoted = false;
    if (!was_known)
        for (uint64_t hidden = pc; hidden != word_after(predictor, pc); hidden += 2)
            hint_clear(predictor, hidden);
    if (follows_known_branch(predictor, pc))
        hint_clear(predictor, pc);
    else
        hint_set(predictor, pc, entry->target);

    if (predictor->config.returns && (is_call(branch.kind) || branch.kind == BRANCH_RETURN)) {
        predictor->top = predictor->resolved_top;
        if (is_call(branch.kind))
            returns_push(predictor, pc + branch.length);
        else
            returns_pop(predictor);
        predictor->resolved_top = predictor->top;
    }
}

/*
 * A full queue lets one stale fetch out ahead of the redirect. That is a second misprediction, and
 * it is blamed on the leader of the branch's group, branch or not.
 */
static void blame_leader(struct predictor *predictor, struct branch branch, uint64_t pc)
{
    uint64_t leader = branch.view & VIEW_GROUPED ? word_of(predictor, pc) : pc;
    struct predictor_target *entry = targets_find(predictor, leader);
    if (!entry) {
        targets_allocate(predictor, leader)->target = pc;
    } else if (is_call(entry->kind) || entry->kind == BRANCH_RETURN) {
        entry->demoted = true;
        hint_clear(predictor, leader);
    }
}

static void recover(struct predictor *predictor, struct branch branch, uint64_t pc, uint64_t next,
                    uint64_t wrong_pc, bool stale_fetch)
{
    unsigned lookups = predictor->config.wrong_path_lookups;
    for (unsigned done = 0; done < lookups; done++)
        wrong_pc = look_up_in_vain(predictor, wrong_pc);
    counter_learn(predictor, pc, branch.taken);
    learn(predictor, branch, pc, next);
    if (!stale_fetch)
        return;
    if (lookups) {
        look_up_in_vain(predictor, wrong_pc);
        look_up_in_vain(predictor, next);
    }
    blame_leader(predictor, branch, pc);
}

bool word_predictor_resolve(struct predictor *predictor, struct branch branch, uint64_t pc,
                            uint64_t target, uint64_t *wrong_pc)
{
    const struct predictor_hint *hint = &predictor->hints[hint_index(pc)];
    uint64_t after = pc + branch.length, next = branch.taken ? target : after;
    uint64_t predicted = hint->page + hint->target, remembered = target;
    bool hinted = hint->page == hint_page(pc), earns_hint = false, redirects = false;
    if (hinted) {
        redirects = predict_hit(predictor, branch.kind, pc, branch.length, &predicted);
    } else {
        const struct predictor_target *entry = targets_find(predictor, pc);
        bool can_be_hidden = entry && follows_known_branch(predictor, pc);
        earns_hint = !entry || !(can_be_hidden || entry->demoted);
        if (entry && !(can_be_hidden && branch.view & VIEW_BEHIND_BRANCH)) {
            predicted = remembered = entry->target;
            redirects = predict_hit(predictor, entry->demoted ? BRANCH_CONDITIONAL : branch.kind,
                                    pc, branch.length, &predicted);
        }
    }

    /* Unless the rest of this word is queued behind the branch, the right word is enough. */
    bool leftover = !redirects && word_of(predictor, after) != after;
    *wrong_pc = redirects ? predicted : word_after(predictor, after - 1);
    bool right =
        leftover ? !branch.taken : word_of(predictor, *wrong_pc) == word_of(predictor, next);
    if (right) {
        counter_learn(predictor, pc, branch.taken);
        if (branch.taken && earns_hint)
            hint_set(predictor, pc, remembered);
    } else {
        /* A leader with an entry ends its word, so the branch came in a word of its own. */
        bool refetched =
            branch.view & VIEW_GROUPED && targets_find(predictor, word_of(predictor, pc));
        recover(predictor, branch, pc, next, *wrong_pc,
                branch.view & VIEW_QUEUE_FULL && !leftover && !refetched);
    }
    if (branch.kind == BRANCH_CONDITIONAL)
        history_learn(predictor, branch.taken);
    return !right;
}

struct predictor_shortcut word_predictor_shortcut(const struct predictor_config *config,
                                                  struct branch branch)
{
    return (struct predictor_shortcut){
        .checks_counter = true,
        .counter = (uint8_t)(branch.taken ? counter_limit(config) : 0),
        .tolerant = counter_limit(config) > 1,
        .checks_hint = branch.taken,
        .pops = config->returns && branch.kind == BRANCH_RETURN,
        .pushes = config->returns && is_call(branch.kind),
        .shifts_history = config->history_bits && branch.kind == BRANCH_CONDITIONAL,
    };
}
