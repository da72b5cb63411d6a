/* A signal ends a run in whatever state, with its statistics written and the terminal restored. */
#include "invoke.h"

#include "base/bits.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <termios.h>

#define GREET "li a0, 10;" PRINT(a0)
#define CHATTER "1:" GREET "j 1b"
#define SEMIHOST(operation) "li a0, " #operation "; slli x0, x0, 0x1f; ebreak; srai x0, x0, 7\n"
#define RUN "run --elf a.elf --stats s.json "

enum { PIPE_BYTES = 4096, TICK_US = 10000, MOST_TICKS = 3000 /* only against a hang */ };

/* Its standard output and error are one small pipe that nothing empties. */
struct child {
    pid_t process;
    int output;
};

static struct child start(const char *arguments, int input)
{
    char command[256];
    int ends[2];
    snprintf(command, sizeof command, "exec '" TACTUS "' %s --no-cache", arguments);
    unlink("s.json");
    assert_int_equal(pipe2(ends, O_CLOEXEC), 0);
    assert_int_equal(fcntl(ends[0], F_SETPIPE_SZ, PIPE_BYTES), PIPE_BYTES);
    pid_t process = fork();
    assert_true(process >= 0);
    if (process == 0) {
        setpgid(0, 0); /* an orphaned group cannot be suspended */
        signal(SIGHUP, SIG_DFL);
        signal(SIGTSTP, SIG_DFL);
        dup2(input, STDIN_FILENO);
        dup2(ends[1], STDOUT_FILENO);
        dup2(ends[1], STDERR_FILENO);
        execl("/bin/sh", "sh", "-c", command, NULL);
        _exit(127);
    }
    close(ends[1]);
    return (struct child){ process, ends[0] };
}

static void tick(struct child child, unsigned *ticks, const char *awaited)
{
    usleep(TICK_US);
    if (++*ticks < MOST_TICKS)
        return;
    kill(child.process, SIGKILL);
    fail_msg("%s did not come", awaited);
}

static void await_output(struct child child)
{
    int count = 0;
    for (unsigned ticks = 0; ioctl(child.output, FIONREAD, &count) == 0 && count == 0;)
        tick(child, &ticks, "output");
}

static void await_blocking(struct child child)
{
    char path[32], state = 0;
    snprintf(path, sizeof path, "/proc/%d/stat", child.process);
    for (unsigned ticks = 0; state != 'S'; tick(child, &ticks, "a wait")) {
        FILE *file = fopen(path, "r");
        assert_int_equal(fscanf(file, "%*d %*s %c", &state), 1);
        fclose(file);
    }
}

static int await_status(struct child child, const char *what)
{
    int status;
    for (unsigned ticks = 0; waitpid(child.process, &status, WNOHANG) == 0;)
        tick(child, &ticks, what);
    close(child.output);
    if (!WIFEXITED(status))
        fail_msg("%s was by signal %d", what, WTERMSIG(status));
    return WEXITSTATUS(status);
}

static void expect_stop_reason(const char *reason)
{
    json_t *statistics = read_statistics("s.json");
    assert_string_equal(json_string_value(json_object_get(statistics, "stop_reason")), reason);
    json_decref(statistics);
}

static void each_state_of_a_run_gives_way(void **state)
{
    (void)state;
    static const struct {
        const char *name, *program, *arguments, *script;
        bool fills_pipe;
    } states[] = {
        { "running", GREET "j .", "mcu --set quantum=1s" },
        { "asleep", "li t0, 0x10000000; li t1, 1; sb t1, 1(t0);" GREET "1: wfi; j 1b", "mcu" },
        { "rebooting", GREET "li a0, 0x100000; li a1, 0x7777; sw a1, (a0); j .", "mcu" },
        { "on threads", GREET "j .", "virt --set xlen=32 --set harts=2 --set threads=2" },
        { "on a network", GREET "1: lw a0, _start; j 1b", "clusters --set isa=rv32ima_zicsr" },
        { "waiting for GDB", "j .", "mcu --gdb 0" },
        { "with its console blocked", CHATTER, "mcu", .fills_pipe = true },
        { "with its trace blocked", "j .", "mcu --trace /dev/stdout", .fills_pipe = true },
        { "reading by a host call", GREET SEMIHOST(7) "j .", "mcu" },
        { "in long host calls", "1: la a1, 2f;" SEMIHOST(5) "j 1b; 2: .word 1, _start, 1 << 24",
          "virt --set xlen=32 --set quantum=1s", .fills_pipe = true },
        { "under a script", GREET "j .", "mcu --script s.lua", "sim.run()" },
        { "in a script's loop", "j .", "mcu --script s.lua",
          "print(); while true do pcall(sim.run_for, '1ns') end" },
        { "in a script's read", "j .", "mcu --script s.lua", "print(); io.read()" },
    };
    static const int signals[] = { SIGINT, SIGTERM, SIGHUP };
    int silent[2];
    assert_int_equal(pipe2(silent, O_CLOEXEC), 0);
    for (size_t i = 0; i < COUNT_OF(states); i++) {
        char text[256];
        assemble(states[i].program);
        snprintf(text, sizeof text, "local sim = require('tactus').simulation; %s",
                 states[i].script ? states[i].script : "");
        scratch_write_text("s.lua", text);
        snprintf(text, sizeof text, RUN "%s", states[i].arguments);
        struct child child = start(text, silent[0]);
        await_output(child);
        if (states[i].fills_pipe)
            await_blocking(child);
        int number = signals[i % COUNT_OF(signals)];
        kill(child.process, number);
        snprintf(text, sizeof text, "the end of a run %s", states[i].name);
        int status = await_status(child, text);
        if (status != 128 + number)
            fail_msg("%s had status %d", text, status);
        expect_stop_reason("interrupted");
    }
    close(silent[0]);
    close(silent[1]);
}

static void what_a_signal_saves_goes_on_to_the_same_end(void **state)
{
    (void)state;
    assemble(GREET "li a0, 100000000; 1: addi a0, a0, -1; bnez a0, 1b;" EXIT_WITH(9));
    struct child child = start(RUN "mcu --engine interp --save saved", STDIN_FILENO);
    await_output(child);
    kill(child.process, SIGTERM);
    assert_int_equal(await_status(child, "the end"), 128 + SIGTERM);
    /* Three to print, two to load, two in each pass, and four to exit. */
    expect("tactus run mcu --restore saved", 9, "\n200000009 instructions");
}

static void a_sweep_ends_with_its_runs(void **state)
{
    (void)state;
    assemble("j .");
    scratch_write_text("s.lua", "io.open('process', 'w'):write(io.open('/proc/self/stat'):read 'n')"
                                ":close(); os.rename('process', 'begun')\n"
                                "require('tactus').simulation.run()");
    struct child child =
        start("sweep mcu --elf a.elf --script s.lua --vary core=inorder5 -o s.db", STDIN_FILENO);
    for (unsigned ticks = 0; access("begun", F_OK) != 0;)
        tick(child, &ticks, "the run");
    kill(child.process, SIGTERM);
    assert_int_equal(await_status(child, "the end"), 128 + SIGTERM);
    expect("test ! -e /proc/$(cat begun) && tactus export s.db -o s.csv", 0, "");
}

static bool is_raw(int terminal)
{
    struct termios settings;
    assert_int_equal(tcgetattr(terminal, &settings), 0);
    return !(settings.c_lflag & ICANON);
}

static void the_terminal_is_restored_and_heard_while_output_is_blocked(void **state)
{
    (void)state;
    assemble(CHATTER);
    int terminal = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    assert_true(terminal >= 0 && grantpt(terminal) == 0 && unlockpt(terminal) == 0);
    int side = open(ptsname(terminal), O_RDWR | O_NOCTTY | O_CLOEXEC);
    for (int by_key = 0; by_key < 2; by_key++) {
        struct child child = start(RUN "mcu 2>/dev/null", side);
        await_output(child);
        await_blocking(child);
        assert_true(is_raw(terminal));
        kill(child.process, SIGTSTP);
        assert_int_equal(waitpid(child.process, NULL, WUNTRACED), child.process);
        assert_false(is_raw(terminal));
        kill(child.process, SIGCONT);
        for (unsigned ticks = 0; !is_raw(terminal);)
            tick(child, &ticks, "raw mode");
        if (by_key)
            assert_int_equal(write(terminal, "\1x", 2), 2);
        else
            kill(child.process, SIGTERM);
        assert_int_equal(await_status(child, "the end"), by_key ? 0 : 128 + SIGTERM);
        assert_false(is_raw(terminal));
        expect_stop_reason(by_key ? "quit" : "interrupted");
    }
    close(side);
    close(terminal);
}

static void a_run_that_is_killed_leaves_no_file(void **state)
{
    (void)state;
    assemble(GREET "j .");
    expect("mkdir outputs", 0, "");
    int nameless = open("outputs", O_TMPFILE | O_WRONLY | O_CLOEXEC, 0600);
    if (nameless < 0)
        skip(); /* such a file system does keep a temporary file */
    close(nameless);
    struct child child = start(RUN "mcu --profile outputs/p --vcd outputs/v", STDIN_FILENO);
    await_output(child);
    kill(child.process, SIGKILL);
    waitpid(child.process, NULL, 0);
    close(child.output);
    expect("rmdir outputs", 0, "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_state_of_a_run_gives_way),
        cmocka_unit_test(what_a_signal_saves_goes_on_to_the_same_end),
        cmocka_unit_test(a_sweep_ends_with_its_runs),
        cmocka_unit_test(the_terminal_is_restored_and_heard_while_output_is_blocked),
        cmocka_unit_test(a_run_that_is_killed_leaves_no_file),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
