/* The predictors against a plain model on seeded traces, and the word predictor in small cases. */
#include "base/bits.h"
#include "branch_trace.h"
#include "cores.h"

#include <string.h>

/* Lists that are searched and shifted, where the real one has chains, rings and a mirror. */
struct plain_predictor {
    struct predictor_config config;
    int counters[PREDICTOR_MAX_COUNTERS];
    bool outcomes[16];                       /* the newest first */
    uint64_t returns[PREDICTOR_MAX_RETURNS]; /* the newest first */
    struct plain_target {
        bool valid;
        uint64_t pc, target;
    } targets[PREDICTOR_MAX_TARGETS], loop;
    unsigned allocations[PREDICTOR_MAX_TARGETS], shift_register;
};

static bool plain_direction(struct plain_predictor *plain, struct traced_branch traced)
{
    const struct predictor_config *config = &plain->config;
    bool taken = traced.branch.taken;
    if (config->kind < PREDICTOR_LAST_OUTCOME)
        return config->kind == PREDICTOR_STATIC && traced.branch.backward;
    uint64_t index = traced.pc >> config->index_shift;
    for (unsigned age = 0; age < config->history_bits; age++)
        index ^= (uint64_t)plain->outcomes[age] << age;
    memmove(plain->outcomes + 1, plain->outcomes, sizeof plain->outcomes - 1);
    plain->outcomes[0] = taken;

    int *counter = &plain->counters[index % config->counters], before = *counter;
    if (config->kind == PREDICTOR_LAST_OUTCOME) {
        *counter = taken;
        return before;
    }
    *counter = taken ? (before == 3 ? 3 : before + 1) : (before == 0 ? 0 : before - 1);
    return before >= 2;
}

/* What the buffer held for the branch, before it learns. */
static struct plain_target plain_target(struct plain_predictor *plain, struct traced_branch traced)
{
    const struct predictor_config *config = &plain->config;
    unsigned ways = config->target_ways, way = 0;
    unsigned set = (traced.pc >> config->index_shift) % (config->targets / ways);
    struct plain_target *entries = &plain->targets[set * ways], held = { 0 };
    while (way < ways && !(entries[way].valid && entries[way].pc == traced.pc))
        way++;
    if (way < ways)
        held = entries[way];
    if (!traced.branch.taken)
        return held;
    if (way == ways && config->random_targets) {
        way = plain->shift_register % ways;
        plain->shift_register =
            plain->shift_register / 2 ^ (plain->shift_register % 2 ? 0xb400 : 0);
    } else if (way == ways) {
        way = plain->allocations[set]++ % ways;
    }
    entries[way] = (struct plain_target){ true, traced.pc, traced.target };
    return held;
}

/* Where fetch is sent, or not valid if it goes straight on. */
static struct plain_target plain_predict(struct plain_predictor *plain, struct traced_branch traced)
{
    const struct predictor_config *config = &plain->config;
    enum branch_kind kind = traced.branch.kind;
    struct plain_target prediction = { 0 };
    if (config->returns && kind == BRANCH_RETURN) {
        /* What is popped comes round again from the bottom. */
        prediction = (struct plain_target){ true, .target = plain->returns[0] };
        memmove(plain->returns, plain->returns + 1, (config->returns - 1) * sizeof(uint64_t));
        plain->returns[config->returns - 1] = prediction.target;
        return prediction;
    }
    if (config->returns && (kind == BRANCH_CALL || kind == BRANCH_INDIRECT_CALL)) {
        memmove(plain->returns + 1, plain->returns, (config->returns - 1) * sizeof(uint64_t));
        plain->returns[0] = traced.pc + traced.branch.length;
    }
    if (config->kind == PREDICTOR_LOOP) {
        if (kind != BRANCH_CONDITIONAL || !traced.branch.backward)
            return prediction;
        if (plain->loop.pc == traced.pc && !(traced.branch.view & VIEW_FIRST_WORD))
            prediction = plain->loop;
        if (traced.branch.taken || prediction.valid)
            plain->loop = (struct plain_target){ traced.branch.taken, traced.pc, traced.target };
        return prediction;
    }
    bool taken = kind != BRANCH_CONDITIONAL || plain_direction(plain, traced);
    if (config->targets)
        prediction = plain_target(plain, traced);
    else if (config->kind != PREDICTOR_NONE && kind < BRANCH_INDIRECT_JUMP)
        prediction = (struct plain_target){ true, .target = traced.target };
    prediction.valid &= taken;
    return prediction;
}

static struct predictor predictor;

static void every_kind_matches_the_plain_model(void **state)
{
    (void)state;
    static struct plain_predictor plain;
    for (unsigned seed = 0; seed < 120; seed++) {
        struct predictor_config config = core_random(seed).predictor;
        config.word_size = 0;
        predictor_reset(&predictor, &config);
        plain = (struct plain_predictor){ .config = config, .shift_register = 1 };
        for (unsigned index = 0; index < config.counters; index++)
            plain.counters[index] = (int)config.initial;

        struct branch_trace trace = trace_start(seed);
        for (int count = 0; count < 5000; count++) {
            struct traced_branch next = trace_next(&trace);
            struct plain_target expected = plain_predict(&plain, next);
            bool right = expected.valid ? next.branch.taken && expected.target == next.target
                                        : !next.branch.taken;
            uint64_t wrong_pc;
            assert_int_equal(
                predictor_resolve(&predictor, next.branch, next.pc, next.target, &wrong_pc),
                !right);
            if (!right)
                assert_int_equal(wrong_pc,
                                 expected.valid ? expected.target : next.pc + next.branch.length);
            if (count % 97 == 0) {
                predictor_flush(&predictor);
                plain.loop.valid = false;
            }
        }
    }
}

static void use_words(void)
{
    struct core_table core = core_shipped("biriscv");
    core.predictor.random_targets = false; /* so that these few entries all stay */
    predictor_reset(&predictor, &core.predictor);
}

/* `target` is 0 for a branch that is not taken. */
static bool misses(enum branch_kind kind, uint64_t pc, uint64_t target, unsigned view)
{
    struct branch branch = { .kind = kind, .length = 4, .view = view, .taken = target };
    uint64_t wrong_pc;
    return predictor_resolve(&predictor, branch, pc, target ? target : 0x800, &wrong_pc);
}

static void a_prediction_of_a_word_is_right_if_the_next_instruction_is_in_it(void **state)
{
    (void)state;
    use_words();
    assert_false(misses(BRANCH_CONDITIONAL, 0x104, 0x10c, 0));
    assert_true(misses(BRANCH_CONDITIONAL, 0x200, 0x20c, 0)); /* 0x204 is queued ahead of it */
    assert_true(misses(BRANCH_INDIRECT_JUMP, 0x304, 0x400, 0));
    assert_false(misses(BRANCH_INDIRECT_JUMP, 0x304, 0x404, 0));
    assert_true(misses(BRANCH_INDIRECT_JUMP, 0x304, 0x408, 0));
}

static void a_known_branch_hides_the_rest_of_its_word(void **state)
{
    (void)state;
    use_words();
    assert_true(misses(BRANCH_JUMP, 0x104, 0x400, VIEW_BEHIND_BRANCH));
    assert_false(misses(BRANCH_JUMP, 0x104, 0x400, VIEW_BEHIND_BRANCH));
    assert_true(misses(BRANCH_CONDITIONAL, 0x100, 0x800, 0));
    assert_true(misses(BRANCH_JUMP, 0x104, 0x400, VIEW_BEHIND_BRANCH));
    assert_false(misses(BRANCH_JUMP, 0x104, 0x400, 0));
}

static void a_misprediction_with_a_full_queue_makes_a_return_an_ordinary_branch(void **state)
{
    (void)state;
    for (unsigned view = 0; view <= VIEW_QUEUE_FULL; view += VIEW_QUEUE_FULL) {
        use_words();
        assert_true(misses(BRANCH_CALL, 0x104, 0x400, 0));
        assert_true(misses(BRANCH_RETURN, 0x414, 0x108, view));
        assert_true(misses(BRANCH_CALL, 0x204, 0x400, 0));
        assert_int_equal(misses(BRANCH_RETURN, 0x414, 0x208, 0), view != 0);
    }
}

static void a_return_on_the_wrong_path_pops_the_stack_for_good(void **state)
{
    (void)state;
    /* The return is in the second word after the branch at 0x404, and the third after 0x3fc. */
    for (uint64_t branch = 0x3fc; branch <= 0x404; branch += 8) {
        use_words();
        misses(BRANCH_CALL, 0x104, 0x3f0, 0);
        misses(BRANCH_RETURN, 0x414, 0x108, 0);
        assert_true(misses(BRANCH_CALL, 0x204, 0x3f0, 0));
        assert_true(misses(BRANCH_CONDITIONAL, branch, 0x600, 0));
        assert_int_equal(misses(BRANCH_RETURN, 0x414, 0x208, 0), branch == 0x404);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_matches_the_plain_model),
        cmocka_unit_test(a_prediction_of_a_word_is_right_if_the_next_instruction_is_in_it),
        cmocka_unit_test(a_known_branch_hides_the_rest_of_its_word),
        cmocka_unit_test(a_misprediction_with_a_full_queue_makes_a_return_an_ordinary_branch),
        cmocka_unit_test(a_return_on_the_wrong_path_pops_the_stack_for_good),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
