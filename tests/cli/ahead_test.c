/* What --engine aot shows while it compiles, and how it is cancelled. */
#include "invoke.h"

#include <fcntl.h>
#include <sys/wait.h>
#include <termios.h>

static void without_a_terminal_there_is_no_bar(void **state)
{
    (void)state;
    assemble(EXIT_WITH(7));
    struct outcome outcome =
        expect("tactus run mcu --elf a.elf --engine aot --stats s.json", 7, "");
    assert_null(strchr(outcome.err, '\r'));
    json_t *statistics = read_statistics("s.json");
    assert_true(number_at(statistics, "host_engine_counters.regions_compiled") > 0);
    json_decref(statistics);
}

static pid_t start_on_terminal(int terminal)
{
    pid_t child = fork();
    assert_true(child >= 0);
    if (child > 0)
        return child;
    setsid();
    int side = open(ptsname(terminal), O_RDWR);
    for (int standard = STDIN_FILENO; standard <= STDERR_FILENO; standard++)
        dup2(side, standard);
    alarm(120);
    execl(TACTUS, TACTUS, "run", "mcu", "--elf", "a.elf", "--engine", "aot", "--no-cache",
          "--stats", "s.json", NULL);
    _exit(127);
}

/* False if the program ends first. */
static bool read_until(int terminal, const char *wanted)
{
    char seen[4096] = "";
    for (size_t length = 0; !strstr(seen, wanted); seen[++length] = 0) {
        if (length == sizeof seen - 1)
            length = 0;
        if (read(terminal, seen + length, 1) != 1)
            return false;
    }
    return true;
}

static void on_a_terminal_there_is_a_bar_and_ctrl_c_cancels(void **state)
{
    (void)state;
    /* Ten thousand functions, all different, are far more than is compiled before a key arrives. */
    assemble(EXIT_WITH(7) ".macro function; f\\@: lui a1, \\@; add a0, a0, a1; ret; .endm\n"
                          ".rept 10000; function; .endr");
    int terminal = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    assert_true(terminal >= 0 && grantpt(terminal) == 0 && unlockpt(terminal) == 0);
    pid_t child = start_on_terminal(terminal);
    assert_true(read_until(terminal, "compiling a.elf ["));
    assert_true(read_until(terminal, " left"));
    assert_int_equal(write(terminal, "\3", 1), 1);
    assert_true(read_until(terminal, "tactus: interrupted"));
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(WIFEXITED(status));
    assert_int_equal(WEXITSTATUS(status), 130);

    struct termios settings;
    assert_int_equal(tcgetattr(terminal, &settings), 0);
    assert_true(settings.c_lflag & ICANON);
    close(terminal);
    json_t *statistics = read_statistics("s.json");
    assert_int_equal(number_at(statistics, "instructions"), 0);
    json_decref(statistics);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(without_a_terminal_there_is_no_bar),
        cmocka_unit_test(on_a_terminal_there_is_a_bar_and_ctrl_c_cancels),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
