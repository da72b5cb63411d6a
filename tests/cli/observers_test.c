/* The profile, the histograms and the traces, on a program whose counts are plain arithmetic. */
#include "invoke.h"

#include <inttypes.h>

/* 1 + 50 * (1 + 4 + 2) instructions, then 4 to power off. */
enum { CALLS = 50, INSTRUCTIONS = 1 + CALLS * 7 + 4 };

static int assemble_program(void **state)
{
    if (scratch_enter(state) != 0)
        return -1;
    assemble("li s0, 50\n"                                /* line 1 */
             "1: jal work\n"                              /* 2 */
             "addi s0, s0, -1; bnez s0, 1b\n" POWER_OFF   /* 3, 4 */
             ".type work, @function; work: auipc a0, 0\n" /* 5 */
             "lw a1, (a0)\n"                              /* 6 */
             "label: add a2, a1, a1\n"                    /* 7: waits a cycle for the load */
             "ret; .size work, . - work");
    return 0;
}

static void observing_changes_no_statistic(void **state)
{
    (void)state;
    expect("run() { tactus run virt --set xlen=32 --elf a.elf --stats /dev/stdout \"$@\" | "
           "grep -v host; }; run >plain; test -s plain && "
           "run --profile p --trace t --pipeline-trace k --observe-from 100 | cmp plain",
           0, "");
}

/* The figure in the first column of the line of callgrind_annotate's output that has `text`. */
static uint64_t annotated(const char *event, const char *text)
{
    char command[256];
    snprintf(command, sizeof command,
             "callgrind_annotate --auto=yes --threshold=100 --show=%s p | tr -d , | grep -F '%s'",
             event, text);
    return strtoull(expect(command, 0, "").out, NULL, 10);
}

static void callgrind_annotate_reads_the_profile(void **state)
{
    (void)state;
    expect("tactus run mcu --elf a.elf --profile p --stats s.json", 0, "");
    json_t *statistics = read_statistics("s.json");
    assert_int_equal(annotated("cycles", "PROGRAM TOTALS"), number_at(statistics, "cycles"));
    assert_int_equal(annotated("instructions", "a.s:work"), CALLS * 4);
    assert_int_equal(annotated("instructions", "a.s:_start"), INSTRUCTIONS - CALLS * 4);
    assert_int_equal(annotated("loads", "lw a1 (a0)"), CALLS);
    assert_int_equal(annotated("cycles", "add a2 a1 a1"), CALLS * 2);
    json_decref(statistics);
}

static void code_without_symbols_is_named_by_address(void **state)
{
    (void)state;
    expect("riscv64-unknown-elf-objcopy -O binary a.elf a.bin && "
           "tactus run mcu --firmware a.bin --profile p",
           0, "");
    assert_int_equal(annotated("instructions", ":0x80000000"), INSTRUCTIONS);
    expect("tactus run mcu --firmware a.bin --profile p --symbols a.elf", 0, "");
    assert_int_equal(annotated("instructions", "a.s:work"), CALLS * 4);
    expect("tactus run mcu --firmware a.bin --profile p --symbols a.bin", 2,
           "this is a raw binary");
    expect("tactus run mcu --elf a.elf --observe-from 5", 2, "--observe-from delays --profile");
}

static void histograms_count_what_the_program_does(void **state)
{
    (void)state;
    expect("tactus run mcu --elf a.elf --stats s.json --histograms mix,registers,latency", 0, "");
    json_t *statistics = read_statistics("s.json");
    assert_int_equal(number_at(statistics, "cores.0.mix.mnemonics.lw"), CALLS);
    assert_int_equal(number_at(statistics, "cores.0.mix.classes.branch"), CALLS);
    assert_int_equal(number_at(statistics, "cores.0.registers.a1.reads"), CALLS * 2);
    assert_int_equal(number_at(statistics, "cores.0.registers.s0.writes"), CALLS + 1);
    assert_int_equal(number_at(statistics, "cores.0.latency.alu.2"), CALLS);
    json_decref(statistics);
    expect("tactus run mcu --elf a.elf --histograms mix", 2, "--stats");
}

static void the_trace_has_a_line_for_each_observed_instruction(void **state)
{
    (void)state;
    struct outcome outcome = expect(
        "tactus run mcu --elf a.elf --trace /dev/stdout --observe-from 2 --max-instructions 4", 0,
        "");
    char *second = strchr(outcome.out, '\n') + 1;
    assert_contains(outcome.out, "80000024  00000517  auipc");
    assert_contains(outcome.out, "a0=0x80000024");
    assert_contains(second, "a1=0x517");
    assert_string_equal(strchr(second, '\n'), "\n");
}

struct drawn {
    int64_t stage_cycles[11];
    unsigned stages;
};

/* Replays a Kanata log, and checks that no line names an instruction that is not in flight. */
static void replay(FILE *log, struct drawn *drawn)
{
    char line[256];
    int64_t now, step, introduced = 0, retired = 0;
    assert_int_equal(fscanf(log, "Kanata\t0004\nC=\t%" SCNd64 "\n", &now), 1);
    while (fgets(line, sizeof line, log)) {
        assert_int_equal(sscanf(line + 1, "%" SCNd64, &step), 1);
        if (line[0] == 'C') {
            assert_true(step > 0);
            now += step;
            continue;
        }
        if (line[0] == 'I')
            assert_int_equal(step, introduced++);
        assert_in_range(step, retired, introduced - 1);
        assert_in_range(step, 0, INSTRUCTIONS - 1);
        if (line[0] == 'S' || line[0] == 'R')
            drawn[step].stage_cycles[drawn[step].stages++] = now;
        if (line[0] == 'R')
            assert_int_equal(step, retired++);
    }
    assert_int_equal(retired, INSTRUCTIONS);
}

static void check_pipeline_trace(const char *platform, unsigned stages, unsigned issue_stage)
{
    char command[256];
    snprintf(command, sizeof command, "tactus run %s --elf a.elf --pipeline-trace k --trace t",
             platform);
    expect(command, 0, "");
    struct drawn drawn[INSTRUCTIONS] = { 0 };
    FILE *log = fopen("k", "r"), *trace = fopen("t", "r");
    replay(log, drawn);
    for (const struct drawn *each = drawn; each < drawn + INSTRUCTIONS; each++) {
        int64_t issue;
        assert_int_equal(fscanf(trace, "%" SCNd64 "%*[^\n]", &issue), 1);
        assert_int_equal(each->stages, stages + 1);
        assert_int_equal(each->stage_cycles[issue_stage], issue);
        for (unsigned stage = 0; stage < stages; stage++)
            assert_true(each->stage_cycles[stage] < each->stage_cycles[stage + 1]);
    }
    fclose(log);
    fclose(trace);
}

static void the_pipeline_trace_is_a_kanata_log_of_the_true_issue_cycles(void **state)
{
    (void)state;
    check_pipeline_trace("mcu", 5, 2);
    assert_contains(shell("cat k").out, "S\t0\t0\tfetch\n");
    check_pipeline_trace("virt --set xlen=32", 5, 2);
    check_pipeline_trace("virt --set xlen=32 --set core=inorder4wide", 10, 7);
    expect("tactus run mcu --elf a.elf --pipeline-trace k --timing off", 2, "--timing off");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(observing_changes_no_statistic),
        cmocka_unit_test(callgrind_annotate_reads_the_profile),
        cmocka_unit_test(code_without_symbols_is_named_by_address),
        cmocka_unit_test(histograms_count_what_the_program_does),
        cmocka_unit_test(the_trace_has_a_line_for_each_observed_instruction),
        cmocka_unit_test(the_pipeline_trace_is_a_kanata_log_of_the_true_issue_cycles),
    };
    return cmocka_run_group_tests(tests, assemble_program, scratch_leave);
}
