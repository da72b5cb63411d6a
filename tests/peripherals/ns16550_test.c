/* The 16550's registers through its socket, and the flow control of its input. */
#include "uart.h"

/* 1.6 MHz / 16 is 100,000 baud, so ten bits take 100 us. */
#define CHARACTER (100 * US)

static void start_with_input(const char *text)
{
    scratch_write_text("in", text);
    bench_start("ns16550", SETTINGS({ "backend", CONSOLE_FILE }, { "clock", 1600000 },
                                    { "input", .text = "in" }, { "output", .text = "out" }));
    set(LCR, 0x80);
    set(0, 1);
    set(1, 0);
    set(LCR, 0x03);
}

static void assert_output(const char *expected)
{
    char text[32] = "";
    bench_poll();
    FILE *file = fopen("out", "r");
    assert_int_equal(fread(text, 1, sizeof(text) - 1, file), strlen(expected));
    fclose(file);
    assert_string_equal(text, expected);
}

static void reset_values_are_the_data_sheets(void **state)
{
    (void)state;
    start_with_input("");
    set(IER, 0xff);
    set(FCR, 0xc1);
    set(MCR, 0xff);
    assert_int_equal(get(IER), 0x0f);
    assert_int_equal(get(MCR), 0x1f);
    bench_reset();
    const unsigned expected[] = { [IIR] = 0x01, [LSR] = 0x60, [MSR] = 0xb0 };
    for (unsigned offset = IER; offset <= MSR; offset++)
        assert_int_equal(get(offset), expected[offset]);
    assert_false(bench_output(0));
}

static void the_divisor_hides_behind_the_first_two_registers(void **state)
{
    (void)state;
    start_with_input("");
    set(LCR, 0x83);
    set(0, 0x34);
    set(1, 0x12);
    assert_int_equal(bench_read(0, 2), 0x1234);
    set(LCR, 0x03);
    assert_int_equal(get(IER), 0);
    transmit("ok");
    assert_output("ok");
}

static void registers_can_be_four_bytes_apart(void **state)
{
    (void)state;
    bench_start("ns16550", SETTINGS({ "backend", CONSOLE_NONE }, { "spacing", 4 }));
    bench_write(4 * SCR, 4, 0xffffff5a);
    assert_int_equal(bench_read(4 * SCR, 4), 0x5a);
    assert_int_equal(bench_read(4 * LSR, 4), 0x60);
    assert_int_equal(get(LSR), 0);
}

/* Linux tests this at start-up, and falls back on a timer if it fails. */
static void the_empty_interrupt_returns_whenever_it_is_enabled(void **state)
{
    (void)state;
    start_with_input("");
    for (int round = 0; round < 2; round++) {
        set(IER, 0x02);
        assert_true(bench_output(0));
        assert_int_equal(get(IIR), 0x02);
        assert_false(bench_output(0));
        assert_int_equal(get(IIR), 0x01);
        set(IER, 0);
    }
    set(IER, 0x02);
    get(IIR);
    transmit("x");
    assert_true(bench_output(0));
}

static void input_arrives_at_the_baud_rate_and_interrupts_at_the_trigger_level(void **state)
{
    (void)state;
    start_with_input("abcdef");
    set(FCR, 0x41);
    set(IER, 0x01);
    bench_advance(4 * CHARACTER - 1);
    assert_false(bench_output(0));
    bench_advance(1);
    assert_int_equal(get(IIR), 0xc4);
    assert_received("abcd");
    assert_false(bench_output(0));

    /* Two more arrive, and time out four characters later. */
    bench_advance(6 * CHARACTER - 1);
    assert_false(bench_output(0));
    bench_advance(1);
    assert_true(bench_output(0));
    assert_int_equal(get(IIR), 0xcc);
    assert_received("ef");
    assert_false(bench_awaits_input());
}

static void an_access_ahead_of_the_kernel_sees_what_has_arrived_by_then(void **state)
{
    (void)state;
    start_with_input("a");
    set(IER, 0x01);
    uint8_t status;
    assert_true(bench_transport(
        &(struct bench_access){ false, LSR, &status, 1, .delay_ps = CHARACTER - 1 }));
    assert_int_equal(status, 0x60);
    assert_true(
        bench_transport(&(struct bench_access){ false, LSR, &status, 1, .delay_ps = CHARACTER }));
    assert_int_equal(status, 0x61);
}

static void a_full_fifo_holds_input_back(void **state)
{
    (void)state;
    start_with_input("0123456789abcdefXYZ");
    set(FCR, 0x01);
    set(IER, 0x01);
    bench_advance(100 * CHARACTER);
    assert_int_equal(get(LSR), 0x61);
    assert_received("0123456789abcdef");
    bench_advance(100 * CHARACTER);
    assert_received("XYZ");
}

static void input_outlasts_drivers_that_clear_and_discard(void **state)
{
    (void)state;
    start_with_input("hello");
    for (int driver = 0; driver < 3; driver++) {
        for (int i = 0; i < 20; i++) {
            get(LSR);
            transmit(".");
            bench_advance(CHARACTER);
        }
        set(FCR, 0x07);
        for (int i = 0; i < 3; i++) {
            get(LSR);
            bench_advance(10 * CHARACTER);
            get(RBR);
        }
        set(FCR, 0x01);
        set(IER, 0x01);
        bench_advance(3 * CHARACTER);
        assert_int_equal(get(LSR), 0x61);
        set(IER, 0);
    }
    bench_reset();
    set(FCR, 0x01);
    set(IER, 0x01);
    bench_advance(10 * CHARACTER);
    assert_received("hello");
}

static void a_guest_that_polls_gets_input_even_while_it_prints(void **state)
{
    (void)state;
    start_with_input("k");
    int rounds = 0;
    for (; rounds < 20 && !(get(LSR) & 1); rounds++) {
        get(LSR);
        transmit(".");
        bench_advance(CHARACTER);
    }
    assert_received("k");
}

/* Eight reads show that it listens, and 64 more for each character that it does nothing else. */
static void a_guest_that_only_polls_does_not_wait_for_the_baud_rate(void **state)
{
    (void)state;
    start_with_input("ab");
    int reads = 1;
    while (reads < 1000 && !(get(LSR) & 1))
        reads++;
    assert_int_equal(reads, 8 + 64);
    assert_int_equal(get(RBR), 'a');
    for (int i = 0; i < 200; i++) {
        assert_int_equal(get(LSR), 0x60);
        transmit(".");
    }
    bench_advance(CHARACTER);
    assert_received("b");
}

static void loopback_returns_data_and_overruns(void **state)
{
    (void)state;
    start_with_input("host");
    set(FCR, 0x01);
    set(IER, 0x05);
    bench_advance(2 * CHARACTER);
    set(MCR, 0x10);
    transmit("0123456789abcdefg");
    assert_int_equal(get(IIR), 0xc6);
    assert_int_equal(get(LSR), 0x63);
    assert_int_equal(get(IIR), 0xc4);
    assert_received("0123456789abcdef");

    set(LCR, 0x43);
    assert_int_equal(get(LSR), 0x71);
    assert_int_equal(get(RBR), 0);
    set(LCR, 0x03);
    set(MCR, 0);
    bench_advance(10 * CHARACTER);
    assert_received("host");
    assert_output("");
}

static void loopback_wires_the_modem_lines_together(void **state)
{
    (void)state;
    start_with_input("");
    set(IER, 0x08);
    set(MCR, 0x1a); /* RTS and OUT2 give CTS and DCD; DSR has changed */
    assert_int_equal(get(IIR), 0x00);
    assert_true(bench_output(0));
    assert_int_equal(get(MSR), 0x92);
    assert_false(bench_output(0));
    set(MCR, 0x1e);
    assert_int_equal(get(MSR), 0xd0);
    set(MCR, 0x1a); /* the ring ends */
    assert_int_equal(get(MSR), 0x94);
}

static void no_sequence_of_settings_loses_or_reorders_input(void **state)
{
    (void)state;
    char text[2001] = "";
    uint64_t seed = 16550;
    for (size_t i = 0; i < sizeof(text) - 1; i++)
        text[i] = (char)(1 + random_below(&seed, 255));
    start_with_input(text);

    size_t size = 0;
    for (int step = 0; step < 200000 && text[size]; step++) {
        switch (random_below(&seed, 8)) {
        case 0: set(FCR, random_below(&seed, 256)); break;
        case 1: set(IER, random_below(&seed, 16)); break;
        case 2: set(MCR, 0x10), set(MCR, 0); break;
        case 3:
        case 4: bench_advance(1 + random_below(&seed, 20 * CHARACTER)); break;
        default:
            if (get(LSR) & 1)
                assert_int_equal(get(RBR), (uint8_t)text[size++]);
        }
    }
    assert_int_equal(size, strlen(text));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reset_values_are_the_data_sheets),
        cmocka_unit_test(the_divisor_hides_behind_the_first_two_registers),
        cmocka_unit_test(registers_can_be_four_bytes_apart),
        cmocka_unit_test(the_empty_interrupt_returns_whenever_it_is_enabled),
        cmocka_unit_test(input_arrives_at_the_baud_rate_and_interrupts_at_the_trigger_level),
        cmocka_unit_test(an_access_ahead_of_the_kernel_sees_what_has_arrived_by_then),
        cmocka_unit_test(a_full_fifo_holds_input_back),
        cmocka_unit_test(input_outlasts_drivers_that_clear_and_discard),
        cmocka_unit_test(a_guest_that_polls_gets_input_even_while_it_prints),
        cmocka_unit_test(a_guest_that_only_polls_does_not_wait_for_the_baud_rate),
        cmocka_unit_test(loopback_returns_data_and_overruns),
        cmocka_unit_test(loopback_wires_the_modem_lines_together),
        cmocka_unit_test(no_sequence_of_settings_loses_or_reorders_input),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
