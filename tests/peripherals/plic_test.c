/* The PLIC through its socket, against the RISC-V PLIC specification. */
#include "bench.h"

#define PRIORITY(source) (4 * (source))
#define PENDING 0x1000
#define ENABLE(context) (0x2000 + 0x80 * (context))
#define THRESHOLD(context) (0x200000 + 0x1000 * (context))
#define CLAIM(context) (THRESHOLD(context) + 4)

static int start(void **state)
{
    (void)state;
    bench_start("plic", SETTINGS({ "harts", 2 }, { "sources", 40 }));
    return 0;
}

static void enable(unsigned context, unsigned source, unsigned priority)
{
    uint64_t word = ENABLE(context) + source / 32 * 4;
    bench_write(word, 4, bench_read(word, 4) | 1u << source % 32);
    bench_write(PRIORITY(source), 4, priority);
}

static void a_source_interrupts_only_above_the_threshold(void **state)
{
    (void)state;
    bench_input(33, true);
    assert_int_equal(bench_read(PENDING + 4, 4), 1 << 1);
    enable(3, 33, 0);
    assert_false(bench_output(3));
    assert_int_equal(bench_read(CLAIM(3), 4), 0);
    bench_write(PRIORITY(33), 4, 2);
    for (unsigned context = 0; context < 4; context++)
        assert_int_equal(bench_output(context), context == 3);

    bench_write(THRESHOLD(3), 4, 2);
    assert_false(bench_output(3));
    assert_int_equal(bench_read(CLAIM(3), 4), 33); /* a claim ignores the threshold */
}

static void claims_go_by_priority_and_then_by_number(void **state)
{
    (void)state;
    const unsigned sources[] = { 40, 2, 31, 1 }, priorities[] = { 7, 3, 3, 1 };
    for (int i = 3; i >= 0; i--) {
        enable(0, sources[i], priorities[i]);
        bench_input(sources[i], true);
    }
    for (int i = 0; i < 4; i++) {
        assert_true(bench_output(0));
        assert_int_equal(bench_read(CLAIM(0), 4), sources[i]);
    }
    assert_false(bench_output(0));
    assert_int_equal(bench_read(CLAIM(0), 4), 0);
}

static void a_line_that_stays_high_is_pending_again_only_after_completion(void **state)
{
    (void)state;
    enable(0, 5, 1);
    enable(1, 5, 1);
    bench_input(5, true);
    assert_int_equal(bench_read(CLAIM(1), 4), 5);
    assert_int_equal(bench_read(CLAIM(0), 4), 0);
    bench_write(CLAIM(2), 4, 5); /* not enabled there, so ignored */
    bench_write(CLAIM(1), 4, 0xffffffff);
    assert_false(bench_output(1));
    bench_write(CLAIM(1), 4, 5);
    assert_true(bench_output(1));
}

static void a_pulse_is_latched_once(void **state)
{
    (void)state;
    enable(0, 5, 1);
    bench_input(5, true);
    bench_input(5, false);
    assert_true(bench_output(0));
    assert_int_equal(bench_read(CLAIM(0), 4), 5);
    bench_write(CLAIM(0), 4, 5);
    assert_false(bench_output(0));
}

static void only_the_bits_that_exist_can_be_set(void **state)
{
    (void)state;
    const uint64_t expected[][2] = {
        { PRIORITY(0), 0 },        { PRIORITY(40), 7 },      { PRIORITY(41), 0 },  { PENDING, 0 },
        { ENABLE(0), 0xfffffffe }, { ENABLE(0) + 4, 0x1ff }, { ENABLE(0) + 8, 0 }, { ENABLE(4), 0 },
        { THRESHOLD(3), 7 },       { THRESHOLD(4), 0 },
    };
    for (size_t i = 0; i < sizeof(expected) / sizeof(expected[0]); i++) {
        bench_write(expected[i][0], 4, 0xffffffff);
        assert_int_equal(bench_read(expected[i][0], 4), expected[i][1]);
    }
}

static void a_debugger_does_not_claim(void **state)
{
    (void)state;
    enable(0, 5, 1);
    bench_input(5, true);
    uint32_t value;
    assert_int_equal(bench_debug(false, CLAIM(0), &value, 4), 4);
    assert_int_equal(value, 5);
    assert_int_equal(bench_read(CLAIM(0), 4), 5);
}

static void reset_forgets_a_claim_but_not_a_line(void **state)
{
    (void)state;
    enable(0, 5, 1);
    bench_input(5, true);
    bench_read(CLAIM(0), 4);
    bench_reset();
    assert_int_equal(bench_read(PENDING, 4), 1 << 5);
    assert_int_equal(bench_read(ENABLE(0), 4), 0);
    assert_false(bench_output(0));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_source_interrupts_only_above_the_threshold, start),
        cmocka_unit_test_setup(claims_go_by_priority_and_then_by_number, start),
        cmocka_unit_test_setup(a_line_that_stays_high_is_pending_again_only_after_completion,
                               start),
        cmocka_unit_test_setup(a_pulse_is_latched_once, start),
        cmocka_unit_test_setup(only_the_bits_that_exist_can_be_set, start),
        cmocka_unit_test_setup(a_debugger_does_not_claim, start),
        cmocka_unit_test_setup(reset_forgets_a_claim_but_not_a_line, start),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
