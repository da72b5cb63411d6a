/* Turns the signals that would end the process into an orderly stop of the run. */
#include "cli/cli.h"

#include "base/bits.h"

#include <signal.h>

/* A signal handler has no context but the process's, so these two are global. */
static struct system *volatile watched;
static volatile sig_atomic_t caught;

static void stop_run(int number)
{
    caught = number;
    if (watched)
        system_interrupt(watched);
}

void signals_catch(void)
{
    static const int numbers[] = { SIGINT, SIGTERM, SIGHUP, SIGQUIT };
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        struct sigaction earlier;
        sigaction(numbers[i], NULL, &earlier);
        if (numbers[i] != SIGHUP || earlier.sa_handler != SIG_IGN) /* as under nohup */
            sigaction(numbers[i], &(struct sigaction){ .sa_handler = stop_run }, NULL);
    }
}

void signals_watch(struct system *system)
{
    watched = system;
    /* The handlers stay when the watch ends, so that the terminal is still restored. */
    if (system)
        signals_catch();
}

int signals_caught(void)
{
    return caught;
}
