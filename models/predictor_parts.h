/* The counters, return stack and target buffer from which the predictors are put together. */
#ifndef TACTUS_MODELS_PREDICTOR_PARTS_H
#define TACTUS_MODELS_PREDICTOR_PARTS_H

#include "base/bits.h"
#include "models/predictor.h"

#include <stddef.h>

static inline bool is_call(enum branch_kind kind)
{
    return kind == BRANCH_CALL || kind == BRANCH_INDIRECT_CALL;
}

static inline bool is_direct(enum branch_kind kind)
{
    return kind == BRANCH_CONDITIONAL || kind == BRANCH_JUMP || kind == BRANCH_CALL;
}

static inline unsigned counter_limit(const struct predictor_config *config)
{
    return config->kind == PREDICTOR_LAST_OUTCOME ? 1 : 3;
}

static inline uint8_t *counter_of(struct predictor *predictor, uint64_t pc)
{
    const struct predictor_config *config = &predictor->config;
    return &predictor->counters[(pc >> config->index_shift ^ predictor->history) &
                                (config->counters - 1)];
}

static inline bool counter_says_taken(struct predictor *predictor, uint64_t pc)
{
    return *counter_of(predictor, pc) > counter_limit(&predictor->config) / 2;
}

static inline void counter_learn(struct predictor *predictor, uint64_t pc, bool taken)
{
    uint8_t *counter = counter_of(predictor, pc);
    unsigned end = taken ? counter_limit(&predictor->config) : 0;
    *counter += (*counter < end) - (*counter > end);
}

static inline void history_learn(struct predictor *predictor, bool taken)
{
    predictor->history =
        (predictor->history << 1 | taken) & (BIT(predictor->config.history_bits) - 1);
}

static inline void returns_push(struct predictor *predictor, uint64_t address)
{
    predictor->top = (predictor->top + 1) & (predictor->config.returns - 1);
    predictor->returns[predictor->top] = address;
}

static inline uint64_t returns_pop(struct predictor *predictor)
{
    uint64_t address = predictor->returns[predictor->top];
    predictor->top = (predictor->top - 1) & (predictor->config.returns - 1);
    return address;
}

static inline uint64_t hint_page(uint64_t pc)
{
    return pc & ~UINT64_C(0xfff);
}

static inline unsigned hint_index(uint64_t pc)
{
    return (pc & 0xfff) >> 1;
}

static inline void hint_set(struct predictor *predictor, uint64_t pc, uint64_t target)
{
    predictor->hints[hint_index(pc)] =
        (struct predictor_hint){ .page = hint_page(pc), .target = target - hint_page(pc) };
}

/* No page has an odd address. */
static inline void hint_clear(struct predictor *predictor, uint64_t pc)
{
    predictor->hints[hint_index(pc)] = (struct predictor_hint){ .page = 1 };
}

static inline struct predictor_target *targets_find(struct predictor *predictor, uint64_t pc)
{
    for (unsigned link = predictor->chains[hint_index(pc)]; link;) {
        struct predictor_target *entry = &predictor->targets[link - 1];
        if (entry->pc == pc)
            return entry;
        link = entry->next;
    }
    return NULL;
}

/* For a pc that has no entry. It replaces another, whether or not a slot is free. */
struct predictor_target *targets_allocate(struct predictor *predictor, uint64_t pc);
void targets_remove(struct predictor *predictor, struct predictor_target *entry);

/* predictor_resolve and predictor_shortcut, where config.word_size is not 0. */
bool word_predictor_resolve(struct predictor *predictor, struct branch branch, uint64_t pc,
                            uint64_t target, uint64_t *wrong_pc);
struct predictor_shortcut word_predictor_shortcut(const struct predictor_config *config,
                                                  struct branch branch);

#endif
