/* Moves a system forwards or backwards in time, to the next place that a debugger asked for. */
#ifndef TACTUS_SIM_GDB_MOTION_H
#define TACTUS_SIM_GDB_MOTION_H

#include "cpu/debug.h"
#include "sim/gdb/history.h"
#include "sim/gdb/pilot.h"

struct order {
    bool backward, step;
    bool alone; /* the other cores run as ever, but do not halt at points */
    unsigned core;
};

enum arrival_kind {
    ARRIVED_BY_STEP,
    ARRIVED_AT_POINT,
    ARRIVED_INTERRUPTED,
    ARRIVED_STUCK,    /* these three have a `remark` */
    ARRIVED_ASLEEP,   /* with nothing to wake a core */
    ARRIVED_AT_START, /* of the history, or there is none */
    ARRIVED_AT_END,   /* of the run: see the system's `stop` */
};

struct arrival {
    enum arrival_kind kind;
    unsigned core;
    struct debug_halt halt; /* at a point */
    struct tactus_error remark;
};

struct motion {
    struct system *system;
    struct run_limits limits;
    bool (*interrupts)(void *context); /* asked every few milliseconds */
    void *context;

    struct pilot *pilot;
    struct history history;
    uint64_t slice_ps, slice_end_ps;
    bool ending;           /* the system's `stop` was met while leaving a run, and is still due */
    uint64_t undone_total; /* where a watchpoint has just been met going backwards, or 0 */
    uint64_t *goal;        /* steps by core */
};

/* The first four members must have been set. A `refusal` is as for history_init. */
bool motion_init(struct motion *motion, const char *refusal);
void motion_free(struct motion *motion);

void motion_go(struct motion *motion, struct order order, struct arrival *arrival);

/* Call it before changing anything simulated. The system is then between runs. */
void motion_intervene(struct motion *motion);

/* Ends any run that is frozen. */
void motion_leave(struct motion *motion);

#endif
