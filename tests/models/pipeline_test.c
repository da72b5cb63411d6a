/* Each rule of issue in a small case. A step is { cycle, class, destination, sources... }. */
#include "steps.h"
#include "test.h"

static void a_result_is_usable_in_the_stage_after_the_one_that_yields_it(void **state)
{
    (void)state;
    struct core_table core = core_with("classes = { load = { result = 'memory' },"
                                       "  mul = { result = 'writeback' },"
                                       "  store = { operands = { 'execute', 'memory' } },"
                                       "  csr = { operands = 'decode' } }");
    RUN(core, { 1, CLASS_ALU, 1 }, { 2, CLASS_ALU, 2, 1 });
    struct outcome use = RUN(core, { 1, CLASS_LOAD, 1 }, { 1 + 2, CLASS_ALU, 2, 0, 1 });
    assert_int_equal(use.events[EVENT_CYCLES_ISSUE], 2);
    assert_int_equal(use.events[EVENT_CYCLES_DATA_HAZARD], 1);
    RUN(core, { 1, CLASS_MUL, 1 }, { 2, CLASS_MUL, 2 }, { 2 + 3, CLASS_ALU, 3, 1, 2 });

    /* Data that is needed a stage late hides a load, and an early operand shows an ALU. */
    RUN(core, { 1, CLASS_LOAD, 1 }, { 2, CLASS_STORE, 0, 2, 1 });
    RUN(core, { 1, CLASS_LOAD, 1 }, { 1 + 2, CLASS_STORE, 0, 1, 2 });
    RUN(core, { 1, CLASS_ALU, 1 }, { 1 + 2, CLASS_CSR, 2, 1 });
    RUN(core, { 1, CLASS_LOAD, 1 }, { 1 + 3, CLASS_CSR, 2, 1 });
}

static void without_forwarding_a_result_is_read_as_it_is_written_back(void **state)
{
    (void)state;
    struct core_table core =
        core_with("forwarding = false, classes = { load = { result = 'memory' },"
                  "  store = { operands = { 'execute', 'memory' } } }");
    RUN(core, { 1, CLASS_ALU, 1 }, { 1 + 3, CLASS_LOAD, 2, 1 }, { 4 + 3, CLASS_STORE, 0, 3, 2 });
}

static void the_interlock_chooses_which_registers_wait(void **state)
{
    (void)state;
#define LOADS "', classes = { load = { result = 'memory' } }"
    struct core_table sources = core_with("interlock = 'sources" LOADS);
    struct core_table destination = core_with("interlock = 'destination" LOADS);
    struct core_table fields = core_with("interlock = 'fields" LOADS);
    RUN(sources, { 1, CLASS_LOAD, 1 }, { 2, CLASS_ALU, 1 });
    RUN(destination, { 1, CLASS_LOAD, 1 }, { 3, CLASS_ALU, 1 });
    RUN(destination, { 1, CLASS_LOAD, 1 }, { 2, CLASS_ALU, 2, .field = 1 });
    RUN(fields, { 1, CLASS_LOAD, 1 }, { 3, CLASS_ALU, 2, .field = 1 });
    RUN(fields, { 1, CLASS_LOAD, NO_REGISTER }, { 2, CLASS_ALU, 2, NO_REGISTER });
}

static void a_locking_latency_delays_only_users_and_a_blocking_one_everything(void **state)
{
    (void)state;
    struct core_table core = core_with(
        "classes = { float_add = { latency = 4 }, mul = { cost = 5, result = 'memory' } }");
    RUN(core, { 1, CLASS_FLOAT_ADD, 33 }, { 2, CLASS_FLOAT_ADD, 34 }, { 2 + 4, CLASS_ALU, 1, 34 });
    struct outcome blocked = RUN(core, { 1, CLASS_MUL, 1 }, { 1 + 5, CLASS_ALU, 2 });
    assert_int_equal(blocked.events[EVENT_CYCLES_UNIT_BUSY], 4);
    RUN(core, { 1, CLASS_MUL, 1 }, { 1 + 5 + 1, CLASS_ALU, 2, 1 });
}

static void a_unit_that_is_not_pipelined_holds_up_only_its_own_classes(void **state)
{
    (void)state;
    struct core_table one = core_with("classes = { div = { unit = 'divider', cycles = 34 } }");
    RUN(one, { 1, CLASS_DIV, 1 }, { 2, CLASS_ALU, 2 }, { 1 + 34, CLASS_FLOAT_DIV, 33 },
        { 35 + 34, CLASS_ALU, 3, 33 });
    struct core_table two =
        core_with("units = { divider = 2 }, classes = { div = { unit = 'divider', cycles = 10 } }");
    RUN(two, { 1, CLASS_DIV, 1 }, { 2, CLASS_DIV, 2 }, { 11, CLASS_DIV, 3 }, { 12, CLASS_DIV, 4 });
}

static void a_class_can_keep_its_distance_from_others_unless_it_joins_a_group(void **state)
{
    (void)state;
#define DISTANCE "classes = { mul = { not_after = { 'load', 'store' } } }"
    RUN(core_with(DISTANCE), { 1, CLASS_STORE }, { 3, CLASS_MUL, 1 }, { 4, CLASS_LOAD, 2 },
        { 5, CLASS_ALU, 3 }, { 6, CLASS_MUL, 4 });
    struct core_table pairs = core_with("width = 2, " DISTANCE);
    RUN(pairs, { 1, CLASS_STORE }, { 1, CLASS_ALU, 1 }, { 3, CLASS_MUL, 2 });
    RUN(pairs, { 1, CLASS_STORE }, { 1, CLASS_ALU, 1 }, { 2, CLASS_ALU, 2 }, { 2, CLASS_MUL, 3 });
}

static void a_group_is_limited_by_the_width_and_by_its_units(void **state)
{
    (void)state;
    RUN(core_with("width = 3"), { 1, CLASS_ALU, 1 }, { 1, CLASS_ALU, 2 }, { 1, CLASS_ALU, 3 },
        { 2, CLASS_ALU, 4 });
    struct core_table core = core_shipped("inorder4wide");
    RUN(core, { 1, CLASS_ALU, 1 }, { 1, CLASS_ALU, 2 }, { 2, CLASS_ALU, 3 });
    RUN(core, { 1, CLASS_LOAD, 1 }, { 2, CLASS_STORE });
    RUN(core, { 1, CLASS_FLOAT_LOAD, 33 }, { 1, CLASS_FLOAT_MUL, 34 }, { 1, CLASS_FLOAT_ADD, 35 },
        { 1, CLASS_ALU, 1 }, { 2, CLASS_ALU, 2 });
}

static void a_class_can_break_the_group_before_and_after_it(void **state)
{
    (void)state;
    struct core_table core = core_with("width = 4, classes = { mul = { break_before = true },"
                                       "  load = { break_after = true } }");
    RUN(core, { 1, CLASS_ALU, 1 }, { 2, CLASS_MUL, 2 }, { 2, CLASS_LOAD, 3 }, { 3, CLASS_ALU, 4 });
}

static void a_group_blocks_for_the_longest_of_its_costs(void **state)
{
    (void)state;
    struct core_table core =
        core_with("width = 3, classes = { mul = { cost = 6 }, load = { cost = 3 } }");
    RUN(core, { 1, CLASS_MUL, 1 }, { 1, CLASS_LOAD, 2 }, { 1, CLASS_ALU, 3 }, { 7, CLASS_ALU, 4 });
}

static void nothing_is_bypassed_within_a_group_unless_the_table_says_so(void **state)
{
    (void)state;
#define LATE_DATA "width = 4, classes = { store = { operands = { 'execute', 'memory' } } }"
    RUN(core_with(LATE_DATA), { 1, CLASS_ALU, 1 }, { 2, CLASS_STORE, 0, 2, 1 });
    struct core_table core = core_with("group_bypass = true, " LATE_DATA);
    RUN(core, { 1, CLASS_ALU, 1 }, { 1, CLASS_STORE, 0, 2, 1 }, { 2, CLASS_ALU, 3, 1 });

    /* The dependence starts a whole new group, even for a core that does not regroup. */
    RUN(core_with("width = 2, regroup = false"), { 1, CLASS_ALU, 1 }, { 2, CLASS_ALU, 2, 1 },
        { 2, CLASS_ALU, 3 });
}

static void a_stalled_instruction_leads_a_new_group_only_with_regrouping(void **state)
{
    (void)state;
#define SLOW_MUL                                                                                   \
    "width = 3, classes = { mul = { latency = 4, break_after = true },"                            \
    " load = { unit = 'memory' } }"
    RUN(core_with(SLOW_MUL), { 1, CLASS_MUL, 1 }, { 2, CLASS_LOAD, 2 }, { 5, CLASS_ALU, 3, 1 },
        { 5, CLASS_LOAD, 4 }, { 5, CLASS_ALU, 5 });
    struct core_table core = core_with("regroup = false, " SLOW_MUL);
    RUN(core, { 1, CLASS_MUL, 1 }, { 2, CLASS_LOAD, 2 }, { 5, CLASS_ALU, 3, 1 },
        { 5, CLASS_ALU, 4 }, { 6, CLASS_ALU, 5 });
    RUN(core, { 1, CLASS_MUL, 1 }, { 2, CLASS_LOAD, 2 }, { 5, CLASS_ALU, 3, 1 },
        { 6, CLASS_LOAD, 4 });
}

static void one_instruction_of_a_group_can_be_steered_to_another_unit(void **state)
{
    (void)state;
    struct core_table core = core_shipped("inorder4wide");
    RUN(core, { 1, CLASS_FLOAT_LOAD, 33 }, { 1, CLASS_FLOAT_LOAD, 34 },
        { 2, CLASS_FLOAT_LOAD, 35 });
    RUN(core, { 1, CLASS_FLOAT_LOAD, 33 }, { 1, CLASS_FLOAT_LOAD, 34 }, { 1, CLASS_ALU, 1 },
        { 2, CLASS_ALU, 2 });
    RUN(core, { 1, CLASS_LOAD, 3 }, { 1, CLASS_ALU, 1 }, { 1, CLASS_ALU, 2 },
        { 2, CLASS_FLOAT_LOAD, 33 });

    /* The shift goes to the memory unit only when it is not first, and then keeps the load out. */
    core = core_with("width = 4, classes = { load = { unit = 'memory' },"
                     "  shift = { unit = 'float', steer = { to = 'memory', when = 'grouped' } } }");
    RUN(core, { 1, CLASS_SHIFT, 1 }, { 1, CLASS_LOAD, 2 });
    RUN(core, { 1, CLASS_ALU, 3 }, { 1, CLASS_SHIFT, 1 }, { 2, CLASS_LOAD, 2 });
}

static void a_full_store_buffer_takes_stores_as_fast_as_it_drains(void **state)
{
    (void)state;
    /* Stores leave in cycles 4, 7, 10 and 13, and each frees a place as it does. */
    struct outcome outcome =
        RUN(core_with("store_buffer = { depth = 2, drain = 3 }"), { 1, CLASS_STORE },
            { 2, CLASS_STORE }, { 4, CLASS_STORE }, { 7, CLASS_STORE }, { 8, CLASS_LOAD, 1 },
            { 10, CLASS_FLOAT_STORE });
    assert_int_equal(outcome.events[EVENT_CYCLES_STORE_BUFFER], 1 + 2 + 1);
}

static void a_flush_waits_for_what_is_in_flight_and_leaves_nothing(void **state)
{
    (void)state;
    struct core_table core = core_with("classes = { mul = { latency = 9 } }");
    struct outcome quick = RUN(core, { 1, CLASS_ALU, 1 }), slow = RUN(core, { 1, CLASS_MUL, 1 });
    assert_int_equal(pipeline_flush(&core, &quick.state, quick.events), 5 - 1);
    assert_int_equal(pipeline_flush(&core, &slow.state, slow.events), 9 - 1);
    assert_int_equal(slow.events[EVENT_CYCLES_MISPREDICT], 9 - 1);
    assert_memory_equal(&slow.state, &(struct pipeline_state){ 0 }, sizeof slow.state);
}

static void every_exit_of_a_branch_leaves_inorder5_empty(void **state)
{
    (void)state;
    for (unsigned way = 0; way < 4; way++) {
        struct outcome outcome =
            RUN(core_shipped("inorder5"), { 1, CLASS_LOAD, 1 }, { 2, CLASS_MUL, 2 },
                { 3, CLASS_BRANCH, 0, 1, .to = way & 1 ? 0x42 : 0, .wrong = way & 2 });
        assert_memory_equal(&outcome.state, &(struct pipeline_state){ 0 }, sizeof outcome.state);
    }
}

static unsigned stall(const struct core_table *core, uint64_t a, uint64_t b, unsigned width,
                      bool is_signed)
{
    struct pipeline_operands operands = { a, b, width, is_signed, 1 }, previous = { 0 };
    return pipeline_operand_stall(core, CLASS_DIV, &operands, &previous);
}

static void a_division_takes_as_long_as_its_operands_need(void **state)
{
    (void)state;
    struct core_table core = core_with("classes = { div = { extra = { per_divisor_zero = 1 } } }");
    assert_true(pipeline_depends_on_operands(&core, CLASS_DIV));
    assert_false(pipeline_depends_on_operands(&core, CLASS_MUL));
    assert_int_equal(stall(&core, 9, 3, 32, false), 30);
    assert_int_equal(stall(&core, 9, 3, 64, false), 62);
    assert_int_equal(stall(&core, 9, 0, 32, true), 32);
    assert_int_equal(stall(&core, 9, 0xfffffff0, 32, false), 0);
    assert_int_equal(stall(&core, 9, 0xfffffff0, 32, true), 28 - 1);

    core = core_with("classes = { div = { extra = { per_quotient_bit = 2 } } }");
    assert_int_equal(stall(&core, 255, 4, 32, false), 2 * 6);
    assert_int_equal(stall(&core, -UINT64_C(255), 4, 64, true), 2 * 6);
    assert_int_equal(stall(&core, BIT(63), UINT64_MAX, 64, true), 2 * 64);
    assert_int_equal(stall(&core, 3, 4, 32, false), 0);

    core = core_with("classes = { div = { extra = { negative_dividend = 5 } } }");
    assert_int_equal(stall(&core, 0x80000000, 3, 32, true), 5);
    assert_int_equal(stall(&core, 0x80000000, 3, 32, false), 0);
    assert_int_equal(stall(&core, 0x80000000, 3, 64, true), 0);

    core = core_with("classes = { div = { extra = { unless_repeated = 32 } } }");
    struct pipeline_operands operands = { 7, 3, 32, false, 1 }, previous = { 0 };
    assert_int_equal(pipeline_operand_stall(&core, CLASS_DIV, &operands, &previous), 32);
    assert_int_equal(pipeline_operand_stall(&core, CLASS_DIV, &operands, &previous), 0);
    operands.operation = 2;
    assert_int_equal(pipeline_operand_stall(&core, CLASS_DIV, &operands, &previous), 32);
    operands.width = 64;
    assert_int_equal(pipeline_operand_stall(&core, CLASS_DIV, &operands, &previous), 32);

    core = core_shipped("inorder5");
    assert_false(pipeline_depends_on_operands(&core, CLASS_DIV));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_result_is_usable_in_the_stage_after_the_one_that_yields_it),
        cmocka_unit_test(without_forwarding_a_result_is_read_as_it_is_written_back),
        cmocka_unit_test(the_interlock_chooses_which_registers_wait),
        cmocka_unit_test(a_locking_latency_delays_only_users_and_a_blocking_one_everything),
        cmocka_unit_test(a_unit_that_is_not_pipelined_holds_up_only_its_own_classes),
        cmocka_unit_test(a_class_can_keep_its_distance_from_others_unless_it_joins_a_group),
        cmocka_unit_test(a_group_is_limited_by_the_width_and_by_its_units),
        cmocka_unit_test(a_class_can_break_the_group_before_and_after_it),
        cmocka_unit_test(a_group_blocks_for_the_longest_of_its_costs),
        cmocka_unit_test(nothing_is_bypassed_within_a_group_unless_the_table_says_so),
        cmocka_unit_test(a_stalled_instruction_leads_a_new_group_only_with_regrouping),
        cmocka_unit_test(one_instruction_of_a_group_can_be_steered_to_another_unit),
        cmocka_unit_test(a_full_store_buffer_takes_stores_as_fast_as_it_drains),
        cmocka_unit_test(a_flush_waits_for_what_is_in_flight_and_leaves_nothing),
        cmocka_unit_test(every_exit_of_a_branch_leaves_inorder5_empty),
        cmocka_unit_test(a_division_takes_as_long_as_its_operands_need),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
