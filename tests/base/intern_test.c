/* Interning. */
#include "test.h"

#include "base/intern.h"

static void equal_values_keep_their_number_and_place_as_the_table_grows(void **state)
{
    (void)state;
    enum { COUNT = 4096 };
    struct intern_table table;
    assert_true(intern_init(&table, 3 * sizeof(uint64_t), COUNT));
    const void *first = NULL;
    for (int round = 0; round < 2; round++) {
        uint64_t seed = 1;
        for (uint32_t i = 0; i < COUNT; i++) {
            const uint64_t value[3] = { 7, 7, random_next(&seed) };
            uint32_t found;
            assert_int_equal(intern_find(&table, value, &found), round == 1);
            assert_int_equal(intern(&table, value), i);
            assert_memory_equal(intern_value(&table, i), value, sizeof value);
            first = first ? first : intern_value(&table, 0);
        }
    }
    assert_ptr_equal(intern_value(&table, 0), first);
    intern_free(&table);
}

static void a_cleared_table_numbers_from_zero_again(void **state)
{
    (void)state;
    struct intern_table table;
    assert_true(intern_init(&table, sizeof(uint32_t), 1024));
    for (uint32_t i = 0; i < 1000; i++)
        intern(&table, &i);
    intern_clear(&table);
    for (uint32_t i = 0; i < 1000; i++)
        assert_int_equal(intern(&table, &(uint32_t){ 999 - i }), i);
    intern_free(&table);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equal_values_keep_their_number_and_place_as_the_table_grows),
        cmocka_unit_test(a_cleared_table_numbers_from_zero_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
