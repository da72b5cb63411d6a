/* Platform scripts: what they describe, and how each mistake is reported. */
#include "base/bits.h"
#include "encodings.h"
#include "lua/core_file.h"
#include "lua/script.h"
#include "models/core_table.h"

#include <sys/stat.h>

/* Seven lines, so that a case's own text starts on line 8. */
static const char board[] = "local t = require 'tactus'\n"
                            "local soc = t.platform { name = 'board' }\n"
                            "soc.bus = t.router {}\n"
                            "soc.cpu = t.riscv { isa = 'rv32imac', memory = soc.bus }\n"
                            "soc.plic = t.plic { harts = { soc.cpu }, sources = 31 }\n"
                            "soc.ram = t.ram { size = '1MiB' }\n"
                            "soc.bus:map(0x0c000000, soc.plic) soc.bus:map(0x80000000, soc.ram)\n";

/* Three lines, and no processor yet. */
static const char empty_board[] = "local t = require 'tactus'\n"
                                  "local soc = t.platform { name = 'board' }\n"
                                  "soc.bus = t.router {} soc.bus:map(0, t.ram { size = 4096 })\n";

static void write_script(const char *path, const char *start, const char *text)
{
    char script[4096];
    snprintf(script, sizeof script, "%s%s\nreturn soc\n", start, text);
    scratch_write_text(path, script);
}

static struct platform *load(const char *name, const char *setting)
{
    struct tactus_error error;
    struct platform *platform = script_load_platform(name, &setting, setting != NULL, &error);
    if (!platform)
        fail_msg("%s", error.message);
    return platform;
}

static void expect_refusal(const char *name, const char *setting, const char *message)
{
    struct tactus_error error;
    if (script_load_platform(name, &setting, setting != NULL, &error))
        fail_msg("no error, where \"%s\" was expected", message);
    assert_contains(error.message, message);
}

struct mistake {
    const char *text, *message;
};

static void expect_mistakes(const char *start, const struct mistake *mistakes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        write_script("board.lua", start, mistakes[i].text);
        expect_refusal("board.lua", NULL, mistakes[i].message);
    }
}

static void wrong_names_get_the_nearest_right_one(void **state)
{
    (void)state;
    static const struct mistake mistakes[] = {
        { "t.ns16550 { irg = soc.plic.irq[1] }",
          "board.lua:8: ns16550 has no parameter 'irg'; did you mean 'irq'?" },
        { "t.ram {\n size = 4096, -- latncy = 1\n latncy = '1ns',\n}",
          "board.lua:10: ram has no parameter 'latncy'; did you mean 'latency'?" },
        { "t.ns1655 {}", "board.lua:8: tactus has no component or function 'ns1655'; did you mean "
                         "'ns16550'?" },
        { "t.ns16550 { irq = soc.plik.irq[1] }",
          "board.lua:8: the platform has no component 'plik' so far; did you mean 'plic'?" },
        { "t.ns16550 { irq = soc.plic.irqs[1] }",
          "board.lua:8: plic has no member 'irqs'; did you mean 'irq'?" },
        { "t.ns16550 { irq = line }", "board.lua:8: there is no variable 'line'" },
        { "t.cache { size = 4096, replacement = 'lur' }",
          "board.lua:8: cache's 'replacement' cannot be 'lur'; did you mean 'lru'?" },
        { "local p = t.parameters { size = { default = 1 } } print(p.szie)",
          "board.lua:8: there is no parameter 'szie'; did you mean 'size'?" },
        { "t.parameters { size = { defualt = 1 } }", "did you mean 'default'?" },
        { "soc.bus:map(0, t.rom { size = 16 }, { region = 'tihgt' })", "did you mean 'tight'?" },
    };
    expect_mistakes(board, mistakes, COUNT_OF(mistakes));
}

static void wrong_values_are_explained(void **state)
{
    (void)state;
    static const struct mistake mistakes[] = {
        { "t.ram { size = = 1 }", "board.lua:8: unexpected symbol near '='" },
        { "t.ram {\u00a0size = 1 }", "may hold characters outside ASCII, such as a no-break" },
        { "t.ram {}", "board.lua:8: ram needs 'size'" },
        { "t.ram '1MiB'", "board.lua:8: ram takes a table of parameters, not a string" },
        { "t.ram { '1MiB' }", "board.lua:8: ram was given a string without a name" },
        { "t.ram { size = '40ns' }", "board.lua:8: ram's 'size': '40ns' is a time, but a size" },
        { "t.ram { size = true }", "ram's 'size' must be a size such as \"32KiB\", not a boolean" },
        { "t.ram { size = -1 }", "ram's 'size': '-1' is not a size" },
        { "t.ram { size = 1.5 }", "'1.5' is not a whole number of bytes" },
        { "t.ram { size = 0 }", "ram's 'size' is 0B, but must be at least 1B" },
        { "t.ram { size = 16, latency = 40 }", "'40' is ambiguous: a time needs a unit" },
        { "t.router { width = 48 }", "must be a power of two" },
        { "t.cache { size = '32KiB', ways = 3 }", "board.lua:8: cache: " },
        { "t.cache { size = '32KiB', allocate = 1 }", "must be true or false, not a number" },
        { "t.cache { size = '32KiB', latency = '1ns' }", "only with a 'memory'" },
        { "t.mmu { mode = 'sv32', entries = 24, ways = 4 }", "24 entries in 4 ways" },
        { "t.ns16550 { irq = 10 }", "must be an interrupt input such as soc.plic.irq[10]" },
        { "t.ns16550 { irq = soc.plic.irq[32] }", "plic has no irq[32]; its inputs are 1 to 31" },
        { "t.ns16550 { irq = soc.cpu.irq[4] }", "cpu has no irq[4]; its inputs are 3, 7, 9, 11" },
        { "t.clint { harts = soc.cpu }", "must be a list of processors" },
        { "t.clint { harts = { soc.ram } }", "but it holds a device" },
        { "t.clint { harts = { soc.cpu, soc.cpu } }", "lists cpu twice" },
        { "soc.ram.size = 1", "ram cannot be changed; give 'size' where it is made, at line 6" },
        { "soc.speed = 1", "a platform holds only components, but 'speed' is a number" },
        { "soc.ram = t.rom { size = 16 }", "the name 'ram' is taken by the ram made at line 6" },
        { "soc['a.b'] = t.rom { size = 16 }", "'a.b' cannot name a component" },
        { "do return end", "must end by returning what tactus.platform made, but it returned nil" },
    };
    expect_mistakes(board, mistakes, COUNT_OF(mistakes));
}

static void wrong_connections_are_explained(void **state)
{
    (void)state;
    static const struct mistake mistakes[] = {
        { "soc.flash = t.rom { size = 256 }\nsoc.bus:map(0x7fffff01, soc.flash)",
          "board.lua:9: flash (0x7fffff01-0x80000000) overlaps ram (0x80000000-0x800fffff), mapped "
          "at line 7" },
        { "soc.uart = t.ns16550 {}", "board.lua:8: uart is not mapped where cpu can reach it" },
        { "t.cache { size = 4096 }", "board.lua:8: this cache is not given to a processor" },
        { "soc.bus:map(0, soc.bus)", "board.lua:8: bus leads back to bus, in a loop" },
        { "soc.bus:map(0, t.router {})", "nothing is mapped on router" },
        { "soc.bus:map(0xffffff00, t.rom { size = 257 })", "beyond the 32-bit addresses of cpu" },
        { "soc.bus:map('0xffffffffffffff00', t.rom { size = 512 })", "past the end" },
        { "soc.bus:map(0, t.cache { size = 4096, memory = soc.ram })", "ram is connected to both" },
        { "soc.bus:map(0, soc.cpu)", "can be mapped, not a processor" },
        { "soc.bus:map(0, t.cache { size = 4096 })", "a cache needs a 'memory' to be mapped" },
        { "soc.bus:map(soc.ram, 0)", "map takes the address first" },
        { "soc.bus.map(0, soc.ram)", "call it with a colon" },
        { "t.riscv { isa = 'rv64i', memory = soc.bus }", "share their architecture, width" },
        { "t.platform { name = 'other' }", "a script describes one platform" },
        { "for i = 1, 20000 do t.finisher {} end", "at most 16384 components" },
    };
    expect_mistakes(board, mistakes, COUNT_OF(mistakes));
}

static void wrong_processors_are_explained(void **state)
{
    (void)state;
    static const struct mistake mistakes[] = {
        { "", "board.lua:2: the platform has no processor" },
        { "t.riscv { isa = 'rv32i' }", "board.lua:4: riscv needs 'memory'" },
        { "t.riscv { isa = 'rv32i', memory = 'bus' }",
          "riscv's 'memory' must be a router, cache or device, not a string" },
        { "t.riscv { memory = soc.bus,\n isa = 'rv128i' }", "board.lua:5: riscv's 'isa': " },
        { "t.riscv { isa = 'rv32i', memory = soc.bus, icache = soc.bus }",
          "riscv's 'icache' must be a cache, not a router" },
        { "t.riscv { isa = 'rv32i', memory = soc.bus,\n mmu = t.mmu { mode = 'sv39' } }",
          "board.lua:5: an RV32 mmu has no mode 'sv39'; did you mean 'sv32'?" },
        { "t.riscv { isa = 'rv32i', memory = soc.bus, core = 'hazzard3' }",
          "board.lua:4: there is no core 'hazzard3'; did you mean 'hazard3'?" },
        { "t.riscv { isa = 'rv32i', memory = soc.bus, core = 'absent.lua' }",
          "core 'absent.lua': No such file" },
        { "local core = t.core 'inorder5'\ncore.classes.load.result = 'memroy'\n"
          "t.riscv { isa = 'rv32i', memory = soc.bus, core = core }",
          "board.lua:5: " },
    };
    expect_mistakes(empty_board, mistakes, COUNT_OF(mistakes));
}

static void wrong_settings_and_files_are_explained(void **state)
{
    (void)state;
    expect_refusal("virt", "rma=1G",
                   "--set rma=1G: virt has no parameter 'rma'; did you mean 'ram'?");
    expect_refusal("virt", "ram", "--set takes NAME=VALUE");
    expect_refusal("virt", "ram=64Q", "(from --set ram=64Q)");
    expect_refusal("virt", "dmi=yes", "--set dmi=yes: the value must be true or false");
    expect_refusal("virt", "xlen=16", "--set xlen=16: xlen cannot be '16'; choose from 32, 64");
    expect_refusal("virt", "harts=1.5", "--set harts=1.5: the value must be a whole number");
    expect_refusal("virt", "predictor_entries=1K", "not '1K' (from --set predictor_entries=1K)");
    scratch_write_text("coloured.lua", "\033[1mreturn -- as a terminal showed it");
    expect_refusal("coloured.lua", NULL, "coloured.lua:1: it starts with an escape character");
    expect_refusal("vrit", NULL, "neither a file nor a shipped platform; did you mean 'virt'?");
    expect_refusal("absent.lua", NULL, "absent.lua: No such file or directory");
    scratch_write_text("program", "\177ELF");
    expect_refusal("program", NULL, "this is an ELF file; give it to --elf");
}

static void expect_window(const struct window *window, const char *name, uint64_t first,
                          uint64_t size, enum cpu_region_kind kind)
{
    assert_string_equal(window->component->name, name);
    assert_int_equal(window->first, first);
    assert_int_equal(window->last, first + size - 1);
    assert_int_equal(window->kind, kind);
}

static void the_map_is_flattened_through_routers_and_caches(void **state)
{
    (void)state;
    write_script("board.lua", board,
                 "soc.side = t.router {}\n"
                 "soc.bus:map(0x40000000, soc.side)\n"
                 "soc.fast = t.ram { size = '4K' }\n"
                 "soc.side:map(0x2000, soc.fast, { region = 'tight' })\n"
                 "soc.side:map(0, t.cache { size = '1K', memory = t.rom { size = 0x2000 } })\n"
                 "soc.bus:map(0xc0000000, soc.ram, { region = 'uncached' })");
    struct platform *platform = load("board.lua", NULL);
    const struct window *windows = platform->map.windows;
    assert_int_equal(platform->map.count, 5);
    expect_window(&windows[1], "rom", 0x40000000, 0x2000, CPU_REGION_CACHED);
    expect_window(&windows[2], "fast", 0x40002000, 0x1000, CPU_REGION_TIGHT);
    expect_window(&windows[3], "ram", 0x80000000, 1 << 20, CPU_REGION_CACHED);
    expect_window(&windows[4], "ram", 0xc0000000, 1 << 20, CPU_REGION_UNCACHED);
    assert_int_equal(windows[0].kind, CPU_REGION_UNCACHED);
    assert_true(windows[1].indirect && !windows[3].indirect && windows[4].alias);
    assert_ptr_equal(memory_map_main(&platform->map), &windows[3]);
    assert_true(memory_map_holds(&platform->map, 0x40001000, 0x2000));
    assert_false(memory_map_holds(&platform->map, 0x40001000, 0x2001));
    platform_destroy(platform);
}

static void a_setting_takes_the_type_of_its_default(void **state)
{
    (void)state;
    write_script("board.lua", board,
                 "local p = t.parameters { n = { default = 1 }, b = { default = true },\n"
                 "                         s = { default = '1' }, absent = {} }\n"
                 "assert(p.n == 4096 and p.b == false and p.s == '0x10' and p.absent == nil)");
    const char *settings[] = { "n=5", "b=false", "s=0x10", "n=0x1000" };
    struct tactus_error error;
    struct platform *platform = script_load_platform("board.lua", settings, 4, &error);
    assert_non_null(platform);
    platform_destroy(platform);
}

static void a_component_may_be_optional(void **state)
{
    (void)state;
    write_script("board.lua", board, "soc.l2 = nil assert((soc.l2 or soc.ram) == soc.ram)");
    platform_destroy(load("board.lua", NULL));
    write_script("board.lua", board, "soc.ram = nil");
    expect_refusal("board.lua", NULL, "board.lua:8: a platform holds only components");
}

static void a_path_is_relative_to_where_it_was_written(void **state)
{
    (void)state;
    assert_int_equal(mkdir("my b\xc3\xb6rd", 0700), 0);
    scratch_write_text("my b\xc3\xb6rd/core.lua", "return require 'tactus'.core 'inorder7'");
    scratch_write_text("core.lua", "return require 'tactus'.core 'inorder5'");
    write_script("my b\xc3\xb6rd/board.lua", empty_board,
                 "local p = t.parameters { core = { default = 'core.lua' } }\n"
                 "t.riscv { isa = 'rv32i', memory = soc.bus, core = p.core }");
    struct platform *beside = load("my b\xc3\xb6rd/board.lua", NULL);
    struct platform *here = load("my b\xc3\xb6rd/board.lua", "core=core.lua");
    assert_int_equal(beside->processors[0]->core->stage_count, 7);
    assert_int_equal(here->processors[0]->core->stage_count, 5);
    platform_destroy(beside);
    platform_destroy(here);
}

#define FOLDER "d\xc3\xa9j\xc3\xa0 vu?;/"

static void every_file_of_a_platform_may_have_any_encoding(void **state)
{
    (void)state;
    static const char *const mistakes[][2] = {
        { "wrong=board", "board.lua:8: ram has no parameter 'szie'" },
        { "wrong=module", "module.lua:3: there is no variable 'absent'" },
        { "wrong=part", "part.lua:3: size: '1 ns' is a time" },
        { "core=" FOLDER "wrong.lua", "wrong.lua:3: stagse" },
    };
    assert_int_equal(mkdir(FOLDER, 0700), 0);
    for (size_t i = 0; i < ENCODING_COUNT; i++) {
        encoding_write(FOLDER "board.lua", i,
                       "#!/usr/bin/env tactus\n"
                       "local t = require 'tactus' -- M\xfcller\n"
                       "p = t.parameters { core = { default = 'core.lua' }, wrong = {} }\n"
                       "local soc = t.platform { name = 'b', quantum = require 'module' }\n"
                       "soc.bus = t.router {}\n"
                       "t.riscv { isa = 'rv32i', memory = soc.bus, core = p.core }\n"
                       "soc.ram = t.ram { size = dofile 'part.lua' + loadfile 'part.lua'(),\n"
                       "  szie = p.wrong == 'board' or nil }\n"
                       "soc.bus:map(0, soc.ram) return soc");
        encoding_write(FOLDER "module.lua", i,
                       "--[[ \xe9t\xe9\n]]\nreturn p.wrong == 'module' and absent or '10 \xb5s'");
        encoding_write("part.lua", i,
                       "\n\nreturn require('tactus').size(p.wrong == 'part' and '1 ns' or '2K')");
        encoding_write(FOLDER "core.lua", i, "-- \xe9\nreturn require('tactus').core 'base.lua'\n");
        encoding_write(FOLDER "base.lua", i, "-- \xe9\nreturn require('tactus').core 'inorder7'\n");
        encoding_write(FOLDER "wrong.lua", i, "-- \xe9\nreturn {\n stagse = {} }\n");

        struct platform *platform = load(FOLDER "board.lua", NULL);
        assert_int_equal(component_number(platform->self, "quantum"), 10000000);
        assert_int_equal(platform_find(platform, "ram")->extent, 4096);
        assert_int_equal(platform->processors[0]->core->stage_count, 7);
        platform_destroy(platform);
        for (size_t j = 0; j < COUNT_OF(mistakes); j++)
            expect_refusal(FOLDER "board.lua", mistakes[j][0], mistakes[j][1]);

        struct core_table core;
        struct tactus_error error;
        assert_true(core_file_load(FOLDER "core.lua", &core, &error));
        assert_int_equal(core.stage_count, 7);
        assert_false(core_file_load(FOLDER "wrong.lua", &core, &error));
        assert_contains(error.message, "wrong.lua:3: stagse");
    }
}

static void one_kind_of_script_in_the_place_of_another_is_recognised(void **state)
{
    (void)state;
    write_script("board.lua", board, "");
    scratch_write_text("core.lua", "return { stages = { 'one' } }");
    scratch_write_text("run.lua", "require('tactus').simulation.run()");
    scratch_write_text("space.lua", "return { vary = { ram = '1M' } }");
    expect_refusal("core.lua", NULL, "a core's table; give it as a core (--set core=FILE)");
    expect_refusal("run.lua", NULL, "a run script; give it to --script, not as the platform");
    expect_refusal("space.lua", NULL, "give it to a sweep's --space, not as the platform");
    expect_refusal("mcu", "core=board.lua", "a platform's script; give it as the platform");
}

static void a_script_that_has_no_end_meets_a_limit(void **state)
{
    (void)state;
    static const struct mistake mistakes[] = {
        { "while true do pcall(function() while true do end end) end",
          "board.lua:8: the script is still running" },
        { "local s = ('x'):rep(1 << 30)", "board.lua: the script ran out of memory" },
        { "local function f() return 1 + f() end f()", "board.lua:8: stack overflow" },
        { "require 'again'", "again.lua:1: files load each other more than 32 deep" },
        { "t.core 'itself.lua'", "itself.lua:1: files load each other more than 32 deep" },
        { "dofile 'deep.lua'", "deep.lua: tables, blocks or expressions are nested too deeply" },
        { "local inner = t.rom { size = 16 }\n"
          "for _ = 1, 40 do local outer = t.router {} outer:map(0, inner) inner = outer end\n"
          "soc.bus:map(0, inner)",
          "32 deep" },
    };
    char deep[1000] = "return";
    memset(deep + strlen(deep), '{', 900);
    scratch_write_text("deep.lua", deep);
    scratch_write_text("again.lua", "require 'again'");
    scratch_write_text("itself.lua", "return require('tactus').core 'itself.lua'");
    expect_mistakes(board, mistakes, COUNT_OF(mistakes));

    struct core_table core;
    struct tactus_error error;
    scratch_write_text("large.lua", "return { ('x'):rep(1 << 30) }");
    assert_false(core_file_load("large.lua", &core, &error));
    assert_contains(error.message, "large.lua: the script ran out of memory");
}

static void a_script_reads_quantities_by_the_same_rule(void **state)
{
    (void)state;
    write_script("board.lua", board,
                 "assert(t.size '64 mb' == 64 << 20 and t.frequency '1.5GHz' == 1500000000)\n"
                 "assert(t.nanoseconds '10 \xc2\xb5s' == 10000 and t.nanoseconds '500ps' == 0.5)\n"
                 "local p = t.parameters { n = { default = 0x4000000 } }\n"
                 "assert(p.n == 64 << 20)");
    static const char *const settings[] = { "n=64MiB", "n=64mb", "n=0x4000000", "n=67.108864MHz" };
    for (size_t i = 0; i < COUNT_OF(settings); i++)
        platform_destroy(load("board.lua", settings[i]));
    expect_refusal("board.lua", "n=64M", "'64M' is ambiguous: write 64000000, or 64MiB");
}

static void a_core_takes_another_predictor(void **state)
{
    (void)state;
    write_script("board.lua", board,
                 "local core = t.with_predictor('inorder5', { kind = 'gshare', entries = '64' })\n"
                 "assert(core.predictor.kind == 'gshare' and core.predictor.entries == 64)\n"
                 "assert(t.with_predictor('inorder5', {}) == 'inorder5')");
    platform_destroy(load("board.lua", NULL));
    static const struct mistake mistakes[] = {
        { "t.with_predictor('inorder5', 'gshare')",
          "board.lua:8: with_predictor takes a core and" },
        { "t.with_predictor('inorder5', { knd = 1 })", "has no option 'knd'" },
    };
    expect_mistakes(board, mistakes, COUNT_OF(mistakes));
}

static void virt_has_the_map_of_qemu(void **state)
{
    (void)state;
    static const uint64_t bases[] = { 0x100000,  0x101000,   0x2000000,
                                      0xc000000, 0x10000000, 0x80000000 };
    struct platform *platform = load("virt", "l2=1M");
    assert_int_equal(platform->map.count, COUNT_OF(bases));
    for (size_t i = 0; i < COUNT_OF(bases); i++)
        assert_int_equal(platform->map.windows[i].first, bases[i]);
    expect_window(&platform->map.windows[5], "ram", 0x80000000, 256 << 20, CPU_REGION_CACHED);
    assert_int_equal(component_cache_config(platform_find(platform, "l2")).size, 1 << 20);
    platform_destroy(platform);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(wrong_names_get_the_nearest_right_one),
        cmocka_unit_test(wrong_values_are_explained),
        cmocka_unit_test(wrong_connections_are_explained),
        cmocka_unit_test(wrong_processors_are_explained),
        cmocka_unit_test(wrong_settings_and_files_are_explained),
        cmocka_unit_test(the_map_is_flattened_through_routers_and_caches),
        cmocka_unit_test(a_setting_takes_the_type_of_its_default),
        cmocka_unit_test(a_component_may_be_optional),
        cmocka_unit_test(a_path_is_relative_to_where_it_was_written),
        cmocka_unit_test(every_file_of_a_platform_may_have_any_encoding),
        cmocka_unit_test(one_kind_of_script_in_the_place_of_another_is_recognised),
        cmocka_unit_test(a_script_that_has_no_end_meets_a_limit),
        cmocka_unit_test(a_script_reads_quantities_by_the_same_rule),
        cmocka_unit_test(a_core_takes_another_predictor),
        cmocka_unit_test(virt_has_the_map_of_qemu),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
