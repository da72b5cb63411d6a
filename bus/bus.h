/*
 * SystemC behind a C interface. Create a kernel, add modules, bind and map them, start it, load
 * images through debug transport, reset the cpus, and run.
 */
#ifndef TACTUS_BUS_BUS_H
#define TACTUS_BUS_BUS_H

#include "bus/device.h"
#include "cpu/group.h"

#ifdef __cplusplus
extern "C" {
#endif

struct bus_kernel;
struct bus_module; /* a core, router, cache or device; its kernel owns it */

/* A process has one kernel at a time. */
struct bus_kernel *bus_kernel_create(uint64_t quantum_ps, struct tactus_error *error);

/*
 * SystemC allocates in destructors, where a lack of memory ends the process. `end` is then called
 * in place of abort, and does not return.
 */
void bus_on_fatal_lack_of_memory(void (*end)(void));

/* Closes the devices, which restores the terminal. Destroy cpus and devices afterwards. */
void bus_kernel_destroy(struct bus_kernel *kernel);

/* No kernel may follow. Making SystemC ready for one takes time by the square of its processes. */
void bus_kernel_destroy_last(struct bus_kernel *kernel);

/* A transaction costs latency_ps, and a period of the clock for each beat after its first. */
struct bus_router_config {
    uint64_t latency_ps;
    unsigned width;    /* of a beat, in bytes */
    uint64_t clock_hz; /* 0 makes further beats free */
};

struct bus_cache_config {
    struct cache_config cache;
    uint64_t hit_latency_ps; /* a miss costs this and its line's transactions */
};

/*
 * Calls cpu_connect. With `dmi` false the core never asks for direct access. A cache module sees
 * only transactions, so a cpu above one wants `miss_transactions` in its configuration.
 */
struct bus_module *bus_add_core(struct bus_kernel *kernel, const char *name, struct cpu *cpu,
                                uint64_t clock_hz, bool dmi, struct tactus_error *error);
struct bus_module *bus_add_router(struct bus_kernel *kernel, const char *name,
                                  const struct bus_router_config *config,
                                  struct tactus_error *error);
/* A way into a network, to which it must then be bound. */
struct bus_module *bus_add_port(struct bus_kernel *kernel, const char *name, unsigned number,
                                struct tactus_error *error);
struct bus_module *bus_add_cache(struct bus_kernel *kernel, const char *name,
                                 const struct bus_cache_config *config, struct tactus_error *error);
struct bus_module *bus_add_device(struct bus_kernel *kernel, const char *name,
                                  struct tactus_device *device, struct tactus_error *error);

/* Has the cores, which are all of the group's, run in rounds. The group outlives the kernel. */
bool bus_schedule_cores(struct bus_kernel *kernel, struct cpu_group *group,
                        struct tactus_error *error);

/* Sends all of a core's, a cache's or a port's transactions to a router, cache or device. */
bool bus_bind(struct bus_module *initiator, struct bus_module *target, struct tactus_error *error);

/* Likewise for a device's initiator, by its place among them. The target may lead to the device. */
bool bus_bind_initiator(struct bus_module *device, size_t index, struct bus_module *target,
                        struct tactus_error *error);

/*
 * The target sees addresses from zero. It may be mapped more than once. Refuses an overlap.
 * `place` is one of a network's places for targets, or BUS_ANYWHERE.
 */
enum { BUS_ANYWHERE = INT32_MAX };
bool bus_map(struct bus_module *router, uint64_t base, uint64_t size, struct bus_module *target,
             unsigned place, struct tactus_error *error);

/*
 * Connects each device's interrupts as its parameters say, opens the devices (terminal, files,
 * ports), elaborates, and resets the devices. Nothing can be added afterwards.
 */
bool bus_kernel_start(struct bus_kernel *kernel, struct tactus_error *error);

/*
 * Debug transport in a module's address space, after the start: it takes no time, has no side
 * effects on registers, and writes ROM too. Returns how many bytes, from the first, were moved.
 */
size_t bus_debug_read(struct bus_module *module, uint64_t address, void *data, size_t size);
size_t bus_debug_write(struct bus_module *module, uint64_t address, const void *data, size_t size);

enum bus_stop_reason {
    BUS_STOP_EXIT,   /* the guest's own, with exit_code */
    BUS_STOP_REBOOT, /* asked for: bus_kernel_reset, reload, cpu_reset and run again */
    BUS_STOP_TIME_LIMIT,
    BUS_STOP_INSTRUCTION_LIMIT, /* `core` reached its cpu_limit_instructions */
    BUS_STOP_STUCK,             /* `core` is; `cause` says why */
    BUS_STOP_ASLEEP,            /* every core, with nothing to wake one; `cause` is the first's */
    BUS_STOP_QUIT,              /* the user typed Ctrl-A x */
    BUS_STOP_INTERRUPTED,       /* bus_kernel_interrupt */
    BUS_STOP_FAILED,            /* an error of SystemC or the host, or time ran out: see `cause` */
    BUS_STOP_PAUSED,            /* bus_kernel_pause */
    BUS_STOP_DEBUG,             /* `core` has halted: see debug_last_halt */
};

struct bus_stop {
    enum bus_stop_reason reason;
    int exit_code;
    unsigned core;
    struct tactus_error cause;
};

/*
 * Runs until something stops it, or each core is at its first instruction boundary at or after
 * the absolute time limit_ps (TACTUS_NEVER for none). It may be called again to go on.
 */
void bus_kernel_run(struct bus_kernel *kernel, uint64_t limit_ps, struct bus_stop *stop);

/* Makes the current or the next run return soon. Safe in a signal handler. */
void bus_kernel_interrupt(struct bus_kernel *kernel);

/*
 * For a debugger. `poll` is called every few milliseconds of a run, between instructions, and may
 * block; false ends the run with BUS_STOP_DEBUG. NULL removes it.
 */
void bus_kernel_on_poll(struct bus_kernel *kernel, bool (*poll)(void *context), void *context);

/*
 * Hears how far the cores have come, and returns a later time. One core then calls it again at its
 * first instruction boundary at or after that time; several do between rounds. Nothing simulated
 * can tell.
 */
typedef uint64_t bus_sampler(void *context, uint64_t time_ps);
void bus_kernel_on_sample(struct bus_kernel *kernel, bus_sampler *sample, void *context);

/* Whether a signal, the user or a failure will end the current or the next run, and how. */
bool bus_kernel_must_end(const struct bus_kernel *kernel, struct bus_stop *stop);

/* From inside a run: it returns after the present instruction. Any other stop takes its place. */
void bus_kernel_pause(struct bus_kernel *kernel);

/* Whether time goes on to a run's limit even if nothing can wake a core. At first it does not. */
void bus_kernel_await_limit(struct bus_kernel *kernel, bool awaited);

/* Between runs: lets the devices take what input has come. */
void bus_kernel_poll(struct bus_kernel *kernel);

/*
 * Between runs, for an input that a core or a device has: drives it as one more source would, and
 * gives the level that all its sources make.
 */
void bus_drive_input(struct bus_module *module, unsigned line, bool level);
bool bus_input_level(const struct bus_module *module, unsigned line);

/* Between runs: resets every device and cache module. Memories keep their contents. */
void bus_kernel_reset(struct bus_kernel *kernel);

/* Between runs: how far the simulation has come, whatever the quantum. */
uint64_t bus_kernel_time_ps(const struct bus_kernel *kernel);

/* Between runs: the time, and every module in a group of its own name. */
void bus_kernel_checkpoint(struct bus_kernel *kernel, struct tactus_state *state);

/* Reports each of a module's counters. None depends on the engine, the quantum or the host. */
void bus_statistics(const struct bus_module *module,
                    void (*report)(void *context, const char *name, uint64_t value), void *context);

#ifdef __cplusplus
}
#endif

#endif
