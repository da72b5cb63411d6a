/* The virtio transport and its queues, by way of the entropy source. */
#include "virtio_driver.h"

#define ENTROPY SETTINGS(DMA, { "seed", 1234567 }, { "latency", 10 * US }, { "bandwidth", 1000000 })

/* The first outputs of SplitMix64 for that seed. */
static const uint64_t words[] = { 6457827717110365317u, 3203168211198807973u,
                                  9817491932198370423u };

static void start(void)
{
    bench_start("virtio_entropy", ENTROPY);
    driver_start(1, 0);
}

static void it_identifies_itself_and_refuses_features_that_it_lacks(void **state)
{
    (void)state;
    start();
    assert_int_equal(bench_read(0, 8), 0x274726976);
    assert_int_equal(bench_read(DEVICE_ID, 4), 4);
    assert_int_equal(bench_read(STATUS, 4), FOUND | FEATURES_OK | DRIVER_OK);
    bench_write(FEATURES_SEL, 4, 1);
    assert_int_equal(bench_read(FEATURES, 4), 1);
    bench_write(QUEUE_SEL, 4, 1);
    assert_int_equal(bench_read(QUEUE_SIZE_MAX, 4), 0);
    driver_start(1, 1 << 3);
    bench_write(STATUS, 4, FOUND | FEATURES_OK);
    assert_int_equal(bench_read(STATUS, 4), FOUND);
}

static void a_request_takes_its_latency_and_the_time_of_its_bytes(void **state)
{
    (void)state;
    start();
    driver_submit(0, { BUFFERS, 5, WRITE | NEXT, 1 }, { 0, 0, WRITE | NEXT, 2 },
                  { BUFFERS + 5, 11, WRITE });
    bench_advance((10 + 16) * US - 1);
    assert_false(bench_output(0));
    assert_int_equal(ring_of(0)->used_index, 0);
    bench_advance(1);
    assert_true(bench_output(0));
    assert_int_equal(driver_last_written(0), 16);
    assert_memory_equal(bench_memory() + BUFFERS, words, 16);
    bench_write(ACKNOWLEDGE, 4, bench_read(INTERRUPTS, 4));
    assert_false(bench_output(0));
}

static void indices_wrap_and_interrupts_can_be_declined(void **state)
{
    (void)state;
    start();
    ring_of(0)->available_flags = 1;
    ring_of(0)->descriptors[0] = (struct descriptor){ BUFFERS, 1, WRITE };
    for (unsigned done = 0; done < 65536 + RING_SIZE; done += RING_SIZE) {
        ring_of(0)->available_index += RING_SIZE - 1;
        driver_offer(0, 0);
        bench_advance(MS);
    }
    assert_int_equal(ring_of(0)->used_index, RING_SIZE);
    assert_false(bench_output(0));
}

static void expect_failure_until_reset(void)
{
    bench_advance(MS);
    assert_true(bench_read(STATUS, 4) & NEEDS_RESET);
    assert_int_equal(bench_read(INTERRUPTS, 4), 2);
    driver_submit(0, { BUFFERS, 8, WRITE });
    bench_advance(MS);
    assert_int_equal(ring_of(0)->used_index, 0);
    driver_start(1, 0);
    driver_submit(0, { BUFFERS, 8, WRITE });
    bench_advance(MS);
    assert_int_equal(driver_last_written(0), 8);
    driver_start(1, 0);
}

static void bad_descriptors_fail_the_device_until_it_is_reset(void **state)
{
    enum { TABLE = 0x2000 };
    const struct descriptor table[] = { { BUFFERS, 8, WRITE },
                                        { TABLE, 16, INDIRECT },
                                        { BUFFERS, 0, WRITE | NEXT, 0 } };
    const struct descriptor chains[][2] = {
        { { BUFFERS, 8, WRITE | NEXT, 1 }, { BUFFERS, 8, WRITE | NEXT, 0 } },
        { { BUFFERS, 8, WRITE | NEXT, RING_SIZE } },
        { { BENCH_MEMORY_SIZE - 4, 8, WRITE } },
        { { UINT64_MAX - 3, 8, WRITE } },
        { { BUFFERS, UINT32_MAX, WRITE | NEXT, 1 }, { BUFFERS, 2, WRITE } },
        { { BUFFERS, 8, WRITE | NEXT, 1 }, { BUFFERS, 8 } },
        { { TABLE, 0, INDIRECT } },
        { { TABLE, 17, INDIRECT } },
        { { TABLE, 16, INDIRECT | NEXT, 1 }, { BUFFERS, 8, WRITE } },
        { { TABLE + 16, 16, INDIRECT } },
        { { TABLE + 32, 16, INDIRECT } },
        { { BENCH_MEMORY_SIZE, 16, INDIRECT } },
    };
    (void)state;
    start();
    memcpy(bench_memory() + TABLE, table, sizeof table);
    for (size_t i = 0; i < sizeof chains / sizeof chains[0]; i++) {
        driver_submit(0, chains[i][0], chains[i][1]);
        expect_failure_until_reset();
    }
    driver_submit(0, { TABLE, 16, INDIRECT });
    bench_advance(MS);
    assert_int_equal(driver_last_written(0), 8);
}

static void bad_rings_fail_it_too(void **state)
{
    const uint32_t changes[][2] = { { QUEUE_SIZE, 0 },       { QUEUE_SIZE, 3 },
                                    { QUEUE_SIZE, 1 << 16 }, { QUEUE_DESC + 4, 1 },
                                    { QUEUE_DRIVER + 4, 1 }, { QUEUE_DEVICE + 4, 1 } };
    (void)state;
    start();
    driver_offer(0, RING_SIZE);
    expect_failure_until_reset();
    ring_of(0)->available_index = RING_SIZE;
    driver_submit(0, { BUFFERS, 8, WRITE });
    expect_failure_until_reset();
    for (size_t i = 0; i < sizeof changes / sizeof changes[0]; i++) {
        bench_write(QUEUE_READY, 4, 0);
        bench_write(changes[i][0], 4, changes[i][1]);
        bench_write(QUEUE_READY, 4, 1);
        driver_submit(0, { BUFFERS, 8, WRITE });
        expect_failure_until_reset();
    }
}

static void a_reboot_drops_the_request_in_flight(void **state)
{
    (void)state;
    start();
    driver_submit(0, { BUFFERS, 8, WRITE });
    bench_advance(US);
    bench_reset();
    bench_advance(MS);
    assert_int_equal(bench_read(STATUS, 4) | bench_read(QUEUE_READY, 4), 0);
    assert_int_equal(ring_of(0)->used_index, 0);
}

static void a_checkpoint_keeps_the_request_in_flight_and_the_generator(void **state)
{
    (void)state;
    start();
    driver_submit(0, { BUFFERS, 16, WRITE });
    bench_advance(20 * US);
    driver_migrate("virtio_entropy", ENTROPY);
    bench_advance(6 * US - 1);
    assert_int_equal(ring_of(0)->used_index, 0);
    bench_advance(1);
    assert_int_equal(driver_last_written(0), 16);
    driver_submit(0, { BUFFERS, 8, WRITE });
    bench_advance(MS);
    assert_memory_equal(bench_memory() + BUFFERS, &words[2], 8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_identifies_itself_and_refuses_features_that_it_lacks),
        cmocka_unit_test(a_request_takes_its_latency_and_the_time_of_its_bytes),
        cmocka_unit_test(indices_wrap_and_interrupts_can_be_declined),
        cmocka_unit_test(bad_descriptors_fail_the_device_until_it_is_reset),
        cmocka_unit_test(bad_rings_fail_it_too),
        cmocka_unit_test(a_reboot_drops_the_request_in_flight),
        cmocka_unit_test(a_checkpoint_keeps_the_request_in_flight_and_the_generator),
    };
    int failed = cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
    bench_close();
    return failed;
}
