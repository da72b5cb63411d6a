/* With real cores: neither the quantum, the engine, DMI nor a pause changes what a guest sees. */
#include "base/bits.h"
#include "machine.h"

/* One cycle; a divisor of the timer's deadline; nothing in particular; longer than the run. */
static const uint64_t quanta[] = { NS, US, 777777, 10 * MS };
static const enum cpu_engine engines[] = { CPU_ENGINE_INTERP, CPU_ENGINE_JIT };

enum { HANDLER = 0x3000 };

static void expect_trap(struct program *p, uint32_t offset, uint32_t cause)
{
    reporting_handler(p, HANDLER);
    for (size_t i = 0; i < COUNT_OF(quanta) * COUNT_OF(engines); i++) {
        struct machine m;
        machine_create(&m, (struct options){ quanta[i / 2], engines[i % 2] }, p);
        run_to(&m, MS, BUS_STOP_EXIT);
        assert_int_equal(value_of(&m, A0), RAM + offset);
        assert_int_equal(value_of(&m, A1), cause);
        machine_destroy(&m);
    }
}

static void a_timer_set_within_the_quantum_interrupts_at_its_cycle(void **state)
{
    (void)state;
    struct program p = { 0 };
    enable_interrupts(&p, HANDLER, BIT(7));
    set_timer(&p, 20);
    /* 20 ticks of 100 ns are 2,000 cycles, and so 2,000 instructions. */
    expect_trap(&p, 4 * 2000, 0x80000007);
}

static void an_interrupt_raised_by_a_store_is_taken_right_after_it(void **state)
{
    (void)state;
    struct program p = { 0 };
    enable_interrupts(&p, HANDLER, BIT(3));
    poke(&p, WORD, MSIP, 1);
    expect_trap(&p, here(&p), 0x80000003);

    /* This one passes through two devices. */
    p.count = 0;
    enable_interrupts(&p, HANDLER, BIT(11));
    enable_uart_interrupt(&p);
    poke(&p, BYTE, UART + 1, 2);
    expect_trap(&p, here(&p), 0x8000000b);
}

static void a_line_dropped_by_a_store_is_low_right_after_it(void **state)
{
    (void)state;
    struct program p = { 0 };
    write_csr(&p, MTVEC, RAM + HANDLER);
    write_csr(&p, MIE, BIT(3));
    poke(&p, WORD, MSIP, 1);
    poke(&p, WORD, MSIP, 0);
    i_type(&p, 0x73, 6, ZERO, 8, MSTATUS); /* csrsi: interrupts on */
    emit(&p, 0x73);                        /* ecall */
    expect_trap(&p, here(&p) - 4, 11);
}

static void a_refused_access_is_the_guests_fault(void **state)
{
    (void)state;
    struct program p = { 0 };
    write_csr(&p, MTVEC, RAM + HANDLER);
    load(&p, WORD, T0, 0x40000000);
    expect_trap(&p, here(&p) - 4, 5);

    p.count = 0;
    write_csr(&p, MTVEC, RAM + HANDLER);
    load(&p, WORD, T0, ROM);
    store(&p, WORD, T0, ROM);
    expect_trap(&p, here(&p) - 4, 7);
}

static void the_time_register_follows_mtime(void **state)
{
    (void)state;
    struct program p = { 0 };
    poke(&p, WORD, MTIME, 5000);
    pad_to(&p, 4 * 1250);
    read_csr(&p, A0, TIME);
    load(&p, WORD, A1, MTIME);
    finish(&p);
    struct machine m;
    machine_create(&m, (struct options){ 0 }, &p);
    run_to(&m, MS, BUS_STOP_EXIT);
    assert_int_equal(value_of(&m, A0), 5012);
    assert_int_equal(value_of(&m, A1), 5012);
    machine_destroy(&m);
}

/* s0 = 3 * s0 + source */
static void mix(struct program *p, unsigned source)
{
    add(p, source, source, S0);
    add(p, S0, S0, S0);
    add(p, S0, S0, source);
}

/*
 * Slow accesses to memory and devices, and some sleep, under a stream of timer and UART
 * interrupts. All that it sees of time goes into s0. It ends after the UART's tenth byte.
 */
static void write_storm(struct program *p, uint64_t seed)
{
    enum { STORM_HANDLER = 0xe00 };
    enable_uart_interrupt(p);
    set_timer(p, 3);
    enable_interrupts(p, STORM_HANDLER, BIT(7) | BIT(11));
    uint32_t loop = here(p);
    const uint32_t registers[] = { UART + 5, MTIME, PLIC + 0x1000 };
    while (here(p) < 0xc00) {
        uint32_t address = RAM + 0x8000 + 4 * (uint32_t)random_below(&seed, 512);
        switch (random_below(&seed, 20) / 4) {
        case 0: load(p, WORD, A0, address); break;
        case 1: store(p, WORD, S0, address); break;
        case 2: read_csr(p, A0, MIP); break;
        case 3: load(p, WORD, A0, registers[random_below(&seed, 3)]); break;
        default: emit(p, random_below(&seed, 8) ? NOP : WFI);
        }
        add(p, S0, S0, A0);
    }
    jump(p, loop);

    pad_to(p, STORM_HANDLER);
    addi(p, T2, T6, 0);
    read_csr(p, T1, MCYCLE);
    mix(p, T1);
    read_csr(p, T1, MEPC);
    mix(p, T1);
    load(p, WORD, A1, PLIC + 0x200004);
    branch(p, true, A1, ZERO, STORM_HANDLER + 0x100);
    load(p, BYTE, T1, UART);
    mix(p, T1);
    store(p, WORD, A1, PLIC + 0x200004);
    addi(p, S1, S1, 1);
    addi(p, T1, ZERO, 10);
    branch(p, false, S1, T1, STORM_HANDLER + 0x100);
    finish(p);
    pad_to(p, STORM_HANDLER + 0x100);
    load(p, WORD, T1, MTIME);
    andi(p, A1, S0, 63);
    add(p, T1, T1, A1);
    store(p, WORD, T1, MTIMECMP);
    addi(p, T6, T2, 0);
    emit(p, MRET);
}

struct outcome {
    uint64_t digest, time_ps, events[EVENT_COUNT];
};

static struct outcome run_storm(const struct program *p, struct options options, uint64_t slice_ps)
{
    struct machine m;
    options.input = "input";
    machine_create(&m, options, p);
    uint64_t limit_ps = 0;
    do
        bus_kernel_run(m.kernel, limit_ps += slice_ps, &m.stop);
    while (m.stop.reason == BUS_STOP_TIME_LIMIT && limit_ps < 10 * MS);
    assert_int_equal(m.stop.reason, BUS_STOP_EXIT);

    struct outcome outcome = { value_of(&m, S0), bus_kernel_time_ps(m.kernel) };
    for (int event = 0; event < EVENT_COUNT; event++)
        outcome.events[event] = cpu_event_count(m.cpus[0], event);
    machine_destroy(&m);
    return outcome;
}

static void assert_same(struct outcome actual, struct outcome expected)
{
    for (int event = 0; event < EVENT_COUNT; event++)
        assert_int_equal(actual.events[event], expected.events[event]);
    assert_int_equal(actual.time_ps, expected.time_ps);
    assert_int_equal(actual.digest, expected.digest);
}

static void a_storm_of_interrupts_always_plays_out_the_same(void **state)
{
    (void)state;
    scratch_write_text("input", "0123456789");
    for (uint64_t seed = 0; seed < 6; seed++) {
        struct program p = { 0 };
        write_storm(&p, seed);
        struct options options = { NS, .timed = seed % 3 > 0, .l2 = seed % 3 == 2 };
        struct outcome expected = run_storm(&p, options, 10 * MS);
        assert_true(expected.events[EVENT_INTERRUPTS] > 50);

        options.engine = engines[seed / 3];
        for (size_t i = 1; i < COUNT_OF(quanta); i++) {
            options.quantum_ps = quanta[i];
            assert_same(run_storm(&p, options, 10 * MS), expected);
        }
        assert_same(run_storm(&p, options, 1234567), expected);
        options.no_dmi = true;
        assert_same(run_storm(&p, options, 10 * MS), expected);
    }
}

static void a_time_limit_does_not_depend_on_the_quantum(void **state)
{
    (void)state;
    struct program p = { 0 };
    emit(&p, SPIN);
    for (size_t i = 0; i < COUNT_OF(quanta); i++) {
        struct machine m;
        machine_create(&m, (struct options){ quanta[i], CPU_ENGINE_JIT, .second_core = true }, &p);
        run_to(&m, 12345 * NS + 1, BUS_STOP_TIME_LIMIT);
        run_to(&m, 5, BUS_STOP_TIME_LIMIT);
        assert_int_equal(cpu_cycles(m.cpus[0]), 12346);
        assert_int_equal(cpu_cycles(m.cpus[1]), 12346);
        assert_int_equal(bus_kernel_time_ps(m.kernel), 12346 * NS);
        machine_destroy(&m);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_timer_set_within_the_quantum_interrupts_at_its_cycle),
        cmocka_unit_test(an_interrupt_raised_by_a_store_is_taken_right_after_it),
        cmocka_unit_test(a_line_dropped_by_a_store_is_low_right_after_it),
        cmocka_unit_test(a_refused_access_is_the_guests_fault),
        cmocka_unit_test(the_time_register_follows_mtime),
        cmocka_unit_test(a_storm_of_interrupts_always_plays_out_the_same),
        cmocka_unit_test(a_time_limit_does_not_depend_on_the_quantum),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
