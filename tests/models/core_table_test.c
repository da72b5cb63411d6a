/* What a description of a core may say, and how one that is wrong is refused. */
#include "base/bits.h"
#include "cores.h"
#include "test.h"

#include <stdio.h>
#include <string.h>

#define STAGES "stages = { 'fetch', 'decode', 'execute', 'memory' }"

static void expect_refusal(const char *source, const char *start)
{
    struct core_table core;
    struct tactus_error error;
    if (core_try(source, &core, &error))
        fail_msg("accepted: %s", source);
    if (strncmp(error.message, start, strlen(start)) != 0)
        fail_msg("\"%s\" should start with \"%s\"", error.message, start);
}

static void a_wrong_key_is_refused_with_its_line_and_the_way_out(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        { "widht = 2", "widht: there is no key 'widht'; did you mean 'width'?" },
        { "width = 5", "width: expected a whole number from 1 to 4, not 5" },
        { "width = 1.5", "width: expected a whole number from 1 to 4, not 1.5" },
        { "width = '2'", "width: expected a number, not a string" },
        { "regroup = 1", "regroup: expected true or false, not a number" },
        { "'alu'", "1: expected 'name = value'" },
        { "issue = 'fetch'", "issue: the first stage fetches" },
        { "classes = 3", "classes: expected a table, not a number" },
        { "classes = { laod = {} }",
          "classes.laod: there is no class 'laod'; did you mean 'load'?" },
        { "classes = { load = { result = 'memry' } }",
          "classes.load.result: there is no stage 'memry'; did you mean 'memory'?" },
        { "classes = { div = { unit = 'divder' } }",
          "classes.div.unit: there is no unit 'divder'; did you mean 'divider'?" },
        { "units = { a = 1 }, classes = { div = { unit = 'divider' } }",
          "classes.div.unit: there is no unit 'divider'; choose from a" },
        { "units = { a = 4, b = 4, c = 4, d = 4, e = 1 }", "units: there can be 16 units in all" },
        { "units = { 'alu' }", "units.1: expected 'name = value'" },
        { "classes = { load = { operands = 'memory', result = 'execute' } }",
          "classes.load.result: the result comes in 'execute', earlier than an operand in "
          "'memory'" },
        { "classes = { load = { result = 'decode' } }",
          "classes.load.result: the result comes in" },
        { "classes = { mul = { result = 'memory', latency = 3 } }", "classes.mul.result: give" },
        { "classes = { mul = { cycles = 3 } }", "classes.mul.cycles: this needs a 'unit'" },
        { "classes = { mul = { cost = 0 } }", "classes.mul.cost: expected a whole number from 1" },
        { "classes = { mul = { unit = 'float', cycles = 200, cost = 200 } }",
          "classes.mul.cycles: 'cycles' and 'cost' add up to a latency of 399" },
        { "classes = { mul = { extra = {} } }", "classes.mul.extra: only the time of 'div'" },
        { "classes = { mul = { resolves = 'decode' } }", "classes.mul.resolves: only branches" },
        { "classes = { mul = { not_after = { 'load', 'stor' } } }",
          "classes.mul.not_after.2: there is no class 'stor'; did you mean 'store'?" },
        { "classes = { mul = { not_after = 'load' } }", "classes.mul.not_after: expected a list" },
        { "classes = { mul = { steer = { to = 'float' } } }",
          "classes.mul.steer: the class has no" },
        { "classes = { mul = { unit = 'float', steer = { to = 'float' } } }",
          "classes.mul.steer: the class is steered to its own unit" },
        { "fetch = { width = 6 }", "fetch.width: expected a power of two, not 6" },
        { "fetch = { buffer = 6 }", "fetch.buffer: a buffer changes nothing without" },
        { "fetch = { full_queue_penalty = 1 }", "fetch.full_queue_penalty: this penalty needs" },
        { "store_buffer = { depth = 4 }", "store_buffer.drain: this key is missing" },
        { "predictor = { kind = 'gshar' }",
          "predictor.kind: there is no predictor 'gshar'; did you mean 'gshare'?" },
        { "predictor = { kind = 'bimodal' }", "predictor.entries: this key is missing" },
        { "predictor = { kind = 'bimodal', entries = 500 }",
          "predictor.entries: expected a power" },
        { "predictor = { kind = 'static', entries = 512 }",
          "predictor.entries: this needs counters" },
        { "predictor = { kind = 'gshare', entries = 16, history = 5 }",
          "predictor.history: expected a whole number from 1 to 4, not 5" },
        { "predictor = { kind = 'static', btb = { entries = 4, ways = 8 } }",
          "predictor.btb.ways: expected a whole number from 1 to 4, not 8" },
        { "predictor = { kind = 'static', predicts = 'memory' }", "predictor.predicts: a branch" },
        { "predictor = { kind = 'bimodal', entries = 4, per_word = true }",
          "predictor.per_word: this needs a btb" },
    };
    for (size_t row = 0; row < COUNT_OF(cases); row++) {
        char source[512], start[512];
        snprintf(source, sizeof source, "-- A core.\nreturn {\n  " STAGES ",\n  %s,\n}\n",
                 cases[row][0]);
        snprintf(start, sizeof start, "4: %s", cases[row][1]);
        expect_refusal(source, start);
    }
}

static void the_stages_are_checked(void **state)
{
    (void)state;
    expect_refusal("\nreturn 3", " a core's file must return a table");
    expect_refusal("", " the file is empty");
    expect_refusal("\n\nreturn {\n}", "3: stages: this key is missing");
    expect_refusal("return {\nstages = { 'execute' } }",
                   "2: stages: expected 2 to 10 entries, not 1");
    expect_refusal("return { stages = { 'a', 'b', 'c', 'd', 'e', 'f', 'g', 'h', 'i', 'j', 'k' } }",
                   "1: stages: expected 2 to 10 entries, not 11");
    expect_refusal("return { stages = {\n'fetch',\n'execute',\n'fetch' } }",
                   "4: stages.3: there are two stages called 'fetch'");
    expect_refusal("return { stages = { 'fetch', 'run' } }", "1: stages: call a stage after the");
    expect_refusal("return { stages = { 'fetch', nil, 'execute' } }", "1: stages: expected a list");
    expect_refusal("return { stages = { 'fetch', ('x'):rep(99) } }",
                   "1: stages.2: a name has 1 to");
}

static void the_line_is_found_however_the_key_is_written(void **state)
{
    (void)state;
    /* Not in a comment or a string, and not the same key of another class. */
    expect_refusal("return { " STAGES ", classes = {\n"
                   "  alu = { result = 'execute' },\n"
                   "  load = {\n"
                   "    result = 'x',\n"
                   "  }, --[[ load = { result = 'x' }\n"
                   "  ]] mul = { result = ('memory} load = {\\''):sub(1, 6) }, -- load = {\n"
                   "} }",
                   "4: classes.load.result:");
    expect_refusal("return { " STAGES ",\n ['classes'] = {\n [\"mul\"] = {\n cost = -1 } } }",
                   "4: classes.mul.cost:");
    expect_refusal("local core = { " STAGES ", classes = { mul = { cost = 2 } } }\n"
                   "core.classes.mul.cost = 0\n"
                   "return core",
                   "2: classes.mul.cost:");
    expect_refusal("local slow = {\n cots = 2 }\nreturn { " STAGES ", classes = { mul = slow } }",
                   "2: classes.mul.cots:");
    expect_refusal("local function same(c) return c end\n"
                   "return { " STAGES ", classes = { mul = same({\n cost = 0 }),\n div = {} } }",
                   "3: classes.mul.cost:");

    /* A key that is computed gets the line of the table around it. */
    expect_refusal("return { " STAGES ",\n classes = {\n ['m' .. 'ul'] = 3 } }", "2: classes.mul:");
}

static void metamethods_do_not_run(void **state)
{
    (void)state;
    struct core_table core;
    struct tactus_error error;
    assert_true(core_try("return setmetatable({ " STAGES
                         " }, { __index = error, __pairs = error })",
                         &core, &error));
}

static void a_class_that_is_left_out_is_like_its_nearest_relative(void **state)
{
    (void)state;
    struct core_table core = core_with("classes = { mul = { latency = 3 }, div = { cost = 9 },"
                                       "  load = { result = 'memory' }, csr = { cost = 4 } }");
    assert_int_equal(core.classes[CLASS_MUL_HIGH].latency, 3);
    assert_int_equal(core.classes[CLASS_FLOAT_FMA].latency, 3);
    assert_int_equal(core.classes[CLASS_FLOAT_DIV].cost, 9);
    assert_string_equal(core.stage_names[core.classes[CLASS_FLOAT_LOAD].result], "memory");
    assert_int_equal(core.classes[CLASS_SYSTEM].cost, 4);
    assert_int_equal(core.classes[CLASS_SHIFT].cost, 1);
    assert_string_equal(core.stage_names[core.issue_stage], "execute");
}

/* Translated code is cached by the table's bytes, and Lua's order of keys changes between runs. */
static void a_description_always_gives_the_same_bytes(void **state)
{
    (void)state;
    for (const char *const *name = shipped_cores; *name; name++) {
        struct core_table first = core_shipped(*name), second = core_shipped(*name);
        assert_memory_equal(&first, &second, sizeof first);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_wrong_key_is_refused_with_its_line_and_the_way_out),
        cmocka_unit_test(the_stages_are_checked),
        cmocka_unit_test(the_line_is_found_however_the_key_is_written),
        cmocka_unit_test(metamethods_do_not_run),
        cmocka_unit_test(a_class_that_is_left_out_is_like_its_nearest_relative),
        cmocka_unit_test(a_description_always_gives_the_same_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
