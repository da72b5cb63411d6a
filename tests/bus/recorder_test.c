/* Waveforms and transaction logs, from runs in which an instruction takes 10 ns. */
#include "../cli/invoke.h"

#define RUN "tactus run mcu --timing off --elf a.elf "

/* Prints "TIME NAME VALUE" for each change in w.vcd, and "NAME/WIDTH" for each variable. */
static const char reader[] =
    "$1 == \"$scope\" { path[++depth] = $3 } $1 == \"$upscope\" { depth-- }\n"
    "$1 == \"$var\" { name = \"\"; for (i = 1; i <= depth; i++) name = name path[i] \".\"\n"
    "  print name $5 \"/\" $3; names[$4] = names[$4] \" \" name $5 }\n"
    "/^#/ { time = substr($0, 2) }\n"
    "/^[01xz]/ { print time names[substr($0, 2)], substr($0, 1, 1) }\n"
    "/^[br]/ { print time names[$2], substr($1, 2) }\n"
    "END { print \"end\", time, depth }\n";

static int assemble_program(void **state)
{
    if (scratch_enter(state) != 0)
        return -1;
    scratch_write_text("read.awk", reader);
    assemble("li t0, 0x2000000; li t1, 1; sw t1, (t0)\n"    /* MSIP, in cycle 2 */
             "sw zero, (t0)\n"                              /* 3 */
             "li t0, 0x2004000; lhu t1, 6(t0)\n"            /* MTIMECMP, 5 */
             "li t0, 0x10000000; li t1, 104; sb t1, (t0)\n" /* 8 */
             "lb t1, 0x20(t0)\n"                            /* 9, where no register is */
             POWER_OFF);                                    /* 13 */
    return 0;
}

static void the_log_names_each_register_at_its_time(void **state)
{
    (void)state;
    assert_string_equal(expect(RUN "--transactions t >/dev/null && cat t", 0, "").out,
                        "# tactus transactions 1\n"
                        "# time_ns duration_ns component command address size register data "
                        "response\n"
                        "20.000 0.000 clint write 0x0 4 MSIP[0] 0x00000001 ok\n"
                        "30.000 0.000 clint write 0x0 4 MSIP[0] 0x00000000 ok\n"
                        "50.000 0.000 clint read 0x4006 2 MTIMECMP[0]+6 0xffff ok\n"
                        "80.000 0.000 uart write 0x0 1 THR 0x68 ok\n"
                        "90.000 0.000 uart read 0x20 1 - 0x00 ok\n"
                        "130.000 0.000 finisher write 0x0 4 FINISH 0x00005555 ok\n");
}

static void a_router_and_a_memory_can_be_chosen(void **state)
{
    (void)state;
    struct outcome log = expect(RUN "--transactions t --transactions-of 'b?s,uart' >/dev/null && "
                                    "grep 0x68 t; grep -c ' clint ' t; true",
                                0, "");
    assert_string_equal(log.out, "80.000 0.000 uart write 0x0 1 THR 0x68 ok\n"
                                 "80.000 0.000 bus write 0x10000000 1 - 0x68 ok\n0\n");
    /* The fill of the first line, which starts with lui t0, 0x2000. */
    log = expect("tactus run virt --set xlen=32 --set dmi=false --elf a.elf --transactions t "
                 "--transactions-of ram >/dev/null && cat t",
                 0, "");
    assert_contains(log.out, " ram read 0x0 64 - b7020002");
}

static void the_waveform_has_the_chosen_lines(void **state)
{
    (void)state;
    struct outcome wave = expect(RUN "--vcd w.vcd --vcd-signals clint,uart.irq >/dev/null && "
                                     "awk -f read.awk w.vcd",
                                 0, "");
    assert_string_equal(wave.out, "clint.hart0_irq3/1\nclint.hart0_irq7/1\nuart.irq/1\n"
                                  "0 clint.hart0_irq3 0\n0 clint.hart0_irq7 0\n0 uart.irq 0\n"
                                  "20000 clint.hart0_irq3 1\n30000 clint.hart0_irq3 0\n"
                                  "end 140000 0\n");
}

static void a_restored_run_records_from_its_own_time(void **state)
{
    (void)state;
    struct outcome both = expect(RUN "--max-instructions 3 --save s && tactus run mcu --timing off "
                                     "--restore s --vcd w.vcd --transactions t >/dev/null && "
                                     "awk -f read.awk w.vcd && cat t",
                                 0, "");
    assert_contains(both.out, "30000 clint.hart0_irq3 1\n");
    assert_contains(both.out, "30000 clint.hart0_irq3 0\n");
    assert_contains(both.out, "response\n30.000 0.000 clint write");
}

static void a_plug_ins_signals_keep_their_types(void **state)
{
    static const char *const lines[] = {
        "m.count/12\nm.inner.count/12\n",
        "5000 m.count m.inner.count 100110100101\n",
        "5000 m.byte 01000001\n",
        "5000 m.negative 1111111111111110\n",
        "5000 m.small 11101\n",
        "m.big/70\n",
        " m.big 1111111111111111111111111111111111111111111111111111111111111111111110\n",
        "5000 m.lines 1z0x\n",
        "5000 m.resolved z10\n",
        "5000 m.line z\n",
        "5000 m.level 2.5\n",
        " m.period 0000000000000000000000000000000000000000000000000000000000000110\n",
        "5000 m.pulse 1\n",
        "5000 m.pulse 0\n",
    };
    (void)state;
    scratch_write_text("p.lua", "local t = require 'tactus'; t.plugin [[" PLUGIN "]]\n"
                                "local soc = t.platform { name = 'p' }\n"
                                "soc.bus, soc.m = t.router {}, t.signals {}\n"
                                "soc.cpu = t.riscv { isa = 'rv32i', memory = soc.bus }\n"
                                "soc.bus:map(0x80000000, t.ram { size = 4096 })\n"
                                "return soc");
    struct outcome wave = expect(
        "tactus run p.lua --elf a.elf --vcd w.vcd --max-time 6ns; awk -f read.awk w.vcd", 0, "");
    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++)
        assert_contains(wave.out, lines[i]);
}

static void recording_changes_no_statistic(void **state)
{
    (void)state;
    expect("run() { tactus run virt --set xlen=32 --elf a.elf --stats /dev/stdout \"$@\" | "
           "grep -v host; }; run >plain; test -s plain && "
           "run --vcd w.vcd --transactions t --transactions-of '*' | cmp plain",
           0, "");
}

static void a_mistake_leaves_the_earlier_file_whole(void **state)
{
    (void)state;
    scratch_write_text("kept", "earlier");
    expect(RUN "--vcd kept --vcd-signals uart.irg", 2,
           "no signal 'uart.irg'; did you mean 'uart.irq'?");
    expect(RUN "--transactions kept --transactions-of uart,clnt", 2, "did you mean 'clint'?");
    expect(RUN "--vcd kept --transactions no/such", 2, "no/such");
    expect(RUN "--vcd-signals uart", 2, "--vcd-signals serves --vcd");
    expect(RUN "--transactions-of uart", 2, "--transactions-of serves --transactions");
    expect(RUN "--transactions /dev/full", 2, "/dev/full");
    assert_string_equal(expect("cat kept*", 0, "").out, "earlier");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_log_names_each_register_at_its_time),
        cmocka_unit_test(a_router_and_a_memory_can_be_chosen),
        cmocka_unit_test(the_waveform_has_the_chosen_lines),
        cmocka_unit_test(a_restored_run_records_from_its_own_time),
        cmocka_unit_test(a_plug_ins_signals_keep_their_types),
        cmocka_unit_test(recording_changes_no_statistic),
        cmocka_unit_test(a_mistake_leaves_the_earlier_file_whole),
    };
    return cmocka_run_group_tests(tests, assemble_program, scratch_leave);
}
