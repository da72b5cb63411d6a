/* The UART's live back ends: a pipe, a pseudo-terminal and a TCP client. */
#include "uart.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <poll.h>
#include <pty.h>
#include <signal.h>
#include <sys/wait.h>
#include <termios.h>

static void listen_for_input(const struct setting *settings)
{
    bench_start("ns16550", settings);
    set(FCR, 0x01);
    set(IER, 0x01);
    bench_advance(MS);
}

static void put(int descriptor, const char *text)
{
    assert_int_equal(write(descriptor, text, strlen(text)), strlen(text));
}

/* The host's kernel passes bytes along in its own time. */
static void await_interrupt(void)
{
    for (int tries = 0; tries < 5000 && !bench_output(0); tries++) {
        usleep(1000);
        bench_poll();
        bench_advance(MS);
    }
}

static void a_pipe_is_awaited_until_it_ends(void **state)
{
    (void)state;
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    dup2(ends[0], STDIN_FILENO);
    listen_for_input(NULL);
    assert_true(bench_awaits_input());
    set(IER, 0);
    assert_false(bench_awaits_input());
    set(IER, 1);

    put(ends[1], "\x01x"); /* only a terminal has an escape key */
    await_interrupt();
    assert_received("\x01x");
    assert_true(bench_awaits_input());
    close(ends[1]);
    bench_poll();
    assert_false(bench_awaits_input());
}

static int open_terminal(void)
{
    int keyboard, terminal;
    assert_int_equal(openpty(&keyboard, &terminal, NULL, NULL, NULL), 0);
    dup2(terminal, STDIN_FILENO);
    close(terminal);
    return keyboard;
}

static bool terminal_is_raw(void)
{
    struct termios settings;
    assert_int_equal(tcgetattr(STDIN_FILENO, &settings), 0);
    return !(settings.c_lflag & (ICANON | ECHO | ISIG));
}

static void a_terminal_is_raw_while_open_and_can_quit(void **state)
{
    (void)state;
    int keyboard = open_terminal();
    struct tactus_device *unopened = make_device("ns16550", NULL);
    assert_false(terminal_is_raw());
    device_destroy(unopened);

    listen_for_input(NULL);
    assert_true(terminal_is_raw());
    put(keyboard, "\x03\x01\x01x");
    await_interrupt();
    assert_received("\x03\x01x");
    struct bus_stop stop;
    assert_false(bench_stopped(&stop));

    set(IER, 0); /* a guest that does not listen can be left too */
    put(keyboard, "\x01x");
    poll(&(struct pollfd){ STDIN_FILENO, POLLIN }, 1, 5000);
    bench_poll();
    assert_true(bench_stopped(&stop));
    assert_int_equal(stop.reason, BUS_STOP_QUIT);
    bench_close();
    assert_false(terminal_is_raw());
}

static void a_terminal_is_restored_however_the_process_ends(void **state)
{
    (void)state;
    const int signals[] = { SIGTERM, SIGHUP, SIGPIPE, 0 };
    open_terminal();
    for (size_t i = 0; i < sizeof(signals) / sizeof(signals[0]); i++) {
        fflush(NULL);
        pid_t child = fork();
        if (child == 0) {
            signal(signals[i], SIG_DFL);
            bench_start("ns16550", NULL);
            if (terminal_is_raw())
                raise(signals[i]);
            exit(0);
        }
        int status;
        waitpid(child, &status, 0);
        assert_int_equal(WIFSIGNALED(status) ? WTERMSIG(status) : 0, signals[i]);
        assert_false(terminal_is_raw());
    }
}

static void assert_client_gets(int client, const char *expected)
{
    char text[32] = "";
    for (int tries = 0; tries < 5000 && poll(&(struct pollfd){ client, POLLIN }, 1, 1) == 0;
         tries++)
        bench_poll();
    recv(client, text, sizeof(text) - 1, MSG_DONTWAIT);
    assert_string_equal(text, expected);
}

static void tcp_clients_come_and_go(void **state)
{
    (void)state;
    struct sockaddr_in address = { AF_INET, 0, { htonl(INADDR_LOOPBACK) } };
    socklen_t size = sizeof(address);
    int holder = socket(AF_INET, SOCK_STREAM, 0);
    assert_int_equal(bind(holder, (struct sockaddr *)&address, size), 0);
    getsockname(holder, (struct sockaddr *)&address, &size);
    const struct setting *settings =
        SETTINGS({ "backend", CONSOLE_TCP }, { "port", ntohs(address.sin_port) });
    struct tactus_error error;
    assert_false(bench_open(make_device("ns16550", settings), &error));
    assert_contains(error.message, "already in use");
    close(holder);

    listen_for_input(settings);
    transmit("early");
    for (int round = 0; round < 2; round++) {
        assert_true(bench_awaits_input());
        int client = socket(AF_INET, SOCK_STREAM, 0);
        assert_int_equal(connect(client, (struct sockaddr *)&address, size), 0);
        put(client, "hi");
        await_interrupt();
        assert_received("hi");
        if (round == 1)
            transmit("late");
        assert_client_gets(client, round == 0 ? "early" : "late");
        close(client);
    }
}

static void output_that_cannot_be_written_fails_the_run(void **state)
{
    (void)state;
    bench_start("ns16550",
                SETTINGS({ "backend", CONSOLE_FILE }, { "output", .text = "/dev/full" }));
    transmit("x");
    bench_poll();
    struct bus_stop stop;
    assert_true(bench_stopped(&stop));
    assert_int_equal(stop.reason, BUS_STOP_FAILED);
    assert_contains(stop.cause.message, "No space left");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pipe_is_awaited_until_it_ends),
        cmocka_unit_test(a_terminal_is_raw_while_open_and_can_quit),
        cmocka_unit_test(a_terminal_is_restored_however_the_process_ends),
        cmocka_unit_test(tcp_clients_come_and_go),
        cmocka_unit_test(output_that_cannot_be_written_fails_the_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
