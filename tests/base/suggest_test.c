/* Suggestions for misspelt names. */
#include "base/bits.h"
#include "base/suggest.h"
#include "scratch.h"

static void expect(const char *wrong, const char *text)
{
    static const char *const names[] = { "irq", "size", "latency", "line", "write_policy" };
    struct suggestion suggestion = { .wrong = wrong };
    assert_string_equal(suggest_among(&suggestion, names, COUNT_OF(names)), text);
}

static void a_near_name_is_suggested(void **state)
{
    (void)state;
    expect("irg", "; did you mean 'irq'?");
    expect("szie", "; did you mean 'size'?");
    expect("LATENCY", "; did you mean 'latency'?");
    expect("policy", "; did you mean 'write_policy'?");
    expect("lize", "; did you mean 'size'?"); /* as near as 'line', and offered first */
}

static void otherwise_all_are_listed(void **state)
{
    (void)state;
    expect("colour", "; choose from irq, size, latency, line, write_policy");
    expect("sink", "; choose from irq, size, latency, line, write_policy");
    expect("", "; choose from irq, size, latency, line, write_policy");
    assert_string_equal(suggestion_text(&(struct suggestion){ .wrong = "x" }), "");
}

static void long_names_and_lists_are_cut(void **state)
{
    (void)state;
    char wrong[500] = { 0 };
    memset(wrong, 'x', sizeof wrong - 1);
    struct suggestion suggestion = { .wrong = wrong };
    for (int i = 0; i < 1000; i++)
        suggestion_offer(&suggestion, "component");
    assert_contains(suggestion_text(&suggestion), "component, ...");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_near_name_is_suggested),
        cmocka_unit_test(otherwise_all_are_listed),
        cmocka_unit_test(long_names_and_lists_are_cut),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
