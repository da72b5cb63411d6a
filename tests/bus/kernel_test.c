/* With real cores: sleep, the ways in which a run stops, reset, and mistakes in assembly. */
#include "base/bits.h"
#include "machine.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <time.h>

#define HOUR_PS (3600000 * MS)

static void a_masked_interrupt_ends_an_hours_sleep(void **state)
{
    (void)state;
    struct program p = { 0 };
    set_timer(&p, 3600 * UINT64_C(10000000));
    write_csr(&p, MIE, BIT(7));
    emit(&p, WFI);
    finish(&p);
    struct machine m;
    machine_create(&m, (struct options){ US }, &p);
    run_to(&m, HOUR_PS / 2, BUS_STOP_TIME_LIMIT);
    assert_int_equal(cpu_cycles(m.cpus[0]), HOUR_PS / 2 / NS);
    run_to(&m, TACTUS_NEVER, BUS_STOP_EXIT);
    assert_int_equal(bus_kernel_time_ps(m.kernel), HOUR_PS + 5 * NS); /* finish's five */
    assert_int_equal(cpu_event_count(m.cpus[0], EVENT_INSTRUCTIONS), p.count - 1);
    machine_destroy(&m);
}

static void a_sleep_that_nothing_can_end_stops_the_run_there(void **state)
{
    (void)state;
    struct program p = { 0 };
    enable_uart_interrupt(&p);
    write_csr(&p, MIE, BIT(11));
    set_timer(&p, 10000); /* it rises at 1 ms, but is not enabled */
    emit(&p, WFI);
    struct machine m;
    machine_create(&m, (struct options){ 0 }, &p);
    run_to(&m, HOUR_PS, BUS_STOP_ASLEEP);
    assert_int_equal(bus_kernel_time_ps(m.kernel), MS);
    assert_contains(m.stop.cause.message, "0x80000");
    machine_destroy(&m);
}

static double seconds_on(clockid_t clock)
{
    struct timespec time;
    clock_gettime(clock, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static void an_idle_guest_waits_for_a_pipe_without_burning_the_host(void **state)
{
    (void)state;
    assert_int_equal(mkfifo("pipe", 0600), 0);
    int writer = open("pipe", O_RDWR);
    struct program p = { 0 };
    enable_uart_interrupt(&p);
    write_csr(&p, MIE, BIT(11));
    emit(&p, WFI);
    load(&p, BYTE, A0, UART);
    finish(&p);
    struct machine m;
    machine_create(&m, (struct options){ .input = "pipe" }, &p);

    /* On a pipe, idle time passes a hundred times as fast as real time. */
    double wall = seconds_on(CLOCK_MONOTONIC), busy = seconds_on(CLOCK_PROCESS_CPUTIME_ID);
    run_to(&m, 20000 * MS, BUS_STOP_TIME_LIMIT);
    assert_true(seconds_on(CLOCK_MONOTONIC) - wall >= 0.19);
    assert_true(seconds_on(CLOCK_PROCESS_CPUTIME_ID) - busy < 0.1);

    assert_int_equal(write(writer, "k", 1), 1);
    run_to(&m, TACTUS_NEVER, BUS_STOP_EXIT);
    assert_int_equal(value_of(&m, A0), 'k');
    machine_destroy(&m);

    /* A guest that does not listen is not waiting for it. */
    p.count = 0;
    emit(&p, WFI);
    machine_create(&m, (struct options){ .input = "pipe" }, &p);
    run_to(&m, TACTUS_NEVER, BUS_STOP_ASLEEP);
    machine_destroy(&m);
    close(writer);
}

static struct bus_kernel *running_kernel;

static void interrupt_kernel(int number)
{
    (void)number;
    bus_kernel_interrupt(running_kernel);
}

static void a_signal_stops_even_the_longest_quantum(void **state)
{
    (void)state;
    struct program p = { 0 };
    emit(&p, SPIN);
    struct machine m;
    machine_create(&m, (struct options){ HOUR_PS, CPU_ENGINE_JIT }, &p);
    running_kernel = m.kernel;
    sigaction(SIGALRM, &(struct sigaction){ .sa_handler = interrupt_kernel }, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){ .it_value.tv_usec = 10000 }, NULL);
    run_to(&m, TACTUS_NEVER, BUS_STOP_INTERRUPTED);
    run_to(&m, bus_kernel_time_ps(m.kernel) + US, BUS_STOP_TIME_LIMIT);
    machine_destroy(&m);
}

static void a_core_stops_the_run_at_its_limit_or_when_stuck(void **state)
{
    (void)state;
    struct program p = { 0 };
    pad_to(&p, 400);
    emit(&p, 0); /* illegal, and nothing is mapped at mtvec */
    struct machine m;
    machine_create(&m, (struct options){ 0 }, &p);
    cpu_limit_instructions(m.cpus[0], 60);
    run_to(&m, MS, BUS_STOP_INSTRUCTION_LIMIT);
    assert_int_equal(bus_kernel_time_ps(m.kernel), 60 * NS);
    cpu_limit_instructions(m.cpus[0], UINT64_MAX);
    run_to(&m, MS, BUS_STOP_STUCK);
    assert_contains(m.stop.cause.message, "0x80000190");
    machine_destroy(&m);
}

static void a_reboot_leaves_no_interrupt_behind(void **state)
{
    (void)state;
    struct program p = { 0 };
    read_csr(&p, A0, MIP);
    load(&p, WORD, A1, PLIC + 0x1000);
    load(&p, WORD, S0, MTIME);
    enable_uart_interrupt(&p);
    poke(&p, BYTE, UART + 1, 2);
    poke(&p, WORD, MSIP, 1);
    set_timer(&p, 1);
    pad_to(&p, 2000);
    read_csr(&p, S1, MIP);
    poke(&p, WORD, FINISHER, 0x7777);
    struct machine m;
    machine_create(&m, (struct options){ 0 }, &p);
    for (unsigned boot = 1; boot <= 3; boot++) {
        run_to(&m, MS, BUS_STOP_REBOOT);
        assert_int_equal(value_of(&m, A0) | value_of(&m, A1) | value_of(&m, S0), 0);
        assert_int_equal(value_of(&m, S1), BIT(3) | BIT(7) | BIT(11));
        assert_int_equal(cpu_cycles(m.cpus[0]), boot * p.count);
        bus_kernel_reset(m.kernel);
        cpu_reset(m.cpus[0], RAM);
    }
    machine_destroy(&m);
}

static void a_debuggers_write_replaces_translated_code(void **state)
{
    (void)state;
    struct program p = { 0 }, patch = { 0 };
    addi(&p, A0, ZERO, 1);
    jump(&p, 0);
    addi(&patch, A0, ZERO, 2);
    struct machine m;
    machine_create(&m, (struct options){ .engine = CPU_ENGINE_JIT }, &p);
    run_to(&m, 100 * US, BUS_STOP_TIME_LIMIT);
    assert_int_equal(bus_debug_write(m.router, RAM, patch.words, 4), 4);
    run_to(&m, 200 * US, BUS_STOP_TIME_LIMIT);
    assert_int_equal(value_of(&m, A0), 2);
    assert_int_equal(bus_debug_write(m.router, RAM + 0xfffe, patch.words, 4), 2);
    machine_destroy(&m);
}

static void one_core_wakes_another(void **state)
{
    (void)state;
    struct program p = { 0 };
    read_csr(&p, A0, MHARTID);
    branch(&p, true, A0, ZERO, 0x100);
    write_csr(&p, MIE, BIT(3));
    emit(&p, WFI);
    read_csr(&p, A1, MCYCLE);
    finish(&p);
    pad_to(&p, 0x100 + 4 * 1000);
    poke(&p, WORD, MSIP + 4, 1);
    emit(&p, WFI);
    struct machine m;
    machine_create(&m, (struct options){ .second_core = true }, &p);
    run_to(&m, MS, BUS_STOP_EXIT);
    /* The store is the first core's instruction 2 + 1000 + 4, counting from zero. */
    assert_in_range(cpu_register(m.cpus[1], A1), 1006, 1008);
    machine_destroy(&m);
}

static void mistakes_in_assembly_are_errors(void **state)
{
    (void)state;
    struct tactus_error error;
    assert_null(bus_kernel_create(0, &error));
    struct bus_kernel *kernel = bus_kernel_create(US, &error);
    assert_null(bus_kernel_create(US, &error));
    assert_contains(error.message, "already has a kernel");

    struct bus_cache_config geometry = { { 1000, 3, 64 } };
    assert_null(bus_add_cache(kernel, "l2", &geometry, &error));
    assert_null(bus_add_router(kernel, "bus", &(struct bus_router_config){ 0 }, &error));
    geometry.cache = (struct cache_config){ 1024, 2, 64 };
    struct bus_module *cache = bus_add_cache(kernel, "l2", &geometry, &error);
    struct bus_module *router =
        bus_add_router(kernel, "bus", &(struct bus_router_config){ .width = 8 }, &error);
    assert_true(bus_map(router, 0x1000, 0x1000, cache, BUS_ANYWHERE, &error));
    assert_false(bus_map(router, 0x1fff, 2, cache, BUS_ANYWHERE, &error));
    assert_contains(error.message, "0x1fff-0x2000 overlaps 0x1000-0x1fff");
    assert_false(bus_bind(cache, router, &error));
    assert_contains(error.message, "circle");
    assert_false(bus_kernel_start(kernel, &error));
    assert_contains(error.message, "no core");
    bus_kernel_destroy(kernel);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mistakes_in_assembly_are_errors),
        cmocka_unit_test(a_masked_interrupt_ends_an_hours_sleep),
        cmocka_unit_test(a_sleep_that_nothing_can_end_stops_the_run_there),
        cmocka_unit_test(an_idle_guest_waits_for_a_pipe_without_burning_the_host),
        cmocka_unit_test(a_signal_stops_even_the_longest_quantum),
        cmocka_unit_test(a_core_stops_the_run_at_its_limit_or_when_stuck),
        cmocka_unit_test(a_reboot_leaves_no_interrupt_behind),
        cmocka_unit_test(a_debuggers_write_replaces_translated_code),
        cmocka_unit_test(one_core_wakes_another),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
