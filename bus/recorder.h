/* Waveforms and transaction logs. A kernel that has no recorder pays nothing for them. */
#ifndef TACTUS_BUS_RECORDER_H
#define TACTUS_BUS_RECORDER_H

#include "bus/bus.h"

#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

struct bus_recorder;

/*
 * After the kernel's start. `choice` is a list of shell patterns with commas between them, each of
 * which must match something, or NULL for the usual. The formats are in docs/waveforms.md.
 */
struct bus_recorder *bus_record_signals(struct bus_kernel *kernel, const char *choice, FILE *out,
                                        struct tactus_error *error);
struct bus_recorder *bus_record_transactions(struct bus_kernel *kernel, const char *choice,
                                             FILE *out, struct tactus_error *error);

/* After the kernel's last run, and before it is destroyed. It accepts NULL. */
void bus_recorder_finish(struct bus_recorder *recorder);

#ifdef __cplusplus
}
#endif

#endif
