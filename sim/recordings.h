/* The files that show what happens on the bus: a waveform and a transaction log. */
#ifndef TACTUS_SIM_RECORDINGS_H
#define TACTUS_SIM_RECORDINGS_H

#include "bus/recorder.h"
#include "sim/system.h"

enum recording_kind { RECORDING_SIGNALS, RECORDING_TRANSACTIONS, RECORDING_KINDS };

struct recording_options {
    const char *path;   /* NULL if it is not wanted */
    const char *choice; /* as for bus/recorder.h */
};

/* Start with zeros. */
struct recordings {
    struct output_file *files[RECORDING_KINDS];
    struct bus_recorder *recorders[RECORDING_KINDS];
};

/* After the system's start. */
bool recordings_begin(struct recordings *recordings, struct system *system,
                      const struct recording_options options[RECORDING_KINDS],
                      struct tactus_error *error);

/*
 * Both come after the last run. Each file that fails adds a line to `errors`. Abandoning must
 * precede system_destroy, whatever came before.
 */
bool recordings_commit(struct recordings *recordings, struct tactus_error *errors);
void recordings_abandon(struct recordings *recordings);

#endif
