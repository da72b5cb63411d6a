/*
 * Each engine has a core, a memory and a device of its own. They run in slices, and must agree
 * after each in registers, counters and every timed transaction; and at the end in memory and in
 * all that a checkpoint holds.
 */
#include "engines.h"

#include "cpu/debug.h"
#include "lua/core_file.h"
#include "records.h"

#include <inttypes.h>
#include <stdlib.h>

enum { SLICES = 8, MOST_CORES = 16, MOST_REGIONS = 8, LLVM_ODDS = 96 };
enum { PORTABLE = 2, AHEAD, LLVM_WAYS }; /* in the others, every block goes through it */

struct board {
    const struct guest_isa *isa;
    const struct guest *guest;
    struct cpu_config config;
    struct cpu_region region;
    const struct core_table *core;
    uint64_t latency_ps;
    bool gives_direct_access;
};

struct machine {
    const struct board *board;
    struct cpu *cpu;
    uint8_t *memory;
    uint64_t history; /* a hash of its transactions, and of their times */
};

static struct core_table cores[MOST_CORES];

static void remember(struct machine *machine, uint64_t value)
{
    machine->history = (machine->history ^ value) * UINT64_C(0x9e3779b97f4a7c15);
    machine->history ^= machine->history >> 29;
}

/* As a DMA would: the byte changes, and changes back the next time. */
static void flip_code(struct machine *machine, uint64_t offset)
{
    uint64_t place = machine->board->guest->code + offset;
    machine->memory[place] ^= 0x10;
    cpu_note_write(machine->cpu, RAM + place, RAM + place);
}

/* It sees all that a port may see of a core, and does what a port may, as the offset chooses. */
static bool access_device(struct machine *machine, struct cpu_transaction *transaction)
{
    enum { LOWERS, RAISES = 8, SHORTENS, REFUSES, WITHDRAWS, WRITES_CODE, EFFECTS = 16 };
    uint64_t offset = transaction->address - DEVICE;
    struct cpu *cpu = machine->cpu;
    unsigned line = machine->board->isa->interrupt_line;
    for (unsigned i = 0; i < transaction->size; i++)
        if (transaction->write)
            remember(machine, ((uint8_t *)transaction->data)[i]);
        else
            ((uint8_t *)transaction->data)[i] = (uint8_t)(machine->history >> i % 8 * 8);
    for (enum event event = 0; !transaction->untimed && event < EVENT_COUNT; event++)
        remember(machine, cpu_event_count(cpu, event));
    for (unsigned number = 0; !transaction->untimed && number < TIMING_REGISTERS; number++)
        remember(machine, cpu_register(cpu, number));
    transaction->delay_ps = offset / 8 % 4 * 3500;
    switch (offset / 32 % EFFECTS) {
    case LOWERS: cpu_set_interrupt(cpu, line, false); break;
    case RAISES: cpu_set_interrupt(cpu, line, true); break;
    case SHORTENS: cpu_shorten(cpu, cpu_cycles(cpu) + offset % 32 * 4); break;
    case REFUSES: return false;
    case WITHDRAWS: cpu_invalidate(cpu, 0, UINT64_MAX); break;
    case WRITES_CODE: flip_code(machine, machine->history % 64); break;
    default: break;
    }
    return true;
}

static bool transport(void *context, struct cpu_transaction *transaction)
{
    struct machine *machine = context;
    uint64_t offset = transaction->address - RAM;
    if (!transaction->untimed) {
        remember(machine, transaction->address);
        remember(machine, 2 * transaction->size + transaction->write);
        remember(machine, cpu_cycles(machine->cpu));
    }
    if (transaction->address - DEVICE < DEVICE_SIZE)
        return access_device(machine, transaction);
    if (offset >= RAM_SIZE || transaction->size > RAM_SIZE - offset)
        return false;
    uint8_t *place = machine->memory + offset;
    memmove(transaction->write ? place : transaction->data,
            transaction->write ? transaction->data : place, transaction->size);
    transaction->delay_ps = machine->board->latency_ps;
    return true;
}

static bool direct(void *context, uint64_t address, bool write, struct cpu_direct *grant)
{
    const struct machine *machine = context;
    uint64_t latency = machine->board->latency_ps;
    (void)write;
    if (address - RAM >= RAM_SIZE) {
        *grant = address < RAM ? (struct cpu_direct){ 0, RAM - 1 }
                               : (struct cpu_direct){ RAM + RAM_SIZE, UINT64_MAX };
        return false;
    }
    *grant = (struct cpu_direct){ RAM,    RAM + RAM_SIZE - 1, machine->memory, true, true, latency,
                                  latency };
    return machine->board->gives_direct_access;
}

/* Half are of the platforms' own shape, which has paths of its own, and most of those are small. */
static struct cache_config choose_cache(struct fuzz_input *input)
{
    static const unsigned sizes[] = { 32 << 10, 256, 512, 2048 };
    uint8_t kind = input_byte(input), shape = input_byte(input);
    struct cache_config cache = { sizes[kind % 4], 4, 64, CACHE_RANDOM, .write_allocate = true };
    if (kind < 0x80)
        return cache;
    cache.ways = 1 << shape % 4;
    cache.line_size = CACHE_MIN_LINE << shape / 4 % 4;
    cache.replacement = shape / 16 % 4;
    cache.write_through = shape & 0x40;
    cache.write_allocate = shape & 0x80;
    cache.size = kind >= 0xf0 ? 0 : (uint64_t)cache.ways * cache.line_size << kind % 4;
    return cache;
}

static void choose_board(struct board *board, struct fuzz_input *input)
{
    static const uint64_t latencies_ps[] = { 40000, 0, 1500, 400000 };
    static const enum cpu_region_kind kinds[8] = { [6] = CPU_REGION_UNCACHED, CPU_REGION_TIGHT };
    uint8_t timing = input_byte(input), memory = input_byte(input);
    board->core = &cores[timing / 4 % board->isa->core_count];
    board->region = (struct cpu_region){ RAM, RAM + RAM_SIZE - 1, kinds[memory % 8] };
    board->latency_ps = INPUT_CHOICE(input, latencies_ps);
    board->gives_direct_access = memory < 0xf8;
    board->config = (struct cpu_config){
        .clock_hz = memory & 8 ? 333000000 : 1000000000,
        .core = timing % 4 == 3 ? NULL : board->core,
        .regions = &board->region,
        .region_count = 1,
        .bus_width = 8,
        .bus_beat_ps = memory & 16 ? 2000 : 0,
        .miss_transactions = memory >> 5 == 6,
        .tuning.code_buffer_size = 1 << 20,
    };
    board->config.icache = choose_cache(input);
    board->config.dcache = choose_cache(input);
}

static void choose_guest(const struct guest_isa *isa, struct guest *guest, struct fuzz_input *input)
{
    static const uint32_t strides[] = { 8, 64, 0x2000, 0x2040, 0x1008, 0, 0x108, 0x7f9 };
    static uint8_t data[RAM_SIZE - DATA];
    if (!data[0])
        for (uint32_t i = 0; i < sizeof data; i++)
            data[i] = (uint8_t)((i + 1) * (i + 1) * 0x9e3779b1u >> 24);
    memcpy(memset(guest->memory, 0, DATA) + DATA, data, sizeof data);
    uint8_t place = input_byte(input);
    guest->code = CODE_PAGES + 0x2000 - (place & 1 ? place / 2 * 4 : 0x800);
    guest->stride = INPUT_CHOICE(input, strides);
    for (size_t i = 0; i < COUNT_OF(guest->values); i++)
        guest->values[i] = input_value(input);
    isa->write(guest, input);
}

static bool go_on(void *context, size_t done, size_t total)
{
    (void)context, (void)done, (void)total;
    return true;
}

static void start(struct machine *machine, const struct board *board, enum cpu_engine engine,
                  bool without_baseline)
{
    const struct guest *guest = board->guest;
    struct cpu_config config = board->config;
    config.engine = engine;
    config.tuning.optimise_everything = engine == CPU_ENGINE_JIT;
    config.tuning.without_baseline = without_baseline;
    *machine = (struct machine){ board, board->isa->create(guest, &config),
                                 memcpy(malloc(RAM_SIZE), guest->memory, RAM_SIZE) };
    cpu_connect(machine->cpu, &(struct cpu_port){ machine, transport, direct });

    struct tactus_error error;
    uint64_t entry = RAM + guest->code;
    const struct cpu_code code = { &(struct cpu_range){ entry, entry + CODE_SIZE / 4 }, 1, &entry,
                                   1 };
    if (engine == CPU_ENGINE_AOT)
        fuzz_must(cpu_compile_ahead(machine->cpu, &code, go_on, NULL, &error), &error);
}

/* Gives why it stopped. A guest that has lost its way starts its loop again. */
static enum cpu_stop run_slice(struct machine *machine, uint8_t manner, unsigned length)
{
    enum { INTERRUPTS = 4, WRITES_CODE, WITHDRAWS, SWITCHES_TIMING, ACTIONS = 16 };
    const struct board *board = machine->board;
    struct cpu *cpu = machine->cpu;
    struct tactus_error error;
    uint64_t instructions = cpu_event_count(cpu, EVENT_INSTRUCTIONS), entry = board->guest->entry;
    if (debug_pc(cpu) - entry >= CODE_SIZE || cpu_is_asleep(cpu))
        debug_write_register(cpu, board->isa->pc, entry);
    switch (manner % ACTIONS) {
    case INTERRUPTS: cpu_set_interrupt(cpu, board->isa->interrupt_line, true); break;
    case WRITES_CODE: flip_code(machine, length % 64); break;
    case WITHDRAWS: cpu_invalidate(cpu, 0, UINT64_MAX); break;
    case SWITCHES_TIMING:
        if (manner & 0x40)
            fuzz_must(cpu_set_timing(cpu, cpu_is_timed(cpu) ? NULL : board->core, &error), &error);
        break;
    default: break;
    }
    cpu_limit_instructions(cpu, instructions + length);
    return cpu_run(cpu, cpu_cycles(cpu) + (manner & 0x80 ? 2 : 200) * (uint64_t)length);
}

static void show_guest(const struct machine *machine)
{
    const struct guest *guest = machine->board->guest;
    for (unsigned offset = 0; offset < 6 * MOST_INSTRUCTIONS; offset += 2) {
        char text[96];
        uint64_t encoding;
        memcpy(&encoding, machine->memory + guest->code + offset, sizeof encoding);
        cpu_disassemble(machine->cpu, encoding, guest->entry + offset, text, sizeof text);
        fprintf(stderr, "%" PRIx64 ": %s\n", guest->entry + offset, text);
    }
}

static void require_equal(const struct machine *machine, const char *what, uint64_t expected,
                          uint64_t found)
{
    if (found == expected)
        return;
    show_guest(machine);
    fuzz_fail("%s is %#" PRIx64 " in the interpreter, but %#" PRIx64 " at pc %#" PRIx64, what,
              expected, found, debug_pc(machine->cpu));
}

static void compare_cores(const struct machine *a, const struct machine *b)
{
    for (enum event event = 0; event < EVENT_COUNT; event++)
        require_equal(a, event_name(event), cpu_event_count(a->cpu, event),
                      cpu_event_count(b->cpu, event));
    require_equal(a, "the cycle", cpu_cycles(a->cpu), cpu_cycles(b->cpu));
    require_equal(a, "pc", debug_pc(a->cpu), debug_pc(b->cpu));
    require_equal(a, "the hash of transactions", a->history, b->history);
    for (unsigned number = 0; number < TIMING_REGISTERS; number++)
        require_equal(a, "a register", cpu_register(a->cpu, number), cpu_register(b->cpu, number));
}

static void describe(void *cpu, struct tactus_state *state)
{
    cpu_checkpoint(cpu, state);
}

static void compare_all(const struct machine *a, const struct machine *b)
{
    struct bytes records[] = { records_save(describe, a->cpu), records_save(describe, b->cpu) };
    records_compare(records[0], records[1]);
    REQUIRE(memcmp(a->memory, b->memory, RAM_SIZE) == 0);
    free(records[0].data);
    free(records[1].data);
}

/* LLVM takes a hundred times as long, so an input cannot simply ask for it. */
static unsigned draw_lot(struct fuzz_input input)
{
    unsigned sum = 0;
    while (input.size)
        sum += input_byte(&input);
    return sum;
}

void engines_compare(const struct guest_isa *isa, struct fuzz_input *input)
{
    static struct guest guest;
    struct board board = { isa, &guest };
    struct machine machines[2], *reference = &machines[0], *other = &machines[1];
    unsigned lot = draw_lot(*input), way = lot / LLVM_ODDS % LLVM_WAYS;
    guest.manner = input_byte(input);
    choose_board(&board, input);
    struct fuzz_input slices = input_part(input, 2 * SLICES);
    choose_guest(isa, &guest, input);
    start(reference, &board, CPU_ENGINE_INTERP, false);
    if (lot % LLVM_ODDS)
        start(other, &board, CPU_ENGINE_BASELINE, false);
    else
        start(other, &board, way == AHEAD ? CPU_ENGINE_AOT : CPU_ENGINE_JIT, way == PORTABLE);

    struct cpu_engine_counts work = { 0 };
    for (unsigned slice = 0; slice < SLICES && work.regions_compiled < MOST_REGIONS; slice++) {
        uint8_t manner = input_byte(&slices);
        unsigned length = 8 + 2 * input_byte(&slices);
        enum cpu_stop stop = run_slice(reference, manner, length);
        require_equal(reference, "the cause of the stop", stop, run_slice(other, manner, length));
        compare_cores(reference, other);
        work = (struct cpu_engine_counts){ 0 };
        cpu_count_engine_work(other->cpu, &work);
        REQUIRE(work.regions_failed == 0);
    }
    compare_all(reference, other);
    for (size_t i = 0; i < COUNT_OF(machines); i++) {
        cpu_destroy(machines[i].cpu);
        free(machines[i].memory);
    }
}

void engines_prepare(const struct guest_isa *isa)
{
    struct tactus_error error;
    REQUIRE(isa->core_count <= MOST_CORES);
    for (size_t i = 0; i < isa->core_count; i++)
        fuzz_must(core_file_load(isa->cores[i], &cores[i], &error), &error);
    fuzz_add_random_seeds(16, 4, 256);
    for (size_t way = 0; way < LLVM_WAYS; way++)
        fuzz_add_seed((uint8_t[]){ 0, LLVM_ODDS, LLVM_ODDS, LLVM_ODDS }, way + 1);
}
