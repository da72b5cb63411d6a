/* Raw mode for the process's terminal, undone on release, at exit and by fatal signals. */
#include "peripherals/terminal.h"

#include "base/bits.h"

#include <signal.h>
#include <stdlib.h>
#include <termios.h>
#include <unistd.h>

static const int fatal_signals[] = { SIGHUP,  SIGINT,  SIGQUIT, SIGILL,  SIGTRAP, SIGABRT,
                                     SIGBUS,  SIGFPE,  SIGUSR1, SIGSEGV, SIGUSR2, SIGPIPE,
                                     SIGALRM, SIGTERM, SIGXCPU, SIGXFSZ, SIGSYS };

/* A process has one terminal, and a signal handler has no other way to find its settings. */
static struct termios original;
static volatile sig_atomic_t acquired;

static void restore(void)
{
    if (acquired)
        tcsetattr(STDIN_FILENO, TCSANOW, &original);
    acquired = false;
}

static void restore_and_die(int number)
{
    restore();
    signal(number, SIG_DFL);
    raise(number);
}

/* Signals that the program handles or ignores are its own business. */
static void replace_handlers(sighandler_t from, sighandler_t to)
{
    for (size_t i = 0; i < COUNT_OF(fatal_signals); i++) {
        struct sigaction action;
        if (sigaction(fatal_signals[i], NULL, &action) == 0 && action.sa_handler == from)
            signal(fatal_signals[i], to);
    }
}

bool terminal_acquire(void)
{
    pid_t foreground = tcgetpgrp(STDIN_FILENO);
    if (acquired || (foreground > 0 && foreground != getpgrp()) ||
        tcgetattr(STDIN_FILENO, &original) != 0)
        return false;

    struct termios raw = original;
    cfmakeraw(&raw);
    raw.c_oflag = original.c_oflag; /* bare-metal programs end a line with \n alone */
    acquired = true;
    replace_handlers(SIG_DFL, restore_and_die);
    atexit(restore);
    tcsetattr(STDIN_FILENO, TCSANOW, &raw);
    return true;
}

void terminal_release(void)
{
    restore();
    replace_handlers(restore_and_die, SIG_DFL);
}
