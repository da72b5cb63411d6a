/*
 * The branch target buffer. Entries with one page offset are chained, so a lookup needs no search
 * however associative the buffer is. A hit changes nothing, which lets engines inline it.
 */
#include "models/predictor_parts.h"

/* The taps of a 16-bit Galois shift register with the longest period. */
enum { RANDOM_TAPS = 0xb400 };

void targets_remove(struct predictor *predictor, struct predictor_target *entry)
{
    if (!entry->valid)
        return;
    unsigned index = hint_index(entry->pc);
    uint16_t *link = &predictor->chains[index];
    while (&predictor->targets[*link - 1] != entry)
        link = &predictor->targets[*link - 1].next;
    *link = entry->next;
    predictor->present[index] = predictor->chains[index] != 0;
    hint_clear(predictor, entry->pc);
    entry->valid = false;
}

struct predictor_target *targets_allocate(struct predictor *predictor, uint64_t pc)
{
    const struct predictor_config *config = &predictor->config;
    unsigned first = (pc >> config->index_shift) * config->target_ways & (config->targets - 1);
    unsigned way;
    if (config->random_targets) {
        way = predictor->random;
        predictor->random = way >> 1 ^ (-(way & 1) & RANDOM_TAPS);
    } else {
        way = predictor->next_way[first]++;
    }
    unsigned slot = first + (way & (config->target_ways - 1)), index = hint_index(pc);
    struct predictor_target *entry = &predictor->targets[slot];
    targets_remove(predictor, entry);
    *entry = (struct predictor_target){ .pc = pc, .next = predictor->chains[index], .valid = true };
    predictor->chains[index] = (uint16_t)(slot + 1);
    predictor->present[index] = 1;
    hint_clear(predictor, pc);
    return entry;
}
