/* Quantities as people type them. */
#include "base/bits.h"
#include "base/units.h"
#include "scratch.h"

static void every_spelling_gives_the_exact_value(void **state)
{
    (void)state;
    static const struct {
        enum quantity quantity;
        const char *text;
        uint64_t value;
    } cases[] = {
        { QUANTITY_SIZE, "64M", 64 << 20 },
        { QUANTITY_SIZE, "64 MiB", 64 << 20 },
        { QUANTITY_SIZE, "64mb", 64 << 20 },
        { QUANTITY_SIZE, " 0x4000000 ", 64 << 20 },
        { QUANTITY_SIZE, "0x400_0000", 64 << 20 },
        { QUANTITY_SIZE, "1.5G", 3u << 29 },
        { QUANTITY_SIZE, ".5K", 512 },
        { QUANTITY_SIZE, "010", 10 },
        { QUANTITY_SIZE, "0xffffffffffffffff", UINT64_MAX },
        { QUANTITY_TIME, "10 \xc2\xb5s", 10000000 },
        { QUANTITY_TIME, "10\xb5s", 10000000 },
        { QUANTITY_TIME, "10\u202f\u03bcs", 10000000 },
        { QUANTITY_TIME, "10\xa0\xe6s", 10000000 },
        { QUANTITY_TIME, "1.5 hours", 5400000000000000 },
        { QUANTITY_TIME, "0.001ns", 1 },
        { QUANTITY_TIME, "1e-3 s", 1000000000 },
        { QUANTITY_TIME, "2min", 120000000000000 },
        { QUANTITY_TIME, "0", 0 },
        { QUANTITY_FREQUENCY, "1.5GHz", 1500000000 },
        { QUANTITY_FREQUENCY, "100mhz", 100000000 },
        { QUANTITY_FREQUENCY, "32.768 kHz", 32768 },
        { QUANTITY_COUNT, "1e9", 1000000000 },
        { QUANTITY_COUNT, "1_000", 1000 },
        { QUANTITY_COUNT, "2M", 2000000 },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct tactus_error error;
        uint64_t value;
        if (!quantity_parse(cases[i].quantity, cases[i].text, &value, &error))
            fail_msg("%s", error.message);
        assert_int_equal(value, cases[i].value);
    }
}

static void each_mistake_is_named(void **state)
{
    (void)state;
    static const struct {
        enum quantity quantity;
        const char *text, *message;
    } cases[] = {
        { QUANTITY_SIZE, "", "is not a size" },
        { QUANTITY_SIZE, "-1M", "is not a size" },
        { QUANTITY_SIZE, "0x", "is not a size" },
        { QUANTITY_SIZE, "40ns", "is a time, but a size is needed" },
        { QUANTITY_SIZE, "64 Mbit", "unknown unit 'Mbit'" },
        { QUANTITY_SIZE, "0.3K", "not a whole number of bytes" },
        { QUANTITY_SIZE, "16777216T", "too large" }, /* 2^24 * 2^40 */
        { QUANTITY_SIZE, "1e999999999999", "too large" },
        { QUANTITY_SIZE, "1000000000000000000000000000000000000000000", "too many digits" },
        { QUANTITY_TIME, "250", "needs a unit" },
        { QUANTITY_TIME, "5m", "'ms' or 'min'" },
        { QUANTITY_TIME, "1GHz", "is a frequency" },
        { QUANTITY_FREQUENCY, "1,5GHz", "ambiguous" },
        { QUANTITY_FREQUENCY, "32 768 Hz", "is more than one number" },
        { QUANTITY_SIZE, "1.048.576", "is more than one number" },
        { QUANTITY_COUNT, "1.5", "not a whole number" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct tactus_error error;
        uint64_t value;
        assert_false(quantity_parse(cases[i].quantity, cases[i].text, &value, &error));
        assert_contains(error.message, cases[i].message);
    }
}

static void printed_values_read_back(void **state)
{
    (void)state;
    assert_string_equal(quantity_format(QUANTITY_SIZE, 256 << 20).text, "256MiB");
    assert_string_equal(quantity_format(QUANTITY_SIZE, 1025).text, "1025B");
    assert_string_equal(quantity_format(QUANTITY_FREQUENCY, 1500000000).text, "1.5GHz");
    uint64_t seed = 1;
    for (int i = 0; i < 10000; i++) {
        enum quantity quantity = (enum quantity)(i % 4);
        uint64_t value = random_below(&seed, 100000), back;
        for (uint64_t steps = random_below(&seed, 12); steps > 0; steps--)
            value *= quantity == QUANTITY_SIZE ? 16 : 10;
        struct tactus_error error;
        assert_true(quantity_parse(quantity, quantity_format(quantity, value).text, &back, &error));
        assert_int_equal(back, value);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_spelling_gives_the_exact_value),
        cmocka_unit_test(each_mistake_is_named),
        cmocka_unit_test(printed_values_read_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
