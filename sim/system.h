/* A platform brought to life: built in SystemC, loaded with software, and run. */
#ifndef TACTUS_SIM_SYSTEM_H
#define TACTUS_SIM_SYSTEM_H

#include "bus/bus.h"
#include "sim/boot.h"
#include "sim/regions.h"
#include "sim/timeline.h"

#include <jansson.h>

struct system_options {
    enum cpu_engine engine;
    bool timing;
    struct boot_files files;
    struct cpu_tuning tuning;
    void (*warn)(const char *text); /* hears of mistakes of the guest as they are found, or NULL */
    const char *restore; /* a checkpoint to start from, or NULL; `files` then only name code */
    struct bus_kernel *kernel; /* an embedded one to build in, or NULL; its owner runs it */
    bool core_only;            /* in that kernel, the one processor is the only module to make */
    const char *host_folder;   /* whose files a bare program may use, or NULL */
    bool is_last;              /* the process will create no other system */
};

/* Both count from the start of the simulation, across reboots and cores. UINT64_MAX is no limit. */
struct run_limits {
    uint64_t instructions;
    uint64_t time_ps;
};

struct system {
    const struct platform *platform; /* it outlives the system, and serves only one */
    struct system_options options;
    struct boot *boot;
    struct cpu **cpus; /* by hart number */
    unsigned cpu_count;
    struct cpu_group *group; /* NULL with one core */
    json_t *hazards;         /* NULL unless caches are checked */
    struct bus_kernel *kernel;
    struct host_files *files;
    struct bus_module **modules; /* by component index; NULL for what is not a module */
    struct bus_stop stop;        /* of the last run; never a reboot */
    uint64_t reboots;
    struct regions regions;
    struct timeline timeline;
    char *statistics_base; /* as JSON: what was counted before the last reset, or NULL */
    cpu_mark_listener *mark_listener;
    void *mark_context;
    bool pausing;
    struct state_file *checkpoint;    /* until it has been restored */
    struct tactus_error other_timing; /* why it was restored with cold caches, or empty */
    bool ended;                       /* the guest has exited, and must not run on */
    uint64_t host_instructions;       /* retired in this process */
    double host_seconds;              /* spent running */
    double host_aot_seconds;          /* spent compiling ahead */
};

/* Reads and checks the images, and builds the modules. */
struct system *system_create(const struct platform *platform, const struct system_options *options,
                             struct tactus_error *error);
void system_destroy(struct system *system);

/* Takes the terminal and whatever else the devices need of the host, and loads the images. */
bool system_start(struct system *system, struct tactus_error *error);

/* Writes the images and resets the cpus, as the start and a reboot do. */
bool system_load(struct system *system, struct tactus_error *error);

/* False cancels. Each image counts from zero. */
typedef bool system_progress(void *context, const char *path, size_t done, size_t total);

/* For CPU_ENGINE_AOT, between the start and the first run. It changes nothing simulated. */
bool system_compile_ahead(struct system *system, system_progress *progress, void *context,
                          struct tactus_error *error);

/* Runs until `stop` has a reason. It may be called again to go on. */
void system_run(struct system *system, const struct run_limits *limits);

/* Between runs: what the guest's own request for a reboot does. */
bool system_reboot(struct system *system, struct tactus_error *error);

/* Between runs. A switch leaves the cores' caches, TLBs and predictors empty. */
bool system_set_timing(struct system *system, bool timing, struct tactus_error *error);

/* Over all cores. */
uint64_t system_event_count(const struct system *system, enum event event);
uint64_t system_cycles(const struct system *system); /* the largest of any core */
double system_host_mips(const struct system *system);

/* From inside a run: makes it return after the present instruction, or the reboot that it causes.
 */
void system_pause(struct system *system);

/* Makes the current or the next run return soon. Safe in a signal handler. */
void system_interrupt(struct system *system);

#endif
