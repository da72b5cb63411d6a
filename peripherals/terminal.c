/* Raw mode for the process's terminal, undone on release, at exit, and by fatal or stop signals. */
#include "peripherals/terminal.h"

#include "base/bits.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <termios.h>
#include <unistd.h>

static const int fatal_signals[] = { SIGHUP,  SIGINT,  SIGQUIT, SIGILL,  SIGTRAP, SIGABRT,
                                     SIGBUS,  SIGFPE,  SIGUSR1, SIGSEGV, SIGUSR2, SIGPIPE,
                                     SIGALRM, SIGTERM, SIGXCPU, SIGXFSZ, SIGSYS };

/* A process has one terminal, and a signal handler has no other way to find its settings. */
static struct termios original, raw;
static volatile sig_atomic_t acquired, is_raw;

static bool is_in_background(void)
{
    pid_t foreground = tcgetpgrp(STDIN_FILENO);
    return foreground > 0 && foreground != getpgrp();
}

/* In the background, the settings are another job's. */
static void restore(void)
{
    if (is_raw && !is_in_background())
        tcsetattr(STDIN_FILENO, TCSANOW, &original);
    is_raw = false;
}

bool terminal_attend(void)
{
    if (acquired && !is_raw && !is_in_background()) {
        is_raw = true;
        tcsetattr(STDIN_FILENO, TCSANOW, &raw);
    }
    return is_raw;
}

static void restore_and_die(int number)
{
    restore();
    signal(number, SIG_DFL);
    raise(number);
}

static void restore_and_stop(int number)
{
    int earlier_errno = errno;
    sigset_t own;
    struct sigaction ours;
    sigemptyset(&own);
    sigaddset(&own, number);
    restore();
    sigaction(number, &(struct sigaction){ .sa_handler = SIG_DFL }, &ours);
    raise(number);
    sigprocmask(SIG_UNBLOCK, &own, NULL); /* it stops here */
    sigaction(number, &ours, NULL);
    terminal_attend();
    errno = earlier_errno;
}

/* SIGSTOP gives no warning, and a shell will have put its own settings back. */
static void resume(int number)
{
    (void)number;
    int earlier_errno = errno;
    is_raw = false;
    terminal_attend();
    errno = earlier_errno;
}

/* Signals that the program handles or ignores are its own business. */
static void set_handler(int number, sighandler_t ours, bool wanted)
{
    struct sigaction action;
    if (sigaction(number, NULL, &action) == 0 && action.sa_handler == (wanted ? SIG_DFL : ours))
        signal(number, wanted ? ours : SIG_DFL);
}

static void set_handlers(bool wanted)
{
    for (size_t i = 0; i < COUNT_OF(fatal_signals); i++)
        set_handler(fatal_signals[i], restore_and_die, wanted);
    set_handler(SIGTSTP, restore_and_stop, wanted);
    set_handler(SIGCONT, resume, wanted);
}

bool terminal_acquire(void)
{
    static bool restores_at_exit;
    if (acquired || is_in_background() || tcgetattr(STDIN_FILENO, &original) != 0)
        return false;
    raw = original;
    cfmakeraw(&raw);
    raw.c_oflag = original.c_oflag; /* bare-metal programs end a line with \n alone */
    acquired = true;
    set_handlers(true);
    restores_at_exit = restores_at_exit || atexit(restore) == 0;
    terminal_attend();
    return true;
}

void terminal_release(void)
{
    acquired = false;
    restore();
    set_handlers(false);
}
