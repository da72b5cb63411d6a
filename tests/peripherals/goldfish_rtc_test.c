/* The goldfish RTC through its socket, used in the order that Linux's driver uses it. */
#include "bench.h"

#include <time.h>

enum {
    TIME = 0x00,
    ALARM = 0x08,
    IRQ_ENABLED = 0x10,
    CLEAR_ALARM = 0x14,
    ALARM_STATUS = 0x18,
    CLEAR_INTERRUPT = 0x1c,
};

#define SECOND_NS UINT64_C(1000000000)

static uint64_t read_pair(uint64_t offset)
{
    uint64_t low = bench_read(offset, 4);
    return bench_read(offset + 4, 4) << 32 | low;
}

static void write_pair(uint64_t offset, uint64_t value)
{
    bench_write(offset + 4, 4, value >> 32);
    bench_write(offset, 4, value);
}

static void the_date_is_fixed_unless_the_hosts_is_asked_for(void **state)
{
    (void)state;
    bench_start("goldfish_rtc", NULL);
    bench_advance(5 * US);
    /* 2025 begins 55 years, with 14 leap days, after 1970. */
    assert_int_equal(read_pair(TIME), (55 * 365 + 14) * 86400 * SECOND_NS + 5000);

    time_t before = time(NULL);
    bench_start("goldfish_rtc", SETTINGS({ "host_time", true }));
    assert_in_range(read_pair(TIME) / SECOND_NS, before, time(NULL));
}

static void the_high_half_is_latched_with_the_low(void **state)
{
    (void)state;
    bench_start("goldfish_rtc", NULL);
    write_pair(TIME, 0x5ffffffff);
    assert_int_equal(bench_read(TIME, 4), 0xffffffff);
    bench_advance(10 * NS);
    assert_int_equal(bench_read(TIME + 4, 4), 5);
    bench_reset();
    assert_int_equal(read_pair(TIME), 0x600000009);
}

static void the_alarm_rings_on_time_until_cleared(void **state)
{
    (void)state;
    bench_start("goldfish_rtc", SETTINGS({ "start", 100 }));
    write_pair(ALARM, 102 * SECOND_NS);
    bench_write(IRQ_ENABLED, 4, 1);
    assert_int_equal(read_pair(ALARM), 102 * SECOND_NS);
    bench_advance(2000 * MS - 1);
    assert_int_equal(bench_read(ALARM_STATUS, 4), 1);
    assert_false(bench_output(0));
    bench_advance(1);
    assert_true(bench_output(0));
    assert_int_equal(bench_read(ALARM_STATUS, 4), 0);
    bench_write(CLEAR_INTERRUPT, 4, 1);
    assert_false(bench_output(0));
}

static void a_past_alarm_rings_at_once_and_a_cancelled_one_never(void **state)
{
    (void)state;
    bench_start("goldfish_rtc", SETTINGS({ "start", 100 }));
    write_pair(ALARM, 99 * SECOND_NS);
    assert_false(bench_output(0));
    bench_write(IRQ_ENABLED, 4, 1);
    assert_true(bench_output(0));
    bench_write(CLEAR_INTERRUPT, 4, 1);

    write_pair(ALARM, 101 * SECOND_NS);
    bench_write(CLEAR_ALARM, 4, 1);
    bench_advance(2000 * MS);
    assert_false(bench_output(0));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_date_is_fixed_unless_the_hosts_is_asked_for),
        cmocka_unit_test(the_high_half_is_latched_with_the_low),
        cmocka_unit_test(the_alarm_rings_on_time_until_cleared),
        cmocka_unit_test(a_past_alarm_rings_at_once_and_a_cancelled_one_never),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
