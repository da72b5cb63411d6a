/* Making a core on its own from its settings, running it, and looking at it. */
#include "standalone/standalone.h"

#include "base/bits.h"
#include "base/clock.h"
#include "cpu/debug.h"
#include "lua/core_file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHOICES(...) ((const char *const[]){ __VA_ARGS__, NULL })

struct tactus_core *standalone_create(const char *isa, struct settings *settings,
                                      struct cpu_config config)
{
    struct tactus_core *core = calloc(1, sizeof *core);
    if (!core) {
        tactus_fail(settings->error, "out of memory for a core");
        return NULL;
    }
    if (config.core) {
        core->table = *config.core;
        config.core = &core->table;
    }
    snprintf(core->isa_name, sizeof core->isa_name, "%s", isa);
    core->clock_hz = config.clock_hz;
    core->isa = settings->failed ? NULL : isa_find(isa, settings->error);
    core->cpu = core->isa ? core->isa->create(isa, settings, &config, &core->facts) : NULL;
    if (!core->cpu) {
        free(core);
        return NULL;
    }
    standalone_connect(core);
    return core;
}

struct key {
    char text[24];
};

static struct key key_of(const char *cache, const char *member)
{
    struct key key;
    snprintf(key.text, sizeof key.text, "%s.%s", cache, member);
    return key;
}

static struct cache_config read_cache(struct settings *settings, const char *name)
{
    struct cache_config cache = { 0 };
    cache.size = settings_number(settings, name, QUANTITY_SIZE, 0, BIT(30), 0);
    cache.ways =
        settings_number(settings, key_of(name, "ways").text, QUANTITY_COUNT, 1, BIT(16), 4);
    cache.line_size = settings_number(settings, key_of(name, "line").text, QUANTITY_SIZE,
                                      CACHE_MIN_LINE, CACHE_MAX_LINE, 64);
    cache.replacement = settings_choice(settings, key_of(name, "replacement").text,
                                        CHOICES("random", "fifo", "lru", "plru"), CACHE_RANDOM);
    cache.write_through =
        settings_choice(settings, key_of(name, "write").text, CHOICES("back", "through"), 0);
    cache.write_allocate = settings_boolean(settings, key_of(name, "allocate").text, true);
    return cache;
}

struct tactus_core *tactus_core_create(const char *isa, const char *const *settings,
                                       struct tactus_error *error)
{
    struct settings reader = { settings, error };
    struct cpu_config config = { 0 };
    struct core_table table;
    const char *timing = settings_text(&reader, "core", "inorder5");
    if (strcmp(timing, "none") != 0) {
        if (!core_file_load(timing, &table, error))
            return NULL;
        config.core = &table;
    }
    config.engine =
        settings_choice(&reader, "engine", CHOICES("interp", "baseline", "jit"), CPU_ENGINE_JIT);
    config.clock_hz = settings_number(&reader, "clock", QUANTITY_FREQUENCY, 1,
                                      PICOSECONDS_PER_SECOND, 1000000000);
    config.icache = read_cache(&reader, "icache");
    config.dcache = read_cache(&reader, "dcache");
    config.tlb_entries = settings_number(&reader, "mmu.entries", QUANTITY_COUNT, 1, BIT(16), 32);
    config.tlb_ways = settings_number(&reader, "mmu.ways", QUANTITY_COUNT, 1, BIT(16),
                                      min_u64(4, config.tlb_entries));
    return standalone_create(isa, &reader, config);
}

void tactus_core_destroy(struct tactus_core *core)
{
    if (!core)
        return;
    cpu_destroy(core->cpu);
    standalone_unmap_all(core);
    free(core);
}

void tactus_core_reset(struct tactus_core *core, uint64_t pc)
{
    cpu_reset(core->cpu, pc);
}

static uint64_t limit_after(uint64_t now, uint64_t more)
{
    return now + min_u64(more, UINT64_MAX - now);
}

enum tactus_core_status tactus_core_run(struct tactus_core *core, uint64_t cycles,
                                        uint64_t instructions)
{
    struct cpu *cpu = core->cpu;
    uint64_t deadline = limit_after(cpu_cycles(cpu), cycles);
    cpu_limit_instructions(cpu,
                           limit_after(cpu_event_count(cpu, EVENT_INSTRUCTIONS), instructions));
    core->stop_requested = false;
    for (;;) {
        enum cpu_stop stop = cpu_run(cpu, deadline);
        if (core->stop_requested)
            return TACTUS_CORE_STOPPED;
        switch (stop) {
        case CPU_STOP_SLEEPING: break;
        case CPU_STOP_STUCK: return TACTUS_CORE_STUCK;
        case CPU_STOP_HALTED: return TACTUS_CORE_HALTED;
        case CPU_STOP_RESET: return TACTUS_CORE_WANTS_RESET;
        default: return TACTUS_CORE_AT_LIMIT;
        }
        uint64_t until = min_u64(cpu_next_event(cpu), deadline);
        if (until != UINT64_MAX)
            cpu_idle_until(cpu, until);
        if (until == deadline)
            return TACTUS_CORE_ASLEEP;
    }
}

void tactus_core_stop(struct tactus_core *core)
{
    core->stop_requested = true;
    cpu_shorten(core->cpu, 0);
}

void tactus_core_explain(const struct tactus_core *core, struct tactus_error *explanation)
{
    cpu_describe_stop(core->cpu, explanation);
}

bool tactus_core_set_interrupt(struct tactus_core *core, unsigned line, bool level)
{
    if (line >= 64 || !(core->facts.interrupt_lines & BIT(line)))
        return false;
    cpu_set_interrupt(core->cpu, line, level);
    return true;
}

bool tactus_core_register(const struct tactus_core *core, const char *name, uint64_t *value)
{
    unsigned number;
    return debug_find_register(core->cpu, name, &number) &&
           debug_read_register(core->cpu, number, value);
}

bool tactus_core_set_register(struct tactus_core *core, const char *name, uint64_t value)
{
    unsigned number;
    return debug_find_register(core->cpu, name, &number) &&
           debug_write_register(core->cpu, number, value);
}

bool tactus_core_counter(const struct tactus_core *core, const char *name, uint64_t *value)
{
    static const char of_cycles[] = "cycles_by_cause.";
    if (strcmp(name, "cycles") == 0) {
        *value = cpu_cycles(core->cpu);
        return true;
    }
    bool is_cause = strncmp(name, of_cycles, strlen(of_cycles)) == 0;
    for (enum event event = 0; event < EVENT_COUNT; event++) {
        if (event_counts_cycles(event) == is_cause &&
            strcmp(name + (is_cause ? strlen(of_cycles) : 0), event_name(event)) == 0) {
            *value = cpu_event_count(core->cpu, event);
            return true;
        }
    }
    return false;
}
