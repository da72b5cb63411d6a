/*
 * Runs a system so that it can be frozen at any instruction, and go on as if it never had been.
 *
 * Ending a run for a halt would let the other cores take their turns early. So system_run has a
 * stack of its own, and a halt only switches back to the caller's, with the kernel left as it is.
 */
#ifndef TACTUS_SIM_GDB_PILOT_H
#define TACTUS_SIM_GDB_PILOT_H

#include "sim/system.h"

enum pause {
    PAUSE_HALT,   /* of a core: see debug_last_halt */
    PAUSE_POLL,   /* every few milliseconds of host time */
    PAUSE_RETURN, /* of system_run */
};

struct pilot;

struct pilot *pilot_create(struct system *system);
void pilot_destroy(struct pilot *pilot); /* between runs */

bool pilot_is_between_runs(const struct pilot *pilot);

/* The limits are for a run that this call begins. `core` is set by a halt. */
enum pause pilot_run(struct pilot *pilot, const struct run_limits *limits, unsigned *core);

/* Ends the frozen run. No core starts an instruction, but one that waits for a device finishes. */
void pilot_leave(struct pilot *pilot);

#endif
