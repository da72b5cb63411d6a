/* Devices that are restored from values which no run could have saved. */
#include "base/state.h"
#include "bench.h"
#include "scratch.h"

struct field {
    const char *group; /* NULL for the device's own */
    const char *name;
    uint64_t value;
};

static void describe(void *fields, struct tactus_state *state)
{
    for (struct field *field = fields; field->name; field++) {
        if (field->group)
            tactus_state_enter(state, "%s", field->group);
        TACTUS_STATE(state, field->name, field->value);
        if (field->group)
            tactus_state_leave(state);
    }
}

/* The other fields stay as they are. Gives the message of a refusal, or an empty one. */
static const char *restore_fields(struct field *fields)
{
    static struct tactus_error error;
    struct state_medium medium = { TACTUS_STATE_FILE };
    struct bytes records;
    assert_true(state_save(&medium, describe, fields, &records, &error));
    bool restored = state_restore(&medium, bench_checkpoint, NULL, records, &error);
    free(records.data);
    return restored ? "" : error.message;
}

#define restore(...) restore_fields((struct field[]){ __VA_ARGS__, { 0 } })

static void any_number_in_a_register_of_one_bit_counts_as_set(void **state)
{
    enum { RTC_ALARM_LOW = 0x08, WATCHDOG_IRQ_EN = 0x00 };
    (void)state;
    bench_start("goldfish_rtc", NULL);
    assert_string_equal(restore({ "(registers)", "IRQ_ENABLED", 2 }), "");
    bench_write(RTC_ALARM_LOW, 4, 0);
    assert_true(bench_output(0));

    bench_start("sunxi_watchdog", NULL);
    assert_string_equal(restore({ "(registers)", "IRQ_STA", 2 }), "");
    bench_write(WATCHDOG_IRQ_EN, 4, 1);
    assert_true(bench_output(0));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_number_in_a_register_of_one_bit_counts_as_set),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
