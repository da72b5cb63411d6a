/* A hazard is a difference of values, so one that does no harm in this run is not reported. */
#include "cpu/group/checker.h"

#include "base/intern.h"
#include "base/pages.h"
#include "models/cache_access.h"

#include <stdlib.h>

enum { MAX_WRITERS = 1 << 20, NO_WRITER = 0, MAX_HAZARDS = 1024 };

struct writer {
    uint64_t pc, core;
};

/* Of one byte. Zero says that no core has written it, and that memory has what RAM has. */
struct shadow {
    uint32_t writer : 23;
    uint32_t behind : 1; /* memory has `value` */
    uint32_t value : 8;
};

struct copies {
    uint8_t *bytes;
    uint64_t *store_pcs; /* by slot: the last to write there */
};

struct checker {
    const struct cpu_group *group;
    struct intern_table writers, hazards;
    struct shadow **shadows; /* by bank; an alias has none */
    struct copies cores[];
};

static size_t shadow_size(const struct bank *bank)
{
    return (bank->memory.last - bank->memory.first + 1) * sizeof(struct shadow);
}

struct checker *checker_create(const struct cpu_group *group, struct tactus_error *error)
{
    struct checker *checker = calloc(1, sizeof *checker + group->count * sizeof *checker->cores);
    if (!checker) {
        tactus_fail(error, "out of memory");
        return NULL;
    }
    checker->group = group;
    checker->shadows = calloc(group->config.memory_count + 1, sizeof(struct shadow *));
    bool ok = checker->shadows &&
              intern_init(&checker->writers, sizeof(struct writer), MAX_WRITERS) &&
              intern_init(&checker->hazards, 3 * sizeof(uint64_t), MAX_HAZARDS);
    for (size_t i = 0; ok && i < group->config.memory_count; i++) {
        const struct bank *bank = &group->banks[i];
        if (bank->memory.home == bank->memory.first)
            ok = (checker->shadows[i] = pages_reserve(shadow_size(bank)));
    }
    for (unsigned core = 0; ok && core < group->count; core++) {
        const struct cpu *cpu = group->cpus[core];
        struct copies *copies = &checker->cores[core];
        ok = (copies->bytes = malloc(cpu->config.dcache.size + 1)) &&
             (copies->store_pcs = calloc(cpu->dcache.line_count + 1, sizeof *copies->store_pcs));
    }
    if (ok) {
        intern(&checker->writers, &(struct writer){ .core = UINT64_MAX }); /* NO_WRITER */
        return checker;
    }
    checker_destroy(checker);
    tactus_fail(error, "out of memory for checking coherence");
    return NULL;
}

void checker_destroy(struct checker *checker)
{
    if (!checker)
        return;
    const struct cpu_group *group = checker->group;
    for (size_t i = 0; checker->shadows && i < group->config.memory_count; i++)
        pages_release(checker->shadows[i], shadow_size(&group->banks[i]));
    for (unsigned core = 0; core < group->count; core++) {
        free(checker->cores[core].bytes);
        free(checker->cores[core].store_pcs);
    }
    intern_free(&checker->writers);
    intern_free(&checker->hazards);
    free(checker->shadows);
    free(checker);
}

/* One byte of memory. Without `latest` it is not one that is checked. */
struct cell {
    uint8_t *latest;
    struct shadow *shadow;
    uint64_t home;
};

static struct cell cell_at(struct cpu *cpu, uint64_t physical)
{
    const struct span *span = physical_find(cpu, physical, false);
    if (!span->bank)
        return (struct cell){ 0 };
    const struct bank *banks = cpu->group->banks, *home = banks;
    while (home->memory.first != span->bank->memory.home)
        home++;
    uint64_t offset = physical - span->bank->memory.first;
    return (struct cell){ span_host(span, physical, 1, false),
                          cpu->group->checker->shadows[home - banks] + offset,
                          home->memory.first + offset };
}

static uint8_t in_memory(struct cell cell)
{
    return cell.shadow->behind ? cell.shadow->value : *cell.latest;
}

static void put_in_memory(struct cell cell, uint8_t value)
{
    cell.shadow->behind = value != *cell.latest;
    cell.shadow->value = value;
}

static uint8_t *copy_in(const struct cpu *cpu, uint32_t slot)
{
    return cpu->group->checker->cores[cpu->config.number].bytes +
           ((size_t)slot << cpu->dcache.line_bits);
}

static uint64_t *store_pc_of(const struct cpu *cpu, uint32_t slot)
{
    return &cpu->group->checker->cores[cpu->config.number].store_pcs[slot];
}

/* Once for each pair of instructions. */
static void report(const struct cpu *cpu, enum hazard_kind kind, uint64_t pc, struct cell cell)
{
    struct checker *checker = cpu->group->checker;
    const struct writer *writer = intern_value(&checker->writers, cell.shadow->writer);
    const uint64_t key[3] = { kind, pc, writer->pc };
    uint32_t count = checker->hazards.count;
    if (cell.shadow->writer == NO_WRITER || writer->core == cpu->config.number ||
        count == MAX_HAZARDS || intern(&checker->hazards, key) < count)
        return;
    const struct group_config *config = &cpu->group->config;
    config->report(config->report_context,
                   &(struct hazard){ kind, cell.home, cpu->config.number, pc,
                                     (unsigned)writer->core, writer->pc });
}

void checker_fill(struct cpu *cpu, uint32_t slot, uint64_t line)
{
    for (unsigned i = 0; i < cpu->config.dcache.line_size; i++) {
        struct cell cell = cell_at(cpu, line + i);
        if (cell.latest)
            copy_in(cpu, slot)[i] = in_memory(cell);
    }
}

void checker_write_back(struct cpu *cpu, uint32_t slot, uint64_t line)
{
    for (unsigned i = 0; i < cpu->config.dcache.line_size; i++) {
        struct cell cell = cell_at(cpu, line + i);
        if (!cell.latest)
            continue;
        uint8_t value = copy_in(cpu, slot)[i];
        if (!cell.shadow->behind && value != *cell.latest)
            report(cpu, HAZARD_CONFLICTING_WRITE_BACK, *store_pc_of(cpu, slot), cell);
        put_in_memory(cell, value);
    }
}

void checker_move(struct cpu *cpu, uint32_t slot, uint32_t from)
{
    for (unsigned i = 0; i < cpu->config.dcache.line_size; i++)
        copy_in(cpu, slot)[i] = copy_in(cpu, from)[i];
    *store_pc_of(cpu, slot) = *store_pc_of(cpu, from);
}

static uint32_t present_writer(const struct cpu *cpu)
{
    struct intern_table *writers = &cpu->group->checker->writers;
    struct writer writer = { cpu->pc, cpu->config.number };
    return writers->count < MAX_WRITERS ? intern(writers, &writer) : NO_WRITER;
}

static void access_byte(struct cpu *cpu, uint64_t physical, bool cached, struct cell cell,
                        uint8_t *byte, bool write)
{
    const struct cache *tags = cpu->dcache.tags;
    struct cache_plan plan = { 0 };
    if (cached)
        plan = cache_plan(tags, &tags->config, physical, false);
    uint32_t slot = plan.hit ? cache_slot(&tags->config, plan) : 0;
    uint8_t *copy = plan.hit ? copy_in(cpu, slot) + physical % tags->config.line_size : NULL;
    if (!write) {
        *byte = copy ? *copy : in_memory(cell);
        if (*byte != *cell.latest)
            report(cpu, HAZARD_STALE_READ, cpu->pc, cell);
        return;
    }
    uint8_t kept = copy && (plan.tag & CACHE_DIRTY) ? in_memory(cell) : *byte;
    *cell.latest = *byte;
    put_in_memory(cell, kept);
    cell.shadow->writer = present_writer(cpu);
    if (copy) {
        *copy = *byte;
        *store_pc_of(cpu, slot) = cpu->pc;
    }
}

void checker_access(struct cpu *cpu, const struct data_place *place, uint8_t *bytes, unsigned size,
                    bool write)
{
    for (unsigned i = 0; i < size; i++) {
        struct cell cell = cell_at(cpu, place->physical + i);
        if (cell.latest)
            access_byte(cpu, place->physical + i, place->cached, cell, &bytes[i], write);
        else if (write)
            place->host[i] = bytes[i];
        else
            bytes[i] = place->host[i];
    }
}

void checker_note_write(struct cpu *cpu, uint64_t first, uint64_t last)
{
    const struct cpu_group *group = cpu->group;
    for (size_t i = 0; cpu->config.number == 0 && i < group->config.memory_count; i++) {
        const struct group_memory *memory = &group->banks[i].memory;
        uint64_t from = max_u64(first, memory->first), to = min_u64(last, memory->last);
        if (group->checker->shadows[i] && from <= to)
            pages_zero(group->checker->shadows[i] + (from - memory->first),
                       (to - from + 1) * sizeof(struct shadow));
    }
}
