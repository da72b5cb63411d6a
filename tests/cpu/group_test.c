/*
 * Cores in rounds on two host threads, with no SystemC: a dirty line is never in a second cache.
 * It is also the program that runs under ThreadSanitizer.
 */
#include "base/file.h"
#include "cpu/core.h"
#include "cpu/group.h"
#include "cpu/riscv/riscv.h"
#include "lua/core_file.h"
#include "models/cache_access.h"
#include "models/core_table.h"
#include "test.h"

#include <stdlib.h>
#include <string.h>

#define RAM UINT64_C(0x80000000)

enum { RAM_SIZE = 16 << 20, FINISHER = 0x100000, FINISHER_PASS = 0x5555, ROUND_CYCLES = 5000 };

struct machine {
    struct core_table table;
    struct cpu *cpus[HARTS];
    struct cpu_group *group;
    uint8_t *memory;
    uint32_t verdict;
    uint64_t shared_lines; /* seen in two caches at once */
};

/* Anything but the finisher is a UART that is always ready. */
static bool transport(void *context, struct cpu_transaction *transaction)
{
    struct machine *machine = context;
    if (transaction->address == FINISHER)
        memcpy(&machine->verdict, transaction->data, sizeof machine->verdict);
    else if (!transaction->write)
        memset(transaction->data, 0xff, transaction->size);
    return true;
}

static bool direct(void *context, uint64_t address, bool write, struct cpu_direct *grant)
{
    (void)write;
    const struct machine *machine = context;
    if (address < RAM)
        *grant = (struct cpu_direct){ 0, RAM - 1 };
    else
        *grant =
            (struct cpu_direct){ RAM, RAM + RAM_SIZE - 1, machine->memory, true, true, 9000, 9000 };
    return address >= RAM;
}

static void start(struct machine *machine, const char *image, enum cpu_engine engine, bool timed)
{
    struct tactus_error error;
    struct bytes program;
    assert_true(file_read(image, RAM_SIZE, &program, &error));
    *machine = (struct machine){ .memory = calloc(1, RAM_SIZE) };
    memcpy(machine->memory, program.data, program.size);
    free(program.data);
    assert_true(core_file_load("inorder5", &machine->table, &error));

    const struct cache_config cache = { 2048, 4, 64, CACHE_RANDOM, .write_allocate = true };
    for (unsigned number = 0; number < HARTS; number++) {
        struct cpu_config config = {
            .engine = engine,
            .clock_hz = 1000000000,
            .core = timed ? &machine->table : NULL,
            .icache = cache,
            .dcache = cache,
            .regions = &(struct cpu_region){ RAM, RAM + RAM_SIZE - 1, CPU_REGION_CACHED },
            .region_count = 1,
            .number = number,
            .grouped = true,
        };
        struct riscv_config hart = { .hart_id = number };
        assert_true(riscv_isa_parse("rv64gc", &hart.isa, &error));
        struct cpu *cpu = machine->cpus[number] = riscv_create(&config, &hart, &error);
        assert_non_null(cpu);
        cpu_connect(cpu, &(struct cpu_port){ machine, transport, direct });
        cpu_reset(cpu, RAM);
        cpu_set_register(cpu, RISCV_A0, number);
    }
    struct group_config config = {
        .memories = &(struct group_memory){ RAM, RAM + RAM_SIZE - 1, RAM, true },
        .memory_count = 1,
        .threads = 2,
        .direct = true,
        .directory_latency_ps = 20000,
    };
    assert_non_null(machine->group = group_create(machine->cpus, HARTS, &config, &error));
}

static void expect_single_writers(struct machine *machine)
{
    for (unsigned owner = 0; owner < HARTS; owner++) {
        const struct l1_cache *cache = &machine->cpus[owner]->dcache;
        for (unsigned slot = 0; slot < cache->line_count; slot++) {
            uint64_t tag = cache->tags->tags[slot];
            for (unsigned other = 0; tag && other < HARTS; other++) {
                const struct cache *tags = machine->cpus[other]->dcache.tags;
                bool shared = other != owner && cache_plan(tags, &tags->config, tag, false).hit;
                assert_false(shared && (tag & CACHE_DIRTY));
                machine->shared_lines += shared;
            }
        }
    }
}

/* Returns the cycles that were run alone, where threads can help. */
static uint64_t run_round(struct machine *machine, uint64_t end)
{
    struct group_run runs[HARTS];
    uint64_t alone = 0;
    for (unsigned number = 0; number < HARTS; number++) {
        runs[number].deadline = end;
        alone -= cpu_cycles(machine->cpus[number]);
    }
    assert_true(group_begin_round(machine->group) && group_run_alone(machine->group, runs));
    expect_single_writers(machine);
    for (unsigned number = 0; number < HARTS; number++)
        alone += cpu_cycles(machine->cpus[number]);
    for (unsigned number = 0; number < HARTS; number++) {
        assert_int_not_equal(group_run_turn(machine->cpus[number], end), CPU_STOP_STUCK);
        expect_single_writers(machine);
    }
    return alone;
}

static void run_everywhere(const char *image)
{
    static const enum cpu_engine engines[] = { CPU_ENGINE_INTERP, CPU_ENGINE_JIT };
    for (unsigned way = 0; way < 2 * COUNT_OF(engines); way++) {
        struct machine machine;
        bool timed = way % 2;
        start(&machine, image, engines[way / 2], timed);
        uint64_t alone = 0;
        for (uint64_t end = ROUND_CYCLES; !machine.verdict; end += ROUND_CYCLES) {
            assert_true(end < 200000000);
            alone += run_round(&machine, end);
        }
        assert_int_equal(machine.verdict, FINISHER_PASS);
        assert_true(alone > ROUND_CYCLES && (machine.shared_lines > 0) == timed);
        group_destroy(machine.group);
        for (unsigned number = 0; number < HARTS; number++)
            cpu_destroy(machine.cpus[number]);
        free(machine.memory);
    }
}

static void seeded_traffic_keeps_one_writer_to_a_line(void **state)
{
    (void)state;
    run_everywhere(GUESTS "/traffic.bin");
}

static void code_that_another_thread_rewrites_is_run_as_written(void **state)
{
    (void)state;
    run_everywhere(GUESTS "/code.bin");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(seeded_traffic_keeps_one_writer_to_a_line),
        cmocka_unit_test(code_that_another_thread_rewrites_is_run_as_written),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
