/* The finisher through its socket. */
#include "bench.h"

static void expect_stop(unsigned size, uint32_t value, enum bus_stop_reason reason, int exit_code)
{
    struct bus_stop stop;
    bench_write(0, size, value);
    assert_true(bench_stopped(&stop));
    assert_int_equal(stop.reason, reason);
    assert_int_equal(stop.exit_code, exit_code);
}

static void each_status_ends_the_run_in_its_way(void **state)
{
    (void)state;
    bench_start("finisher", NULL);
    expect_stop(4, 0x5555, BUS_STOP_EXIT, 0);
    expect_stop(4, 42 << 16 | 0x3333, BUS_STOP_EXIT, 42);
    expect_stop(4, 0x7777, BUS_STOP_REBOOT, 0);
    expect_stop(2, 0x5555, BUS_STOP_EXIT, 0);
}

static void other_writes_do_nothing(void **state)
{
    (void)state;
    struct bus_stop stop;
    bench_start("finisher", NULL);
    bench_write(0, 4, 0x55550000);
    bench_write(4, 4, 0x5555);
    assert_false(bench_stopped(&stop));
    assert_int_equal(bench_read(0, 4), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_status_ends_the_run_in_its_way),
        cmocka_unit_test(other_writes_do_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
