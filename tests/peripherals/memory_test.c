/* RAM and ROM through their sockets. */
#include "bench.h"
#include "peripherals/contents.h"
#include "scratch.h"

static void an_access_costs_the_latency_and_must_lie_inside(void **state)
{
    (void)state;
    bench_start("ram", SETTINGS({ "size", 64 }, { "latency", 40 * NS }));
    uint64_t value = 0x1122334455667788;
    struct bench_access access = { true, 56, &value, 8, .delay_ps = 5 * NS };
    assert_true(bench_transport(&access));
    assert_int_equal(access.delay_ps, 45 * NS);
    assert_int_equal(bench_read(63, 1), 0x11);
    assert_int_equal(bench_read(0, 8), 0);

    access.offset = 57;
    assert_false(bench_transport(&access));
    access.offset = UINT64_MAX - 3;
    assert_false(bench_transport(&access));
}

static void byte_enables_repeat_over_the_data(void **state)
{
    (void)state;
    bench_start("ram", SETTINGS({ "size", 64 }));
    const uint8_t enables[] = { 0xff, 0, 0 };
    char data[] = "abcdefgh";
    struct bench_access access = { true, 0, data, 8, .enables = enables, .enable_count = 3 };
    assert_true(bench_transport(&access));
    assert_int_equal(bench_debug(false, 0, data, 8), 8);
    assert_memory_equal(data, "a\0\0d\0\0g\0", 8);

    memset(data, '-', 8);
    access.write = false;
    assert_true(bench_transport(&access));
    assert_string_equal(data, "a--d--g-");
}

static void a_stream_returns_to_its_first_address(void **state)
{
    (void)state;
    bench_start("ram", SETTINGS({ "size", 64 }));
    char data[] = "abcdef";
    struct bench_access access = { true, 62, data, 6, .streaming_width = 2 };
    assert_true(bench_transport(&access));
    access.write = false;
    assert_true(bench_transport(&access));
    assert_string_equal(data, "efefef");
}

static uint64_t resident_bytes(void)
{
    unsigned long pages;
    FILE *file = fopen("/proc/self/statm", "r");
    assert_int_equal(fscanf(file, "%*u %lu", &pages), 1);
    fclose(file);
    return pages * (uint64_t)sysconf(_SC_PAGESIZE);
}

static void only_what_is_touched_is_committed(void **state)
{
    (void)state;
    uint64_t before = resident_bytes(), size = UINT64_C(8) << 30;
    bench_start("ram", SETTINGS({ "size", size }));
    for (uint64_t offset = 0; offset < size; offset += size / 64)
        bench_write(offset, 8, offset);
    /* 64 huge pages would be 128 MiB. */
    assert_true(resident_bytes() < before + (16 << 20));
}

static void only_a_debugger_writes_rom(void **state)
{
    (void)state;
    scratch_write_text("image", "boot");
    bench_start("rom", SETTINGS({ "size", 4 }, { "image", .text = "image" }));
    char data[] = "xyz";
    assert_false(bench_transport(&(struct bench_access){ true, 0, data, 1 }));
    assert_int_equal(bench_read(0, 1), 'b');
    assert_int_equal(bench_debug(true, 2, data, 3), 2);
    assert_int_equal(bench_read(3, 1), 'y');
}

static void an_image_must_exist_and_fit(void **state)
{
    (void)state;
    struct tactus_error error;
    scratch_write_text("large", "12345");
    assert_false(bench_open(
        make_device("rom", SETTINGS({ "size", 4 }, { "image", .text = "large" })), &error));
    assert_contains(error.message, "large does not fit in 4 bytes");
    assert_false(bench_open(
        make_device("rom", SETTINGS({ "size", 4 }, { "image", .text = "absent" })), &error));
    assert_contains(error.message, "absent: No such file");
}

static void an_image_may_come_through_a_pipe(void **state)
{
    (void)state;
    static const char *const images[] = { "J", ":010000004AB5\n:00000001FF\n" };
    for (size_t i = 0; i < sizeof images / sizeof *images; i++) {
        int ends[2];
        char path[32];
        uint8_t bytes[4] = { 0 };
        assert_int_equal(pipe(ends), 0);
        assert_int_equal(write(ends[1], images[i], strlen(images[i])), strlen(images[i]));
        close(ends[1]);
        snprintf(path, sizeof path, "/dev/fd/%d", ends[0]);
        assert_true(contents_load(path, NULL, bytes, sizeof bytes, &(struct tactus_error){ 0 }));
        assert_memory_equal(bytes, "J\0\0", sizeof bytes);
        close(ends[0]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_access_costs_the_latency_and_must_lie_inside),
        cmocka_unit_test(byte_enables_repeat_over_the_data),
        cmocka_unit_test(a_stream_returns_to_its_first_address),
        cmocka_unit_test(only_what_is_touched_is_committed),
        cmocka_unit_test(only_a_debugger_writes_rom),
        cmocka_unit_test(an_image_may_come_through_a_pipe),
        cmocka_unit_test(an_image_must_exist_and_fit),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
