/* Turns the signals that would end the process into an orderly stop of the run. */
#include "cli/cli.h"

#include "base/bits.h"
#include "base/host_time.h"
#include "base/interruption.h"
#include "peripherals/terminal.h"

#include <errno.h>
#include <signal.h>
#include <sys/time.h>
#include <unistd.h>

/* One request may come as two signals: `timeout` sends to its child, and then to the group. */
static const double same_request_seconds = 1;

/* A signal handler has no context but the process's, so these two are global. */
static struct system *volatile watched;
static volatile double first_request_second;

static void do_nothing(int number)
{
    (void)number;
}

/* From now on no call waits for long, be it for a pipe, a terminal or a script's input. */
static void break_waits(void)
{
    const struct timeval tick = { .tv_usec = 200000 };
    sigaction(SIGALRM, &(struct sigaction){ .sa_handler = do_nothing }, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){ tick, tick }, NULL);
}

static void end_at_once(int number)
{
    static const char message[] = "tactus: interrupted again, so its outputs were not written\n";
    terminal_release();
    (void)!write(STDERR_FILENO, message, sizeof message - 1);
    _exit(STATUS_SIGNAL + number);
}

static void stop_run(int number)
{
    int earlier_errno = errno;
    if (!interruption_signal()) {
        first_request_second = host_time_seconds();
        interruption_note(number);
        break_waits();
    } else if (number != SIGHUP &&
               host_time_seconds() - first_request_second > same_request_seconds) {
        end_at_once(number);
    }
    if (watched)
        system_interrupt(watched);
    errno = earlier_errno;
}

void signals_catch(void)
{
    static const int numbers[] = { SIGINT, SIGTERM, SIGHUP, SIGQUIT };
    struct sigaction action = { .sa_handler = stop_run }, earlier;
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        sigaddset(&action.sa_mask, numbers[i]);
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        sigaction(numbers[i], NULL, &earlier);
        if (numbers[i] != SIGHUP || earlier.sa_handler != SIG_IGN) /* as under nohup */
            sigaction(numbers[i], &action, NULL);
    }
}

void signals_watch(struct system *system)
{
    watched = system;
    if (system && interruption_signal())
        system_interrupt(system);
}
