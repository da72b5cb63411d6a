/* The CLINT through its socket. At the default 10 MHz, a tick is 100 ns. */
#include "bench.h"

enum { MSIP = 0, MTIMECMP = 0x4000, MTIME = 0xbff8 };
enum { SOFTWARE_0, TIMER_0, SOFTWARE_1, TIMER_1 };

static int start(void **state)
{
    (void)state;
    bench_start("clint", SETTINGS({ "harts", 2 }));
    return 0;
}

static void mtime_counts_whole_ticks_of_the_initiators_time(void **state)
{
    (void)state;
    bench_advance(1299 * NS);
    assert_int_equal(bench_read(MTIME, 8), 12);

    uint64_t value;
    struct bench_access ahead = { .offset = MTIME, .data = &value, .size = 8, .delay_ps = US };
    assert_true(bench_transport(&ahead));
    assert_int_equal(value, 22);
    assert_int_equal(bench_now(), 2299 * NS);
    assert_int_equal(ahead.delay_ps, 0);
}

static void each_timer_rises_at_its_exact_picosecond(void **state)
{
    (void)state;
    bench_write(MTIMECMP, 8, 50);
    bench_write(MTIMECMP + 8, 8, 20);
    bench_advance(2 * US - 1);
    assert_false(bench_output(TIMER_1));
    bench_advance(1);
    assert_true(bench_output(TIMER_1));
    bench_advance(3 * US - 1);
    assert_false(bench_output(TIMER_0));
    bench_advance(1);
    assert_true(bench_output(TIMER_0));

    bench_write(MTIMECMP, 8, 51);
    assert_false(bench_output(TIMER_0));
    assert_true(bench_output(TIMER_1));
}

static void a_timer_can_move_later_or_be_far_off(void **state)
{
    (void)state;
    bench_write(MTIMECMP, 8, 10);
    bench_write(MTIMECMP, 8, 35000000); /* 3.5 s */
    bench_advance(3500 * MS - 1);
    assert_false(bench_output(TIMER_0));
    bench_advance(1);
    assert_true(bench_output(TIMER_0));
}

static void halves_are_read_and_written_apart(void **state)
{
    (void)state;
    bench_write(MTIMECMP, 4, 0x11223344);
    assert_int_equal(bench_read(MTIMECMP, 8), 0xffffffff11223344);
    bench_write(MTIMECMP + 4, 4, 7);
    bench_write(MTIME, 4, 0x11223344);
    assert_false(bench_output(TIMER_0));
    bench_write(MTIME + 4, 4, 7);
    assert_true(bench_output(TIMER_0));
    bench_advance(US);
    assert_int_equal(bench_read(MTIME, 4), 0x11223344 + 10);
    assert_int_equal(bench_read(MTIME + 4, 4), 7);
}

static void the_timer_falls_when_mtime_wraps(void **state)
{
    (void)state;
    bench_write(MTIMECMP, 8, 5);
    bench_write(MTIME, 8, UINT64_MAX - 2);
    assert_true(bench_output(TIMER_0));
    bench_advance(300 * NS);
    assert_false(bench_output(TIMER_0));
    bench_advance(500 * NS);
    assert_true(bench_output(TIMER_0));
}

static void msip_has_one_bit_for_each_hart_that_exists(void **state)
{
    (void)state;
    bench_write(MSIP + 4, 4, 0xffffffff);
    assert_int_equal(bench_read(MSIP + 4, 4), 1);
    assert_true(bench_output(SOFTWARE_1));
    assert_false(bench_output(SOFTWARE_0));
    bench_write(MSIP + 4, 4, 2);
    assert_false(bench_output(SOFTWARE_1));
    bench_write(MSIP + 8, 4, 1);
    assert_int_equal(bench_read(MSIP + 8, 4), 0);
}

static void reset_drops_the_lines_and_restarts_time(void **state)
{
    (void)state;
    bench_write(MSIP, 4, 1);
    bench_write(MTIMECMP, 8, 0);
    bench_advance(US);
    bench_reset();
    assert_false(bench_output(SOFTWARE_0));
    assert_false(bench_output(TIMER_0));
    assert_int_equal(bench_read(MTIME, 8), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(mtime_counts_whole_ticks_of_the_initiators_time, start),
        cmocka_unit_test_setup(each_timer_rises_at_its_exact_picosecond, start),
        cmocka_unit_test_setup(a_timer_can_move_later_or_be_far_off, start),
        cmocka_unit_test_setup(halves_are_read_and_written_apart, start),
        cmocka_unit_test_setup(the_timer_falls_when_mtime_wraps, start),
        cmocka_unit_test_setup(msip_has_one_bit_for_each_hart_that_exists, start),
        cmocka_unit_test_setup(reset_drops_the_lines_and_restarts_time, start),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
