/* A shortcut, applied as its header says, does what predictor_resolve does. */
#include "base/bits.h"
#include "branch_trace.h"
#include "cores.h"

#include <string.h>

/* What an engine does inline. False, with nothing changed, if it has to call the predictor. */
static bool take_shortcut(struct predictor *predictor, struct traced_branch traced, bool *wrong)
{
    const struct predictor_config *config = &predictor->config;
    struct predictor_shortcut shortcut = predictor_shortcut(config, traced.branch);
    uint64_t page = traced.pc & ~UINT64_C(0xfff);
    unsigned offset = (traced.pc & 0xfff) >> 1;
    const struct predictor_hint *hint = &predictor->hints[offset];
    if ((shortcut.checks_absent && predictor->present[offset]) ||
        (shortcut.pops && predictor->returns[predictor->top] != traced.target) ||
        (shortcut.checks_hint &&
         (hint->page != page || (!shortcut.pops && hint->target != traced.target - page))))
        return false;
    if (shortcut.steps_counter)
        assert_false(shortcut.checks_hint || shortcut.checks_absent || shortcut.pops);

    *wrong = shortcut.mispredicted;
    if (shortcut.checks_counter) {
        uint8_t *counter =
            &predictor->counters[(traced.pc >> config->index_shift ^ predictor->history) %
                                 config->counters];
        if (*counter != shortcut.counter) {
            uint8_t stepped = *counter + (*counter < shortcut.counter ? 1 : -1);
            bool passes = shortcut.tolerant && stepped == shortcut.counter;
            if (!passes && !shortcut.steps_counter)
                return false;
            *counter = stepped;
            *wrong = !passes || shortcut.mispredicted;
        }
    }
    if (shortcut.pops)
        predictor->top = (predictor->top - 1) % config->returns;
    if (shortcut.pushes) {
        predictor->top = (predictor->top + 1) % config->returns;
        predictor->returns[predictor->top] = traced.pc + traced.branch.length;
    }
    if (shortcut.shifts_history)
        predictor->history =
            (predictor->history << 1 | traced.branch.taken) & low_mask(config->history_bits);
    return true;
}

static struct predictor inlined, called;

/* Resolves a branch both ways, and says whether the shortcut served. */
static bool resolve_both(struct traced_branch next)
{
    uint64_t wrong_pc, ignored;
    bool expected = predictor_resolve(&called, next.branch, next.pc, next.target, &wrong_pc), wrong;
    if (!take_shortcut(&inlined, next, &wrong)) {
        assert_int_equal(predictor_resolve(&inlined, next.branch, next.pc, next.target, &ignored),
                         expected);
        return false;
    }
    assert_int_equal(wrong, expected);
    if (wrong)
        assert_int_equal(wrong_pc, next.branch.taken ? next.pc + next.branch.length : next.target);
    return true;
}

static void compare_on_a_trace(struct predictor_config config, unsigned seed)
{
    predictor_reset(&inlined, &config);
    predictor_reset(&called, &config);
    struct branch_trace trace = trace_start(seed);
    unsigned served = 0;
    for (int count = 1; count <= 20000; count++) {
        served += resolve_both(trace_next(&trace));
        if (count % 250 == 0) {
            assert_int_equal(memcmp((char *)&inlined, (char *)&called, sizeof called), 0);
            predictor_flush(&inlined);
            predictor_flush(&called);
        }
    }
    assert_true(served > 0);
}

static void shortcuts_agree_with_the_predictor_on_any_table(void **state)
{
    (void)state;
    for (const char *const *name = shipped_cores; *name; name++)
        for (unsigned seed = 0; seed < 10; seed++)
            compare_on_a_trace(core_shipped(*name).predictor, seed);
    for (unsigned seed = 0; seed < 200; seed++)
        compare_on_a_trace(core_random(seed).predictor, seed);
}

static void a_steady_loop_on_a_shipped_core_never_calls_the_predictor(void **state)
{
    (void)state;
    static const struct traced_branch loop[] = {
        { { BRANCH_CONDITIONAL, 4 }, 0x1010, 0x1400 },
        { { BRANCH_CONDITIONAL, 4, .backward = true }, 0x101c, 0x0f00 },
        { { BRANCH_CONDITIONAL, 4, .taken = true }, 0x1024, 0x102c },
        { { BRANCH_CALL, 4, .taken = true }, 0x1034, 0x2200 },
        { { BRANCH_INDIRECT_CALL, 2, .taken = true }, 0x2240, 0x3300 },
        { { BRANCH_RETURN, 2, .taken = true }, 0x3340, 0x2242 },
        { { BRANCH_RETURN, 4, .taken = true }, 0x2280, 0x1038 },
        { { BRANCH_INDIRECT_JUMP, 4, .taken = true }, 0x1050, 0x1100 },
        { { BRANCH_JUMP, 4, .taken = true }, 0x1110, 0x1180 },
        { { BRANCH_CONDITIONAL, 4, .backward = true, .taken = true }, 0x1190, 0x1000 },
    };
    for (const char *const *name = shipped_cores; *name; name++) {
        struct core_table core = core_shipped(*name);
        predictor_reset(&inlined, &core.predictor);
        predictor_reset(&called, &core.predictor);
        for (int pass = 0; pass < 20; pass++)
            for (size_t row = 0; row < COUNT_OF(loop); row++)
                if (!resolve_both(loop[row]) && pass >= 10)
                    fail_msg("%s has no shortcut for branch %zu", *name, row);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shortcuts_agree_with_the_predictor_on_any_table),
        cmocka_unit_test(a_steady_loop_on_a_shipped_core_never_calls_the_predictor),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
