/* Rows of counters by key. */
#include "base/tally.h"
#include "test.h"

static void counts_survive_growth_and_sort_by_key(void **state)
{
    (void)state;
    enum { KEYS = 5000 };
    static uint64_t expected[KEYS];
    struct tally tally = { .width = 2 };
    uint64_t seed = 1;
    for (int i = 0; i < 4 * KEYS; i++) {
        uint64_t key = random_below(&seed, KEYS);
        expected[key]++;
        tally_row(&tally, key << 40)[1]++;
    }
    tally_sort(&tally);
    const struct tally_entry *entry = tally.entries;
    for (uint64_t key = 0; key < KEYS; key++) {
        if (!expected[key])
            continue;
        assert_int_equal(entry->key, key << 40);
        assert_int_equal(entry->counters[0], 0);
        assert_int_equal(entry++->counters[1], expected[key]);
    }
    assert_int_equal(entry - tally.entries, tally.count);
    tally_release(&tally);
}

int main(void)
{
    const struct CMUnitTest tests[] = { cmocka_unit_test(counts_survive_growth_and_sort_by_key) };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
