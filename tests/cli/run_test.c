/* tactus run: every way that a run ends, its statistics, and the platform's effect on time. */
#include "invoke.h"

static json_t *run_for_statistics(const char *arguments, int status, const char *reason)
{
    char command[512];
    snprintf(command, sizeof command, "tactus run %s --elf a.elf --stats s.json", arguments);
    expect(command, status, " MIPS");
    json_t *statistics = read_statistics("s.json");
    assert_string_equal(json_string_value(json_object_get(statistics, "stop_reason")), reason);
    assert_int_equal(number_at(statistics, "exit_code"), status);
    return statistics;
}

static uint64_t statistic(const char *arguments, const char *path)
{
    json_t *statistics = run_for_statistics(arguments, 0, "exit");
    uint64_t value = number_at(statistics, path);
    json_decref(statistics);
    return value;
}

static void the_guest_owns_standard_output_and_the_status(void **state)
{
    (void)state;
    assemble("li a0, 'x';" PRINT(a0) EXIT_WITH(42));
    struct outcome outcome = expect("tactus run mcu --elf a.elf", 42, "CPI");
    assert_string_equal(outcome.out, "x");
    assemble(EXIT_WITH(256));
    expect("tactus run mcu --elf a.elf", 255, "status 256");
}

static void limits_stop_exactly_and_with_0(void **state)
{
    (void)state;
    assemble("j .");
    json_t *counted = run_for_statistics("mcu --max-instructions 12345", 0, "instruction_limit");
    assert_int_equal(number_at(counted, "instructions"), 12345);
    /* At 100 MHz, and one instruction a cycle. */
    json_t *timed = run_for_statistics("mcu --timing off --max-time=1.5ms", 0, "time_limit");
    assert_int_equal(number_at(timed, "sim_time_ns"), 1500000);
    assert_int_equal(number_at(timed, "cycles"), 150000);
    assert_int_equal(number_at(timed, "cores.0.instructions"), 150000);
    expect("tactus run mcu --elf a.elf --timing off --max-time 1.5us", 0, "1.500 us simulated");
    json_decref(counted);
    json_decref(timed);
}

static void the_causes_of_cycles_sum_to_the_total(void **state)
{
    (void)state;
    assemble("li a0, 100; la a1, _start; 1: lw a2, (a1); div a2, a2, a0; addi a1, a1, 64\n"
             "addi a0, a0, -1; bnez a0, 1b;" POWER_OFF);
    json_t *statistics = run_for_statistics("virt --set xlen=32", 0, "exit"), *cause;
    assert_int_equal(number_at(statistics, "format"), 1);
    assert_int_equal(number_at(statistics, "cores.0.loads"), 100);
    assert_int_equal(number_at(statistics, "cores.0.dcache_misses"), 100);
    json_t *core = json_array_get(json_object_get(statistics, "cores"), 0);
    const char *name;
    uint64_t sum = 0;
    json_object_foreach(json_object_get(core, "cycles_by_cause"), name, cause) sum +=
        (uint64_t)json_integer_value(cause);
    assert_int_equal(sum, number_at(statistics, "cycles"));
    json_decref(statistics);
}

/* Two passes over 64 KiB, which is twice the L1 and half the L2: 1,024 lines. */
static void misses_cost_what_the_platform_says(void **state)
{
    (void)state;
    assemble("li a3, 2; 2: li a0, 1024; li a1, 0x80100000; 1: lw a2, (a1); addi a1, a1, 64\n"
             "addi a0, a0, -1; bnez a0, 1b; addi a3, a3, -1; bnez a3, 2b;" POWER_OFF);
    const char *waiting = "cores.0.cycles_by_cause.dcache_miss", *missing = "cores.0.dcache_misses";
    /* 40 ns at 1 GHz, and seven more beats of 8 bytes. */
    const char *plain = "virt --set xlen=32";
    uint64_t misses = statistic(plain, missing);
    assert_in_range(misses, 1024 + 512, 2048);
    assert_int_equal(statistic(plain, waiting), misses * (40 + 7));
    /* With the L2 each costs 10 ns and the beats, and only the first pass goes on to memory. */
    const char *with_l2 = "virt --set xlen=32 --set l2=128K";
    assert_int_equal(statistic(with_l2, waiting), misses * (10 + 7) + 1024 * 40);
    assert_int_equal(statistic(with_l2, "components.l2.misses"),
                     1024 + statistic(with_l2, "cores.0.icache_misses"));
}

static void a_reboot_reloads_the_image_and_keeps_other_memory(void **state)
{
    (void)state;
    assemble("la a0, letter; lb a1, (a0); lb a2, zeroed; add a1, a1, a2;" PRINT(
        a1) "sb a1, zeroed, a2; sb zero, (a0)\n"
            "li a0, 0x80080000; lw a1, (a0); sw a0, (a0); bnez a1, 1f\n"
            "li a0, 0x100000; li a1, 0x7777; sw a1, (a0); j .\n"
            "1:" POWER_OFF ".data; letter: .byte 'r'; .bss; zeroed: .byte 0");
    assert_string_equal(expect("tactus run mcu --elf a.elf", 0, "").out, "rr");
    assert_int_equal(statistic("mcu", "reboots"), 1);
}

static void a_platform_can_boot_from_its_own_rom(void **state)
{
    (void)state;
    assemble(EXIT_WITH(7));
    scratch_write_text("rom.lua", "local t = require 'tactus'\n"
                                  "local soc, bus = t.platform { name = 'rom' }, t.router {}\n"
                                  "t.riscv { isa = 'rv32i', memory = bus, entry = 0x1000 }\n"
                                  "bus:map(0x1000, t.rom { size = '4K', image = 'a.bin' })\n"
                                  "bus:map(0x100000, t.finisher {})\n"
                                  "return soc\n");
    expect("tactus run rom.lua", 2, "a.bin: No such file");
    expect("riscv64-unknown-elf-objcopy -O binary a.elf a.bin && tactus run rom.lua", 7, "");
}

static void a_hopeless_guest_ends_with_3_and_the_first_cause(void **state)
{
    (void)state;
    assemble("nop; .word 0");
    assert_contains(expect("tactus run mcu --elf a.elf", 3, "80000004").err, "illegal instruction");
    json_decref(run_for_statistics("mcu", 3, "stuck"));
    assemble("nop; wfi");
    expect("tactus run mcu --elf a.elf", 3, "8000000");
    json_decref(run_for_statistics("mcu", 3, "asleep"));
}

static void bad_files_end_with_2_and_leave_outputs_alone(void **state)
{
    (void)state;
    assemble(POWER_OFF);
    scratch_write_text("s.json", "earlier");
    expect("tactus run mcu --elf absent --stats s.json", 2, "absent: No such file");
    expect("head -c 200 a.elf >cut.elf; tactus run mcu --elf cut.elf", 2, "cut.elf: truncated");
    expect("tactus run mcu --elf /bin/sh", 2, "/bin/sh: built for ");
    expect("printf '\\033Lua' >made.luac; tactus run made.luac", 2,
           "made.luac: this is compiled Lua");
    expect("tactus run virt --elf a.elf", 2, "built for 32-bit RISC-V, but cpu0 runs rv64gc");
    expect("truncate -s 2M big; tactus run mcu --firmware big", 2, "does not fit in memory");
    expect("tactus run mcu --elf a.elf --stats absent/s.json", 2, "absent/s.json: cannot write");
    expect("tactus run mcu --elf a.elf --stats /dev/full", 2, "No space left");
    assert_string_equal(shell("cat s.json").out, "earlier");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_guest_owns_standard_output_and_the_status),
        cmocka_unit_test(limits_stop_exactly_and_with_0),
        cmocka_unit_test(the_causes_of_cycles_sum_to_the_total),
        cmocka_unit_test(misses_cost_what_the_platform_says),
        cmocka_unit_test(a_reboot_reloads_the_image_and_keeps_other_memory),
        cmocka_unit_test(a_platform_can_boot_from_its_own_rom),
        cmocka_unit_test(a_hopeless_guest_ends_with_3_and_the_first_cause),
        cmocka_unit_test(bad_files_end_with_2_and_leave_outputs_alone),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
