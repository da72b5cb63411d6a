/* Whether the process has been asked to stop, for whatever may wait or loop outside a run. */
#ifndef TACTUS_BASE_INTERRUPTION_H
#define TACTUS_BASE_INTERRUPTION_H

/* For a signal's handler. It cannot be undone. */
void interruption_note(int signal_number);

/* The first signal that was noted, or 0. */
int interruption_signal(void);

#endif
