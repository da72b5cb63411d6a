/* Making a group: its banks, its teams and its threads. */
#include "base/pages.h"
#include "base/workers.h"
#include "cpu/group/checker.h"
#include "cpu/group/rounds.h"
#include "cpu/jit/jit.h"
#include "models/core_table.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static bool is_alias(const struct bank *bank)
{
    return bank->memory.home != bank->memory.first;
}

static size_t units_in(const struct group_memory *memory, unsigned bits)
{
    /* One more, for an alias that is aligned otherwise. */
    return ((memory->last - memory->first) >> bits) + 2;
}

static bool open_bank(struct cpu_group *group, struct bank *bank, struct tactus_error *error)
{
    const struct group_memory *memory = &bank->memory;
    if (is_alias(bank)) {
        const struct bank *home = group->banks;
        while (home->memory.first != memory->home)
            home++;
        *bank = (struct bank){ *memory, home->pages, home->lines };
        return page_offset(memory->first - memory->home) == 0 ||
               tactus_fail(error,
                           "several cores cannot share the memory at 0x%" PRIx64 " and 0x%" PRIx64
                           ": those are not a whole number of pages apart",
                           memory->home, memory->first);
    }
    bank->page_count = units_in(memory, PAGE_BITS);
    bank->pages = pages_reserve(bank->page_count * sizeof *bank->pages);
    bank->line_count = group->line_bits && memory->cached ? units_in(memory, group->line_bits) : 0;
    bank->lines = bank->line_count ? pages_reserve(bank->line_count * sizeof *bank->lines) : NULL;
    return (bank->pages && (bank->lines || !bank->line_count)) ||
           tactus_fail(error, "out of memory for a directory");
}

static bool same_cache(const struct cache_config *a, const struct cache_config *b)
{
    return a->size == b->size && a->ways == b->ways && a->line_size == b->line_size &&
           a->replacement == b->replacement && a->write_through == b->write_through &&
           a->write_allocate == b->write_allocate;
}

/* If only their padding differs, the cores lose nothing but the sharing of code. */
static bool same_table(const struct core_table *a, const struct core_table *b)
{
    return a == b || (a && b && memcmp((const char *)a, (const char *)b, sizeof *a) == 0);
}

static bool are_teammates(const struct cpu_group *group, const struct cpu *a, const struct cpu *b)
{
    const struct cpu_config *x = &a->config, *y = &b->config;
    return x->number % group->config.threads == y->number % group->config.threads &&
           a->front_end == b->front_end && a->variant == b->variant &&
           same_table(x->core, y->core) && same_cache(&x->icache, &y->icache) &&
           same_cache(&x->dcache, &y->dcache) && x->miss_transactions == y->miss_transactions;
}

static bool join_team(struct cpu_group *group, struct cpu *cpu, struct tactus_error *error)
{
    for (unsigned i = 0; i < group->leader_count; i++) {
        const struct cpu *leader = group->leaders[i];
        if (are_teammates(group, leader, cpu)) {
            cpu->decoded = leader->decoded;
            jit_share(cpu, leader);
            return true;
        }
    }
    group->leaders[group->leader_count++] = cpu;
    return group->checker || jit_attach(cpu, error);
}

/* Makes all that depends on whether timing is on. */
static bool form(struct cpu_group *group, struct tactus_error *error)
{
    const struct cpu *first = group->cpus[0];
    enum coherence coherence = first->config.core ? group->config.coherence : COHERENCE_NONE;
    group->line_bits = coherence == COHERENCE_DIRECTORY ? first->dcache.line_bits : 0;
    if (coherence == COHERENCE_CHECKED && !(group->checker = checker_create(group, error)))
        return false;
    for (int aliases = 0; aliases < 2; aliases++)
        for (struct bank *bank = group->banks; bank < group->banks + group->config.memory_count;
             bank++)
            if (is_alias(bank) == aliases && !open_bank(group, bank, error))
                return false;
    for (unsigned core = 0; core < group->count; core++) {
        struct cpu *cpu = group->cpus[core];
        cpu->group = group;
        cpu->slots[IR_RESERVATION] = IR_NOT_RESERVED;
        physical_forget(cpu);
        if (!join_team(group, cpu, error))
            return false;
    }
    return true;
}

static void disband(struct cpu_group *group)
{
    for (unsigned core = group->count; core--;) {
        struct cpu *cpu = group->cpus[core];
        physical_forget(cpu);
        jit_detach(cpu);
        cpu->decoded = cpu->own_decoded;
        cpu->group = NULL;
    }
    group->leader_count = 0;
    checker_destroy(group->checker);
    group->checker = NULL;
    for (size_t i = 0; i < group->config.memory_count; i++) {
        struct bank *bank = &group->banks[i];
        if (!is_alias(bank)) {
            pages_release(bank->pages, bank->page_count * sizeof *bank->pages);
            pages_release(bank->lines, bank->line_count * sizeof *bank->lines);
        }
        *bank = (struct bank){ bank->memory };
    }
}

struct cpu_group *group_create(struct cpu *const *cpus, unsigned count,
                               const struct group_config *config, struct tactus_error *error)
{
    struct cpu_group *group = calloc(1, sizeof *group);
    if (!group || !(group->cpus = calloc(2 * (size_t)count, sizeof(struct cpu *))) ||
        !(group->banks = calloc(config->memory_count + 1, sizeof *group->banks))) {
        group_destroy(group);
        tactus_fail(error, "out of memory");
        return NULL;
    }
    group->config = *config;
    group->config.memories = NULL;
    group->config.threads = config->direct ? min_u64(max_u64(config->threads, 1), count) : 1;
    group->instruction_limit = UINT64_MAX;
    group->leaders = group->cpus + count;
    for (; group->count < count; group->count++)
        group->cpus[group->count] = cpus[group->count];
    for (size_t i = 0; i < config->memory_count; i++)
        group->banks[i].memory = config->memories[i];

    if (form(group, error) &&
        (group->config.threads == 1 ||
         (group->workers = workers_create(group->config.threads, rounds_run_thread, group, error))))
        return group;
    group_destroy(group);
    return NULL;
}

void group_destroy(struct cpu_group *group)
{
    if (!group)
        return;
    workers_destroy(group->workers);
    disband(group);
    free(group->banks);
    free(group->cpus);
    free(group);
}

bool group_turns_overlap(const struct cpu_group *group)
{
    return group->config.turns_overlap && group->cpus[0]->config.core;
}

bool group_set_timing(struct cpu_group *group, const struct core_table *const *tables,
                      struct tactus_error *error)
{
    disband(group);
    for (unsigned core = 0; core < group->count; core++)
        if (!cpu_set_timing(group->cpus[core], tables[core], error))
            return false;
    return form(group, error);
}

static void visit_holders(struct tactus_state *state, const char *name, uint64_t *holders,
                          size_t count)
{
    if (count && !state_is_cold(state))
        tactus_state_memory(state, name, holders, count * sizeof *holders);
    else if (count && tactus_state_restoring(state))
        pages_zero(holders, count * sizeof *holders);
}

void group_checkpoint(struct cpu_group *group, struct tactus_state *state)
{
    if (group->checker && !state_is_cold(state))
        tactus_state_fail(state, "the data in checked caches does not take part in checkpoints");
    for (size_t i = 0; i < group->config.memory_count; i++) {
        struct bank *bank = &group->banks[i];
        tactus_state_enter(state, "memory at %" PRIx64, bank->memory.first);
        visit_holders(state, "pages", bank->pages, bank->page_count);
        visit_holders(state, "lines", bank->lines, bank->line_count);
        tactus_state_leave(state);
    }
    if (!tactus_state_restoring(state))
        return;
    for (unsigned core = 0; state_is_cold(state) && core < group->count; core++)
        group->cpus[core]->slots[IR_RESERVATION] = IR_NOT_RESERVED;
    /* A page may now belong to a core of another team, which has not said so to this one. */
    for (unsigned i = 0; group->leader_count > 1 && i < group->leader_count; i++)
        code_pages_invalidate(group->leaders[i], 0, UINT64_MAX);
}
