/* Usage, check, dtb and list. */
#include "invoke.h"

static void help_and_version_go_to_standard_output(void **state)
{
    (void)state;
    assert_contains(expect("tactus --help", 0, "").out, "check");
    assert_contains(expect("tactus run --help", 0, "").out, "--max-instructions N");
    assert_contains(expect("tactus help dtb", 0, "").out, "-o, --output FILE");
    assert_contains(expect("tactus --version", 0, "").out, "tactus ");
}

static void bad_usage_ends_with_2_and_the_way_out(void **state)
{
    (void)state;
    expect("tactus", 2, "Usage");
    expect("tactus rnu virt", 2, "did you mean 'run'?");
    expect("tactus run", 2, "a platform is needed");
    expect("tactus run virt --kernal x", 2, "did you mean '--kernel'?");
    expect("tactus run virt --elf", 2, "--elf needs a value");
    expect("tactus run virt --stats --elf a.elf", 2, "--stats needs a value");
    expect("tactus run virt a.elf", 2, "'a.elf' belongs to no option");
    expect("tactus run virt --engine=fast", 2, "choose from interp, baseline, jit");
    expect("tactus run virt --max-time 250", 2, "--max-time: '250' is ambiguous");
    expect("tactus run virt --max-instructions=-1", 2, "'-1' is not a count");
    expect("tactus check virt --elf a.elf", 2, "there is no option '--elf'");
    expect("tactus dtb virt", 2, "-o FILE");
    expect("tactus dtb virt -o absent/x", 2, "absent/x: cannot write");
    expect("tactus list uart16550", 2, "there is no component, platform or core");
    expect("tactus list >/dev/full", 2, "No space left");
}

static void bad_platforms_end_with_2_and_the_place(void **state)
{
    (void)state;
    scratch_write_text("bad.lua", "local t = require 'tactus'\nt.ram { size = 1,, }\n");
    assert_string_equal(expect("tactus check bad.lua", 2, "bad.lua:2: ").out, "");
    expect("tactus run bad.lua --elf a.elf", 2, "bad.lua:2: ");
    expect("tactus check virt --set rom=1M", 2, "did you mean 'ram'?");
    expect("tactus dtb virt --set quantum=1GHz -o x", 2, "is a frequency, but a time is needed");
    expect("tactus check absent.lua", 2, "absent.lua: No such file");
}

static void check_prints_the_map_and_the_interrupts(void **state)
{
    (void)state;
    struct outcome outcome = expect("tactus check virt --set=ram=1G", 0, "");
    assert_contains(outcome.out, "0x80000000-0xbfffffff");
    assert_contains(outcome.out, "uart.irq -> plic.irq[10]");
    assert_contains(outcome.out, "-> cpu0.irq[7]");
}

static void dtb_writes_a_tree_that_dtc_finds_no_fault_in(void **state)
{
    (void)state;
    struct outcome outcome =
        expect("tactus dtb virt --append 'a b' -o x.dtb && dtc -I dtb -O dts x.dtb", 0, "");
    assert_contains(outcome.out, "bootargs = \"a b\"");
    assert_string_equal(outcome.err, "");
}

static void list_shows_parameters_ports_and_registers(void **state)
{
    (void)state;
    struct outcome all = expect("tactus list", 0, ""), uart = expect("tactus list ns16550", 0, "");
    assert_contains(all.out, "goldfish_rtc");
    assert_contains(all.out, "hazard3");
    assert_contains(uart.out, "irq, an interrupt output");
    assert_contains(uart.out, "0x000005  LSR");
    assert_contains(expect("tactus list cache", 0, "").out, "(random, fifo, lru, plru)");
    assert_contains(expect("tactus list virt", 0, "").out, "256MiB");
    expect("tactus list hazard3 >core.lua && tactus check mcu --set core=core.lua", 0, "");
}

static void the_annotations_are_lua_and_name_every_parameter(void **state)
{
    (void)state;
    expect("tactus list --annotations >types.lua && lua5.4 -e 'assert(dofile(\"types.lua\").plic)' "
           "&& grep -q -- '---@field irq? tactus.input' types.lua",
           0, "");
}

static void a_script_cannot_print_on_the_console(void **state)
{
    (void)state;
    scratch_write_text("talk.lua", "print('a', 1) io.write('b') error('c')");
    assert_string_equal(expect("tactus check talk.lua", 2, "a\t1\nbtalk.lua:1: c").out, "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(help_and_version_go_to_standard_output),
        cmocka_unit_test(bad_usage_ends_with_2_and_the_way_out),
        cmocka_unit_test(bad_platforms_end_with_2_and_the_place),
        cmocka_unit_test(check_prints_the_map_and_the_interrupts),
        cmocka_unit_test(dtb_writes_a_tree_that_dtc_finds_no_fault_in),
        cmocka_unit_test(list_shows_parameters_ports_and_registers),
        cmocka_unit_test(the_annotations_are_lua_and_name_every_parameter),
        cmocka_unit_test(a_script_cannot_print_on_the_console),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
