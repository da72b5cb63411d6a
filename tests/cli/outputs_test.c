/* Outputs that cannot be written and ports that are taken: each is named, and costs nothing else.
 */
#include "invoke.h"

#include "base/bits.h"
#include "base/loopback.h"

/* Each of its outputs is longer than a block of `ulimit -f`. */
#define BUSY "li s0, 3000; 1: li a0, 'x';" PRINT(a0) "addi s0, s0, -1; bnez s0, 1b;" POWER_OFF

static const char *const options[] = {
    "stats", "save", "profile", "trace", "pipeline-trace", "vcd", "transactions",
};

static const char *format(const char *pattern, const char *word)
{
    static char text[512];
    snprintf(text, sizeof text, pattern, word);
    return text;
}

static void one_full_output_leaves_the_others_whole(void **state)
{
    (void)state;
    assemble(BUSY);
    for (size_t full = 0; full < COUNT_OF(options); full++) {
        char command[512] = "tactus run mcu --elf a.elf";
        for (size_t i = 0; i < COUNT_OF(options); i++) {
            unlink(options[i]);
            snprintf(command + strlen(command), sizeof command - strlen(command), " --%s %s",
                     options[i], i == full ? "/dev/full" : options[i]);
        }
        expect(command, 2, "/dev/full: cannot write: No space left on device");
        for (size_t i = 0; i < COUNT_OF(options); i++)
            expect(format("test -s %s", options[i]), i == full, "");
        if (full != 0)
            json_decref(read_statistics("stats"));
    }
}

static void a_file_that_cannot_grow_leaves_the_earlier_one_alone(void **state)
{
    (void)state;
    static const char *const commands[] = {
        "run mcu --elf a.elf --stats",
        "run mcu --elf a.elf --save",
        "run mcu --elf a.elf --profile",
        "run mcu --elf a.elf --trace",
        "run mcu --elf a.elf --pipeline-trace",
        "run virt --set xlen=32 --set harts=16 --elf a.elf --vcd",
        "run mcu --elf a.elf --transactions",
        "dtb virt -o",
        "check virt -o",
        "report s.json -o",
        "export s.db -o",
    };
    assemble(BUSY);
    expect("mkdir out; echo earlier >out/file.json; tactus run mcu --elf a.elf --stats s.json && "
           "tactus sweep mcu --elf a.elf --vary core=inorder5 -o s.db",
           0, "");
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        expect(format("ulimit -f 1; tactus %s out/file.json >/dev/null", commands[i]), 2,
               "out/file.json: cannot write: File too large");
        assert_string_equal(shell("cat out/*").out, "earlier\n");
    }
}

static void a_sweep_whose_database_cannot_grow_says_so_and_can_go_on(void **state)
{
    (void)state;
    assemble(BUSY);
#define SWEEP "tactus sweep mcu --elf a.elf --vary clock=$(seq -s MHz, 12)MHz -o full.db"
    expect("ulimit -f 200; " SWEEP, 2, "full.db: ");
    expect(SWEEP, 0, "12 of 12 points have finished");
}

static void an_endless_guest_stops_when_its_output_fails(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        { "| true", "cannot write the console's output to standard output: Broken pipe" },
        { ">/dev/full", "cannot write the console's output to standard output: No space left" },
        { "--trace /dev/fd/3 3>&1 >/dev/null | true", "/dev/fd/3: cannot write: Broken pipe" },
        { "--transactions /dev/full >/dev/null", "/dev/full: cannot write: No space left" },
    };
    assemble("1: li a0, 'x';" PRINT(a0) "j 1b");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        unlink("s.json");
        assert_contains(
            shell(format("tactus run mcu --elf a.elf --stats s.json %s", cases[i][0])).err,
            cases[i][1]);
        json_t *statistics = read_statistics("s.json");
        assert_string_equal(json_string_value(json_object_get(statistics, "stop_reason")),
                            "failed");
        json_decref(statistics);
    }
}

static void what_is_only_printed_reports_a_full_disk(void **state)
{
    (void)state;
    static const char *const commands[] = { "list", "list --annotations", "check mesh", "--help" };
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        expect(format("tactus %s >/dev/full", commands[i]), 2, "standard output: No space left");
}

static void a_checkpoint_goes_through_a_named_pipe(void **state)
{
    (void)state;
    assemble(EXIT_WITH(5));
    expect("mkfifo pipe; timeout 60 cat pipe >copy & tactus run mcu --elf a.elf --save pipe; wait",
           0, "");
    expect("tactus run mcu --restore copy", 5, "exited");
}

static void a_port_in_use_is_named_by_each_listener(void **state)
{
    (void)state;
    uint16_t port = 0;
    int listener = loopback_listen(&port, &(struct tactus_error){ 0 });
    assert_true(listener >= 0);
    char number[8], message[80];
    snprintf(number, sizeof number, "%u", port);
    snprintf(message, sizeof message, "cannot listen on 127.0.0.1:%u: Address already in use",
             port);
    assemble(POWER_OFF);
    scratch_write_text("tcp.lua",
                       format("local t = require 'tactus'\n"
                              "local soc, bus = t.platform { name = 'tcp' }, t.router {}\n"
                              "t.riscv { isa = 'rv32ima_zicsr', memory = bus }\n"
                              "bus:map(0x80000000, t.ram { size = '1MiB' })\n"
                              "bus:map(0x10000000, t.ns16550 { backend = 'tcp', port = %s })\n"
                              "return soc\n",
                              number));
#define RUN "echo earlier >s.json; tactus run --elf a.elf --stats s.json "
    static const char *const commands[] = { RUN "tcp.lua # %s", RUN "mcu --gdb %s",
                                            RUN "virt --set xlen=32 --set forward=%s:22" };
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        expect(format(commands[i], number), 2, message);
        assert_string_equal(shell("cat s.json").out, "earlier\n");
    }
    close(listener);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_full_output_leaves_the_others_whole),
        cmocka_unit_test(a_file_that_cannot_grow_leaves_the_earlier_one_alone),
        cmocka_unit_test(a_sweep_whose_database_cannot_grow_says_so_and_can_go_on),
        cmocka_unit_test(an_endless_guest_stops_when_its_output_fails),
        cmocka_unit_test(what_is_only_printed_reports_a_full_disk),
        cmocka_unit_test(a_checkpoint_goes_through_a_named_pipe),
        cmocka_unit_test(a_port_in_use_is_named_by_each_listener),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
