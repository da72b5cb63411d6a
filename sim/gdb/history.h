/*
 * The past of a run: snapshots along it, and the tapes of its consoles. Any moment is reached by
 * running on from the snapshot before it.
 *
 * A moment is known by the steps that the cores have made. They run one at a time, so the total
 * puts moments in order. What a debugger changes cannot be replayed, so a change begins a new era,
 * whose first snapshot stands in for it.
 */
#ifndef TACTUS_SIM_GDB_HISTORY_H
#define TACTUS_SIM_GDB_HISTORY_H

#include "peripherals/console.h"
#include "sim/system.h"

enum { HISTORY_WAYPOINTS = 64 };

struct waypoint {
    struct snapshot *snapshot;
    uint64_t era, total;
    uint64_t *steps;         /* by core */
    struct tape_mark *marks; /* by console */
};

struct history {
    struct system *system;
    struct tactus_error refusal; /* why there is no waypoint */
    bool forbidden;              /* and never will be */
    uint64_t limit_bytes, bytes;
    uint64_t era;
    bool changed;      /* since the last waypoint */
    double due_second; /* of this thread's work, for the next one */
    size_t count;
    struct waypoint waypoints[HISTORY_WAYPOINTS + 1]; /* in order; some may be in the future */
    size_t console_count;
    struct console **consoles;
};

uint64_t total_steps(const struct system *system);

/* The last waypoint that is not in the future. There must be one. */
size_t history_last_passed(const struct history *history);

/* The start of the next era, or NULL. */
const struct waypoint *history_next_change(const struct history *history);

/* Only writes out what is buffered, and looks for Ctrl-A x; the guest can notice neither. */
void history_attend_consoles(const struct history *history);

/* All that follows is for use between runs. A `refusal` says why no history may be kept. */
bool history_init(struct history *history, struct system *system, const char *refusal);
void history_free(struct history *history);

/* Zero keeps no history. Otherwise one begins, if there is none. */
void history_set_limit(struct history *history, uint64_t bytes);

void history_add(struct history *history);
/* The same, if enough has run since the last to be worth its cost. */
void history_offer(struct history *history);

/* The system is about to be changed from outside: drops the future. */
void history_diverge(struct history *history);
/* Before the system moves again: begins the era of any change. */
void history_seal(struct history *history);

/* Whether nothing has happened that cannot be undone. If it has, the history is abandoned. */
bool history_holds(struct history *history);

/* If this fails the system cannot go on. */
bool history_return(struct history *history, const struct waypoint *waypoint,
                    struct tactus_error *error);

void history_abandon(struct history *history, const char *reason);

#endif
