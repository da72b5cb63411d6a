/* tactus/core.h: a core with no platform around it. */
#include "tactus/core.h"

#include "program.h"
#include "scratch.h"

#define RAM 0x80000000u
#define DEVICE 0x10000000u
#define FOREVER TACTUS_CORE_UNLIMITED
#define SETTINGS(...) ((const char *const[]){ __VA_ARGS__, NULL })

static const char *const engines[] = { "engine=interp", "engine=baseline", "engine=jit" };
static struct tactus_error error;

static struct tactus_core *make_as(const char *isa, const char *const *settings,
                                   const struct program *program)
{
    struct tactus_core *core = tactus_core_create(isa, settings, &error);
    if (!core)
        fail_msg("%s", error.message);
    assert_true(tactus_core_map_memory(core, RAM, 1 << 20, TACTUS_CORE_CACHED, NULL, 0, &error));
    if (program)
        assert_true(tactus_core_write(core, RAM, program->words, here(program)));
    tactus_core_reset(core, RAM);
    return core;
}

static struct tactus_core *make(const char *const *settings, const struct program *program)
{
    return make_as("rv32imac_zicsr", settings, program);
}

static uint64_t count(const struct tactus_core *core, const char *name)
{
    uint64_t value;
    assert_true(tactus_core_counter(core, name, &value));
    return value;
}

static uint64_t value_of(const struct tactus_core *core, const char *name)
{
    uint64_t value;
    assert_true(tactus_core_register(core, name, &value));
    return value;
}

/* Memory behind a callback. A write to its last word stops the core. */
struct device {
    struct tactus_core *core;
    uint64_t base, cycles;
    unsigned timed_accesses;
    uint8_t bytes[0x1000];
};

static bool serve(void *context, struct tactus_core_access *access)
{
    struct device *device = context;
    uint64_t offset = access->address - device->base;
    if (offset > sizeof device->bytes - access->size)
        return false;
    uint8_t *bytes = device->bytes + offset;
    memmove(access->write ? bytes : access->data, access->write ? access->data : bytes,
            access->size);
    access->cycles = device->cycles;
    device->timed_accesses += !access->untimed;
    if (access->write && offset == sizeof device->bytes - 4)
        tactus_core_stop(device->core);
    return true;
}

static void attach(struct device *device, unsigned flags)
{
    assert_true(tactus_core_map_callback(device->core, device->base, sizeof device->bytes, flags,
                                         serve, device, &error));
}

/* Adds a1 + (a1 - 1) + ... + 1 to the device's first word, and writes that to its last. */
static struct program summing(void)
{
    struct program p = { 0 };
    load(&p, WORD, A0, DEVICE);
    add(&p, A0, A0, A1);
    addi(&p, A1, A1, -1);
    branch(&p, false, A1, ZERO, 12);
    store(&p, WORD, A0, DEVICE + 0xffc);
    emit(&p, SPIN);
    return p;
}

static void every_engine_gives_one_result_and_a_callback_costs_its_cycles(void **state)
{
    (void)state;
    struct program p = summing();
    uint64_t cycles = 0;
    for (unsigned i = 0; i < 3; i++) {
        struct device device = { make(SETTINGS(engines[i], "clock=333MHz"), &p), DEVICE, 7,
                                 .bytes = { 5 } };
        attach(&device, 0);
        assert_true(tactus_core_set_register(device.core, "a1", 10000));
        assert_int_equal(tactus_core_run(device.core, FOREVER, FOREVER), TACTUS_CORE_STOPPED);
        assert_int_equal(value_of(device.core, "x10"), 5 + 10000 * 10001 / 2);
        assert_memory_equal(device.bytes + 0xffc, &(uint32_t){ 5 + 10000 * 10001 / 2 }, 4);
        assert_int_equal(value_of(device.core, "pc"), RAM + here(&p) - 4);
        assert_int_equal(count(device.core, "instructions"), 3 + 3 * 10000 + 3);
        assert_int_equal(count(device.core, "cycles_by_cause.bus"), 2 * 7);
        cycles = i ? cycles : count(device.core, "cycles");
        assert_int_equal(count(device.core, "cycles"), cycles);
        tactus_core_destroy(device.core);
    }
}

static void limits_are_counted_from_the_start_of_each_run(void **state)
{
    (void)state;
    struct program p = { { SPIN }, 1 };
    for (unsigned i = 0; i < 3; i++) {
        struct tactus_core *core = make(SETTINGS(engines[i], "core=none"), &p);
        assert_int_equal(tactus_core_run(core, FOREVER, 1), TACTUS_CORE_AT_LIMIT);
        assert_int_equal(tactus_core_run(core, 5000, FOREVER), TACTUS_CORE_AT_LIMIT);
        assert_int_equal(tactus_core_run(core, 5000, 300), TACTUS_CORE_AT_LIMIT);
        assert_int_equal(count(core, "instructions"), 5301);
        assert_int_equal(count(core, "cycles"), 5301);
        tactus_core_destroy(core);
    }
}

/* The program lies in one line of 64 bytes, or in three of 16. */
static void code_runs_from_a_callback_which_times_only_the_misses(void **state)
{
    (void)state;
    struct program p = summing();
    for (unsigned lines = 1; lines <= 3; lines += 2) {
        const char *line = lines == 1 ? "icache.line=64" : "icache.line=16";
        struct tactus_core *core = make(SETTINGS("icache=1KiB", line), NULL);
        struct device code = { core, RAM, 30 }, device = { core, DEVICE };
        attach(&code, TACTUS_CORE_CACHED);
        attach(&device, 0);
        assert_true(tactus_core_write(core, RAM, p.words, here(&p)));
        assert_true(tactus_core_set_register(core, "a1", 100));
        assert_int_equal(tactus_core_run(core, FOREVER, FOREVER), TACTUS_CORE_STOPPED);
        assert_int_equal(value_of(core, "a0"), 5050);
        assert_int_equal(code.timed_accesses, lines);
        assert_int_equal(count(core, "cycles_by_cause.icache_miss"), 30 * lines);
        tactus_core_destroy(core);
    }
}

static void the_newest_mapping_shows_and_rom_and_gaps_fault(void **state)
{
    (void)state;
    enum { LOAD_FAULT = 5, STORE_FAULT = 7 };
    uint8_t rom[4] = { 1, 2, 3, 4 }, read[4];
    struct program p = { 0 };
    load(&p, WORD, A0, RAM + 0x1002);
    store(&p, BYTE, A0, RAM + 0x1000);
    load(&p, WORD, A0, DEVICE);
    struct tactus_core *core = make(NULL, &p);
    assert_true(tactus_core_write(core, RAM + 0x1000, "abcdefgh", 8));
    assert_true(
        tactus_core_map_memory(core, RAM + 0x1000, 4, TACTUS_CORE_READ_ONLY, rom, 9, &error));
    tactus_core_run(core, FOREVER, 3);
    assert_int_equal(value_of(core, "a0"), 3 | 4 << 8 | 'e' << 16 | 'f' << 24);
    assert_int_equal(count(core, "cycles_by_cause.bus"), 9);

    assert_true(tactus_core_set_register(core, "mtvec", RAM + 24));
    tactus_core_run(core, FOREVER, 3);
    assert_int_equal(value_of(core, "mcause"), STORE_FAULT);
    tactus_core_run(core, FOREVER, 2);
    assert_int_equal(value_of(core, "mcause"), LOAD_FAULT);
    assert_int_equal(rom[0], 1);
    assert_true(tactus_core_write(core, RAM + 0x1000, "z", 1));
    assert_true(tactus_core_read(core, RAM + 0xffe, read, 4));
    assert_memory_equal(read, "\0\0z\2", 4);
    assert_false(tactus_core_read(core, RAM + 0xffffe, read, 4));
    tactus_core_destroy(core);
}

static void changed_code_is_translated_again(void **state)
{
    (void)state;
    static struct program p;
    addi(&p, A0, ZERO, 1);
    jump(&p, 0);
    struct tactus_core *core = make(SETTINGS("engine=baseline"), NULL);
    assert_true(tactus_core_map_memory(core, RAM, sizeof p.words, 0, p.words, 0, &error));
    for (uint32_t value = 1; value <= 3; value++) {
        tactus_core_run(core, FOREVER, 1000);
        assert_int_equal(value_of(core, "a0"), value);
        uint32_t next = p.words[0] + (1 << 20);
        if (value == 1) {
            assert_true(tactus_core_write(core, RAM, &next, 4));
        } else {
            p.words[0] = next;
            tactus_core_invalidate(core, RAM, 4);
        }
    }
    tactus_core_destroy(core);
}

static void a_sleeping_core_idles_until_an_interrupt(void **state)
{
    (void)state;
    struct program p = { 0 };
    write_csr(&p, MTVEC, RAM + 0x100);
    write_csr(&p, MIE, 1 << 11);
    write_csr(&p, MSTATUS, 8);
    emit(&p, WFI);
    pad_to(&p, 0x110);
    struct tactus_core *core = make(SETTINGS("core=none"), &p);
    assert_int_equal(tactus_core_run(core, FOREVER, FOREVER), TACTUS_CORE_ASLEEP);
    tactus_core_explain(core, &error);
    assert_contains(error.message, "wfi at pc 0x80000024");
    assert_int_equal(tactus_core_run(core, 500, FOREVER), TACTUS_CORE_ASLEEP);
    assert_int_equal(count(core, "cycles"), 10 + 500);

    assert_false(tactus_core_set_interrupt(core, 9, true));
    assert_true(tactus_core_set_interrupt(core, 11, true));
    assert_int_equal(tactus_core_run(core, FOREVER, 1), TACTUS_CORE_AT_LIMIT);
    assert_int_equal(value_of(core, "mcause"), 0x8000000b);
    assert_int_equal(value_of(core, "pc"), RAM + 0x104);
    tactus_core_destroy(core);
}

/* 40 ticks of 1 MHz are 4000 cycles of 100 MHz. */
static void a_timer_inside_the_core_ends_a_sleep(void **state)
{
    (void)state;
    struct program p = { { WFI, NOP }, 2 };
    struct tactus_core *core =
        make_as("rv32i_sstc",
                SETTINGS("core=none", "mmu=sv32", "clock=100MHz", "timebase=1MHz", "hart=3"), &p);
    assert_true(tactus_core_set_register(core, "stimecmph", 0) &&
                tactus_core_set_register(core, "stimecmp", 40) &&
                tactus_core_set_register(core, "menvcfgh", 1u << 31) &&
                tactus_core_set_register(core, "mie", 1 << 5));
    assert_int_equal(tactus_core_run(core, FOREVER, 2), TACTUS_CORE_AT_LIMIT);
    assert_int_equal(count(core, "cycles"), 4000 + 1);
    assert_int_equal(value_of(core, "mhartid"), 3);
    assert_false(tactus_core_set_register(core, "mhartid", 4));
    tactus_core_destroy(core);
}

static void a_loop_of_traps_ends_the_run(void **state)
{
    (void)state;
    struct tactus_core *core = make(NULL, NULL);
    assert_int_equal(tactus_core_run(core, FOREVER, FOREVER), TACTUS_CORE_STUCK);
    tactus_core_explain(core, &error);
    assert_contains(error.message, "illegal instruction (0x00000000) at pc 0x80000000");
    tactus_core_destroy(core);
}

/* Fifty loads, each used at once: a result that comes a stage later costs fifty cycles. */
static void a_core_table_comes_from_a_file_which_may_derive_it(void **state)
{
    (void)state;
    struct program p = { 0 };
    li(&p, T6, RAM);
    for (int i = 0; i < 50; i++) {
        i_type(&p, 0x03, WORD, A0, T6, 0);
        add(&p, A1, A1, A0);
    }
    scratch_write_text("slow.lua", "local core = require('tactus').core 'inorder5'\n"
                                   "core.classes.load.result = 'writeback'\nreturn core");
    uint64_t stalls[2];
    for (int slow = 0; slow < 2; slow++) {
        struct tactus_core *core = make(SETTINGS(slow ? "core=slow.lua" : "core=inorder5"), &p);
        tactus_core_run(core, FOREVER, 102);
        stalls[slow] = count(core, "cycles_by_cause.data_hazard");
        tactus_core_destroy(core);
    }
    assert_int_equal(stalls[0], 50);
    assert_int_equal(stalls[1], 100);
}

static void wrong_settings_are_named(void **state)
{
    (void)state;
    scratch_write_text("typo.lua", "return {\n stages = { 'fetch', 'execute' },\n widht = 2 }");
    scratch_write_text("number.lua", "return 3");
    static const char *const cases[][3] = {
        { "mips", "core=none", "'mips' is not an ISA; try rv32imc" },
        { "arcv2", "core=none", "the one ARC is arc700" },
        { "arc700", "vectors=0x100", "'vectors' must be a multiple of 1024" },
        { "arc700", "pmp=1", "there is no setting 'pmp'" },
        { "rv32iq", "core=none", "names the extension 'q'" },
        { "rv32i", "icahce=1KiB", "no setting 'icahce'; did you mean 'icache'?" },
        { "rv32i", "icache", "a setting is NAME=VALUE, not 'icache'" },
        { "rv32i", "engine=jet", "the setting 'engine': it cannot be 'jet'; did you mean 'jit'?" },
        { "rv32i", "pmp=17", "the setting 'pmp': 17 is not from 0 to 16" },
        { "rv32i", "clock=fast", "the setting 'clock': " },
        { "rv32i", "mmu=sv39", "RV32 has sv32" },
        { "rv32i", "core=hazard", "there is no core 'hazard'; did you mean 'hazard3'?" },
        { "rv32i", "core=absent.lua", "'absent.lua': No such" },
        { "rv32i", "core=typo.lua", "typo.lua:3: " },
        { "rv32i", "core=number.lua", "number.lua: a core's file must return a table" },
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_null(tactus_core_create(cases[i][0], SETTINGS(cases[i][1]), &error));
        assert_contains(error.message, cases[i][2]);
    }
    struct tactus_core *core = make(NULL, NULL);
    assert_false(tactus_core_map_memory(core, UINT64_MAX, 2, 0, NULL, 0, &error));
    assert_contains(error.message, "goes past the last address");
    assert_false(tactus_core_counter(core, "idle", &(uint64_t){ 0 }));
    assert_false(tactus_core_register(core, "f0", &(uint64_t){ 0 }));
    tactus_core_destroy(core);
}

/* With -Ttext, the linker puts the ELF header in the page below RAM. */
static void an_elf_file_is_loaded_whole_or_not_at_all(void **state)
{
    (void)state;
    scratch_write_text("a.S", "nop\n.globl _start\n_start: lw a0, one\nlw a1, none\n"
                              ".data\none: .word 1\n.bss\nnone: .word 0\n");
    assert_int_equal(system("riscv64-unknown-elf-gcc -march=rv32i -mabi=ilp32 -mno-relax -nostdlib "
                            "-Wl,-Ttext=0x80000000 a.S -o a.elf && head -c 200 a.elf >cut.elf"),
                     0);
    static uint8_t ram[0x2000];
    memset(ram, 0xff, sizeof ram);
    struct tactus_core *core = tactus_core_create("rv32i", NULL, &error);
    assert_true(tactus_core_map_memory(core, RAM, 0x1000, 0, ram, 0, &error));
    assert_false(tactus_core_load_elf(core, "a.elf", &error));
    assert_contains(error.message, "a.elf: its segment at 0x80001");
    assert_int_equal(ram[0], 0xff);
    assert_false(tactus_core_load_elf(core, "cut.elf", &error));
    assert_string_equal(error.message, "cut.elf: truncated or damaged");
    assert_false(tactus_core_load_elf(core, "a.S", &error));
    assert_string_equal(error.message, "a.S: not an ELF file");

    assert_true(tactus_core_map_memory(core, RAM + 0x1000, 0x1000, 0, ram + 0x1000, 0, &error));
    assert_true(tactus_core_load_elf(core, "a.elf", &error));
    assert_int_equal(value_of(core, "pc"), RAM + 4);
    tactus_core_run(core, FOREVER, 4);
    assert_true(value_of(core, "a0") == 1 && value_of(core, "a1") == 0);
    tactus_core_destroy(core);

    core = tactus_core_create("rv64i", NULL, &error);
    assert_false(tactus_core_load_elf(core, "a.elf", &error));
    assert_string_equal(error.message, "a.elf: built for 32 bits, but the core runs rv64i");
    tactus_core_destroy(core);
}

/* A delay slot, a zero-overhead loop, and a store whose bytes show the order. */
static void an_arc_runs_in_either_byte_order_until_it_halts(void **state)
{
    (void)state;
    scratch_write_text("arc.S", ".globl __start\n__start: b.d 1f\nmov r0, 2\nmov r0, 0\n"
                                "1: mov lp_count, 100\nnop\nnop\nlp 2f\nadd r0, r0, 3\nnop\n"
                                "2: st r0, [0x10000000]\nflag 1\n");
    for (int big = 0; big < 2; big++) {
        char command[200];
        snprintf(command, sizeof command,
                 "arc-linux-gnu-as -mcpu=arc700 %s arc.S -o arc.o && "
                 "arc-linux-gnu-ld %s -Ttext=0x80000000 arc.o -o arc.elf",
                 big ? "-EB" : "", big ? "-EB" : "");
        assert_int_equal(system(command), 0);
        struct device device = { make_as("arc700", SETTINGS(big ? "endian=big" : "mmu=v3"), NULL),
                                 DEVICE };
        attach(&device, 0);
        assert_true(tactus_core_load_elf(device.core, "arc.elf", &error));
        assert_int_equal(tactus_core_run(device.core, FOREVER, 1000), TACTUS_CORE_HALTED);
        assert_int_equal(value_of(device.core, "r0"), 0x12e);
        assert_memory_equal(device.bytes, big ? "\0\0\x01\x2e" : "\x2e\x01\0\0", 4);
        assert_true(tactus_core_set_interrupt(device.core, 31, true));
        assert_false(tactus_core_set_interrupt(device.core, 3, true));
        tactus_core_destroy(device.core);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_engine_gives_one_result_and_a_callback_costs_its_cycles),
        cmocka_unit_test(limits_are_counted_from_the_start_of_each_run),
        cmocka_unit_test(code_runs_from_a_callback_which_times_only_the_misses),
        cmocka_unit_test(the_newest_mapping_shows_and_rom_and_gaps_fault),
        cmocka_unit_test(changed_code_is_translated_again),
        cmocka_unit_test(a_sleeping_core_idles_until_an_interrupt),
        cmocka_unit_test(a_timer_inside_the_core_ends_a_sleep),
        cmocka_unit_test(a_loop_of_traps_ends_the_run),
        cmocka_unit_test(a_core_table_comes_from_a_file_which_may_derive_it),
        cmocka_unit_test(wrong_settings_are_named),
        cmocka_unit_test(an_elf_file_is_loaded_whole_or_not_at_all),
        cmocka_unit_test(an_arc_runs_in_either_byte_order_until_it_halts),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
