/* A core on a port of the test's own, whose memory is changed and moved under translated code. */
#include "test.h"

#include "../bus/program.h"
#include "../models/cores.h"
#include "cpu/riscv/riscv.h"

#include <stdlib.h>
#include <string.h>

enum { MEMORY_SIZE = 0x10000, DATA = 0x8000, DEVICE = 0x20000, PASSES = 300, LATENCY_PS = 20000 };
enum { LR_W = 0x1000202f, SC_W = 0x1800202f };

struct setup {
    enum cpu_engine engine;
    bool timed, optimised;
};

static const struct setup setups[] = {
    { CPU_ENGINE_INTERP, true },  { CPU_ENGINE_JIT, true },  { CPU_ENGINE_JIT, true, true },
    { CPU_ENGINE_INTERP, false }, { CPU_ENGINE_JIT, false }, { CPU_ENGINE_JIT, false, true },
};

struct machine {
    struct cpu *cpu;
    struct core_table core;
    uint8_t *memory;
    unsigned pokes, line_transfers;
    void (*on_poke)(struct machine *machine);
    bool moves_on_misses;
    uint64_t seen; /* a hash of the counts at each transaction, where a run could end */
};

/* The old copy is spoiled and freed, so a pointer that outlives this gives a wrong result. */
static void move_memory(struct machine *machine)
{
    uint8_t *old = machine->memory;
    machine->memory = memcpy(malloc(MEMORY_SIZE), old, MEMORY_SIZE);
    cpu_invalidate(machine->cpu, 0, MEMORY_SIZE - 1);
    explicit_bzero(old, MEMORY_SIZE);
    free(old);
}

static bool transport(void *context, struct cpu_transaction *transaction)
{
    struct machine *machine = context;
    for (enum event event = 0; event < EVENT_COUNT; event++)
        machine->seen = machine->seen * 31 + cpu_event_count(machine->cpu, event);
    machine->seen = machine->seen * 31 + cpu_cycles(machine->cpu);
    if (transaction->address == DEVICE) {
        machine->pokes++;
        machine->on_poke(machine);
        return true;
    }
    uint8_t *place = machine->memory + transaction->address;
    memmove(transaction->write ? place : transaction->data,
            transaction->write ? transaction->data : place, transaction->size);
    transaction->delay_ps = LATENCY_PS;
    if (machine->moves_on_misses && ++machine->line_transfers % 50 == 0)
        move_memory(machine);
    return true;
}

static bool direct(void *context, uint64_t address, bool write, struct cpu_direct *grant)
{
    (void)write;
    const struct machine *machine = context;
    *grant = address < MEMORY_SIZE
                 ? (struct cpu_direct){ 0,    MEMORY_SIZE - 1, machine->memory, true,
                                        true, LATENCY_PS,      LATENCY_PS }
                 : (struct cpu_direct){ MEMORY_SIZE, UINT64_MAX };
    return address < MEMORY_SIZE;
}

static void start(struct machine *machine, struct setup setup, const struct program *program)
{
    const struct cache_config cache = { 512, 2, 32, CACHE_FIFO, .write_allocate = true };
    machine->core = core_shipped("inorder5");
    struct cpu_config config = {
        .engine = setup.engine,
        .clock_hz = 1000000000,
        .core = setup.timed ? &machine->core : NULL,
        .icache = cache,
        .dcache = cache,
        .regions = &(struct cpu_region){ 0, MEMORY_SIZE - 1, CPU_REGION_CACHED },
        .region_count = 1,
        .miss_transactions = machine->moves_on_misses,
        .tuning.optimise_everything = setup.optimised,
    };
    struct riscv_config hart = { 0 };
    struct tactus_error error;
    assert_true(riscv_isa_parse("rv32ima_zicsr", &hart.isa, &error));
    assert_non_null(machine->cpu = riscv_create(&config, &hart, &error));
    machine->memory = memcpy(calloc(1, MEMORY_SIZE), program->words, here(program));
    cpu_connect(machine->cpu, &(struct cpu_port){ machine, transport, direct });
}

static void stop(struct machine *machine)
{
    cpu_destroy(machine->cpu);
    free(machine->memory);
}

/* Every engine must leave `expected` in a0, in as many cycles as the interpreter. */
static void expect_everywhere(struct machine model, const struct program *program,
                              uint32_t expected)
{
    uint64_t cycles = 0, seen = 0;
    for (size_t i = 0; i < sizeof setups / sizeof *setups; i++) {
        struct machine machine = model;
        start(&machine, setups[i], program);
        assert_int_equal(cpu_run(machine.cpu, 10000000), CPU_STOP_SLEEPING);
        assert_int_equal(cpu_register(machine.cpu, A0), expected);
        cycles = setups[i].engine == CPU_ENGINE_INTERP ? cpu_cycles(machine.cpu) : cycles;
        assert_int_equal(cpu_cycles(machine.cpu), cycles);
        seen = setups[i].engine == CPU_ENGINE_INTERP ? machine.seen : seen;
        assert_int_equal(machine.seen, seen);
        struct cpu_engine_counts work = { 0 };
        cpu_count_engine_work(machine.cpu, &work);
        assert_int_equal(work.regions_failed, 0);
        stop(&machine);
    }
}

static uint32_t begin_loop(struct program *p)
{
    li(p, S0, PASSES);
    return here(p);
}

static void end_loop(struct program *p, uint32_t top)
{
    addi(p, S0, S0, -1);
    branch(p, false, S0, ZERO, top);
    emit(p, WFI);
}

enum { PATCHED = 5 * 4 }; /* after the loop's count and the poke */

static void patch_increment(struct machine *machine)
{
    if (machine->pokes % 100)
        return;
    struct program patch = { 0 };
    addi(&patch, A0, A0, 1 + (int)machine->pokes / 100);
    memcpy(machine->memory + PATCHED, patch.words, 4);
    cpu_invalidate(machine->cpu, PATCHED, PATCHED + 3);
}

static void a_device_that_writes_the_next_instruction_is_obeyed_at_once(void **state)
{
    (void)state;
    struct program p = { 0 };
    uint32_t top = begin_loop(&p);
    store(&p, WORD, ZERO, DEVICE);
    assert_int_equal(here(&p), PATCHED);
    addi(&p, A0, A0, 1);
    end_loop(&p, top);
    expect_everywhere((struct machine){ .on_poke = patch_increment }, &p,
                      99 * 1 + 100 * 2 + 100 * 3 + 4);
}

/* Each pass adds its count to a word in one of 32 lines, twice what the cache holds. */
static uint32_t write_summing_loop(struct program *p, bool pokes)
{
    uint32_t top = begin_loop(p), words[32] = { 0 }, sum = 0;
    if (pokes)
        store(p, WORD, ZERO, DEVICE);
    andi(p, T0, S0, 31);
    i_type(p, 0x13, 1, T0, T0, 5); /* slli */
    li(p, T1, DATA);
    add(p, T0, T0, T1);
    i_type(p, 0x03, WORD, T1, T0, 0); /* lw */
    add(p, T1, T1, S0);
    i_type(p, 0x23, WORD, 0, T0, T1); /* sw */
    add(p, A0, A0, T1);
    end_loop(p, top);
    for (uint32_t pass = PASSES; pass; pass--)
        sum += words[pass % 32] += pass;
    return sum;
}

static void move_now_and_then(struct machine *machine)
{
    if (machine->pokes % 70 == 0)
        move_memory(machine);
}

static void memory_may_move_during_a_device_access(void **state)
{
    (void)state;
    struct program p = { 0 };
    uint32_t sum = write_summing_loop(&p, true);
    expect_everywhere((struct machine){ .on_poke = move_now_and_then }, &p, sum);
}

static void memory_may_move_during_a_line_fill(void **state)
{
    (void)state;
    struct program p = { 0 };
    uint32_t sum = write_summing_loop(&p, false);
    expect_everywhere((struct machine){ .moves_on_misses = true }, &p, sum);
}

static void write_reserved_word(struct machine *machine)
{
    if (machine->pokes % 3 == 0)
        cpu_invalidate(machine->cpu, DATA, DATA + 3);
}

static void a_write_from_outside_breaks_a_reservation(void **state)
{
    (void)state;
    struct program p = { 0 };
    li(&p, S1, DATA);
    uint32_t top = begin_loop(&p);
    emit(&p, LR_W | S1 << 15 | T1 << 7);
    store(&p, WORD, ZERO, DEVICE);
    emit(&p, SC_W | S1 << 15 | T1 << 7);
    add(&p, A0, A0, T1);
    end_loop(&p, top);
    expect_everywhere((struct machine){ .on_poke = write_reserved_word }, &p, PASSES / 3);
}

static void look_at_the_registers(struct machine *machine)
{
    assert_int_equal(cpu_register(machine->cpu, S0), PASSES + 1 - machine->pokes);
}

static void registers_are_exact_inside_a_device_access(void **state)
{
    (void)state;
    struct program p = { 0 };
    uint32_t sum = write_summing_loop(&p, true);
    expect_everywhere((struct machine){ .on_poke = look_at_the_registers }, &p, sum);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_device_that_writes_the_next_instruction_is_obeyed_at_once),
        cmocka_unit_test(memory_may_move_during_a_device_access),
        cmocka_unit_test(memory_may_move_during_a_line_fill),
        cmocka_unit_test(a_write_from_outside_breaks_a_reservation),
        cmocka_unit_test(registers_are_exact_inside_a_device_access),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
