/* Each rule of fetch in a small case. A step is { cycle, class, destination, sources... }. */
#include "steps.h"
#include "test.h"

static void a_redirect_wastes_the_stages_before_the_one_that_makes_it(void **state)
{
    (void)state;
    struct core_table core =
        core_with("predictor = { kind = 'static', predicts = 'decode', resolves = 'memory' },"
                  "classes = { jump_register = { penalty = 7 } }");
    struct outcome outcome =
        RUN(core, { 1, CLASS_BRANCH }, { 2, CLASS_BRANCH, .to = 64 },
            { 3 + 1, CLASS_BRANCH, .wrong = true },
            { 5 + 3, CLASS_JUMP_REGISTER, .to = 128, .wrong = true }, { 9 + 7, CLASS_ALU });
    assert_int_equal(outcome.events[EVENT_CYCLES_FETCH], 1);
    assert_int_equal(outcome.events[EVENT_CYCLES_MISPREDICT], 3 + 7);
}

static void results_ripen_during_the_bubbles(void **state)
{
    (void)state;
    RUN(core_with("classes = { mul = { latency = 6 } }"), { 1, CLASS_MUL, 1 },
        { 2, CLASS_BRANCH, .wrong = true }, { 5, CLASS_ALU, 2 }, { 1 + 6, CLASS_ALU, 3, 1 });
}

static void a_group_ends_at_a_branch_only_if_fetch_is_redirected(void **state)
{
    (void)state;
    struct core_table core = core_shipped("inorder4wide");
    RUN(core, { 1, CLASS_BRANCH }, { 1, CLASS_ALU, 1 });
    RUN(core, { 1, CLASS_BRANCH, .to = 64 }, { 2, CLASS_ALU, 1 });
    RUN(core, { 1, CLASS_BRANCH, .wrong = true }, { 2 + 8, CLASS_ALU, 1 });
}

static void a_group_is_no_longer_than_a_word(void **state)
{
    (void)state;
    RUN(core_with("width = 4, fetch = { width = 8 }"), { 1, CLASS_ALU, .half = true },
        { 1, CLASS_ALU }, { 2, CLASS_ALU }, { 2, CLASS_ALU }, { 3, CLASS_ALU });
    RUN(core_with("fetch = { width = 2 }"), { 2, CLASS_ALU }, { 3, CLASS_ALU, .half = true },
        { 5, CLASS_ALU });
}

static void an_aligned_group_comes_from_one_word(void **state)
{
    (void)state;
    struct core_table core = core_with("width = 2, fetch = { width = 8, aligned = true }");
    RUN(core, { 1, CLASS_ALU, 1 }, { 2, CLASS_ALU, 2, 1 }, { 3, CLASS_ALU }, { 3, CLASS_ALU });
    RUN(core, { 1, CLASS_JUMP, .to = 0x14, .wrong = true }, { 4, CLASS_ALU }, { 5, CLASS_ALU });
}

static void straddling_costs_everywhere_or_only_at_a_target(void **state)
{
    (void)state;
    RUN(core_with("fetch = { straddling = 2 }"), { 1, CLASS_ALU, .half = true },
        { 2 + 2, CLASS_ALU }, { 5, CLASS_ALU, .half = true }, { 6, CLASS_ALU });
    struct core_table core = core_with("fetch = { straddling_target = 1 }");
    RUN(core, { 1, CLASS_ALU, .half = true }, { 2, CLASS_JUMP, .to = 0x42, .wrong = true },
        { 3 + 2 + 1, CLASS_ALU }, { 7, CLASS_JUMP, .to = 0x82, .wrong = true },
        { 8 + 2, CLASS_ALU, .half = true });
}

static void a_buffer_that_filled_during_a_stall_hides_a_straddling_target(void **state)
{
    (void)state;
    struct core_table core = core_shipped("hazard3");
    RUN(core, { 1, CLASS_LOAD, 1 }, { 2, CLASS_BRANCH, .to = 0x42 }, { 3 + 1, CLASS_ALU });
    RUN(core, { 1, CLASS_LOAD, 1 }, { 3, CLASS_BRANCH, 0, 1, .to = 0x42 }, { 4, CLASS_ALU });

    /* A lead survives 4 bytes and a wanted half word, but not 4 and a whole one, in 6 bytes. */
    RUN(core, { 1, CLASS_LOAD, 1 }, { 3, CLASS_ALU, 2, 1 },
        { 4, CLASS_BRANCH, .half = true, .to = 0x42 }, { 5, CLASS_ALU });
    RUN(core, { 1, CLASS_LOAD, 1 }, { 3, CLASS_ALU, 2, 1 }, { 4, CLASS_BRANCH, .to = 0x42 },
        { 5 + 1, CLASS_ALU });
}

static void a_jump_that_resolves_before_issue_redirects_while_it_waits(void **state)
{
    (void)state;
    struct core_table core = core_shipped("cv32e40p");
    RUN(core, { 1, CLASS_MUL_HIGH, 1 }, { 6, CLASS_JUMP, .to = 0x42, .wrong = true },
        { 7, CLASS_ALU });

    /* Not before its base is ready, and not behind an instruction that drains the pipeline. */
    RUN(core, { 1, CLASS_MUL_HIGH, 1 }, { 7, CLASS_JUMP_REGISTER, 0, 1, .to = 64, .wrong = true },
        { 8 + 1, CLASS_ALU });
    RUN(core, { 1, CLASS_CSR_STATUS, 1 }, { 5, CLASS_JUMP, .to = 64, .wrong = true },
        { 6 + 1, CLASS_ALU });
}

static void a_misprediction_costs_more_the_more_is_queued(void **state)
{
    (void)state;
    struct core_table core = core_shipped("biriscv");
    RUN(core, { 1, CLASS_ALU, 1 }, { 1, CLASS_BRANCH, .to = 64, .wrong = true },
        { 1 + 3, CLASS_ALU });
    RUN(core, { 1, CLASS_BRANCH, .to = 64, .wrong = true }, { 1 + 4, CLASS_ALU });
    RUN(core, { 1, CLASS_ALU, 1 },
        { 2, CLASS_BRANCH, 0, 1, .to = 64, .wrong = true, .view = VIEW_QUEUE_FULL },
        { 2 + 5, CLASS_ALU });
}

static void a_pair_that_waited_is_split_at_its_branch(void **state)
{
    (void)state;
    struct core_table core = core_shipped("biriscv");
    for (unsigned wrong = 0; wrong < 2; wrong++)
        RUN(core, { 1, CLASS_ALU, 2 }, { 1, CLASS_LOAD, 1 }, { 3, CLASS_ALU, 3, 1 },
            { 3, CLASS_BRANCH, .to = 64, .wrong = wrong, .view = VIEW_QUEUE_FULL | VIEW_GROUPED },
            { 3 + 1 + (wrong ? 3 : 1), CLASS_ALU });
}

static void the_predictor_is_told_where_in_the_stream_of_words_a_branch_is(void **state)
{
    (void)state;
    RUN(core_shipped("hazard3"), { 1, CLASS_JUMP, .to = 64, .wrong = true },
        { 3, CLASS_ALU, .half = true }, { 4, CLASS_BRANCH, .view = VIEW_FIRST_WORD });
    RUN(core_shipped("biriscv"), { 1, CLASS_BRANCH },
        { 2, CLASS_BRANCH, .view = VIEW_BEHIND_BRANCH | VIEW_QUEUE_FULL });
}

static void a_slow_bus_is_waited_for_once_for_each_word(void **state)
{
    (void)state;
    /* Words 0, none, 4, 8, and after the jump 0x40 and 0x44. */
    struct outcome outcome = RUN(core_with(""), { 11, CLASS_ALU, .half = true, .wait = 10 },
                                 { 12, CLASS_ALU, .half = true, .wait = 10 },
                                 { 23, CLASS_ALU, .half = true, .wait = 10 },
                                 { 34, CLASS_JUMP, .to = 0x42, .wrong = true, .wait = 10 },
                                 { 35 + 2 + 20, CLASS_ALU, .wait = 10 });
    assert_int_equal(outcome.events[EVENT_CYCLES_BUS], 5 * 10);
}

static void the_wrong_path_is_counted_in_words(void **state)
{
    (void)state;
    struct core_table core = core_with("fetch = { width = 8, wrong_path = 3 }");
    assert_int_equal(pipeline_wrong_path_bytes(&core), 3 * 8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_redirect_wastes_the_stages_before_the_one_that_makes_it),
        cmocka_unit_test(results_ripen_during_the_bubbles),
        cmocka_unit_test(a_group_ends_at_a_branch_only_if_fetch_is_redirected),
        cmocka_unit_test(a_group_is_no_longer_than_a_word),
        cmocka_unit_test(an_aligned_group_comes_from_one_word),
        cmocka_unit_test(straddling_costs_everywhere_or_only_at_a_target),
        cmocka_unit_test(a_buffer_that_filled_during_a_stall_hides_a_straddling_target),
        cmocka_unit_test(a_jump_that_resolves_before_issue_redirects_while_it_waits),
        cmocka_unit_test(a_misprediction_costs_more_the_more_is_queued),
        cmocka_unit_test(a_pair_that_waited_is_split_at_its_branch),
        cmocka_unit_test(the_predictor_is_told_where_in_the_stream_of_words_a_branch_is),
        cmocka_unit_test(a_slow_bus_is_waited_for_once_for_each_word),
        cmocka_unit_test(the_wrong_path_is_counted_in_words),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
