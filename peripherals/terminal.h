/* Keeps the terminal on standard input raw, and puts it back however the process ends. */
#ifndef TACTUS_PERIPHERALS_TERMINAL_H
#define TACTUS_PERIPHERALS_TERMINAL_H

#include <stdbool.h>

/* False if it is not to be had: something here has it already, or this is a background job. */
bool terminal_acquire(void);
void terminal_release(void); /* safe in a signal handler */

/* Whether keys may be read now, as they may not by a job that was sent to the background. */
bool terminal_attend(void);

#endif
