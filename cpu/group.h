/*
 * Cores that share memory.
 *
 * They advance in rounds. First all run *alone*: each goes as far as it can without touching what
 * another could see, so that their order, and the host threads that they are on, make no
 * difference. Then those that were *held* take a *turn* each, one at a time, and may do anything.
 */
#ifndef TACTUS_CPU_GROUP_H
#define TACTUS_CPU_GROUP_H

#include "cpu/cpu.h"
#include "tactus/state.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { GROUP_MAX_CORES = 1024, GROUP_MAX_THREADS = 64 };

struct cpu_group;

/* RAM or ROM, at one place in the map. */
struct group_memory {
    uint64_t first, last;
    uint64_t home; /* `first`; or, for an alias, that of another entry with the same bytes */
    bool cached;
};

enum coherence {
    COHERENCE_DIRECTORY, /* between D-caches whose lines are of one size */
    COHERENCE_NONE,      /* caches hold only tags, so every core still reads the latest data */
    COHERENCE_CHECKED,   /* they hold data. Cores are interpreted, and need `direct` */
};

enum hazard_kind { HAZARD_STALE_READ, HAZARD_CONFLICTING_WRITE_BACK };

/* A core has missed, or undone, what another wrote. */
struct hazard {
    enum hazard_kind kind;
    uint64_t address;
    unsigned core;
    uint64_t pc; /* of its load, or of its last store to the line */
    unsigned writer;
    uint64_t writer_pc;
};

struct group_config {
    const struct group_memory *memories;
    size_t memory_count;
    unsigned threads;
    /* Without it, cores run alone by transactions to memory, which keeps them on one thread. */
    bool direct;
    /* A transaction lets other cores take their turns, as a network that is stepped in time does.
     */
    bool turns_overlap;
    enum coherence coherence;
    void (*report)(void *context, const struct hazard *hazard); /* for COHERENCE_CHECKED */
    void *report_context;
    /* What it costs to reach other caches; unless the interconnect times `cpu_coherence` itself. */
    uint64_t directory_latency_ps;
    bool interconnect_times_coherence;
};

/* The cpus were made with `grouped`, are in the order of their numbers, and outlive the group. */
struct cpu_group *group_create(struct cpu *const *cpus, unsigned count,
                               const struct group_config *config, struct tactus_error *error);
void group_destroy(struct cpu_group *group);

/* As cpu_set_timing, with an entry for each core. */
bool group_set_timing(struct cpu_group *group, const struct core_table *const *tables,
                      struct tactus_error *error);

bool group_turns_overlap(const struct cpu_group *group);

/*
 * Cores stop once this many instructions have retired on them all. Where turns overlap, that is
 * looked at only when a round begins.
 */
void group_limit_instructions(struct cpu_group *group, uint64_t total);

/* False if the limit has been reached. */
bool group_begin_round(struct cpu_group *group);

/* A core's part in a round. */
struct group_run {
    uint64_t deadline; /* a cycle; 0 if it takes no part */
    enum cpu_stop stop;
};

/*
 * Runs the cores alone, `runs` having an entry for each. It ends early, and returns false, at a
 * stop that is neither a deadline, a sleep nor CPU_STOP_HELD; calling it again goes on from there.
 */
bool group_run_alone(struct cpu_group *group, struct group_run *runs);

/* As cpu_run; but in both of these, a sleeping core is woken by its own timer. */
enum cpu_stop group_run_turn(struct cpu *cpu, uint64_t deadline);

/* Who may use what, which decides where cores are held. It follows the cores' own state. */
void group_checkpoint(struct cpu_group *group, struct tactus_state *state);

#ifdef __cplusplus
}
#endif

#endif
